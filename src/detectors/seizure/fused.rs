//! Jeremic's blind fusion, of three members that are our choice. Their error rates are estimated
//! from how they agree, with no labels, and afresh as the recording goes on.

use super::repeat::Repeat;
use super::ridge::Ridge;
use super::spectral::Spectral;
use super::windows::{FilteredSegment, Framing, Window};
use super::{COMMON, Judgement, MERGE_GAP, MIN_DURATION, Method, episodes};
use crate::detectors::features::features;
use crate::detectors::{Candidate, DetectorInfo, Measurement, Parameter, ParameterStage, Settings};
use crate::dsp::fusion::{Tally, Votes, majority};
use crate::recording::Span;

/// Overlapping windows are far from independent, so an estimate takes ten minutes of them.
const FEWEST_WINDOWS: f64 = 300.0;

static THRESHOLD: Parameter =
    Parameter::number("log_odds", "Minimum log-odds", ParameterStage::Decide)
        .within(0.0, -8.0, 8.0, "")
        .help("At 0 a seizure is as likely as not.");

static MEMORY: Parameter = Parameter::number("memory", "Estimate over", ParameterStage::Decide)
    .within(3600.0, 600.0, 86_400.0, "s")
    .help("The members' error rates come from this much of the recording before each window.");

pub struct Fused;

/// For each member at its default settings: its threshold, and how many channels it averages.
fn members() -> [(f64, usize); 3] {
    fn usual<M: Method>(member: M) -> (f64, usize) {
        (M::INFO.threshold.default().number(), member.channels_averaged(&Settings::default()))
    }
    [usual(Spectral), usual(Ridge), usual(Repeat)]
}

features! {
    /// How the spectral, ridge and repeat members voted on a window.
    pub(super) struct Ballot {
        /// 1 for a seizure, and 0 for none.
        votes: [f64; 3],
        scores: [f64; 3],
        /// The estimated share of time in seizure. It is NaN where the majority decided.
        prior: f64,
    }
}

impl Ballot {
    fn new(votes: Votes, scores: [f64; 3], prior: Option<f64>) -> Self {
        Self { votes: votes.map(f64::from), scores, prior: prior.unwrap_or(f64::NAN) }
    }
}

impl Method for Fused {
    type Features = Ballot;

    const SUB_DECISIONS: &'static [&'static str] = &["spectral", "ridge", "repeat"];

    const INFO: &'static DetectorInfo = &DetectorInfo {
        id: "seizure-fused",
        title: "Blind fusion",
        summary: "Weighs the spectral, ridge and repeat detectors by error rates that it estimates without labels (after Jeremic).",
        trace: "Log-odds",
        trace_range: Some((-10.0, 10.0)),
        threshold: &THRESHOLD,
        sweep: (-6.0, 6.0, 0.5),
        parameters: &[&THRESHOLD, &MIN_DURATION, &MERGE_GAP, &MEMORY],
        ..COMMON
    };

    fn framing(&self, _: &Settings) -> Framing {
        let usual = Settings::default();
        Framing { reach_s: Spectral.framing(&usual).reach_s, ..Repeat.framing(&usual) }
    }

    fn judge(
        &self,
        segment: &FilteredSegment,
        windows: &[Span],
        _: &Settings,
    ) -> Vec<Option<Judgement<Self::Features>>> {
        fn scores(member: impl Method, segment: &FilteredSegment, windows: &[Span]) -> Vec<f64> {
            let usual = Settings::default();
            let own: Vec<Span> = windows
                .iter()
                .map(|w| Span::around(w.centre_s(), member.framing(&usual).window_s))
                .collect();
            member
                .judge(segment, &own, &usual)
                .into_iter()
                .map(|judgement| judgement.map_or(f64::NAN, |judgement| judgement.score))
                .collect()
        }
        let each = [
            scores(Spectral, segment, windows),
            scores(Ridge, segment, windows),
            scores(Repeat, segment, windows),
        ];
        let members = members();
        let judge = |index: usize| {
            let scores = each.each_ref().map(|member| member[index]);
            let votes = [0, 1, 2].map(|member| scores[member] >= members[member].0);
            Some(Judgement { score: majority(votes), features: Ballot::new(votes, scores, None) })
        };
        (0..windows.len()).map(judge).collect()
    }

    fn pool(&self, channels: &[&Measurement], settings: &Settings) -> Vec<Candidate> {
        let members = members();
        let pooled = [0, 1, 2].map(|member| {
            let score = |window: Window| {
                let score = window.features::<Ballot>().scores[member];
                if score.is_nan() { -1.0 } else { score }
            };
            episodes::pool(channels, members[member].1, score)
        });
        let scores = |index: usize| [0, 1, 2].map(|member| f64::from(pooled[member][index].score));
        let votes =
            |index: usize| [0, 1, 2].map(|member| scores(index)[member] >= members[member].0);
        // The spectral member has no say in the first 80 s, nor after a bad stretch.
        let is_complete = |index: usize| scores(index).iter().all(|&score| score >= 0.0);

        let (mut tally, mut oldest) = (Tally::default(), 0);
        let fuse = |(index, window): (usize, &Candidate)| {
            tally.add(votes(index), is_complete(index).into());
            while pooled[0][oldest].time_s < window.time_s - settings.number(&MEMORY) {
                tally.add(votes(oldest), -f64::from(is_complete(oldest)));
                oldest += 1;
            }
            let fusion = if tally.count() >= FEWEST_WINDOWS && is_complete(index) {
                tally.blind()
            } else {
                None
            };
            let log_odds =
                fusion.map_or(majority(votes(index)), |fusion| fusion.log_odds(votes(index)));
            let features =
                Ballot::new(votes(index), scores(index), fusion.map(|fusion| fusion.prior));
            let judgement = Window::of(window).map(|_| Judgement { score: log_odds, features });
            Window::candidate(Window::span(window), Window::cell(window).duration_s, judgement)
        };
        pooled[2].iter().enumerate().map(fuse).collect()
    }

    fn is_positive(&self, ballot: Ballot, member: usize, _: &Settings) -> bool {
        ballot.votes[member] > 0.0
    }

    fn reading(&self, window: Window, _: &Settings) -> String {
        let ballot: Ballot = window.features();
        let [spectral, ridge, repeat] =
            ballot.votes.map(|vote| if vote > 0.0 { "yes" } else { "no" });
        let how = match ballot.prior {
            prior if prior.is_nan() => "by majority".into(),
            prior => format!(
                "weighed blindly, with seizures estimated at {:.0}% of the time",
                100.0 * prior
            ),
        };
        format!("Spectral {spectral}, ridge {ridge}, repeat {repeat}: {how}")
    }
}
