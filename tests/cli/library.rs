//! The public library, used as a script uses it. A change that breaks this file breaks scripts.

use sharpwave::{Analysis, Error, Event, Events, OpenOptions, Recording, Rule, Scoring};

use super::{Row, number, run, simulated};

#[track_caller]
fn assert_same_events(found: &Events, rows: &[Row]) {
    assert!(!rows.is_empty());
    assert_eq!(found.as_slice().len(), rows.len());
    for (event, row) in found.as_slice().iter().zip(rows) {
        assert!((event.onset_s - number(row, "onset")).abs() < 1e-5);
        assert!((event.duration_s - number(row, "duration")).abs() < 1e-5);
        assert!((event.peak_s.unwrap() - number(row, "peak")).abs() < 1e-5);
        assert!((event.score.unwrap() / number(row, "score") - 1.0).abs() < 1e-3);
        assert_eq!((&event.label, &event.channels[0]), (&row["trial_type"], &row["channel"]));
        assert_eq!(event.detectors.join(","), row["detector"]);
        assert_eq!(event.is_ambiguous.to_string(), row["ambiguous"]);
    }
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T, Error>, cause: &str) {
    let text = result.unwrap_err().to_string();
    assert!(text.contains(cause), "no \"{cause}\" in: {text}");
}

#[test]
fn an_analysis_finds_what_detect_finds() {
    let folder = simulated(120);
    let recording = Recording::open(folder.path().join("a.edf")).unwrap();
    assert_eq!(recording.duration_s(), 120.0);
    let channel = &recording.channel_names()[1];
    let spikes = || Analysis::new().detector("stft-spike");
    for (analysis, flags) in [
        (Analysis::new().detector("auto"), "--detector auto"),
        (Analysis::new().preset("abbasi-sharps"), "--preset abbasi-sharps"),
        (
            spikes().set("power_threshold", 9).downsample(256.0),
            "--detector stft-spike --set power_threshold=9 --downsample 256",
        ),
        (spikes().detector("morphology"), "--detector stft-spike,morphology"),
        (spikes().detector("morphology").merge(), "--detector stft-spike,morphology --merge"),
    ] {
        let rows = run(folder.path(), &format!("detect a.edf {flags}")).rows();
        assert_same_events(&analysis.run(&recording).unwrap(), &rows);
    }
    let arguments =
        ["detect", "a.edf", "--detector", "stft-spike", "--span", "30:90", "--channel", channel];
    let found = spikes().span(30.0, 90.0).channel(channel).run(&recording).unwrap();
    assert_same_events(&found, &super::run_with(folder.path(), arguments).rows());
}

#[test]
fn a_montage_a_profile_and_a_bad_channel_count_as_their_flags_do() {
    let folder = tempfile::tempdir().unwrap();
    run(folder.path(), "simulate scalp --out a.edf --duration 90").success();
    let recording = OpenOptions::new().bad_channel("O1").open(folder.path().join("a.edf")).unwrap();
    let analysis =
        Analysis::new().detector("morphology").montage("average").profile("scalp").merge();
    let flags = "--detector morphology --montage average --profile scalp --merge --bad O1";
    let found = analysis.run(&recording).unwrap();
    assert_same_events(&found, &run(folder.path(), &format!("detect a.edf {flags}")).rows());
    assert!(found.as_slice().iter().any(|event| event.channels.len() > 1));
}

#[test]
fn a_score_has_the_counts_of_the_score_subcommand() {
    let folder = simulated(120);
    let recording = Recording::open(folder.path().join("a.edf")).unwrap();
    let truth = Events::read(folder.path().join("a_events.tsv"), &recording).unwrap();
    let found = Analysis::new().detector("morphology").run(&recording).unwrap();
    let table = run(folder.path(), "detect a.edf --detector morphology").success();
    std::fs::write(folder.path().join("found.tsv"), table).unwrap();
    for (scoring, flags) in [
        (Scoring::new(Rule::Peak).label("spike"), "--label spike"),
        (Scoring::new(Rule::Overlap).any_channel(), "--rule overlap --any-channel"),
    ] {
        let line = format!("score --detections found.tsv --reference a_events.tsv --json {flags}");
        let (wanted, score) = (run(folder.path(), &line).json(), scoring.score(&found, &truth));
        assert!(score.hits() > 0 && score.warnings().is_empty());
        assert_eq!(wanted["tp"], score.hits());
        assert_eq!(wanted["fp"], score.false_alarms());
        assert_eq!(wanted["fn"], score.misses());
        assert_eq!(wanted["sensitivity"].as_f64(), score.sensitivity_percent());
        assert_eq!(wanted["selectivity"].as_f64(), score.precision_percent());
    }
    let misspelt = Scoring::new(Rule::Peak).label("spikes").score(&found, &truth);
    assert!(misspelt.warnings()[0].contains("no event is labelled spikes"));
}

