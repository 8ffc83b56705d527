//! Time bases, starts, days and zones: every way in which an event could land at the wrong time.

use jiff::civil::datetime;

use super::tests::{frame, import, shown, source};
use super::{Export, Format, Frame};
use crate::progress::Progress;
use crate::recording::{Span, TimeBase, Timeline};
use crate::testing::Folder;

/// As [`frame`], of `night.edf`, with a pause from 20 to 30 s.
fn paused() -> Frame {
    let timeline = Timeline::of(&[Span::between(0.0, 20.0), Span::between(30.0, 7200.0)]);
    Frame { timeline, files: vec![("night.edf".into(), 0.0)], ..frame() }
}

#[test]
fn each_format_has_its_own_time_base_and_an_assumption_is_warned_of() {
    for (text, is_warned) in [
        ("onset\tduration\ttrial_type\n35\t1\ta", true),
        ("# MNE-Annotations\n# onset, duration, description\n35,1,a", true),
        ("onset,duration,description\n2024-02-01 23:30:35.25,1,a", true),
        ("start_sample,end_sample,label\n8960,9216,a", true),
        ("type\tlatency\tduration\turevent\na\t8961\t256\t1", true),
        ("Start,End,Label\n45,46,a", true),
        ("Start,End,Label\n23:30:45.25,23:30:46.25,a", false),
        ("onset\tduration\ttrial_type\tchannel\tpeak\n45\t1\ta\tn/a\tn/a", false),
    ] {
        let import = import(text, &paused());
        assert_eq!(shown(&import), ["45.000+1.000 a@"], "{text}");
        assert_eq!(import.warnings.concat().contains("gaps"), is_warned, "{text}");
        assert_eq!(source(text.as_bytes()).unwrap().all(&paused()).unwrap(), import, "{text}");
    }
}

#[test]
fn an_event_after_a_gap_comes_back_from_every_format_in_either_time_base() {
    let events = import("Start,End,Label\n5,6,seizure\n15,46,seizure\n50,51,seizure", &paused());
    for (format, time_base) in Format::ALL
        .map(|format| (format, None))
        .into_iter()
        .chain([(Format::Bids, Some(TimeBase::Stored))])
    {
        let folder = Folder::with(&[]);
        let export = Export {
            format,
            events: events.events.clone(),
            recording: None,
            options: Default::default(),
            time_base,
        };
        export.write(&folder.path("a"), &Progress::default()).unwrap();
        let bytes = std::fs::read(folder.path("a")).unwrap();
        assert_eq!(shown(&import(&bytes, &paused())), shown(&events), "{format:?}");
        let is_stored = time_base.is_some() || [Format::Mne, Format::Szcore].contains(&format);
        assert_eq!(
            String::from_utf8_lossy(&bytes).contains("\n40.000000"),
            is_stored,
            "{format:?}"
        );
        if time_base.is_some() {
            assert_eq!(shown(&import(&bytes, &Frame::default())), shown(&events));
        }
    }
}

#[test]
fn a_start_that_mne_cuts_to_the_second_or_an_anonymous_date_moves_no_event() {
    let cut = Frame { start_in_mne: Some(datetime(2024, 2, 1, 23, 30, 0, 0)), ..frame() };
    let anonymous = Frame { start: Some(datetime(1985, 1, 1, 23, 30, 0, 0)), ..frame() };
    for (text, frame) in [
        ("onset,duration,description\n2024-02-02 00:30:00,0,a", &cut),
        (
            "# MNE-Annotations\n# orig_time : 2024-02-01 23:30:00\n# onset, duration, description\n3600,0,a",
            &cut,
        ),
        ("onset,duration,description\n1985-01-02 00:30:00,0,a", &anonymous),
        ("Start,Duration,Label\n2024-02-02 00:30:00,0,a", &anonymous),
        ("Start,Duration,Label\n1985-01-02 00:30:00.25,0,a", &cut),
    ] {
        assert_eq!(shown(&import(text, frame)), ["3600.000+0.000 a@"], "{text}");
    }
}

#[test]
fn days_zones_and_dotted_clocks_are_read_and_a_doubt_about_them_is_warned_of() {
    let days = Frame {
        start: Some(datetime(2021, 3, 27, 9, 0, 0, 0)),
        duration_s: Some(3.0 * 86_400.0),
        ..frame()
    };
    for (text, onset_s, warning) in [
        ("Day,Time,Duration,Event\n1,11:00:00,0,a", 7200.0, ""),
        ("Time,Duration,Event\nd1 11.00.00,0,a", 7200.0, ""),
        (
            "Day,Time,Duration,Event\nDay 3,11:00:00,0,a",
            180_000.0,
            "clocks were changed on 2021-03-28",
        ),
        (
            "Day,Clock time,Duration,Event\n104,10:00:00,0,a\n105,11:00:00,0,a",
            7200.0,
            "\"Day\" is not used",
        ),
        (
            "Start,Duration,Label\n2021-03-28T01:50:00+01:00,0,a\n2021-03-28T03:10:00+02:00,0,a",
            61_800.0,
            "clocks were changed between",
        ),
    ] {
        let import = import(text, &days);
        assert_eq!(
            import.events.entries.last().unwrap().annotation.extent.onset_s,
            onset_s,
            "{text}"
        );
        assert!(
            import.warnings.concat().contains(warning)
                && import.warnings.is_empty() == warning.is_empty(),
            "{text}: {:?}",
            import.warnings
        );
    }
}

#[test]
fn a_count_of_samples_that_may_have_a_thousands_separator_is_not_guessed_at() {
    let import = import("start_sample;label\n2.560;a\n2560.000;a\n", &frame());
    assert_eq!(shown(&import), ["10.000+0.000 a@"]);
    assert!(import.skipped[0].reason.contains("thousands"));
}

#[test]
fn rows_go_to_the_file_that_they_name() {
    let joined = Frame {
        files: vec![("a.edf".into(), 0.0), ("b.edf".into(), 3600.0), ("all".into(), 0.0)],
        ..frame()
    };
    let import =
        import("File,Start,End,Label\nD:\\eeg\\A.EDF,1,2,x\nb,1,2,x\nc.edf,5,6,x\n", &joined);
    assert_eq!(shown(&import), ["1.000+1.000 x@", "3601.000+1.000 x@"]);
    assert!(import.warnings[0].contains("1 row (\"c.edf\")"), "{:?}", import.warnings);
}
