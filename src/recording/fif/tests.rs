//! `tests/interop.py` also reads files that MNE has written.

use proptest::prelude::*;

use crate::testing::*;

fn tag(file: &mut Binary, kind: i32, data_type: i32, value: &[u8]) {
    file.push([kind, data_type, value.len() as i32, 0].map(i32::to_be_bytes).concat()).push(value);
}

fn integers(file: &mut Binary, kind: i32, values: &[i32]) {
    tag(file, kind, 3, &values.iter().flat_map(|value| value.to_be_bytes()).collect::<Vec<_>>());
}

fn floats(file: &mut Binary, kind: i32, values: &[f32]) {
    tag(file, kind, 4, &values.iter().flat_map(|value| value.to_be_bytes()).collect::<Vec<_>>());
}

fn block(file: &mut Binary, kind: i32, fill: impl FnOnce(&mut Binary)) {
    integers(file, 104, &[kind]);
    fill(file);
    integers(file, 105, &[kind]);
}

/// At 2 Hz, cropped at sample 20. It has a buffer, a skip of three, and two more buffers.
fn file() -> Binary {
    let mut file = Binary::default();
    tag(&mut file, 100, 31, Binary(vec![0; 20]).put(0, [0, 1, 0, 3]).0.as_slice());
    block(&mut file, 101, |file| {
        floats(file, 201, &[2.0]);
        integers(file, 204, &[1_709_287_200, 500_000]);
        for (name, kind) in [("C3", 902), ("X1", 402)] {
            let mut info = Binary(vec![0; 96]);
            info.put(8, i32::to_be_bytes(kind))
                .put(12, 0.5f32.to_be_bytes())
                .put(16, 1e-6f32.to_be_bytes());
            tag(file, 203, 30, &info.put(75, [107]).put(80, name).0);
        }
        block(file, 359, |file| tag(file, 3507, 10, b"X1"));
        block(file, 3810, |file| {
            floats(file, 3568, &[14.5, 15.0]);
            floats(file, 3569, &[15.0, 15.0]);
            tag(file, 206, 10, b"spike{COLON}left:EDGE boundary");
            tag(file, 3801, 10, br#"[["C3", "X1"], []]"#);
        });
    });
    block(&mut file, 102, |file| {
        integers(file, 208, &[20]);
        floats(file, 300, &[2.0, 20.0, 4.0, 40.0]);
        integers(file, 301, &[3]);
        floats(file, 300, &[6.0, 60.0, 8.0, 80.0]);
        floats(file, 300, &[-2.0, 0.0]);
    });
    file
}

#[test]
fn a_skip_is_a_gap_a_boundary_is_a_break_and_times_count_from_the_first_sample() {
    for bytes in [file().0, gzipped(&file().0)] {
        let recording = open_file(&bytes).unwrap();
        assert_eq!(labels_of(&recording), ["C3 [µV]", "X1 [µV]"]);
        assert_all_close(&channel_values(&recording, 0), &[1.0, 2.0, 3.0, 4.0, -1.0], 1e-6);
        assert!(recording.channels[0].is_intracranial && recording.channels[1].is_bad);
        assert_eq!(recording.start.unwrap().to_string(), "2024-03-01T10:00:10.5");
        assert_eq!((gaps_of(&recording), recording.spans.len()), (vec!["1.000+3.000".into()], 3));
        assert_eq!(
            events_of(&recording),
            ["4.500+0.500 spike:left@C3,X1", "5.000+0.000 EDGE boundary"]
        );
    }
}

#[test]
fn another_version_and_a_cut_file_are_refused_by_name() {
    assert_refused(&file().put(17, [2]).0, "FIF file of version 2.3");
    for lost in [5, 20] {
        assert_refused(&file().0[..file().0.len() - lost], "is cut short");
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_damaged_file_is_refused_or_wholly_readable(damage in damage()) {
        for bytes in [file().0, gzipped(&file().0)] {
            assert_refused_or_readable(&Folder::with(&[("a", &corrupted(&bytes, &damage))]), "a");
        }
    }
}
