//! What a channel's label says about its electrodes, whichever way a vendor spells it.
//!
//! [`Electrodes`] reduces a label to an active electrode and a reference, so that `EEG T7-REF`,
//! `POL T3` and `t3` compare as equal. A [`Contact`] is a numbered contact of a depth electrode,
//! strip or grid.

use super::scalp::steps_in_front;
use crate::text::folded;

/// Vendors put one of these words before an electrode's name.
const PREFIXES: [&str; 2] = ["eeg", "pol"];
const EARS: [&str; 4] = ["a1", "a2", "m1", "m2"];

/// A label reduced to its electrodes, in lower case and by their 10-20 names.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) struct Electrodes {
    pub active: String,
    /// `None` if the label names no reference, or only calls it `REF`.
    pub reference: Option<String>,
}

impl Electrodes {
    pub fn of(label: &str) -> Self {
        Self::named_by(label, canonical)
    }

    /// Does not rename T7 to T3, because on a depth electrode those are two contacts.
    pub fn as_written(label: &str) -> Self {
        Self::named_by(label, |name| bare(name).into())
    }

    fn named_by(label: &str, name: fn(&str) -> String) -> Self {
        let label = folded(label);
        let label = without_prefix(label.trim());
        let label = match label.rsplit_once(['-', ':', '_']) {
            Some((electrodes, reference)) if reference.trim() == "ref" => electrodes,
            _ => label,
        };
        // An underscore is often part of one name, so it only divides two known electrodes.
        let underscored = label
            .split_once('_')
            .filter(|(active, reference)| is_on_scalp(active) && is_on_scalp(reference));
        match label.split_once(['-', ':']).or(underscored) {
            Some((active, reference)) => {
                Self { active: name(active), reference: Some(name(reference)) }
            }
            None => Self { active: name(label), reference: None },
        }
    }

    /// Whether the active electrode is a scalp electrode or a numbered contact.
    pub fn is_known(&self) -> bool {
        is_on_scalp(&self.active) || Contact::of(&self.active).is_some()
    }

    /// Whether the reference is another recording electrode, as in `Fp1-F7` but not `Fp1-A1`.
    pub fn is_bipolar(&self) -> bool {
        self.reference.as_deref().is_some_and(|reference| {
            let is_contact = Contact::of(reference).is_some() || reference.parse::<u32>().is_ok();
            self.is_known() && !EARS.contains(&reference) && (is_on_scalp(reference) || is_contact)
        })
    }

    /// The active electrode, and the reference too if the label is a bipolar pair.
    pub fn recording_sites(&self) -> impl Iterator<Item = &str> {
        let reference = if self.is_bipolar() { self.reference.as_deref() } else { None };
        [&*self.active].into_iter().chain(reference)
    }

    /// Whether both are the same two electrodes, in either order.
    pub fn is_same_pair(&self, other: &Self) -> bool {
        let is_reversed = self.reference.as_ref() == Some(&other.active)
            && other.reference.as_ref() == Some(&self.active);
        self == other || is_reversed
    }
}

fn without_prefix(label: &str) -> &str {
    const SEPARATORS: [char; 5] = [' ', '_', '-', ':', '.'];
    match label.split_once(SEPARATORS) {
        Some((prefix, rest)) if PREFIXES.contains(&prefix) && !rest.is_empty() => {
            without_prefix(rest.trim_start_matches(SEPARATORS))
        }
        _ => label,
    }
}

/// PhysioNet pads names with full stops.
fn bare(name: &str) -> &str {
    without_prefix(name.trim()).trim_end_matches('.')
}

/// The 10-10 system renamed four electrodes.
fn canonical(name: &str) -> String {
    match bare(name) {
        "t7" => "t3".into(),
        "t8" => "t4".into(),
        "p7" => "t5".into(),
        "p8" => "t6".into(),
        other => other.into(),
    }
}

/// Whether a name in lower case is a position of the 10-20, 10-10 or 10-5 system, or an ear.
pub(super) fn is_on_scalp(name: &str) -> bool {
    let position = name.strip_suffix('h').unwrap_or(name);
    let row = position.strip_suffix('z').or_else(|| {
        let row = position.trim_end_matches(|c: char| c.is_ascii_digit());
        let column = &position[row.len()..];
        (matches!(column.parse(), Ok(1..=10)) && !column.starts_with('0')).then_some(row)
    });
    EARS.contains(&name) || row.and_then(steps_in_front).is_some()
}

/// A name such as `RAH3` or `A'12`: the letters of a shaft, strip or grid, and a number along it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Contact<'a> {
    pub shaft: &'a str,
    pub number: u32,
}

impl<'a> Contact<'a> {
    pub fn of(name: &'a str) -> Option<Self> {
        let letters = name.trim_end_matches(|c: char| c.is_ascii_digit());
        let number = name[letters.len()..].parse().ok()?;
        let shaft = letters.trim_end_matches([' ', '_']);
        let is_one_word = shaft.starts_with(char::is_alphabetic)
            && shaft.chars().all(|c| c.is_alphabetic() || "'’′_".contains(c));
        is_one_word.then_some(Self { shaft, number })
    }
}

