//! What each lesson's text claims, checked on its signal; and practice.

use super::figure::{LessonFigure, findings};
use super::practice::{Difficulty, Finding, score};
use super::*;
use crate::analysis::display::grid::Grid;
use crate::analysis::display::time_frequency::{Image, Request, picture};
use crate::detectors;
use crate::detectors::{Detection, measure};
use crate::ml::Model;
use crate::progress::Progress;
use crate::recording::{Extent, Filters, Span};
use crate::review::annotations::Annotation;
use crate::score::Score;
use crate::testing::assert_close;

const STORED: &str = include_str!("../../tests/stored/v1.lesson.ron");

/// With some controls set, each within its range.
fn play(name: &str, set: &[(&str, f64)]) -> PreparedScene {
    let lesson = Lesson::find(name.as_ref()).unwrap();
    let mut values = lesson.start();
    for &(name, value) in set {
        let index = lesson.controls.iter().position(|control| control.name() == name).unwrap();
        assert_eq!(lesson.controls[index].nearest(value), value, "{name}");
        values[index] = value;
    }
    lesson.scene(&values).unwrap().play(name, None, &Progress::default()).unwrap()
}

impl PreparedScene {
    fn found(&self, id: &str) -> Vec<Detection> {
        let detector = detectors::find(id).unwrap();
        let found = findings(detector, &self.signal().unwrap(), &self.settings(detector)).unwrap();
        found.into_iter().flat_map(|findings| findings.detections).collect()
    }

    fn scored(&self, id: &str) -> Score {
        let (detector, signal) = (detectors::find(id).unwrap(), self.signal().unwrap());
        let settings = self.settings(detector);
        self.score(detector, &settings, &findings(detector, &signal, &settings).unwrap())
    }

    fn measured(&self, id: &str) -> detectors::Measurement {
        let detector = detectors::find(id).unwrap();
        measure(detector, &self.signal().unwrap(), &self.settings(detector), &Progress::default())
            .unwrap()
    }

    fn image(&self, index: usize) -> Image {
        let (grid, settings) =
            (Grid { span: self.scene.view().page, columns: 1300 }, self.scene.pictures[index]);
        let request = Request {
            grid,
            filters: Filters::default(),
            transform: settings.transform,
            band_hz: settings.band_hz,
        };
        picture(&self.signal().unwrap(), request, &Progress::default()).unwrap()
    }

    fn table(&self) -> (&str, &[Vec<String>]) {
        let Some(LessonFigure::Table { title, rows, .. }) = self.figures.last() else {
            panic!("no table")
        };
        (title, rows)
    }

    fn curve(&self, figure: usize, curve: usize) -> &[(f64, f64)] {
        let LessonFigure::Chart(chart) = &self.figures[figure] else { panic!("no chart") };
        let crate::chart::Shape::Line(points) = &chart.series[curve].shape else {
            panic!("no line")
        };
        points
    }

    fn largest_uv(&self, time_s: f64) -> f64 {
        let signal = self.signal().unwrap();
        let filter = signal.display_filter(Filters::default());
        let near =
            signal.excerpt(&signal.segments()[0], Span::around(time_s, 0.05), &filter).unwrap();
        near.values.iter().fold(0.0, |most, x| x.abs().max(most))
    }
}

fn at(image: &Image, time_s: f64, hz: f64) -> f64 {
    image.at(time_s, image.axis.height(hz)).unwrap().into()
}

/// The greatest value at a frequency within half a second.
fn near(image: &Image, time_s: f64, hz: f64) -> f64 {
    (-50..=50).map(|step| at(image, time_s + f64::from(step) / 100.0, hz)).fold(f64::MIN, f64::max)
}

/// Each row's frequency and value at a time.
fn column(image: &Image, time_s: f64) -> impl Iterator<Item = (f64, f64)> + Clone {
    let heights = (0..image.rows).map(|row| (row as f64 + 0.5) / image.rows as f64);
    heights.map(move |height| {
        (image.axis.frequency_hz(height), image.at(time_s, height).unwrap().into())
    })
}

fn highest(points: impl Iterator<Item = (f64, f64)>) -> (f64, f64) {
    points.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap()
}

/// Of the band about `hz`, where it has half its greatest power or more.
fn width_hz(image: &Image, time_s: f64, hz: f64, is_decibels: bool) -> f64 {
    let band = column(image, time_s).filter(|row| (row.0 - hz).abs() < 1.0);
    let top = highest(band.clone()).1;
    let half = if is_decibels { top - 3.0 } else { top / 2f64.sqrt() };
    band.filter(|row| row.1 >= half).count() as f64 * image.axis.high_hz / image.rows as f64
}

