//! Reading the cells of a table that name channels.

use super::lists::Conventions;
use super::{Frame, mne};
use crate::recording::ChannelSet;
use crate::review::bids::unguarded;
use crate::text::{Name, folded, is_missing, number};

/// What other tools write for an event that is on no channel in particular, or on all of them.
const EVERY_CHANNEL: [&str; 14] = [
    "all",
    "all channels",
    "any",
    "global",
    "generalised",
    "generalized",
    "term",
    "unknown",
    "no channel",
    "*",
    ".",
    "-1",
    "[]",
    "()",
];

/// `None` means all channels. If `is_one_trace`, the cell is one name, whatever that name holds.
pub fn parse(
    cell: &str,
    is_one_trace: bool,
    conventions: &Conventions,
    frame: &Frame,
) -> Option<ChannelSet> {
    let is_known = |name: &str| frame.channels.iter().any(|own| &**own == name);
    if conventions.numbers_channels
        && let Some(number) = number(cell)
    {
        let name = frame.channels.get(number as usize).cloned();
        let name = name.unwrap_or_else(|| format!("Channel {}", number + 1.0).into());
        return (number >= 0.0).then(|| ChannelSet::one(name));
    }
    let means_all = is_missing(cell)
        || EVERY_CHANNEL.contains(&&*folded(cell))
        || (conventions.is_eeglab && cell == "0");
    if cell.is_empty() || (means_all && !is_known(cell)) {
        return None;
    }
    let cell = unguarded(cell);
    if let Some(names) = python_list(cell) {
        ChannelSet::of(names)
    } else if conventions.is_escaped {
        ChannelSet::of(cell.split(':').map(|name| mne::unescaped(name).into()))
    } else if is_one_trace || is_known(cell) {
        Some(ChannelSet::one(cell))
    } else if cell.contains([';', '|']) && !cell.contains(',') {
        ChannelSet::of(
            cell.split([';', '|']).map(str::trim).filter(|name| !name.is_empty()).map(Name::from),
        )
    } else {
        Some(ChannelSet::parse(cell))
    }
}

/// The names in `['C3', 'C4']` or `('C3',)`, as pandas writes a list or a tuple.
fn python_list(cell: &str) -> Option<Vec<Name>> {
    let inside = cell.strip_prefix(['[', '('])?.strip_suffix([']', ')'])?;
    let quote = inside.chars().next().filter(|first| "'\"".contains(*first))?;
    Some(inside.split(quote).skip(1).step_by(2).map(Name::from).collect())
}
