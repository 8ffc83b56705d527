use super::*;
use crate::testing::{EdfBuilder, assert_close};

/// The name and value of each trace, for channels that each hold one value.
fn traces(montage: &str, channels: &[(&str, &str, i32)]) -> Result<Vec<(String, f64)>> {
    let builder = channels.iter().fold(EdfBuilder::edf(1), |builder, &(label, unit, value)| {
        builder.signal(label, unit, vec![value; 4])
    });
    let derived = montage.parse::<Montage>().unwrap().derive(&Arc::new(builder.open()?))?;
    let first = |s: &Signal| (s.name.to_string(), s.read(&s.segments()[0], 0..1).unwrap()[0]);
    Ok(derived.signals.iter().map(first).collect())
}

fn assert_traces(montage: &str, channels: &[(&str, &str, i32)], expected: &[(&str, f64)]) {
    let traces = traces(montage, channels).unwrap();
    assert_eq!(traces.len(), expected.len(), "{traces:?}");
    for ((name, value), expected) in traces.iter().zip(expected) {
        assert_eq!(name, expected.0);
        assert_close(*value, expected.1, 1e-9);
    }
}

#[test]
fn electrodes_match_in_any_spelling_and_unit() {
    let channels = [("EEG T7-REF", "uV", 5), ("ECG", "uV", 9), ("eeg fp1-Ref", "mV", 2)];
    assert_traces("neonatal", &channels, &[("Fp1-T3", 1995.0), ("ECG", 9.0)]);
}

#[test]
fn channels_recorded_as_pairs_serve_as_they_are_or_reversed() {
    let channels = [("FP1-F7", "uV", 5), ("P7-T7", "uV", 3)];
    assert_traces("double-banana", &channels, &[("Fp1-F7", 5.0), ("T3-T5", -3.0)]);
}

#[test]
fn only_channels_with_one_reference_are_subtracted() {
    let channels = [("C3-A1", "uV", 5), ("O1-A1", "uV", 3), ("C4-A2", "uV", 1)];
    assert_traces("C3-O1,C3-C4", &channels, &[("C3-O1", 2.0)]);
}

#[test]
fn the_average_leaves_out_what_is_not_eeg() {
    let channels = [("C3", "uV", 10), ("C4", "uV", 20), ("ECG", "uV", 900)];
    assert_traces("average", &channels, &[("C3-avg", -5.0), ("C4-avg", 5.0), ("ECG", 900.0)]);
}

#[test]
fn electrodes_with_a_prefix_or_a_colon_make_a_bipolar_montage() {
    for (fp1, f7) in [("POL Fp1", "POL F7"), ("EEG_Fp1", "EEG_F7"), ("Fp1:M2", "F7:M2")] {
        assert_traces("double-banana", &[(fp1, "uV", 5), (f7, "uV", 3)], &[("Fp1-F7", 2.0)]);
    }
}

#[test]
fn a_name_in_a_pair_may_hold_a_comma() {
    let channels = [("ECoG, left", "uV", 5), ("ECoG, right", "uV", 3)];
    assert_traces("ECoG, left-ECoG, right", &channels, &[("ECoG, left-ECoG, right", 2.0)]);
    assert_eq!(listed_pairs("C3-C4, Fp1-O1"), ["C3-C4", "Fp1-O1"]);
}

#[test]
fn duplicate_and_blank_labels_get_names_of_their_own() {
    let channels = [("Cz", "uV", 1), ("Cz", "uV", 2), ("", "uV", 3)];
    assert_traces("as-recorded", &channels, &[("Cz", 1.0), ("Cz #2", 2.0), ("Channel 3", 3.0)]);
}

#[test]
fn a_montage_without_its_electrodes_names_what_is_missing() {
    let error = traces("double-banana", &[("ECoG", "uV", 1)]).unwrap_err().to_string();
    assert!(error.contains("has no double-banana montage") && error.contains("Fp2-F4"), "{error}");
}

#[test]
fn cz_ear_and_laplacian_montages_subtract_what_they_are_named_for() {
    let cap =
        [("C3", "uV", 10), ("Cz", "uV", 4), ("C4", "uV", 1), ("A1", "uV", 3), ("A2", "uV", -2)];
    assert_traces("cz", &cap[..3], &[("C3-Cz", 6.0), ("C4-Cz", -3.0)]);
    assert_traces("ears", &cap, &[("C3-A1", 7.0), ("Cz-A1", 1.0), ("C4-A2", 3.0)]);
    let cross = [("Cz", 20), ("Fz", 1), ("Pz", 3), ("C3", 5), ("C4", 7), ("O1", 90)];
    let laplacian = traces("laplacian", &cross.map(|(label, value)| (label, "uV", value))).unwrap();
    assert_eq!(laplacian[0], ("Cz-lap".into(), 16.0));
}

#[test]
fn adjacent_contacts_pair_along_each_shaft_and_skip_a_missing_one() {
    let contacts = [("RH1", 9), ("RH2", 5), ("RH4", 1), ("LH2", 2), ("LH1", 4)];
    let contacts = contacts.map(|(label, value)| (label, "uV", value));
    assert_traces("adjacent-contacts", &contacts, &[("RH1-RH2", 4.0), ("LH1-LH2", 2.0)]);
}

#[test]
fn only_montages_that_make_sense_of_a_recording_fit_it() {
    let fitting = |labels: &str| {
        let add = |file: EdfBuilder, label| file.signal(label, "uV", vec![0; 4]);
        let recording = Arc::new(labels.split(' ').fold(EdfBuilder::edf(1), add).open().unwrap());
        let named = Montage::NAMED.into_iter().filter(|montage| montage.fits(&recording));
        named.map(|montage| montage.name()).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(
        fitting("Fp1 Fp2 F3 F4 C3 C4 P3 P4 O1 O2 F7 F8 T3 T4 T5 T6 Fz Cz Pz"),
        "as-recorded average double-banana neonatal transverse cz laplacian"
    );
    assert_eq!(fitting("RH1 RH2 RH3 LH1 LH2"), "as-recorded average adjacent-contacts");
    assert_eq!(fitting("Fp1-F7 F7-T7 T7-P7"), "as-recorded");
}
