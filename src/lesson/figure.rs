//! The charts and tables under a lesson's panes, measured on its signal.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::PreparedScene;
use crate::analysis::ChosenBy;
use crate::analysis::pipeline::{self, Job, Keep};
use crate::chart::{Axis, Chart, Colour, Guide, Point, Shape};
use crate::detectors;
use crate::detectors::{ChannelDetections, Detection, Detector, Settings, preset};
use crate::dsp::wavelet::Wavelet;
use crate::error::Result;
use crate::progress::Progress;
use crate::recording::{Montage, Signal, Span};
use crate::review::annotations::AnnotationSet;
use crate::review::{Tuning, Value};
use crate::score::sweep::{Sweep, usual_values};
use crate::score::{MatchOptions, Score, annotations, compare};
use crate::text::format::{self, number, percent};

/// How far a wavelet is slid to each side.
const SLIDE_S: f64 = 0.04;

#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(rename = "Chart", deny_unknown_fields)]
pub enum FigureKind {
    /// A wavelet laid over the signal `shift_ms` from `at_s`, its coefficients, and a table of scales.
    Wavelet { wavelet: Wavelet, scale: f64, at_s: f64, shift_ms: f64 },
    /// Overall scores at each rate. A row is a title, a detector and its parameters.
    Rates { rates_hz: Vec<f64>, rows: Vec<(String, String, BTreeMap<String, Value>)> },
    /// The peaks of `stft-spike` on the page.
    Peaks,
    /// Each detector's scores against its threshold.
    Sweeps,
}

#[derive(Debug, Clone, PartialEq)]
pub enum LessonFigure {
    Table {
        title: String,
        /// The first is the header.
        rows: Vec<Vec<String>>,
        marked_row: Option<usize>,
    },
    Chart(Chart),
}

impl PreparedScene {
    pub fn signal(&self) -> Result<Signal> {
        Ok(Montage::AsRecorded.derive(&self.composed.recording)?.signals.remove(0))
    }

    pub(super) fn settings(&self, detector: &dyn Detector) -> Settings {
        Settings::new(detector, &self.tuning)
    }

    /// Scores a detector against the simulated events.
    pub(super) fn score(
        &self,
        detector: &dyn Detector,
        settings: &Settings,
        found: &[ChannelDetections],
    ) -> Score {
        compare(&self.labels(), &annotations(found), &MatchOptions::usual(detector, settings))
            .score()
    }

    fn labels(&self) -> AnnotationSet {
        AnnotationSet { annotations: self.composed.events(), ..AnnotationSet::default() }
    }
}

/// Nothing, if the detector cannot run on the signal.
pub(super) fn findings(
    detector: &'static dyn Detector,
    signal: &Signal,
    settings: &Settings,
) -> Result<Vec<ChannelDetections>> {
    let job = Job::new(detector, settings, &[signal], ChosenBy::Flags);
    let finished = pipeline::run(&[job], Keep::Measurements, || Ok(()))?;
    Ok(finished.into_iter().flat_map(|job| job.outcome.findings).collect())
}

fn tuning_of(id: &str, values: &BTreeMap<String, Value>) -> Tuning {
    Tuning { overrides: [(id.into(), values.clone())].into(), ..Tuning::default() }
}

impl FigureKind {
    pub(super) fn fault(&self) -> Option<String> {
        match self {
            Self::Wavelet { scale, at_s, shift_ms, .. } => {
                let is_sound = (1.0..=256.0).contains(scale)
                    && (0.0..1e6).contains(at_s)
                    && shift_ms.abs() <= 1e3 * SLIDE_S;
                (!is_sound)
                    .then(|| "a wavelet's scale is 1 to 256, and its shift at most 40 ms".into())
            }
            Self::Rates { rates_hz, .. }
                if !rates_hz.iter().all(|hz| (16.0..=4096.0).contains(hz)) =>
            {
                Some("a rate in the table is outside 16 to 4096 Hz".into())
            }
            Self::Rates { rows, .. } => {
                rows.iter().find_map(|(_, id, values)| preset::faults(&tuning_of(id, values)).pop())
            }
            Self::Peaks | Self::Sweeps => None,
        }
    }

