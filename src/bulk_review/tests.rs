use std::sync::Arc;

use super::gallery::{Gallery, Order, Request};
use super::{Shapes, learner, similar};
use crate::analysis::events::{Event, Events, Filter, StatusFilter};
use crate::detectors;
use crate::detectors::{Results, Settings, measure};
use crate::progress::Progress;
use crate::recording::{Extent, OpenOptions, Recording, Signal};
use crate::review::annotations::{Annotation, AnnotationSet};
use crate::review::{Edit, History, Review, Tuning, Value, Verdict};
use crate::score::{MatchOptions, compare};
use crate::testing::{Folder, assert_close, corpus, signal_of, signals, triangle};

fn request(order: Order, groups: usize) -> Request {
    Request {
        filter: Filter { status: Some(StatusFilter::Open), ..Filter::default() },
        order,
        model: None,
        groups,
        width_s: None,
    }
}

fn detections(signals: &[Signal], threshold_db: f64) -> Results {
    let detector = detectors::find("stft-spike").unwrap();
    let settings = Settings::new(detector, &Tuning::default())
        .with(detector.info().threshold, Value::Number(threshold_db));
    let measured: Vec<_> = signals
        .iter()
        .map(|signal| measure(detector, signal, &settings, &Progress::default()).unwrap())
        .collect();
    Results::decide(
        detector,
        &signals.iter().map(|signal| signal.name.clone()).zip(&measured).collect::<Vec<_>>(),
        &settings,
    )
}

/// F1 against the true spikes with no verdict, and after each. The rater answers the first tile
/// from the truth, and the model's proposals stand for the rest.
fn curve(
    recording: Recording,
    truth: &AnnotationSet,
    threshold_db: f64,
    order: Order,
    verdicts: usize,
) -> Vec<f64> {
    let signals = signals(recording);
    let (found, shapes, progress) =
        (detections(&signals, threshold_db), Shapes::default(), Progress::default());
    let (mut review, match_options) = (
        Review::default(),
        MatchOptions { labels: vec!["spike".into()], ..MatchOptions::default() },
    );
    let step = |_| {
        let mut events = Events::merge(&review, found.findings.iter(), []);
        let learned = learner::learn(&events, &signals, &shapes, &progress).unwrap();
        events.set_predictions(&learned.predictions, learned.can_propose());
        let standing: Vec<Annotation> =
            events.all.iter().filter(|event| event.is_included()).map(Event::annotation).collect();
        let gallery =
            Gallery::arrange(events.into(), &request(order, 1), &signals, &shapes, &progress)
                .unwrap();
        let asked = gallery.event(0).unwrap();
        let accepted = !compare(truth, &[asked.annotation()], &match_options).hits.is_empty();
        let edit =
            Edit::Verdict(review.new_id(), Some(Verdict { accepted, ..asked.verdict().unwrap() }));
        History::default().apply(&mut review, vec![edit], false);
        compare(truth, &standing, &match_options).score().f1.unwrap()
    };
    (0..=verdicts).map(step).collect()
}

fn labelled(path: std::path::PathBuf) -> (Recording, AnnotationSet) {
    let recording = Recording::open(&path, &OpenOptions::default(), &Progress::default()).unwrap();
    (
        recording,
        AnnotationSet::read(&crate::review::annotations::table_beside(&path), None).unwrap(),
    )
}

#[test]
fn a_few_verdicts_clean_up_a_low_threshold_on_a_simulation() {
    let folder = Folder::with(&[]);
    crate::cli::run_subcommand(&[
        "simulate",
        "demo",
        "--duration",
        "200",
        "--seed",
        "8",
        "--out",
        folder.path("a.edf").to_str().unwrap(),
    ])
    .unwrap();
    let (recording, truth) = labelled(folder.path("a.edf"));
    let curve = curve(recording, &truth, 0.0, Order::Uncertainty, 20);
    assert!(curve[0] < 50.0 && curve[20] > 93.0, "{curve:?}");
}

/// Prints the table in `docs/workbench.md`.
#[test]
#[ignore = "needs SHARPWAVE_CORPUS"]
fn corpus_forty_verdicts_reach_an_f1_of_95() {
    for (name, threshold_db) in [("late", 0.0), ("late", -5.0), ("busy", 7.0), ("busy", 20.0)] {
        for order in [Order::Uncertainty, Order::Time] {
            let (recording, truth) = labelled(corpus().join(format!("hybrid/{name}.edf")));
            let curve = curve(recording, &truth, threshold_db, order, 80);
            let shown =
                [0, 10, 20, 30, 40, 60, 80].map(|verdicts| format!("{:.1}", curve[verdicts]));
            println!("| `{name}` | {threshold_db} | {order:?} | {} |", shown.join(" | "));
            assert!(order == Order::Time || curve[40..].iter().all(|&f1| f1 >= 95.0), "{curve:?}");
        }
    }
}

/// A spike each second: narrow and upward, or on every third second broad and downward.
fn two_kinds() -> Signal {
    signal_of(512.0, 30.0, |t| {
        let (second, from_apex) = (t.floor(), t.fract() - 0.5);
        let wave = if second % 3.0 == 2.0 {
            -triangle(from_apex, 0.03, 0.04)
        } else {
            triangle(from_apex, 0.015, 0.02)
        };
        (70.0 + second) * wave + (t * t * 3e5).sin()
    })
}

#[test]
fn waves_are_aligned_on_their_apexes_sorted_and_grouped_by_shape() {
    let signals = [two_kinds()];
    let events =
        Arc::new(Events::merge(&Review::default(), detections(&signals, 7.0).findings.iter(), []));
    let arrange = |request: Request| {
        Gallery::arrange(
            events.clone(),
            &request,
            &signals,
            &Shapes::default(),
            &Progress::default(),
        )
        .unwrap()
    };
    let seconds = |gallery: &Gallery| {
        (0..gallery.tiles.len())
            .map(|tile| gallery.event(tile).unwrap().time_s() as usize)
            .collect::<Vec<_>>()
    };

    let grouped = arrange(request(Order::Time, 2));
    let broad = grouped.groups.iter().find(|group| group.average[48] < 0.0).unwrap();
    assert_eq!(seconds(&grouped)[broad.tiles.clone()], [2, 5, 8, 11, 14, 17, 20, 23, 26, 29]);
    assert_close(broad.average[48].into(), -85.5, 2.0);
    assert!(seconds(&arrange(request(Order::Amplitude, 1)))[0] >= 27);
    let alike = seconds(&arrange(Request {
        model: Some(events.all[5].key()),
        ..request(Order::Likeness, 1)
    }));
    assert!(alike[0] == 5 && alike[..10].iter().all(|second| second % 3 == 2), "{alike:?}");
}

#[test]
fn similar_waves_are_ranked_by_shape_and_size() {
    let signal = two_kinds();
    let extent = Extent { onset_s: 2.47, duration_s: 0.07, peak_s: Some(2.5) };
    let found = similar::find(
        &signal,
        extent,
        &"mine".into(),
        std::slice::from_ref(&signal),
        &Progress::default(),
    )
    .unwrap();
    let matches = &found[0].detections;
    assert_eq!(
        matches.iter().map(|found| found.extent.anchor_s()).collect::<Vec<_>>(),
        (0..10).map(|i| 2.5 + 3.0 * f64::from(i)).collect::<Vec<_>>()
    );
    // The same shape at k times the size has a likeness of 2k / (1 + k²).
    let k: f64 = 99.0 / 72.0;
    assert_close(matches[0].score, 1.0, 1e-3);
    assert_close(matches[9].score, 2.0 * k / (1.0 + k * k), 0.01);
}
