//! The pairs of the montages that depend on which electrodes a recording has.

use crate::recording::electrodes::{Contact, Electrodes, own_spelling};
use crate::recording::{Field, Position, Recording, short_name};

const EARS: [[&str; 2]; 2] = [["a1", "a2"], ["m1", "m2"]];

/// The recording's scalp electrodes other than the ears, each once and as the file spells it.
fn scalp_electrodes(recording: &Recording) -> Vec<(String, Position)> {
    let mut electrodes: Vec<(String, Position)> = Vec::new();
    for channel in recording.channels.iter().filter(|channel| channel.is_eeg()) {
        let active = Electrodes::of(&channel.label).active;
        if let Some(position) = Position::of_electrode(&active)
            && !EARS.as_flattened().contains(&&*active)
            && electrodes.iter().all(|(_, other)| *other != position)
        {
            electrodes.push((own_spelling(&channel.label, &active).into(), position));
        }
    }
    electrodes
}

fn at_least_one(pairs: Vec<String>, needed: &str) -> Result<Vec<String>, String> {
    if pairs.is_empty() { Err(format!("that montage needs {needed}")) } else { Ok(pairs) }
}

pub fn against_cz(recording: &Recording) -> Result<Vec<String>, String> {
    let others = scalp_electrodes(recording)
        .into_iter()
        .filter(|(name, _)| !name.eq_ignore_ascii_case("cz"));
    at_least_one(others.map(|(name, _)| format!("{name}-Cz")).collect(), "scalp electrodes")
}

/// The midline goes with the left ear.
pub fn against_ears(recording: &Recording) -> Result<Vec<String>, String> {
    let has = |ear: &&str| {
        let mut all = recording.channels.iter().map(|channel| Electrodes::of(&channel.label));
        all.any(|own| own.active == *ear || own.reference.as_deref() == Some(ear))
    };
    let ears = EARS
        .iter()
        .find(|ears| ears.iter().all(has))
        .ok_or("that montage needs A1 and A2, or M1 and M2")?;
    let pair = |(name, position): (String, Position)| {
        format!("{name}-{}", ears[usize::from(position.right > 0.0)].to_uppercase())
    };
    at_least_one(scalp_electrodes(recording).into_iter().map(pair).collect(), "scalp electrodes")
}

pub fn of_adjacent_contacts(recording: &Recording) -> Result<Vec<String>, String> {
    let is_a_cap = Field::of(recording).is_some_and(|field| field.is_on_scalp);
    let eeg = recording.channels.iter().filter(|channel| channel.is_eeg());
    let mut labels: Vec<_> = eeg
        .map(|channel| (short_name(&channel.name), Electrodes::as_written(&channel.label)))
        .collect();
    labels.retain(|(_, own)| !own.is_bipolar());
    let contacts: Vec<_> =
        labels.iter().filter_map(|(name, own)| Some((name, Contact::of(&own.active)?))).collect();
    let mut pairs = Vec::new();
    for (name, contact) in &contacts {
        let next = Contact { number: contact.number.saturating_add(1), ..*contact };
        let is_scalp_electrode = is_a_cap && Position::of(name).is_some();
        if !is_scalp_electrode
            && let Some((next_name, _)) = contacts.iter().find(|(_, other)| *other == next)
        {
            pairs.push(format!("{name}-{next_name}"));
        }
    }
    at_least_one(pairs, "numbered contacts, such as RAH1 and RAH2")
}
