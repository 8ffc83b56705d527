//! The tables that BIDS keeps beside a recording, and what its `channels.tsv` says: each channel's
//! type, unit and status.

use std::path::{Path, PathBuf};

use super::Channel;
use super::channel_type::{StatedType, TypeSource};
use super::electrodes::find_name;
use super::unit::{is_open, microvolts_per};
use crate::error::{Error, Result};
use crate::files;
use crate::text::{Table, some_of, words};

const ENDING: &str = "channels.tsv";
/// A recording lies at most this far below the top of its data set: subject, session, data type.
const DEPTH: usize = 4;

/// The recording's folder and those above it, up to the top of its BIDS data set.
pub(super) fn folders_of(recording: &Path) -> Vec<PathBuf> {
    let recording = std::path::absolute(recording).unwrap_or(recording.into());
    let mut folders: Vec<PathBuf> =
        recording.ancestors().skip(1).take(DEPTH).map(Path::to_owned).collect();
    let top = folders.iter().position(|folder| folder.join("dataset_description.json").is_file());
    folders.truncate(top.map_or(1, |top| top + 1));
    folders
}

/// The part of a BIDS recording's name before its suffix, such as `sub-01_task-rest`.
pub fn bids_entities(recording: &Path) -> Option<String> {
    let stem = files::stem(recording);
    ["_eeg", "_ieeg"].iter().find_map(|suffix| stem.strip_suffix(suffix)).map(String::from)
}

/// The table that BIDS keeps for a recording, and whose name ends in `ending`, such as `events.tsv`.
///
/// By the inheritance principle of BIDS, the nearest table applies whose entities (`sub-01`,
/// `task-rest`) are all in the recording's name.
pub fn bids_table(recording: &Path, ending: &str) -> Option<PathBuf> {
    let entities = bids_entities(recording)?;
    let shared_entities = |table: &PathBuf| {
        let name = files::name(table);
        let own: Vec<&str> = name.strip_suffix(ending)?.split_terminator('_').collect();
        let applies = own.iter().all(|entity| entities.split('_').any(|other| other == *entity));
        applies.then_some(own.len())
    };
    folders_of(recording).iter().find_map(|folder| {
        let tables = files::list(folder).into_iter();
        tables.filter(|table| shared_entities(table).is_some()).max_by_key(shared_entities)
    })
}

/// The table that describes a recording's channels, if there is one.
pub fn channels_table(recording: &Path) -> Option<PathBuf> {
    if bids_entities(recording).is_some() {
        return bids_table(recording, ENDING);
    }
    let name = format!("{}_{ENDING}", files::stem(recording));
    Some(recording.with_file_name(name)).filter(|table| table.is_file())
}

/// Gives the channels what the table states. Returns warnings about rows that are not used.
pub(super) fn apply(path: &Path, channels: &mut [Channel]) -> Result<Vec<String>> {
    let table = Table::parse(path, &files::read(path)?, |column| column == "name")?;
    let column = |name: &str| table.header.iter().position(|header| words(header) == name);
    let names = column("name").ok_or_else(|| Error::file(path, "has no column called \"name\""))?;
    let (types, units, statuses) = (column("type"), column("units"), column("status"));

    let (mut unknown_names, mut unknown_types) = (Vec::new(), Vec::new());
    for (_, row) in &table.rows {
        let cell = |column: Option<usize>| column.and_then(|column| row.get(column));
        let Some(name) = cell(Some(names)) else { continue };
        let Some(index) = find_name(channels.iter().map(|channel| &*channel.name), name) else {
            unknown_names.push(name);
            continue;
        };
        let channel = &mut channels[index];
        if let Some(text) = cell(types).filter(|text| !crate::text::is_missing(text)) {
            match StatedType::parse(text) {
                Some(stated) => channel.state_type(stated, TypeSource::Sidecar),
                None if unknown_types.contains(&text) => {}
                None => unknown_types.push(text),
            }
        }
        // The recording's own unit wins, because its samples are scaled to that unit.
        if let Some(unit) = cell(units)
            && is_open(&channel.unit)
            && microvolts_per(unit).is_some()
        {
            channel.unit.clone_from(unit);
        }
        if let Some(status) = cell(statuses).filter(|status| !crate::text::is_missing(status)) {
            channel.is_bad = words(status) == "bad";
        }
    }

    let (table_name, mut warnings) = (files::name(path), Vec::new());
    if !unknown_names.is_empty() {
        let names = some_of(unknown_names);
        warnings
            .push(format!("{table_name} lists channels that are not in the recording: {names}"));
    }
    if !unknown_types.is_empty() {
        let types = some_of(unknown_types);
        warnings.push(format!(
            "{table_name} has unknown types, so the types are guessed from the channel \
             labels: {types}"
        ));
    }
    Ok(warnings)
}
