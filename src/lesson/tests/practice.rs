//! Dealing pages, and judging marks.

use super::*;
use crate::lesson::practice::{Exercise, Finding, Judged, PracticePage, PracticeSet, score};
use crate::recording::{ChannelSet, Extent, OpenOptions, Recording};
use crate::review::annotations::Annotation;
use crate::simulate::Simulation;
use crate::simulate::newborn::{Newborn, Seizures};

fn mark(extent: Extent, label: &str, channel: &str) -> Annotation {
    Annotation { extent, label: label.into(), channel: Some(ChannelSet::one(channel)) }
}

/// The hits, the misses and the false marks.
fn counts(judged: &[Judged]) -> (usize, usize, usize) {
    let score = score(judged);
    (score.tp, score.fn_, score.fp)
}

/// The traces of the page's montage that record this electrode.
fn traces_with(page: &PracticePage, electrode: &str) -> Vec<String> {
    let signals = page.setup.montage.derive(&page.recording).unwrap().signals;
    let names = signals.iter().map(|signal| signal.name.to_string());
    names.filter(|name| name.split('-').any(|own| own == electrode)).collect()
}

fn focus(annotation: &Annotation) -> &str {
    annotation.channel.as_ref().unwrap().first()
}

#[test]
fn dealt_pages_can_be_marked_perfectly_and_a_harder_one_has_smaller_waves() {
    let mut smallest_uv = Vec::new();
    for set in [PracticeSet::Easy, PracticeSet::Medium, PracticeSet::Hard] {
        let mut sizes_uv = Vec::new();
        for page in (0..30).map(|seed| set.deal(seed).unwrap()) {
            assert!(
                page.events.len() >= 3
                    && page.events.iter().all(|event| page.labels.contains(&event.label))
            );
            assert_eq!(score(&page.judge(&page.events, &[]).unwrap()).f1, Some(100.0));
            let apex = |event: &Annotation| (event.extent.anchor_s() * 1024.0).round() as u64;
            sizes_uv.extend(page.events.iter().map(|event| {
                page.recording.read(0, apex(event)..apex(event) + 1).unwrap()[0].abs()
            }));
        }
        smallest_uv.extend(crate::dsp::stats::quantile(sizes_uv, 0.1));
    }
    assert!(smallest_uv.is_sorted_by(|a, b| a > b) && smallest_uv[2] > 20.0, "{smallest_uv:?}");
}

#[test]
fn a_task_mentions_gamma_spikes_only_if_its_pages_have_them() {
    for set in PracticeSet::ALL {
        let page = set.deal(0).unwrap();
        assert_eq!(
            page.task.contains("gamma"),
            page.labels.contains(&"gamma-spike".into()),
            "{set:?}"
        );
    }
}

#[test]
fn each_kind_of_error_is_given_its_reason() {
    let page = PracticeSet::Hard.deal(1).unwrap();
    let complex = |time_s: f64| mark(Extent::centred(time_s, 0.04), "complex", TRACE);
    let distractors = page.simulated.iter().filter(|truth| !truth.is_event);
    let mut marks: Vec<Annotation> =
        distractors.map(|truth| complex(truth.annotation.extent.anchor_s())).collect();
    marks.extend([
        complex(0.05),
        complex(page.events[0].extent.anchor_s()),
        page.events[1].clone(),
    ]);
    let judged = page.judge(&marks, &[]).unwrap();
    for (finding, reason) in [
        (Finding::FalseMark, "must reach 20 µV"),
        (Finding::FalseMark, "one wave of a rhythm"),
        (Finding::FalseMark, "This is background"),
        (Finding::WrongLabel, "You chose complex. The true label is"),
        (Finding::Miss, " µV. A "),
        (Finding::Hit, " lasts "),
    ] {
        assert!(
            judged.iter().any(|own| own.finding == finding && own.reason.contains(reason)),
            "{reason}: {judged:#?}"
        );
    }
    assert_eq!(counts(&judged), (1, page.events.len() - 1, 5));
}

