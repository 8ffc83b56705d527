//! Turning "this peak holds three spikes" into three spikes.

use crate::analysis::events::AmbiguousPeak;
use crate::dsp::wave::Wave;
use crate::recording::{Extent, Span};
use crate::review::Answer;

/// Puts `count` spikes on the most prominent of `waves`. If there are too few, the rest go into
/// the widest empty parts of the peak, for the rater to nudge.
pub fn place(question: &AmbiguousPeak, waves: &[Wave], count: usize) -> Answer {
    let detection = &question.detection;
    let mut spikes: Vec<Extent> = waves.iter().take(count).map(Extent::from).collect();
    // The span takes in the detection's apex, by which the answer will find it again.
    let times = || spikes.iter().map(Extent::anchor_s).chain([question.time_s()]);
    let span = Span::between(
        times().fold(detection.peak.onset_s, |first_s, time_s| first_s.min(time_s - 1e-4)),
        times().fold(detection.peak.end_s(), |last_s, time_s| last_s.max(time_s + 1e-4)),
    );
    loop {
        spikes.sort_by(|a, b| a.anchor_s().total_cmp(&b.anchor_s()));
        if spikes.len() == count {
            let (channel, detector) = (question.channel.clone(), question.detector.clone());
            return Answer { span, channel, detector, spikes };
        }
        let apexes = spikes.iter().map(Extent::anchor_s);
        let posts: Vec<f64> =
            [span.onset_s].into_iter().chain(apexes).chain([span.end_s()]).collect();
        let spaces = posts.windows(2).map(|pair| Span::between(pair[0], pair[1]));
        let widest = spaces.max_by(|a, b| a.duration_s.total_cmp(&b.duration_s)).unwrap_or(span);
        spikes.push(Extent::centred(
            widest.centre_s(),
            detection.extent.duration_s.min(widest.duration_s),
        ));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::detectors::Detection;
    use crate::testing::assert_all_close;

    #[test]
    fn spikes_take_the_best_apexes_and_then_the_widest_spaces() {
        let wave = |peak_s| Wave {
            peak_s,
            rise_s: 0.02,
            fall_s: 0.02,
            half_width_s: 0.02,
            amplitude: 1.0,
            prominence: 1.0,
            roundness: 0.3,
        };
        let waves = [wave(1.2), wave(1.1)];
        let detection = Detection {
            peak: Span::between(1.05, 1.4),
            ..Detection::new((&waves[0]).into(), &"spike".into(), 9.0, 0)
        };
        let question =
            AmbiguousPeak { detector: "d".into(), channel: "c".into(), detection, answer: None };
        let apexes = |count| -> Vec<f64> {
            place(&question, &waves, count).spikes.iter().map(Extent::anchor_s).collect()
        };
        assert!(apexes(0).is_empty());
        assert_eq!(apexes(1), [1.2]);
        assert_all_close(&apexes(3), &[1.1, 1.2, 1.3], 1e-9);
        assert!(apexes(9).windows(2).all(|pair| pair[0] < pair[1]));
    }
}