    pub(super) fn figures(
        &self,
        prepared: &PreparedScene,
        progress: &Progress,
    ) -> Result<Vec<LessonFigure>> {
        let running = || prepared.scene.detectors.keys().filter_map(|id| detectors::find(id));
        match self {
            &Self::Wavelet { wavelet, scale, at_s, shift_ms } => {
                slid(&prepared.signal()?, wavelet, scale, at_s, shift_ms)
            }
            Self::Rates { rates_hz, rows } => {
                let original =
                    Montage::AsRecorded.derive(&prepared.composed.original)?.signals.remove(0);
                let rates = rates_hz.iter().map(|hz| format!("{hz} Hz"));
                let mut table = vec![["Detector".into()].into_iter().chain(rates).collect()];
                for (title, detector, tuning) in rows.iter().filter_map(|(title, id, values)| {
                    Some((title, detectors::find(id)?, tuning_of(id, values)))
                }) {
                    let (settings, mut row) =
                        (Settings::new(detector, &tuning), vec![title.clone()]);
                    for signal in rates_hz.iter().map(|&hz| original.no_faster_than(hz)) {
                        progress.advance(0)?;
                        let score = prepared.score(
                            detector,
                            &settings,
                            &findings(detector, &signal, &settings)?,
                        );
                        row.push(match detector.unsupported_reason(&signal, &settings) {
                            Some(_) => "cannot run".into(),
                            None => format!(
                                "{} / {}",
                                percent(score.sensitivity),
                                percent(score.selectivity)
                            ),
                        });
                    }
                    table.push(row);
                }
                let title = "Sensitivity / selectivity, measured on this signal".into();
                Ok(vec![LessonFigure::Table { title, rows: table, marked_row: None }])
            }
            Self::Peaks => running()
                .filter(|detector| detector.info().id == "stft-spike")
                .map(|detector| peaks(prepared, detector))
                .collect(),
            Self::Sweeps => running().map(|detector| sweep(prepared, detector, progress)).collect(),
        }
    }
}

fn slid(
    signal: &Signal,
    wavelet: Wavelet,
    scale: f64,
    at_s: f64,
    shift_ms: f64,
) -> Result<Vec<LessonFigure>> {
    let (rate_hz, reach) = (signal.rate_hz, (SLIDE_S * signal.rate_hz).ceil() as i64);
    let (middle, ms) =
        ((at_s * rate_hz).round() as i64, |offset: i64| 1e3 * offset as f64 / rate_hz);
    let read = |half: i64| signal.read(&signal.segments()[0], middle - half..middle + half + 1);
    let coefficients = |scale: f64| -> Result<Vec<f64>> {
        let kernel = wavelet.kernel(scale);
        let samples = read(reach + kernel.len() as i64 / 2)?;
        Ok(samples
            .windows(kernel.len())
            .map(|part| part.iter().zip(&kernel).map(|(x, tap)| x * tap.re).sum())
            .collect())
    };
    let along = |values: Vec<f64>| (-reach..).map(ms).zip(values).collect::<Vec<_>>();
    let largest = |values: &[f64]| values.iter().fold(0.0, |most: f64, x| most.max(x.abs()));

    let (trace, own, shift) =
        (read(reach)?, coefficients(scale)?, (shift_ms / 1e3 * rate_hz).round() as i64);
    let taps: Vec<f64> = wavelet.kernel(scale).iter().map(|tap| tap.re).collect();
    let gain = largest(&trace) / largest(&taps);
    let tap = |offset: i64| {
        usize::try_from(offset - shift + taps.len() as i64 / 2)
            .ok()
            .and_then(|index| taps.get(index))
    };
    let laid = (-reach..=reach).map(|offset| gain * tap(offset).unwrap_or(&0.0)).collect();

    let first = (scale.round() - 5.0).max(1.0);
    let mut rows = vec![["Scale", "Hz", "Largest"].map(String::from).into()];
    for scale in (0..10).map(|row| first + f64::from(row)) {
        let hz = wavelet.centre_frequency() * rate_hz / scale;
        rows.push(vec![
            scale.to_string(),
            format!("{hz:.1}"),
            number(largest(&coefficients(scale)?)),
        ]);
    }
    let (x_name, marked_x) = ("ms from the apex", ms(shift));
    Ok(vec![
        curves(
            "µV".into(),
            x_name.into(),
            vec![("Signal", along(trace)), (wavelet.name(), along(laid))],
            marked_x,
        ),
        curves(
            format!("Coefficient: {}", number(own[(shift + reach) as usize])),
            x_name.into(),
            vec![("", along(own))],
            marked_x,
        ),
        LessonFigure::Table {
            title: format!("At {rate_hz} Hz"),
            rows,
            marked_row: Some((scale.round() - first) as usize + 1),
        },
    ])
}