#[test]
fn a_discharge_marked_on_both_its_traces_is_one_hit_and_each_artefact_is_named() {
    for page in (0..8).map(|seed| PracticeSet::Scalp.deal(seed).unwrap()) {
        let mut marks = Vec::new();
        for event in &page.events {
            let traces = traces_with(&page, focus(event));
            assert_eq!(traces.len(), 2);
            marks.extend(traces.iter().map(|trace| mark(event.extent, "discharge", trace)));
        }
        assert!(!marks.is_empty());
        assert_eq!(counts(&page.judge(&marks, &[]).unwrap()), (page.events.len(), 0, 0));

        for (label, reason) in [("blink", "a blink"), ("muscle", "muscle"), ("pop", "no field")] {
            let truth = page.simulated.iter().find(|own| &*own.annotation.label == label).unwrap();
            let (time_s, trace) = (
                truth.annotation.extent.anchor_s(),
                &traces_with(&page, focus(&truth.annotation))[0],
            );
            let judged = page
                .judge(&[mark(Extent::centred(time_s, 0.06), "discharge", trace)], &[])
                .unwrap();
            let false_mark = judged.iter().find(|own| own.finding == Finding::FalseMark).unwrap();
            assert!(false_mark.reason.contains(reason), "{label}: {}", false_mark.reason);
        }
    }
}

#[test]
fn a_seizure_is_found_once_however_it_is_marked_and_a_brief_rhythm_is_none() {
    let pages: Vec<_> = (0..12).map(|seed| PracticeSet::Seizures.deal(seed).unwrap()).collect();
    assert!(pages.iter().any(|page| page.events.is_empty()));
    let page = pages.iter().find(|page| !page.events.is_empty()).unwrap();
    let (seizure, traces) = (page.events[0].extent, traces_with(page, focus(&page.events[0])));
    let piece = |from_s, to_s, trace: &String| {
        mark(
            Span::between(seizure.onset_s + from_s, seizure.onset_s + to_s).into(),
            "seizure",
            trace,
        )
    };
    let marks =
        [piece(-1.0, 5.0, &traces[0]), piece(0.0, 6.0, &traces[1]), piece(9.0, 14.0, &traces[0])];
    assert_eq!(counts(&page.judge(&marks, &[]).unwrap()), (1, 0, 0));

    let brief =
        &page.simulated.iter().find(|own| &*own.annotation.label == "rhythm").unwrap().annotation;
    let judged = page
        .judge(&[mark(brief.extent, "seizure", &traces_with(page, focus(brief))[0])], &[])
        .unwrap();
    assert_eq!(counts(&judged), (0, 1, 1));
    assert!(judged.iter().any(|own| own.reason.contains("lasts only 4.5 s")), "{judged:#?}");
}

#[test]
fn a_teachers_seizure_under_four_annotations_is_one_event() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("baby.edf");
    Newborn::new(Seizures::None, 120, 1, 8.0)
        .write_edf(&mut std::fs::File::create(&path).unwrap())
        .unwrap();
    let rows = [
        "10\t20\tseizure\tC3-O1",
        "12\t20\tseizure\tFp1-C3",
        "15\t5\tseizure\tC3-Cz",
        "32\t8\tseizure\tC3-O1",
        "50\t8\tseizure\tC3-O1",
    ];
    let table = format!("onset\tduration\ttrial_type\tchannel\n{}\n", rows.join("\n"));
    std::fs::write(folder.path().join("baby_events.tsv"), table).unwrap();
    let progress = Progress::default();
    let recording = Recording::open(&path, &OpenOptions::default(), &progress).unwrap();
    let page = Exercise::new(recording, &progress).unwrap().deal(0);

    let spans: Vec<Span> = page.events.iter().map(|event| event.extent.span()).collect();
    assert_eq!(spans, [Span::between(10.0, 40.0), Span::between(50.0, 58.0)]);
    assert_eq!(counts(&page.judge(&[], &[]).unwrap()), (0, 2, 0));
    let marks = [mark(Span::between(11.0, 38.0).into(), "seizure", "Fp1-C3")];
    assert_eq!(counts(&page.judge(&marks, &[]).unwrap()), (1, 1, 0));

    // This wave begins on the page, but its apex is on the next page.
    let beyond = mark(Extent::centred(page.view.page.end_s() + 0.02, 0.1), "sharp", "Fp1-C3");
    assert_eq!(counts(&page.judge(&[beyond], &[]).unwrap()), (0, 2, 0));
}
