//! The channels that an event is on.
//!
//! Tables write a [`ChannelSet`] as one cell with commas between the names. A name may hold a comma
//! itself, as `ECoG, left` does, so a cell is divided once, here, and never again.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::electrodes::{Electrodes, find_name, same_channel, share_an_electrode};
use crate::text::words;

const SIDES: [&str; 6] = ["left", "right", "l", "r", "lt", "rt"];

/// One or more channel names. The first is the one that the event is clearest on.
#[derive(Clone)]
pub struct ChannelSet(Arc<Members>);

struct Members {
    names: Vec<Arc<str>>,
    /// The cell that it was read from, so that a table is written back as it was.
    text: Arc<str>,
}

impl ChannelSet {
    /// A set of one channel, even if its name contains a comma.
    pub fn one(name: impl Into<Arc<str>>) -> Self {
        let name = name.into();
        Self(Arc::new(Members { names: vec![name.clone()], text: name }))
    }

    /// `None` if there are no names.
    pub fn of(names: impl IntoIterator<Item = Arc<str>>) -> Option<Self> {
        let names: Vec<Arc<str>> = names.into_iter().collect();
        let text = names.join(",").into();
        (!names.is_empty()).then(|| Self(Arc::new(Members { names, text })))
    }

    /// Divides a cell by the look of its parts. [`Self::resolved`] does better, given real names.
    pub fn parse(cell: &str) -> Self {
        if !cell.contains(',') {
            return Self::one(cell);
        }
        let (mut names, mut previous): (Vec<String>, &str) = (Vec::new(), "");
        for part in cell.split(',') {
            match names.last_mut() {
                Some(name) if continues(previous, part) => *name += &format!(",{part}"),
                _ => names.push(part.into()),
            }
            previous = part;
        }
        let names = names.iter().map(|name| name.trim().into()).collect();
        Self(Arc::new(Members { names, text: cell.into() }))
    }

    /// Splits the text again into the names of the `known` channels, if it consists of such names.
    pub fn resolved(&self, known: &[Arc<str>]) -> Self {
        if !self.text().contains(',') || self.names().iter().all(|name| known.contains(name)) {
            return self.clone();
        }
        let parts: Vec<&str> = self.text().split(',').collect();
        let (mut names, mut first) = (Vec::new(), 0);
        while first < parts.len() {
            let longest = (first + 1..=parts.len().min(first + 4)).rev().find_map(|end| {
                let name = parts[first..end].join(",");
                find_name(known.iter().map(|own| &**own), name.trim()).map(|_| (name, end))
            });
            let Some((name, end)) = longest else { return self.clone() };
            names.push(name.trim().into());
            first = end;
        }
        Self(Arc::new(Members { names, text: self.0.text.clone() }))
    }

    /// As [`Self::resolved`], with each name spelled as it is among `known`.
    pub fn respelled(&self, known: &[Arc<str>]) -> Self {
        let resolved = self.resolved(known);
        let respell = |name: &Arc<str>| {
            let index = find_name(known.iter().map(|own| &**own), name);
            index.map_or(name, |index| &known[index]).clone()
        };
        let respelled = Self::of(resolved.names().iter().map(respell));
        respelled.filter(|respelled| *respelled != resolved).unwrap_or(resolved)
    }

    pub fn names(&self) -> &[Arc<str>] {
        &self.0.names
    }

    pub fn first(&self) -> &Arc<str> {
        &self.0.names[0]
    }

    /// The name, if there is just one.
    pub fn only(&self) -> Option<&Arc<str>> {
        if let [name] = self.names() { Some(name) } else { None }
    }

    /// Whether it is this channel and no other.
    pub fn is_only(&self, name: &str) -> bool {
        self.only().is_some_and(|own| &**own == name)
    }

    /// The set as it is written in a table.
    pub fn text(&self) -> &str {
        &self.0.text
    }

    /// Whether it has this channel, in any spelling.
    pub fn includes(&self, channel: &str) -> bool {
        self.names().iter().any(|name| same_channel(name, channel))
    }

    /// Whether one of its channels records an electrode that this trace records, in any montage.
    pub fn touches(&self, trace: &str) -> bool {
        self.names().iter().any(|name| share_an_electrode(name, trace))
    }

    pub fn shares_an_electrode(&self, other: &Self) -> bool {
        other.names().iter().any(|name| self.touches(name))
    }

    /// Whether it names single electrodes, and not traces of a montage.
    pub fn names_electrodes(&self) -> bool {
        let electrodes = Electrodes::of(self.first());
        electrodes.is_known() && electrodes.reference.is_none()
    }

    /// Whether two events can be scored as one. An event that names electrodes is on every trace
    /// that records one of them.
    pub fn is_on_one_channel_with(&self, other: &Self) -> bool {
        let names_electrodes = || self.names_electrodes() || other.names_electrodes();
        self == other
            || self.meets(other)
            || (names_electrodes() && self.shares_an_electrode(other))
    }