fn peaks(prepared: &PreparedScene, detector: &'static dyn Detector) -> Result<LessonFigure> {
    let found = findings(detector, &prepared.signal()?, &prepared.settings(detector))?;
    let all: Vec<&Detection> = found.iter().flat_map(|findings| &findings.detections).collect();
    let mean_s = all.iter().map(|found| found.peak.duration_s).sum::<f64>() / all.len() as f64;
    let page = Span::between(prepared.scene.page.0, prepared.scene.page.1);
    let shown: Vec<&Detection> =
        all.into_iter().filter(|found| page.contains(found.extent.anchor_s())).collect();
    // The frame at a minimum belongs to neither of its peaks.
    let hop_s =
        detector.info().parameter("hop").map_or(0.0, |hop| prepared.settings(detector).number(hop));
    let touch = |pair: &[&Detection]| pair[1].peak.onset_s - pair[0].peak.end_s() < 1.5 * hop_s;
    let title = match shown.len() {
        0 => "No peak reaches the threshold",
        _ if shown.iter().any(|found| found.ambiguity.is_some()) => {
            "Non-resolvable: a person is asked"
        }
        1 => "One peak, taken for one spike",
        _ if shown.windows(2).any(touch) => "One stretch, split at its minimum",
        _ => "Separate peaks",
    };
    let header = ["Peak", "Power", "Width", "Over the mean width", "Asked about, for its"];
    let row = |(found, place): (&&Detection, usize)| {
        let why = match found.ambiguity {
            Some(ambiguity) if ambiguity.relative_width.is_some() => "width".into(),
            Some(ambiguity) => format!("{} apexes", ambiguity.apexes),
            None => "–".into(),
        };
        let (width_s, power) = (found.peak.duration_s, format!("{} dB", number(found.score)));
        vec![
            place.to_string(),
            power,
            format::duration(width_s),
            format!("{:.2} ×", width_s / mean_s),
            why,
        ]
    };
    let rows = [header.map(String::from).into()].into_iter().chain(shown.iter().zip(1..).map(row));
    Ok(LessonFigure::Table { title: title.into(), rows: rows.collect(), marked_row: None })
}

fn sweep(
    prepared: &PreparedScene,
    detector: &'static dyn Detector,
    progress: &Progress,
) -> Result<LessonFigure> {
    let (info, settings) = (detector.info(), prepared.settings(detector));
    let marked_x = settings.number(info.threshold);
    let mut points = Sweep {
        detector,
        parameter: info.threshold,
        values: [usual_values(info, info.threshold), vec![Value::Number(marked_x)]].concat(),
        signals: vec![(prepared.signal()?, None)],
        answers: Vec::new(),
        reference: prepared.labels(),
        match_options: MatchOptions::usual(detector, &settings),
        settings,
    }
    .run(progress)?;
    let now = points[points.len() - 1].score;
    points.sort_by(|a, b| a.value.number().total_cmp(&b.value.number()));
    let curve = |rate: fn(Score) -> Option<f64>| {
        points.iter().filter_map(|point| Some((point.value.number(), rate(point.score)?))).collect()
    };
    Ok(curves(
        format!("{} and {}", percent(now.sensitivity), percent(now.selectivity)),
        format!("{}: {} {}", info.id, info.threshold.title, info.threshold.unit()),
        vec![
            ("Sensitivity", curve(|score| score.sensitivity)),
            ("Selectivity", curve(|score| score.selectivity)),
        ],
        marked_x,
    ))
}

/// One or two curves, with a rule at `marked_x`.
fn curves(
    y_title: String,
    x_title: String,
    curves: Vec<(&str, Vec<Point>)>,
    marked_x: f64,
) -> LessonFigure {
    let points = || curves.iter().flat_map(|(_, points)| points);
    let x = Axis::covering(x_title, points().map(|point| point.0), 0.0);
    let y = Axis::covering(&y_title, points().map(|point| point.1).chain([0.0]), 0.05);
    let mut chart = Chart::new(y_title, x, y);
    for ((name, points), colour) in curves.into_iter().zip([Colour::Accent, Colour::Contrast]) {
        chart.add(name, colour, Shape::Line(points));
    }
    chart.guides.push(Guide::Rule { x: marked_x, colour: Colour::Threshold });
    LessonFigure::Chart(chart)
}