#[test]
fn transients_are_named_by_duration_and_shorter_ones_reach_higher() {
    let labels = |set: &[(&str, f64)]| -> Vec<String> {
        play("transients", set)
            .found("morphology")
            .iter()
            .map(|found| found.label.to_string())
            .collect()
    };
    assert_eq!(labels(&[]), ["gamma-spike", "spike", "sharp", "slow-wave", "complex", "spike"]);
    for (ms, label) in [
        (8.0, "gamma-spike"),
        (19.0, "gamma-spike"),
        (25.0, "spike"),
        (69.0, "spike"),
        (85.0, "sharp"),
        (240.0, "sharp"),
        (260.0, "slow-wave"),
        (390.0, "slow-wave"),
    ] {
        assert_eq!(labels(&[("ms", ms)])[5], label, "{ms}");
    }
    assert_eq!(labels(&[("uv", 10.0)]).len(), 5);

    let (prepared, times_s) = (play("transients", &[]), [8.2, 7.2, 6.3, 5.4]);
    let (spectrogram, scalogram) = (prepared.image(0), prepared.image(1));
    let reach = |time_s| column(&spectrogram, time_s).filter(|row| row.1 > -8.0).last().unwrap().0;
    let spot = |time_s| highest(column(&scalogram, time_s)).0;
    for heights in [times_s.map(reach), times_s.map(spot)] {
        assert!(heights.is_sorted_by(|a, b| a < b), "{heights:?}");
    }
}

#[test]
fn a_window_resolves_time_or_frequency_and_a_wavelet_both() {
    // How far the picture dips between the rhythms, and between the spikes.
    let dips = |image: &Image, dip: fn(f64, f64) -> f64| {
        let rhythms = dip(near(image, 5.5, 4.0).min(near(image, 5.5, 8.0)), near(image, 5.5, 5.8));
        [rhythms, dip(at(image, 9.0, 35.0).min(at(image, 9.15, 35.0)), at(image, 9.075, 35.0))]
    };
    let resolves = |window_s| {
        let image = play("window", &[("window", window_s)]).image(0);
        // At 1 s the spikes' spectra interfere, so their dip is taken over a whole fringe.
        let fringe = |time_s| {
            column(&image, time_s)
                .filter(|row| row.0 > 30.0)
                .map(|row| row.1)
                .fold(f64::MIN, f64::max)
        };
        [dips(&image, |a, b| a - b)[0] > 6.0, fringe(9.0) - fringe(9.075) > 6.0]
    };
    assert_eq!([1.0, 0.1].map(resolves), [[true, false], [false, true]]);
    assert!([0.15, 0.2, 0.3, 0.4, 0.6].into_iter().all(|window_s| resolves(window_s) != [true; 2]));
    let ratios = dips(&play("window", &[]).image(1), |a, b| a / b);
    assert!(ratios.iter().all(|&ratio| ratio > 1.5), "{ratios:?}");
}

#[test]
fn a_coefficient_is_largest_on_the_spike_and_the_scales_are_the_papers() {
    let (spike, sharp) = (play("scale", &[]), play("scale", &[("ms", 150.0)]));
    assert_eq!(highest(spike.curve(1, 0).iter().copied()).0, 0.0);
    let hz: Vec<&str> = spike.table().1[1..8].iter().map(|row| &*row[1]).collect();
    assert_eq!([hz[0], hz[4], hz[5], hz[6]], ["602.5", "120.5", "100.4", "86.1"]);
    for scale in 5..=7 {
        let [spike, sharp] =
            [&spike, &sharp].map(|prepared| prepared.table().1[scale][2].parse::<f64>().unwrap());
        assert!(spike > 20.0 * sharp, "{spike} {sharp}");
    }
}

#[test]
fn a_low_rate_loses_gamma_spikes_and_a_fixed_scale_loses_sharps() {
    let (fast, slow) = (play("sampling", &[]), play("sampling", &[("rate", 2.0)]));
    assert_eq!(slow.signal().unwrap().rate_hz, 64.0);
    let kept = |time_s| slow.largest_uv(time_s) / fast.largest_uv(time_s);
    assert!(kept(10.3) < 0.4 && kept(11.55) > 0.85, "{} {}", kept(10.3), kept(11.55));
    let at_64: Vec<&str> = fast.table().1[1..4].iter().map(|row| &*row[3]).collect();
    assert_eq!(at_64, ["100.0% / 100.0%", "0.0% / –", "cannot run"]);
    let fixed = play("sampling", &[("rate", 2.0), ("fixed", 1.0)]);
    assert_eq!(
        [&slow, &fixed].map(|prepared| prepared.scored("sharp-fuzzy").sensitivity),
        [Some(100.0), Some(0.0)]
    );
    let hat = crate::dsp::wavelet::Wavelet::MexicanHat;
    assert_eq!([hat.scale(0.5, 64.0), hat.scale(8.0, 1024.0)], [32.0; 2]);
}

