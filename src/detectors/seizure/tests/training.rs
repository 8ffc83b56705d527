//! The two detectors that learn from labels.

use std::path::Path;

use super::*;
use crate::detectors::model;
use crate::detectors::train::Trained;
use crate::ml::{MatrixForm, Model};

fn with_model(detector: &dyn Detector, model: Arc<Model>) -> Settings {
    let tuning =
        Tuning { models: [(detector.info().id.into(), model)].into(), ..Tuning::default() };
    Settings::new(detector, &tuning)
}

fn train(detector: &dyn Detector, examples: &[Example], settings: &Settings) -> Trained {
    detector.trainer().unwrap().train(examples, "seizure", settings, &Progress::default()).unwrap()
}

/// A recording of 90 s whose first half has one rhythm and is marked, and whose second half has another.
fn halves(seizure_hz: f64, background_hz: f64) -> Example {
    let signal = background(90, |t, x| {
        x + 60.0 * (TAU * if t < 45.0 { seizure_hz } else { background_hz } * t).sin()
    });
    let mark = Annotation {
        extent: Span::between(0.0, 45.0).into(),
        label: "seizure".into(),
        channel: None,
    };
    Example {
        signals: vec![signal],
        labels: AnnotationSet { annotations: vec![mark], ..AnnotationSet::default() },
    }
}

#[test]
fn a_model_trained_on_one_recording_finds_the_seizures_of_another() {
    let ((signals, newborn), (other_signals, other)) =
        (simulated(Seizures::EachClass, 1700, 3), simulated(Seizures::EachClass, 680, 4));
    for detector in [FRECHET, SVM] {
        let train = |labels| {
            detector.trainer().unwrap().train(
                &[Example { signals: signals[..1].to_vec(), labels }],
                "seizure",
                &Settings::default(),
                &Progress::default(),
            )
        };
        assert!(
            train(AnnotationSet::default())
                .err()
                .unwrap()
                .to_string()
                .contains("at least 12 epochs marked \"seizure\", which is 30 s")
        );
        let trained = train(truth(&newborn)).unwrap();
        assert!(
            trained.assessment.report.contains("by blocks of time in 5 folds")
                && detector.rejects_model(&trained.model).is_none()
        );
        let settings = with_model(detector, trained.model.into());
        let [hits, false_alarms, _] =
            tally(&other, &run(detector, &other_signals[..1], &settings).findings);
        assert!(
            hits >= 3 && false_alarms <= 2,
            "{hits} {false_alarms} {}",
            trained.assessment.report
        );
    }
}

#[test]
fn models_of_version_2_run_as_they_were_fitted() {
    let newborn = Newborn::new(Seizures::EachClass, 680, 2, 8.0);
    let signals = signals(recording(&newborn, "newborn.edf").unwrap());
    // The number of positive epochs and the sum of the scores, from the release that fitted them.
    for (name, positive, sum) in
        [("v2.frechet.model.ron", 78, -680.88), ("v2.model.ron", 98, -556.71)]
    {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored").join(name);
        let (detector, model) = model::read(&path).unwrap();
        let pooled = run(detector, &signals[..1], &with_model(detector, model)).pooled.unwrap();
        let scores = pooled.candidates.iter().map(|epoch| f64::from(epoch.score));
        assert_eq!(scores.clone().filter(|&score| score >= 0.0).count(), positive);
        assert_close(scores.sum(), sum, 0.05);
    }
}

#[test]
fn a_model_keeps_the_form_that_it_was_fitted_on_at_both_ends_of_each_parameter() {
    let examples = [halves(3.0, 8.0)];
    for detector in [FRECHET, SVM] {
        let of_training =
            detector.info().parameters.iter().filter(|own| own.stage == ParameterStage::Train);
        for (parameter, value) in
            of_training.flat_map(|own| own.ends().into_iter().map(move |end| (own, end)))
        {
            let model =
                train(detector, &examples, &Settings::default().with(parameter, value.clone()))
                    .model;
            let (Model::Frechet { form, .. } | Model::Svm { form, .. }) = model else { panic!() };
            let MatrixForm { frame_s, overlap_percent, unit_trace } = form;
            let kept =
                [Value::Number(frame_s), Value::Number(overlap_percent), Value::Flag(unit_trace)];
            assert!(kept.contains(&value) && detector.rejects_model(&model).is_none());
            let found = run(detector, &examples[0].signals, &with_model(detector, model.into()))
                .findings
                .remove(0);
            let spans: Vec<Span> =
                found.detections.iter().map(|found| found.extent.span()).collect();
            assert!(
                spans.len() == 1 && spans[0].contains(20.0) && spans[0].end_s() < 52.0,
                "{} {value}: {spans:?}",
                parameter.key
            );
        }
    }
}

#[test]
fn a_model_that_is_wrong_on_unseen_recordings_says_so_and_is_not_turned_upside_down() {
    // What is seizure in the one recording is background in the other.
    let contradictory = [halves(3.0, 8.0), halves(8.0, 3.0)];
    for detector in [FRECHET, SVM] {
        let trained = train(detector, &contradictory, &Settings::default());
        assert!(trained.assessment.warning.unwrap().contains("no better than chance"));
        if let Model::Frechet { fusions, .. } = trained.model {
            assert!(fusions.iter().all(|own| own.log_odds([true; 3]) > own.log_odds([false; 3])));
        }
        let alike = train(detector, &[halves(3.0, 8.0), halves(3.1, 8.2)], &Settings::default());
        assert_eq!(alike.assessment.warning, None);
    }
}

#[test]
fn a_good_score_is_doubted_if_each_class_has_a_recording_of_its_own() {
    let mut seizure = halves(3.0, 3.0);
    seizure.labels.annotations[0].extent = Span::between(0.0, 90.0).into();
    let quiet = Example { labels: AnnotationSet::default(), ..halves(8.0, 8.0) };
    let warning = train(SVM, &[seizure, quiet], &Settings::default()).assessment.warning;
    assert!(warning.unwrap().contains("tell those recordings apart"));
}

#[test]
fn every_decision_finds_the_seizures_and_two_of_them_estimate_how_common_they_are() {
    let (signals, newborn) = simulated(Seizures::EachClass, 1700, 3);
    let examples = [Example { signals: signals[..1].to_vec(), labels: truth(&newborn) }];
    let settings =
        with_model(FRECHET, train(FRECHET, &examples, &Settings::default()).model.into());
    let decision = FRECHET.info().parameter("decision").unwrap();
    for (value, estimates) in decision.ends().into_iter().zip([false, false, true, true]) {
        let settings = settings.with(decision, value);
        let results = run(FRECHET, &signals[..1], &settings);
        let [hits, false_alarms, _] = tally(&newborn, &results.findings);
        assert!(hits >= 8 && false_alarms <= 2, "{hits} {false_alarms}");
        let last = results.pooled.unwrap().candidates.pop().unwrap();
        let reading = FRECHET.as_seizure().unwrap().reading(&last, &settings);
        assert_eq!(reading.contains("seizures estimated at"), estimates, "{reading}");
    }
}
