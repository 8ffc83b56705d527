use super::*;
use crate::analysis::examined::{Examined, Search};
use crate::recording::Spans;
use crate::review::Basis;
use crate::review::annotations::Annotation;

fn event(label: &str, channel: Option<&str>, from_s: f64, to_s: f64) -> (Annotation, Basis) {
    let extent = Span::between(from_s, to_s).into();
    (Annotation { extent, label: label.into(), channel: channel.map(Into::into) }, Basis::Confirmed)
}

fn spike(channel: &str, time_s: f64) -> (Annotation, Basis) {
    event("spike", Some(channel), time_s, time_s)
}

fn spans(ends_s: &[(f64, f64)]) -> Spans {
    ends_s.iter().map(|&(from_s, to_s)| Span::between(from_s, to_s)).collect()
}

/// Channels whose whole recorded time a person has reviewed.
fn reviewed(channels: &[&str], recorded: &Spans) -> Examined {
    let channels = channels.iter().map(|&name| (name.into(), recorded.clone())).collect();
    Examined { channels, reviewed: recorded.clone(), searches: Vec::new() }
}

fn counted(events: Vec<(Annotation, Basis)>, examined: Examined, counting: Counting) -> Counts {
    let observations = Observations { events, examined };
    count(&observations, &Observations::labels([&observations]), counting)
}

#[test]
fn rates_leave_out_gaps_and_artefacts_and_bins_start_at_time_zero() {
    // The recording starts 30 min before time zero, and has a gap through its second and third bins.
    let examined = reviewed(&["C3", "C4"], &spans(&[(0.0, 2700.0), (5400.0, 10_800.0)]));
    let mut events =
        Vec::from([100.0, 1800.0, 2000.0, 5500.0, 6500.0, 10_800.0].map(|s| spike("C3", s)));
    events.extend([event("artefact", Some("C3"), 5400.0, 6300.0), spike("C4", 5500.0)]);
    let counts = counted(events, examined, Counting { zero_s: 1800.0, ..Counting::default() });
    let row = |bin: &Bin| {
        let count = bin.counts[0].map(|own| (own.examined_s, own.tally.all(), own.per_hour));
        (bin.span.onset_s, bin.phase, count)
    };
    let expected = [
        (-1800.0, None, Some((1800.0, 1, 2.0))),
        (0.0, Some("early"), Some((900.0, 2, 8.0))),
        (1800.0, Some("early"), None),
        (3600.0, Some("early"), Some((1350.0, 2, 4.0 + 2.0))),
        (5400.0, Some("early"), Some((1800.0, 0, 0.0))),
        (7200.0, Some("mid"), Some((1800.0, 1, 2.0))),
    ];
    assert_eq!(counts.bins.iter().map(row).collect::<Vec<_>>(), expected);
    assert_eq!(counts.uncounted, Uncounted::default());
}

#[test]
fn a_label_is_counted_only_where_a_person_reviewed_or_its_detector_ran() {
    let whole = spans(&[(0.0, 3600.0)]);
    let examined = Examined {
        reviewed: spans(&[(0.0, 10.0)]),
        searches: vec![Search {
            label: "spike".into(),
            channel: "C3".into(),
            spans: whole.clone(),
        }],
        ..reviewed(&["C3"], &whole)
    };
    let events = vec![
        spike("C3", 5.0),
        (spike("C3", 100.0).0, Basis::Unreviewed),
        (spike("C3", 200.0).0, Basis::Predicted),
        event("sharp", Some("C3"), 6.0, 6.1),
        event("sharp", Some("C3"), 2000.0, 2000.1),
    ];
    let counts = counted(events, examined, Counting::default());
    let rates = |bin: usize| -> Vec<_> {
        let counts = counts.bins[bin].counts.iter();
        counts.map(|count| count.map(|own| (own.examined_s, own.per_hour))).collect()
    };
    assert_eq!(counts.labels, ["spike", "sharp"].map(Name::from));
    assert_eq!(rates(0), [Some((1800.0, 6.0)), Some((10.0, 360.0))]);
    assert_eq!(rates(1), [Some((1800.0, 0.0)), None]);
    assert_eq!(counts.total(0), Some(Tally { confirmed: 1, unreviewed: 1, predicted: 1 }));
    assert_eq!(counts.uncounted.in_unexamined_time, 1);

    let mut text = Vec::new();
    table::write(&mut text, &counts).unwrap();
    let missing = "1800\t3600\tearly\t0.000000\tsharp\tn/a\tn/a\tn/a\tn/a\tn/a\tn/a\n";
    assert!(String::from_utf8(text).unwrap().ends_with(missing));
}

#[test]
fn a_channel_counts_in_any_spelling_or_montage_and_events_on_other_channels_are_reported() {
    let events = ["C3", "eeg c3", "C3-C4", "P3-O1"].map(|channel| spike(channel, 1.0)).into();
    let counts = counted(events, reviewed(&["C3"], &spans(&[(0.0, 60.0)])), Counting::default());
    assert_eq!((counts.grand_total().all(), counts.uncounted.on_other_channels), (3, 1));
}

#[test]
fn a_mark_inside_an_unreviewed_seizure_confirms_it() {
    let detected = (event("seizure", None, 10.0, 70.0).0, Basis::Unreviewed);
    let events = vec![detected, event("seizure", None, 20.0, 40.0)];
    let bins =
        counted(events, reviewed(&["C3"], &spans(&[(0.0, 100.0)])), Counting::default()).bins;
    let tally = bins[0].counts[0].unwrap().tally;
    assert_eq!((tally.all(), tally.confirmed), (1, 1));
}

#[test]
fn overlapping_seizures_count_once_and_their_burden_is_split_between_bins() {
    let events = vec![
        event("seizure", Some("C3,C4"), 1500.0, 1980.0),
        event("seizure", Some("C3"), 1440.0, 1560.0),
        event("artefact", None, 2700.0, 3600.0),
    ];
    let examined = reviewed(&["C3", "C4"], &spans(&[(0.0, 3600.0)]));
    let bins = counted(events, examined, Counting::default()).bins;
    let values = |bin: &Bin| bin.counts[0].map(|count| (count.tally.all(), count.burden));
    assert_eq!([values(&bins[0]), values(&bins[1])], [Some((1, 12.0)), Some((0, 12.0))]);
}