#[test]
fn two_spikes_go_from_separate_to_split_to_non_resolvable() {
    for (apart_ms, cue, title) in [
        (600.0, 0.0, "Separate peaks"),
        (160.0, 0.0, "One stretch, split"),
        (70.0, 0.0, "Non-resolvable"),
        (70.0, 1.0, "One peak, taken for one"),
    ] {
        let prepared = play("stft", &[("apart", apart_ms), ("cue", cue)]);
        assert!(prepared.table().0.starts_with(title), "{apart_ms}: {:?}", prepared.table());
    }
    let (prepared, detector) = (play("stft", &[]), detectors::find("stft-spike").unwrap());
    let setting = |key| prepared.settings(detector).number(detector.info().parameter(key).unwrap());
    assert_close(setting("window"), 0.28, 0.005);
    assert_close(1.0 / setting("spike_duration"), 14.3, 0.05);
}

#[test]
fn a_threshold_trades_sensitivity_for_selectivity() {
    let prepared = play("thresholds", &[]);
    for figure in 0..2 {
        let ends = |curve| {
            [prepared.curve(figure, curve)[0].1, prepared.curve(figure, curve).last().unwrap().1]
        };
        assert!(ends(0)[0] > ends(0)[1] + 50.0 && ends(1)[0] + 30.0 < ends(1)[1], "{figure}");
    }
    let best = |prepared: &PreparedScene| {
        let both = prepared.curve(1, 0).iter().zip(prepared.curve(1, 1));
        highest(both.map(|(a, b)| (a.0, 2.0 * a.1 * b.1 / (a.1 + b.1))))
    };
    let (quiet, noisy) = (best(&prepared), best(&play("thresholds", &[("background", 6.0)])));
    assert!(noisy.0 > quiet.0 && noisy.1 < quiet.1, "{quiet:?} {noisy:?}");
}

#[test]
fn uncertainty_makes_a_range_of_the_score_and_another_rule_takes_another_wave() {
    let follow = |set: &[(&str, f64)]| {
        let prepared = play("fuzzy", set);
        let Model::Fuzzy { system, .. } = &*prepared.tuning.models["sharp-fuzzy"] else { panic!() };
        let measurement = prepared.measured("sharp-fuzzy");
        let inputs =
            detectors::sharp_fuzzy::inputs(&measurement.during(Span::around(3.0, 0.06))[0]);
        let firing = system
            .firing(&inputs)
            .into_iter()
            .zip(0u8..)
            .map(|(firing, rule)| (rule.into(), firing.0 + firing.1));
        (system.reduce(&inputs), highest(firing).0, prepared.found("sharp-fuzzy").len())
    };
    let ((low, high), rule, found) = follow(&[]);
    assert!(high - low > 0.05 && low + high > 1.0 && found == 1, "{low} {high}");
    let (crisp, ..) = follow(&[("uncertainty", 0.0)]);
    assert_close(crisp.0, crisp.1, 1e-9);
    for set in [("ms", 40.0), ("uv", 10.0)] {
        let ((low, high), other, found) = follow(&[set]);
        assert!(other != rule && low + high < 1.0 && found == 0, "{set:?}");
    }
}

#[test]
fn a_cross_term_lies_midway_and_smoothing_removes_it() {
    // At 20 s the rhythms are at 2 and 5.92 Hz.
    let cross = |image: &Image| near(image, 20.0, 3.96) / near(image, 20.0, 2.0);
    let prepared = play("cross-terms", &[]);
    let [spectrogram, wigner, b] = [0, 1, 2].map(|index| prepared.image(index));
    assert!(near(&spectrogram, 20.0, 3.96) < near(&spectrogram, 20.0, 2.0) - 20.0);
    assert!(cross(&wigner) > 1.0 && cross(&b) < 0.3, "{} {}", cross(&wigner), cross(&b));
    let broad_hz = width_hz(&spectrogram, 20.0, 2.0, true);
    assert!([&wigner, &b].iter().all(|image| width_hz(image, 20.0, 2.0, false) < broad_hz / 2.0));
    assert!(cross(&play("cross-terms", &[("beta", 1.0)]).image(2)) > 0.8);
    let alone = play("cross-terms", &[("beta", 1.0), ("uv", 0.0)]);
    assert!([1, 2].iter().all(|&index| cross(&alone.image(index)) < 0.3));
}