    /// The channels after the first, as a table writes them.
    pub fn rest_text(&self) -> String {
        self.names()[1..].join(",")
    }

    /// Whether the two have a channel in common, in any spelling.
    pub fn meets(&self, other: &Self) -> bool {
        other.names().iter().any(|name| self.includes(name))
    }
}

/// Whether `part`, which follows a comma, is more of the name that `previous` belongs to.
fn continues(previous: &str, part: &str) -> bool {
    let (before, after) = (words(previous), words(part));
    let has_side = |words: &str| words.split(' ').any(|word| SIDES.contains(&word));
    let is_number = |words: &str| words.parse::<u32>().is_ok();
    if after.is_empty() || before.is_empty() {
        return true;
    }
    if is_number(&after) {
        return !is_number(&before);
    }
    if SIDES.contains(&after.trim_end_matches(" avg")) {
        return !has_side(&before);
    }
    // Sharpwave writes no space in a list. A person does, and lists names that are alike.
    let are_alike = (Electrodes::of(previous).is_known() && Electrodes::of(part).is_known())
        || (has_side(&before) && has_side(&after))
        || before.split(' ').next() == after.split(' ').next();
    part.starts_with(' ') && !are_alike
}

impl PartialEq for ChannelSet {
    fn eq(&self, other: &Self) -> bool {
        self.names() == other.names()
    }
}

impl Eq for ChannelSet {}

impl Hash for ChannelSet {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.names().hash(hasher);
    }
}

impl Ord for ChannelSet {
    fn cmp(&self, other: &Self) -> Ordering {
        self.names().cmp(other.names())
    }
}

impl PartialOrd for ChannelSet {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Debug for ChannelSet {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.names().fmt(out)
    }
}

/// A review stores the text where that reads back as the same set, and otherwise a list.
#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum Stored {
    Text(Arc<str>),
    List(Vec<Arc<str>>),
}

impl Serialize for ChannelSet {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if Self::parse(self.text()) == *self {
            Stored::Text(self.0.text.clone()).serialize(serializer)
        } else {
            Stored::List(self.names().to_vec()).serialize(serializer)
        }
    }
}

impl<'de> Deserialize<'de> for ChannelSet {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match Stored::deserialize(deserializer)? {
            Stored::Text(text) => Ok(Self::parse(&text)),
            Stored::List(names) => {
                Self::of(names).ok_or_else(|| serde::de::Error::custom("no channel is listed"))
            }
        }
    }
}

#[cfg(test)]
impl From<&str> for ChannelSet {
    fn from(cell: &str) -> Self {
        Self::parse(cell)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn names(set: &ChannelSet) -> String {
        set.names().join("|")
    }

    #[test]
    fn a_cell_is_divided_between_names_and_not_inside_one() {
        for (cell, expected) in [
            ("C3,C4", "C3|C4"),
            ("Fp1-F7, F7-T3", "Fp1-F7|F7-T3"),
            ("ECoG left,ECoG right", "ECoG left|ECoG right"),
            ("ECoG left, ECoG right", "ECoG left|ECoG right"),
            ("Left, Right", "Left|Right"),
            ("1,2", "1|2"),
            ("ECoG, left", "ECoG, left"),
            ("ECoG,left", "ECoG,left"),
            ("EEG, 2", "EEG, 2"),
            ("Hippocampus, CA1", "Hippocampus, CA1"),
            ("ECoG, left,ECoG, right", "ECoG, left|ECoG, right"),
            ("ECoG, left-avg,ECoG, right-avg", "ECoG, left-avg|ECoG, right-avg"),
        ] {
            let set = ChannelSet::parse(cell);
            assert_eq!((names(&set).as_str(), set.text()), (expected, cell));
        }
    }

    #[test]
    fn the_names_of_real_channels_overrule_the_look_of_a_cell() {
        let known = ["Frontal", "Parietal", "Depth,front", "Depth,back"].map(Arc::from);
        let resolved = |cell: &str| names(&ChannelSet::parse(cell).resolved(&known));
        assert_eq!(resolved("Frontal, Parietal"), "Frontal|Parietal");
        assert_eq!(resolved("Depth,front,Depth,back"), "Depth,front|Depth,back");
        assert_eq!(resolved("C3,C4"), "C3|C4");
    }

    #[test]
    fn any_set_is_stored_exactly() {
        let sets = [
            ChannelSet::one("C3,C4"),
            ChannelSet::one("ECoG, left"),
            ChannelSet::of(["ECoG".into(), "left".into()]).unwrap(),
            ChannelSet::parse("C3,C4"),
        ];
        for set in sets {
            assert_eq!(ron::from_str::<ChannelSet>(&ron::to_string(&set).unwrap()).unwrap(), set);
        }
    }
}
