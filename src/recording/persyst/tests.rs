use proptest::prelude::*;

use crate::recording::OpenOptions;
use crate::testing::*;

/// The second pair of samples comes after a pause across midnight.
const LAYOUT: &str = "[FileInfo]\nFile=C:\\EEG\\a.dat\nFileType=Interleaved\nSamplingRate=2\nHeaderLength=2\nCalibration=0.5\n\
WaveformCount=2\nDataType=0\n[Patient]\nTestDate=03/01/2024\nTestTime=23:59:50\n[ChannelMap]\nC4-Ref=2\nC3-Ref=1\n\
[SampleTimes]\n0=86390.25\n1=86390.76\n2=10.25\n[Comments]\n1.500,0.25,0,65543,seizure, left=1\n";

fn folder(layout: &[u8]) -> Folder {
    Folder::with(&[("a.lay", layout), ("a.dat", &shorts(&[99, 2, 20, 4, 40, 6, 60, -8, 80]))])
}

#[test]
fn it_opens_by_either_file_and_a_comment_after_a_pause_stays_on_its_sample() {
    for name in ["a.lay", "a.dat"] {
        let recording = folder(LAYOUT.as_bytes()).open(name, &OpenOptions::default()).unwrap();
        assert_eq!(labels_of(&recording), ["C3-Ref [µV]", "C4-Ref [µV]"]);
        assert_eq!(
            [0, 1].map(|channel| channel_values(&recording, channel)),
            [[1.0, 2.0, 3.0, -4.0], [10.0, 20.0, 30.0, 40.0]]
        );
        assert_eq!(recording.start.unwrap().to_string(), "2024-03-01T23:59:50.25");
        assert_eq!(
            (gaps_of(&recording), events_of(&recording)),
            (vec!["1.000+18.990".into()], vec!["20.490+0.250 seizure, left=1".into()])
        );
    }
}

#[test]
fn what_cannot_be_read_is_named_and_no_calibration_is_guessed() {
    let open = |from, to| {
        folder(LAYOUT.replace(from, to).as_bytes()).open("a.lay", &OpenOptions::default())
    };
    assert!(open("DataType=0", "DataType=4").err().unwrap().contains("DataType of \"4\""));
    assert!(open("=Interleaved", "=EDF").err().unwrap().contains("import this file as its events"));
    assert!(!open("Calibration=0.5", "").unwrap().channels[0].calibrated);
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_damaged_file_is_refused_or_wholly_readable(damage in damage()) {
        assert_refused_or_readable(&folder(&corrupted(LAYOUT.as_bytes(), &damage)), "a.lay");
    }
}