#[test]
fn each_seizure_pattern_gets_its_class_and_a_steep_fall_escapes_the_stationary_method() {
    let class = |set: &[(&str, f64)]| {
        let found = play("seizures", set).found("seizure-ridge");
        assert!(
            found.len() == 1
                && [95.0, 103.0].iter().all(|&time_s| found[0].extent.span().contains(time_s)),
            "{set:?}"
        );
        found[0].pattern.as_ref().unwrap().class.name()
    };
    assert_eq!(
        [0.0, 1.0, 2.0, 3.0, 4.0].map(|law| class(&[("law", law)])),
        ["C", "A", "B", "D", "piecewise"]
    );
    assert_eq!(class(&[("burst", 120.0)]), "C");

    let steady = |set: (&str, f64), time_s, hz| {
        near(&play("seizures", &[("law", 1.0), set]).image(1), time_s, hz)
    };
    assert!(steady(("sub", 0.3), 115.0, 1.2) > 1.5 * steady(("sub", 0.0), 115.0, 1.2));
    assert!(steady(("burst", 150.0), 99.75, 1.0) > 2.0 * steady(("burst", 150.0), 115.0, 1.0));

    let [falling, steady, steep] = [0.0, 1.0, 5.0].map(|law| play("seizures", &[("law", law)]));
    let margin = |prepared: &PreparedScene| {
        prepared.measured("seizure-spectral").during(Span::around(98.0, 2.5))[0].score
    };
    assert!(margin(&steady) > margin(&falling) && margin(&steep) < 1.0);
    let onset_s = |prepared: &PreparedScene| prepared.found("seizure-spectral")[0].extent.onset_s;
    assert!(
        onset_s(&steady) < 91.0
            && steep.found("seizure-spectral").is_empty()
            && steep.found("seizure-ridge").is_empty()
    );
    assert!(
        width_hz(&steep.image(0), 98.0, 5.5, true)
            > 4.0 * width_hz(&steady.image(0), 108.0, 2.4, true)
    );
}

#[test]
fn seizure_epochs_lie_nearer_their_own_mean_until_the_seizures_are_small() {
    use detectors::seizure::Window;
    use detectors::seizure::trained::frechet::distances;
    // The share of epochs that are nearer to their own mean, those on which the votes differ, and the fused miss rate.
    let outcome = |uv| {
        let prepared = play("distances", &[("uv", uv)]);
        let (measurement, detector) =
            (prepared.measured("seizure-frechet"), detectors::seizure::FRECHET);
        let events = prepared.composed.events();
        let inside: Vec<_> = events
            .iter()
            .flat_map(|event| measurement.during(Span::around(event.extent.anchor_s(), 34.0)))
            .collect();
        let is_nearer = |epoch| {
            (0..3)
                .map(|metric| distances(Window::of(epoch).unwrap(), metric))
                .all(|(other, own)| own < other)
        };
        let nearer =
            inside.iter().filter(|epoch| is_nearer(epoch)).count() as f64 / inside.len() as f64;
        let votes = |epoch| {
            (0..3)
                .filter(|&lane| {
                    detector.as_seizure().unwrap().is_positive(
                        epoch,
                        lane,
                        &prepared.settings(detector),
                    )
                })
                .count()
        };
        let split = inside.iter().filter(|epoch| votes(epoch) % 3 != 0).count();
        let report = prepared.report.as_ref().unwrap().1.report.lines().nth(1).unwrap();
        (nearer, split, report.rsplit(' ').next().unwrap().parse::<f64>().unwrap())
    };
    let (large, small) = (outcome(24.0), outcome(6.0));
    assert!(
        large.0 > 0.95 && small.0 < 0.8 && small.1 > large.1 && small.2 > large.2 + 0.2,
        "{large:?} {small:?}"
    );
}

