use proptest::prelude::*;

use crate::recording::{OpenOptions, is_recording};
use crate::testing::*;

/// Two blocks of 1 s at 10 Hz, a minute apart, with electrode 4 and the first DC input.
fn samples() -> Binary {
    let mut file = Binary::default();
    file.put(0, "EEG-1100C V01.00")
        .put(0x91, [1])
        .words_at(0x92, &[0x400])
        .put(0x400 + 17, [2])
        .put(0x4FF, [0]);
    for block in 0..2 {
        let at = file.0.len();
        file.words_at(0x400 + 18 + 20 * block, &[at as i64]).put(at, [1]);
        file.put(at + 0x14, [0x24, 0x03, 0x01, 0x10, 0x59 * block as u8, 0x30, 10, 0xC0, 10]);
        file.put(at + 0x26, [2, 4]).put(at + 0x31, [42]).zeros(9);
        for sample in 0..10 {
            file.push((32_768 + 1024 * sample as u16).to_le_bytes())
                .push(u16::MAX.to_le_bytes())
                .zeros(2);
        }
    }
    file
}

/// One comment in each block, in Shift-JIS, with the rest of the second on its second page.
fn log() -> Binary {
    let mut log = Binary::default();
    log.put(0, "EEG-1100C V01.00")
        .put(0x91, [1])
        .words_at(0x92, &[0x400])
        .words_at(0x92 + 22 * 20, &[0x500]);
    log.put(0x412, [2])
        .put(0x414, encoding_rs::SHIFT_JIS.encode("てんかん発作").0)
        .put(0x414 + 20, "000000(240301100030)");
    log.put(0x414 + 45, "a text of over twent000001(240301105930)");
    log.put(0x512, [2]).put(0x514 + 45, "y letters").put(0x514 + 45 + 24, "250000").zeros(15);
    log
}

fn folder(samples: &[u8], log: &[u8]) -> Folder {
    Folder::with(&[
        ("a.EEG", samples),
        ("a.LOG", log),
        ("a.21e", b"[ELECTRODE]\r\n0004=Left\r\n[SD_DEF]\r\n0042=0,0\r\n"),
    ])
}

#[test]
fn it_opens_by_any_of_its_files_with_its_names_gaps_and_comments() {
    let folder = folder(&samples().0, &log().0);
    for name in ["a.EEG", "a.LOG", "a.21e"] {
        let recording = folder.open(name, &OpenOptions::default()).unwrap();
        assert_eq!(labels_of(&recording), ["Left [µV]", "DC01 [mV]"]);
        assert_all_close(&recording.read(0, 9..12).unwrap(), &[900.0, 0.0, 100.0], 1e-3);
        assert_all_close(&recording.read(1, 0..1).unwrap(), &[12_002.56], 1e-6);
        assert_eq!(
            (recording.start.unwrap().to_string(), gaps_of(&recording)),
            ("2024-03-01T10:00:30".into(), vec!["1.000+3539.000".into()])
        );
        assert_eq!(
            events_of(&recording),
            ["0.000+0.000 てんかん発作", "3540.250+0.000 a text of over twenty letters"]
        );
        assert_eq!(is_recording(&folder.path(name)), name == "a.EEG");
    }
}

#[test]
fn other_versions_and_a_cut_file_are_refused_by_name() {
    assert_refused(&samples().put(4, "9900").0, "unknown version \"EEG-9900C V01.00\"");
    assert_refused(
        &samples().put(4, "1200A").put(0x3EE, [1]).0,
        "EEG-1200A V01.00 file with extended blocks",
    );
    assert_refused(&samples().0[..0x560], "ends before the end of a block of samples");
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_damaged_file_is_refused_or_wholly_readable(damage in damage()) {
        assert_refused_or_readable(&folder(&corrupted(&samples().0, &damage), &log().0), "a.EEG");
        assert_refused_or_readable(&folder(&samples().0, &corrupted(&log().0, &damage)), "a.EEG");
    }
}