#[test]
fn samples_in_memory_give_the_events_of_a_file_with_those_samples() {
    let sample = |n: u32| {
        let spike = (1.0 - f64::from((n % 2000).abs_diff(1000)) / 6.0).max(0.0);
        (8.0 * (f64::from(n) * 0.21).sin() - 200.0 * spike).round()
    };
    let mut samples: Vec<f64> = (0..20_000).map(sample).collect();
    samples[4500..5500].fill(f64::NAN);
    let folder = tempfile::tempdir().unwrap();
    let lines: String = samples.iter().map(|value| format!("{value},{value}\n")).collect();
    std::fs::write(folder.path().join("a.csv"), format!("C3,ECG\n{lines}")).unwrap();

    let in_memory = Recording::from_samples(256.0, &[("C3", &samples), ("ECG", &samples)]).unwrap();
    assert!(in_memory.warnings().iter().any(|warning| warning.contains("missing")));
    let in_file =
        OpenOptions::new().rate_hz(256.0).unit("uV").open(folder.path().join("a.csv")).unwrap();
    let [found, wanted] =
        [in_memory, in_file].map(|own| Analysis::new().detector("morphology").run(&own).unwrap());
    assert_eq!(found.as_slice(), wanted.as_slice());
    // One of the ten spikes lies in the missing samples, and the ECG is not analysed.
    assert_eq!(found.as_slice().len(), 9);
}

#[test]
fn the_annotations_inside_a_recording_are_read() {
    let folder = simulated(20);
    std::fs::write(folder.path().join("own.tsv"), "onset\tduration\ttrial_type\n3.5\t2\tfeeding\n")
        .unwrap();
    run(folder.path(), "convert a.edf b.edf --annotations own.tsv").success();
    let events =
        Events::in_recording(&Recording::open(folder.path().join("b.edf")).unwrap()).unwrap();
    assert!(events.as_slice().contains(&Event::new(3.5, 2.0, "feeding")));
}

#[test]
fn bad_input_gets_an_error_that_names_the_cause() {
    let flat = [0.0; 512];
    assert_refused(Recording::open("absent.edf"), "absent.edf");
    assert_refused(Recording::from_samples(f64::NAN, &[("C3", &flat)]), "NaN Hz");
    assert_refused(Recording::from_samples(256.0, &[]), "at least one channel");
    assert_refused(Recording::from_samples(256.0, &[("C3", &flat), ("C4", &flat[1..])]), "511");
    assert_refused(OpenOptions::new().unit("furlong").open("a.edf"), "furlong");
    assert_refused(OpenOptions::new().channel_unit("C3", "furlong").open("a.edf"), "furlong");
    assert_refused(OpenOptions::new().channel_type("C3", "brain").open("a.edf"), "brain");
    assert_refused(Events::new(vec![Event::new(f64::NAN, 1.0, "spike")]), "usable number");
    assert_refused(Events::new(vec![Event::new(1.0, -1.0, "spike")]), "negative duration");

    let recording = Recording::from_samples(256.0, &[("C3", &flat)]).unwrap();
    let usual = || Analysis::new().detector("morphology");
    for (analysis, cause) in [
        (Analysis::new(), "needs a detector"),
        (Analysis::new().detector("oracle"), "oracle"),
        (usual().set("magic", 1), "magic"),
        (usual().channel("Fz"), "Fz"),
        (usual().montage("banana"), "banana"),
        (usual().profile("adult"), "adult"),
        (usual().span(2.0, 1.0), "later end time"),
        (usual().downsample(0.0), "0 Hz"),
        (usual().model("absent.ron"), "model"),
    ] {
        assert_refused(analysis.run(&recording), cause);
    }
}