#[test]
fn the_counts_follow_the_simulated_course_unless_the_threshold_is_low() {
    let half_hours = |times_s: &mut dyn Iterator<Item = f64>| {
        let mut counts = [0f64; 16];
        for time_s in times_s {
            counts[(time_s / 1800.0) as usize] += 1.0;
        }
        counts
    };
    let found = |prepared: &PreparedScene| {
        half_hours(&mut prepared.found("stft-spike").iter().map(|found| found.extent.anchor_s()))
    };
    let prepared = play("latent-phase", &[]);
    let (events, counts) = (prepared.composed.events(), found(&prepared));
    let truth = half_hours(&mut events.iter().map(|event| event.extent.anchor_s()));
    assert!(
        counts.iter().zip(truth).all(|(found, truth)| (found - truth).abs() <= 2.0),
        "{counts:?}"
    );
    assert!(counts[4].min(counts[5]) > 4.0 * counts[0].max(counts[15]), "{counts:?}");
    assert!(
        counts.iter().all(|count| count * prepared.scene.view().page.duration_s / 1800.0 < 4.0)
    );
    let flooded = found(&play("latent-phase", &[("power_threshold", -2.0)]));
    assert!(flooded[5] < 1.5 * flooded[15], "{flooded:?}");
}

#[test]
fn version_1_opens_whole() {
    let lesson = Lesson::parse("own.lesson.ron".into(), STORED.into()).unwrap();
    assert_eq!(
        (lesson.name(), &*lesson.words.text[0], lesson.start()),
        ("own".into(), "It costs $5.", vec![40.0, 0.0])
    );
    let prepared =
        lesson.scene(&[55.0, 1.0]).unwrap().play("own", None, &Progress::default()).unwrap();
    assert_eq!((prepared.figures.len(), prepared.signal().unwrap().rate_hz), (7, 128.0));
    assert!(
        prepared
            .composed
            .truth
            .iter()
            .any(|truth| truth.uv == 55.0 && &*truth.annotation.label == "sharp")
    );
}

#[test]
fn a_faulty_lesson_is_refused_with_its_cause() {
    for (right, wrong, cause) in [
        ("version: 1", "version: 2", "update Sharpwave"),
        ("reach_uv", "reach", "`reach`"),
        ("$uv", "$size", "line 12"),
        ("(10, 80)", "(10, 8000)", "uv is 8000"),
        ("(10, 80)", "(0, 80)", "a control, uv"),
        ("seconds: 20", "seconds: 4000000000", "seconds is"),
        ("rate_hz: 256", "rate_hz: 512", "rate_hz of 256"),
        ("page: (0, 10)", "page: (15, 25)", "its page"),
        ("\"power_threshold\"", "\"power\"", "no parameter \"power\""),
        ("band_hz: (1, 40)", "band_hz: (40, 1)", "a picture's band"),
    ] {
        let error =
            Lesson::parse("a".into(), STORED.replace(right, wrong)).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
    assert!(
        matches!(Lesson::find("12".as_ref()), Err(Error::Usage(text)) if text.contains("cross-terms"))
    );
}

#[test]
fn dealt_pages_can_be_marked_perfectly_and_a_harder_one_has_smaller_waves() {
    let mut smallest_uv = Vec::new();
    for difficulty in Difficulty::ALL {
        let mut sizes_uv = Vec::new();
        for page in (0..30).map(|seed| difficulty.deal(seed).unwrap()) {
            assert!(
                page.events.len() >= 3
                    && page.events.iter().all(|event| page.labels.contains(&event.label))
            );
            let judged = page.judge(&page.events, &[]).unwrap();
            assert_eq!(score(judged.iter().map(|judged| &judged.finding)).f1, Some(100.0));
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
fn each_kind_of_error_is_given_its_reason() {
    let page = Difficulty::Hard.deal(1).unwrap();
    let mark = |time_s: f64| Annotation {
        extent: Extent::centred(time_s, 0.04),
        label: "complex".into(),
        channel: None,
    };
    let distractors = page.simulated.iter().filter(|truth| !truth.is_event);
    let mut marks: Vec<Annotation> =
        distractors.map(|truth| mark(truth.annotation.extent.anchor_s())).collect();
    marks.extend([mark(0.05), mark(page.events[0].extent.anchor_s()), page.events[1].clone()]);
    let judged = page.judge(&marks, &[]).unwrap();
    for (finding, reason) in [
        (Finding::FalseMark, "It takes 20 µV"),
        (Finding::FalseMark, "a fast rhythm"),
        (Finding::FalseMark, "Background"),
        (Finding::WrongLabel, "Not complex but"),
        (Finding::Miss, " µV. A "),
        (Finding::Hit, " lasts "),
    ] {
        assert!(
            judged.iter().any(|own| own.finding == finding && own.reason.contains(reason)),
            "{reason}: {judged:#?}"
        );
    }
    let score = score(judged.iter().map(|judged| &judged.finding));
    assert_eq!((score.tp, score.fp, score.fn_), (1, 5, page.events.len() - 1));
}
