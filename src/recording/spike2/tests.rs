use proptest::prelude::*;

use crate::testing::*;

/// Ticks of 1 ms. An EEG at 100 Hz and a float channel at 50 Hz run from 1 s, pause, and go on at 11 s.
fn file(version: u8) -> Binary {
    let mut file = Binary::default();
    file.put(0, [version, 0]).put(2, "(C) CED 87").put(20, shorts(&[1000, 5])).put(30, [5]);
    file.put(44, 1e-6f64.to_le_bytes())
        .put(52, [25, 0, 0, 10, 1, 3])
        .put(58, 2024u16.to_le_bytes())
        .put(1535, [0]);
    let floats =
        |values: [f32; 2]| values.iter().flat_map(|value| value.to_le_bytes()).collect::<Vec<_>>();
    let marker = |tick: i32, rest: &[u8]| [&tick.to_le_bytes()[..], rest].concat();
    let channels = [
        (
            "EEG",
            1,
            10,
            vec![
                (1000, 1010, 2, shorts(&[1, 2])),
                (1020, 1030, 2, shorts(&[3, 4])),
                (11_000, 11_030, 4, shorts(&[5, 6, 7, -8])),
            ],
        ),
        ("Unused", 0, 0, vec![]),
        (
            "BP",
            9,
            20,
            vec![(1002, 1022, 2, floats([40.5, 41.5])), (11_002, 11_022, 2, floats([42.5, 43.5]))],
        ),
        ("Keyboard", 5, 0, vec![(1020, 1020, 1, marker(1020, b"s\0\0\0"))]),
        ("Notes", 8, 0, vec![(11_010, 11_010, 1, marker(11_010, b"\0\0\0\0seizure\0"))]),
    ];
    for (index, (title, kind, interval, blocks)) in channels.into_iter().enumerate() {
        let at = 512 + 140 * index;
        file.put(at + 16, [8])
            .put(at + 108, [title.len() as u8])
            .put(at + 109, title)
            .put(at + 122, [kind]);
        file.put(at + 124, 3276.8f32.to_le_bytes()).put(at + 128, 10f32.to_le_bytes());
        file.put(at + 132, if kind == 1 { "\x02uV" } else { "\x04mmHg" });
        if version < 6 {
            file.put(at + 138, [interval / 5])
        } else {
            file.put(at + 102, [interval])
        };
        let mut link = at + 6;
        for (first, last, count, items) in blocks {
            let position = file.0.len();
            file.put(link, ((position / if version == 9 { 512 } else { 1 }) as u32).to_le_bytes());
            file.words(&[-1, -1, first, last, count << 16]).push(items).put(position + 511, [0]);
            link = position + 4;
        }
    }
    file
}

#[test]
fn a_pause_is_a_gap_and_events_keep_their_times_in_every_version() {
    for version in [4, 6, 9] {
        let recording = open_file(&file(version).0).unwrap();
        assert_eq!(labels_of(&recording), ["EEG [uV]", "BP [mmHg]"]);
        assert_all_close(
            &channel_values(&recording, 0),
            &[10.5, 11.0, 11.5, 12.0, 12.5, 13.0, 13.5, 6.0],
            1e-6,
        );
        assert_eq!(channel_values(&recording, 1), [40.5, 41.5, 42.5, 43.5]);
        assert_eq!(
            (gaps_of(&recording), recording.warnings.len()),
            (vec!["0.040+9.960".into()], 0)
        );
        assert_eq!(events_of(&recording), ["0.020+0.000 Keyboard s", "10.010+0.000 seizure"]);
        let start = recording.start.map(|start| start.to_string());
        assert_eq!(start.as_deref(), (version >= 6).then_some("2024-03-01T10:00:01.25"));
    }
}

#[test]
fn another_version_a_cut_file_and_a_chain_in_a_circle_are_refused() {
    assert_refused(&file(10).0, "Spike2 file of version 10");
    assert_refused(&file(6).0[..2050], "ends before the end of channel \"EEG\"");
    assert_refused(&file(6).put(2560 + 4, 1536u32.to_le_bytes()).0, "out of order");
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_damaged_file_is_refused_or_wholly_readable(damage in damage()) {
        assert_refused_or_readable(&Folder::with(&[("a", &corrupted(&file(6).0, &damage))]), "a");
    }
}
