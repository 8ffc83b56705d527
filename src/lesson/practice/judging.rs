//! Comparing a student's marks with a page's events, and giving the reason for each finding.

use super::joining::{is_episode, joined};
use super::{PracticePage, belongs_to};
use crate::analysis::display::evidence::evidence;
use crate::error::Result;
use crate::recording::{Filters, Profile, Signal, Span, Spans, find_signal};
use crate::review::annotations::{Annotation, same_label};
use crate::score::Score;
use crate::score::agreement::cases;
use crate::simulate::composed::{Truth, least_uv};
use crate::text::format::{duration, number};

/// A false mark is explained by what was simulated in a span this long around it.
const NEAR_S: f64 = 0.1;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Finding {
    Hit,
    Miss,
    /// A wrong label counts both as a miss and as a false mark.
    WrongLabel,
    FalseMark,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Judged {
    pub finding: Finding,
    /// The true event, or else the false mark.
    pub annotation: Annotation,
    pub reason: String,
}

impl Finding {
    pub fn name(self) -> &'static str {
        match self {
            Self::Hit => "Hit",
            Self::Miss => "Missed",
            Self::WrongLabel => "Wrong label",
            Self::FalseMark => "False mark",
        }
    }
}

pub fn score<'a>(judged: impl IntoIterator<Item = &'a Judged> + Clone) -> Score {
    let count = |finding| judged.clone().into_iter().filter(|own| own.finding == finding).count();
    let wrong = count(Finding::WrongLabel);
    Score::new(count(Finding::Hit), count(Finding::FalseMark) + wrong, count(Finding::Miss) + wrong)
}

/// What makes an event one of its kind.
pub fn definition(label: &str) -> Option<&'static str> {
    match label {
        "gamma-spike" => Some("A gamma spike lasts less than 20 ms."),
        "spike" => Some("A spike lasts less than 70 ms."),
        "sharp" => Some("A sharp wave lasts 70 to 250 ms."),
        "slow-wave" => Some("A slow wave lasts more than 250 ms."),
        "discharge" => Some(
            "A discharge is a pointed wave, usually with a slow wave after it. It shows on \
             several neighbouring electrodes.",
        ),
        "seizure" => Some(
            "A seizure is a rhythm that repeats one shape for 10\u{a0}s or more. A shorter rhythm does not count.",
        ),
        _ => None,
    }
}

impl PracticePage {
    /// Judges the marks, in order of time. A mark that is not on the page is ignored.
    pub fn judge(&self, marks: &[Annotation], signals: &[Signal]) -> Result<Vec<Judged>> {
        let on_the_page = marks.iter().filter(|mark| mark.extent.span().overlaps(self.view.page));
        let marks =
            joined(on_the_page.cloned().collect(), self.setup.profile.unwrap_or(Profile::Fetal));
        let everywhere: Spans = vec![Span::between(-1.0, self.recording.duration_s() + 1.0)].into();
        let mut judged = Vec::new();
        for case in cases(&[self.events.clone(), marks], &everywhere, false) {
            let (finding, annotation, reason) = match (&case.0[0], &case.0[1]) {
                (Some(event), Some(_)) if case.is_unanimous() => {
                    (Finding::Hit, event, self.describe(event, signals)?)
                }
                (Some(event), Some(mark)) => {
                    let truth = self.describe(event, signals)?;
                    (Finding::WrongLabel, event, format!("You chose {}. {truth}", mark.label))
                }
                (Some(event), None) => (Finding::Miss, event, self.describe(event, signals)?),
                (None, Some(mark))
                    if belongs_to(self.view.page, mark) && !self.is_more_of_an_episode(mark) =>
                {
                    (Finding::FalseMark, mark, self.why_false(mark, signals)?)
                }
                (None, _) => continue,
            };
            judged.push(Judged { finding, annotation: annotation.clone(), reason });
        }
        judged.sort_by(|a, b| {
            a.annotation.extent.anchor_s().total_cmp(&b.annotation.extent.anchor_s())
        });
        Ok(judged)
    }

    /// A student may mark one seizure in several separate pieces. No piece is a false mark.
    fn is_more_of_an_episode(&self, mark: &Annotation) -> bool {
        self.events.iter().any(|event| {
            is_episode(event)
                && same_label(&event.label, &mark.label)
                && event.extent.span().contains(mark.extent.anchor_s())
                && event
                    .channel
                    .as_ref()
                    .zip(mark.channel.as_ref())
                    .is_none_or(|(event, mark)| event.is_on_one_channel_with(mark))
        })
    }

