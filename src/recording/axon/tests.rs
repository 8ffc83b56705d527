use proptest::prelude::*;

use crate::testing::*;

/// Two sweeps of two samples at 1 kHz, which start at 0.5 and 3.5 s, and a tag in the second.
fn with_sweeps(mut file: Binary) -> Binary {
    file.put(12 * 512, shorts(&[1, 10, 2, 20, 3, 30, -4, 40])).put(13 * 512, []);
    file.words(&[5000, 4, 35_000, 4]).put(14 * 512, []);
    file.words(&[35_010]).push("drug on   ").zeros(50);
    file
}

fn floats(file: &mut Binary, fields: &[(usize, f32)]) {
    for (at, value) in fields {
        file.put(*at, value.to_le_bytes());
    }
}

/// It samples input 3, and then input 0.
fn version_1() -> Binary {
    let mut file = Binary::default();
    file.put(0, "ABF ").put(8, [5]).put(10, [8]).words_at(20, &[20_240_301, 36_000]);
    file.words_at(40, &[12, 14, 1])
        .words_at(92, &[13, 2])
        .put(120, [2])
        .words_at(252, &[32_768])
        .put(410, shorts(&[3, 0]));
    file.put(442 + 30, "EEG")
        .put(602 + 24, b"\xB5V")
        .put(442, "Im")
        .put(602, "pA")
        .put(4512 + 6, [1]);
    floats(
        &mut file,
        &[(4, 1.83), (122, 500.0), (130, 100.0), (244, 8.0), (986 + 12, 1.0), (4576 + 12, 2.0)],
    );
    for at in [0, 12] {
        floats(&mut file, &[(730 + at, 1.0), (922 + at, 1.0 / 4096.0), (1050 + at, 1.0)]);
    }
    with_sweeps(file)
}

fn version_2() -> Binary {
    let mut file = Binary::default();
    file.put(0, b"ABF2\0\0\x06\x02").words_at(16, &[20_240_301, 36_000_000]);
    for (at, section) in [
        (76, [1, 512, 1]),
        (92, [2, 128, 2]),
        (220, [3, 100, 4]),
        (236, [12, 2, 8]),
        (252, [14, 64, 1]),
        (316, [13, 8, 2]),
    ] {
        file.words_at(at, &section);
    }
    file.put(512, [5])
        .words_at(512 + 118, &[32_768])
        .put(3 * 512 + 44, b"EEG\0\xB5V\0Im\0pA\0")
        .put(1024 + 2, [1]);
    floats(
        &mut file,
        &[
            (512 + 2, 1000.0),
            (512 + 14, 100.0),
            (512 + 110, 8.0),
            (1024 + 6, 2.0),
            (1024 + 44, 1.0),
        ],
    );
    for (at, name) in [(1024, 1), (1024 + 128, 3)] {
        floats(&mut file, &[(at + 28, 1.0), (at + 40, 1.0 / 4096.0), (at + 48, 1.0)]);
        file.words_at(at + 74, &[name, name + 1]);
    }
    with_sweeps(file)
}

#[test]
fn both_versions_give_the_same_samples_sweeps_and_tags() {
    for file in [version_1(), version_2()] {
        let recording = open_file(&file.0).unwrap();
        assert_eq!(labels_of(&recording), ["EEG [µV]", "Im [pA]"]);
        assert_eq!(
            [0, 1].map(|channel| channel_values(&recording, channel)),
            [[1.5, 2.0, 2.5, -1.0], [10.0, 20.0, 30.0, 40.0]]
        );
        assert_eq!(recording.start.unwrap().to_string(), "2024-03-01T10:00:00.5");
        assert_eq!(
            (gaps_of(&recording), events_of(&recording)),
            (vec!["0.002+2.998".into()], vec!["3.001+0.000 drug on".into()])
        );
    }
}

#[test]
fn sweeps_with_no_times_are_breaks_and_a_gain_of_zero_is_no_scale() {
    let recording = open_file(&version_1().put(96, [0]).put(138, [4]).put(922, [0; 4]).0).unwrap();
    assert_eq!((recording.spans.len(), recording.gaps().count()), (2, 0));
    assert!(recording.warnings[0].contains("1 break") && !recording.channels[1].calibrated);
}

#[test]
fn another_version_and_a_cut_file_are_refused_by_name() {
    assert_refused(&version_2().put(3, "3").0, "ABF file of version 3");
    assert_refused(&version_2().0[..12 * 512 + 4], "ends before the end of its samples");
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_damaged_file_is_refused_or_wholly_readable(damage in damage()) {
        for file in [version_1(), version_2()] {
            // Most of a header is unused, so the damage is put where the fields are.
            let damaged = [corrupted(&file.0[..1700], &(damage.0.clone(), 1.0)), file.0[1700..].to_vec()].concat();
            for bytes in [damaged, corrupted(&file.0, &damage)] {
                assert_refused_or_readable(&Folder::with(&[("a", &bytes)]), "a");
            }
        }
    }
}