/// Whether two names mean one trace, in any spelling.
pub fn same_channel(a: &str, b: &str) -> bool {
    a == b || Electrodes::of(a) == Electrodes::of(b)
}

/// Whether two traces record a common place, as `T3`, `T7-avg` and `F7-T3` all do.
pub fn share_an_electrode(a: &str, b: &str) -> bool {
    let unreferenced = |name: &'_ str| name.strip_suffix("-avg").unwrap_or(name).to_owned();
    if a == b || same_channel(&unreferenced(a), &unreferenced(b)) {
        return true;
    }
    let (a, b) = (Electrodes::of(a), Electrodes::of(b));
    a.is_known()
        && b.is_known()
        && a.recording_sites().any(|own| b.recording_sites().any(|other| own == other))
}

/// Whether the trace `next` belongs to the same chain or shaft as the trace before it.
pub fn continues_chain(before: &str, next: &str) -> bool {
    let (before, next) = (Electrodes::of(before), Electrodes::of(next));
    if is_on_scalp(&before.active) && is_on_scalp(&next.active) {
        let are_chained =
            before.is_bipolar() && next.is_bipolar() && before.reference != next.reference;
        return !are_chained || before.reference.as_ref() == Some(&next.active);
    }
    match (Contact::of(&before.active), Contact::of(&next.active)) {
        (Some(before), Some(next)) => before.shaft == next.shaft,
        _ => true,
    }
}

/// How `label` spells one of its electrodes, which is given in lower case and by its 10-20 name.
pub(super) fn own_spelling<'a>(label: &'a str, electrode: &'a str) -> &'a str {
    let mut words = label.split(|c: char| !c.is_alphanumeric() && !"'’′".contains(c));
    words.find(|word| canonical(&folded(word)) == electrode).unwrap_or(electrode)
}

/// A scalp electrode's name as one of `labels` spells it. Any other name stays as it is.
pub(super) fn spelled_as_in<'a>(labels: &[&'a str], name: &'a str) -> &'a str {
    let electrode = canonical(&folded(name));
    let mut words = labels.iter().flat_map(|label| label.split(|c: char| !c.is_alphanumeric()));
    words
        .find(|word| is_on_scalp(&electrode) && canonical(&folded(word)) == electrode)
        .unwrap_or(name)
}

/// The position of the name that a user means: the exact name, or else the same electrodes.
pub fn find_name<'a>(names: impl Iterator<Item = &'a str> + Clone, wanted: &str) -> Option<usize> {
    let find_by = |read: fn(&str) -> Electrodes| {
        let electrodes = read(wanted);
        names.clone().position(|name| read(name) == electrodes)
    };
    (names.clone().position(|name| name == wanted))
        .or_else(|| find_by(Electrodes::as_written))
        .or_else(|| find_by(Electrodes::of))
}

/// `EEG Fp1-REF` is `Fp1`.
///
/// Derived traces are named with this, and stored labels find their traces by those names. So it
/// must not learn new spellings; [`Electrodes`] is the place for those.
pub fn short_name(label: &str) -> &str {
    let label = label.trim();
    let label = match label.split_once(' ') {
        Some((kind, rest)) if kind.eq_ignore_ascii_case("eeg") => rest.trim_start(),
        _ => label,
    };
    match label.rsplit_once('-') {
        Some((rest, reference)) if reference.trim().eq_ignore_ascii_case("ref") => rest.trim_end(),
        _ => label,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn vendors_spellings_are_one_electrode() {
        let spellings = ["POL Fp1", "EEG_Fp1", "EEG-FP1", "EEG:Fp1", "Fp1.", "fp1_ref", "Ｆｐ１"];
        for label in spellings.into_iter().chain(["EEG Fp1-REF", "POL EEG Fp1 - Ref", "Fp1:Ref"]) {
            assert!(same_channel(label, "Fp1"), "{label}");
        }
        for label in ["Fp1:M2", "EEG Fp1-M2", "Fp1_M2", "EEG Fp1-EEG M2"] {
            assert!(same_channel(label, "Fp1-M2") && !same_channel(label, "Fp1"), "{label}");
        }
        assert!(!same_channel("ECoG, left", "ECoG, right"));
        assert!(!same_channel("EEG_left", "EEG_right"));
    }

    #[test]
    fn a_pair_is_bipolar_unless_its_reference_is_an_ear_or_an_average() {
        let labels = ["FP1-F7", "RAH1-RAH2", "RAH1-2", "C3-A2", "C3:M1", "C3-avg", "C3-LE", "C3"];
        assert_eq!(
            labels.map(|label| Electrodes::of(label).is_bipolar()),
            [true, true, true, false, false, false, false, false]
        );
    }
}