    fn describe(&self, event: &Annotation, signals: &[Signal]) -> Result<String> {
        let mut text = format!("The true label is {}. {}", event.label, self.size(event, signals)?);
        if let Some(field) = event.channel.as_ref().filter(|own| own.only().is_none()) {
            text += &format!(" It is largest at {}.", field.first());
        }
        if let Some(definition) = definition(&event.label) {
            text += &format!(" {definition}");
        }
        Ok(text)
    }

    /// A sentence on the wave as it was simulated or, on a real recording, as it is measured.
    fn size(&self, annotation: &Annotation, signals: &[Signal]) -> Result<String> {
        let known = self.simulated.iter().find(|truth| truth.annotation == *annotation);
        let row =
            annotation.channel.as_ref().map_or(Some(0), |own| find_signal(signals, own.first()));
        let signal = row.and_then(|row| signals.get(row)).filter(|signal| signal.is_voltage);
        let measured = match (known, signal) {
            _ if is_episode(annotation) => None,
            (Some(truth), _) => Some((annotation.extent.duration_s, truth.uv)),
            (None, Some(signal)) => evidence(signal, annotation.extent, Filters::default())?
                .and_then(|evidence| evidence.wave)
                .map(|wave| (wave.duration_s(), wave.amplitude.into())),
            (None, None) => None,
        };
        Ok(match measured {
            Some((duration_s, uv)) => {
                format!(
                    "It lasts {} and reaches {} µV.",
                    duration(duration_s),
                    number(uv.abs().round())
                )
            }
            None => format!("It lasts {}.", duration(annotation.extent.duration_s)),
        })
    }

    /// What lies under a false mark.
    fn why_false(&self, mark: &Annotation, signals: &[Signal]) -> Result<String> {
        if self.simulated.is_empty() {
            return Ok(format!("The teacher has no label here. {}", self.size(mark, signals)?));
        }
        let place = if is_episode(mark) {
            mark.extent.span()
        } else {
            Span::around(mark.extent.anchor_s(), NEAR_S)
        };
        let is_on_its_channel = |truth: &Truth| {
            let channels = truth.annotation.channel.as_ref().zip(mark.channel.as_ref());
            channels.is_none_or(|(own, marked)| own.is_on_one_channel_with(marked))
        };
        let shared_s = |truth: &Truth| truth.annotation.extent.span().shared_s(place);
        // A mark on one wave is best explained by the briefest thing there, such as a pop during a rhythm.
        let fit = |truth: &Truth| {
            if is_episode(mark) { shared_s(truth) } else { -truth.annotation.extent.duration_s }
        };
        let under = (self.simulated.iter())
            .filter(|truth| shared_s(truth) > 0.0 && (truth.is_event || is_on_its_channel(truth)))
            .max_by(|a, b| fit(a).total_cmp(&fit(b)));
        let Some(truth) = under else {
            return Ok(
                "No event has its apex here. This is background, or the slow end of a wave.".into(),
            );
        };
        let Annotation { label, extent, channel } = &truth.annotation;
        let electrode = channel.as_ref().map_or("", |own| own.first());
        Ok(match &**label {
            _ if truth.is_event && !is_on_its_channel(truth) => {
                format!(
                    "There is a {label} at this time, but on other channels. It is largest at {electrode}."
                )
            }
            _ if truth.is_event => {
                format!("This mark is beside the apex of a {label}, or it is a second mark on it.")
            }
            "blink" => {
                "This is a blink. It is slow and rounded, and largest at Fp1 and Fp2.".into()
            }
            "muscle" => "This is muscle activity: a burst of very fast, irregular waves.".into(),
            "pop" => {
                format!("This is an electrode pop. Only {electrode} has it, so it has no field.")
            }
            "rhythm" if self.events_are_episodes() => format!(
                "This rhythm lasts only {}. A seizure lasts 10 s or more.",
                duration(extent.duration_s)
            ),
            "rhythm" => "This is one wave of a rhythm. A transient stands alone.".into(),
            _ => format!(
                "This wave reaches only {} µV. It must reach {} µV to count.",
                number(truth.uv.abs().round()),
                least_uv(label)
            ),
        })
    }

    fn events_are_episodes(&self) -> bool {
        self.labels.iter().all(|label| &**label == "seizure")
    }
}
