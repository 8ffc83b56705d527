use rand::{Rng, SeedableRng};

use super::*;
use crate::recording::{ChannelSet, Extent, Span};
use crate::review::Answer;
use crate::testing::assert_close;

fn annotation(from_s: f64, to_s: f64, label: &str, channel: Option<&str>) -> Annotation {
    Annotation {
        extent: Span::between(from_s, to_s).into(),
        label: label.into(),
        channel: channel.map(ChannelSet::parse),
    }
}

fn spikes(times_s: &[f64]) -> Vec<Annotation> {
    times_s.iter().map(|&time_s| annotation(time_s, time_s, "spike", Some("C3"))).collect()
}

fn whole(annotations: Vec<Annotation>) -> AnnotationSet {
    AnnotationSet { annotations, ..AnnotationSet::default() }
}

fn tally(
    reference: &AnnotationSet,
    found: &[Annotation],
    match_options: &MatchOptions,
) -> [usize; 3] {
    let score = compare(reference, found, match_options).score();
    [score.tp, score.fp, score.fn_]
}

#[test]
fn overall_performance_reproduces_the_gamma_paper() {
    for (tp, fp, fn_, overall) in [(512, 1, 0, 99.90), (101, 2, 0, 99.03), (1357, 2, 77, 97.24)] {
        assert_close(Score::new(tp, fp, fn_).overall.unwrap(), overall, 0.005);
    }
    let nothing_found = Score::new(0, 0, 3);
    assert_eq!(
        (nothing_found.sensitivity, nothing_found.selectivity, nothing_found.overall),
        (Some(0.0), None, None)
    );
}

#[test]
fn matching_is_one_to_one_and_maximal_where_nearest_first_is_not() {
    let match_options = MatchOptions::default();
    assert_eq!(
        tally(&whole(spikes(&[1.0, 1.06])), &spikes(&[0.95, 1.02]), &match_options),
        [2, 0, 0]
    );
    assert_eq!(
        tally(&whole(spikes(&[1.0])), &spikes(&[0.99, 1.01, 1.051]), &match_options),
        [1, 2, 0]
    );
}

#[test]
fn matching_equals_an_exhaustive_search() {
    fn most(
        truth: &[Annotation],
        found: &[Annotation],
        taken: u32,
        match_options: &MatchOptions,
    ) -> usize {
        let Some((first, rest)) = truth.split_first() else { return 0 };
        let fits = |i: &usize| {
            taken >> i & 1 == 0
                && tally(&whole(vec![first.clone()]), &found[*i..=*i], match_options)[0] == 1
        };
        let paired = (0..found.len())
            .filter(fits)
            .map(|i| 1 + most(rest, found, taken | 1 << i, match_options));
        paired.fold(most(rest, found, taken, match_options), usize::max)
    }
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(2);
    for rule in [Rule::Peak, Rule::Overlap].repeat(100) {
        let [truth, found] = [(); 2].map(|()| {
            [(); 5].map(|()| {
                let (from_s, channel) = (random.random_range(0.0..0.3), random.random_range(0..3));
                annotation(
                    from_s,
                    from_s + random.random_range(0.0..0.1),
                    "a",
                    [None, Some("C3"), Some("C4")][channel],
                )
            })
        });
        let match_options = MatchOptions { rule, ..MatchOptions::default() };
        assert_eq!(
            tally(&whole(truth.to_vec()), &found, &match_options)[0],
            most(&truth, &found, 0, &match_options)
        );
    }
}

#[test]
fn intervals_that_only_touch_do_not_overlap() {
    let (match_options, truth) = (
        MatchOptions { rule: Rule::Overlap, ..MatchOptions::default() },
        whole(vec![annotation(0.0, 10.0, "a", None)]),
    );
    let hits =
        |from_s, to_s| tally(&truth, &[annotation(from_s, to_s, "a", None)], &match_options)[0];
    assert_eq!([hits(10.0, 20.0), hits(9.9, 500.0), hits(5.0, 5.0)], [0, 1, 1]);
}

#[test]
fn labels_and_channels_must_agree_when_asked_to() {
    let truth = whole(vec![
        annotation(1.0, 1.0, "Gamma_Spike", Some("EEG C3-REF")),
        annotation(2.0, 2.0, "sharp", Some("C4")),
    ]);
    let found = [
        annotation(1.0, 1.0, "gamma-spike", Some("C3")),
        annotation(2.0, 2.0, "gamma-spike", Some("C3")),
    ];
    let match_options = |labels: &[&str], any_channel| MatchOptions {
        labels: labels.iter().map(|&l| l.into()).collect(),
        any_channel,
        ..MatchOptions::default()
    };
    assert_eq!(tally(&truth, &found, &match_options(&[], true)), [2, 0, 0]);
    assert_eq!(tally(&truth, &found, &match_options(&[], false)), [1, 1, 1]);
    assert_eq!(tally(&truth, &found, &match_options(&["gamma-spike"], true)), [1, 1, 0]);
}

#[test]
fn only_what_was_both_reviewed_and_analysed_counts() {
    let reviewed = Some(vec![Span::between(0.0, 10.0)].into());
    let truth = AnnotationSet { reviewed, ..whole(spikes(&[1.0, 5.0, 9.99, 50.0])) };
    let found = spikes(&[3.0, 10.01, 20.0, 30.0]);
    assert_eq!(tally(&truth, &found, &MatchOptions::default()), [1, 1, 2]);
    let analysed = Some((vec!["C3".into()], vec![Span::between(2.0, 60.0)].into()));
    assert_eq!(
        tally(&truth, &found, &MatchOptions { analysed, ..MatchOptions::default() }),
        [1, 1, 1]
    );
}

#[test]
fn an_answer_replaces_its_peak_only_while_that_is_detected() {
    let spikes_in = vec![Extent::centred(1.0, 0.0), Extent::centred(1.1, 0.0)];
    let answer = Answer {
        span: Span::between(0.9, 1.2),
        channel: "C3".into(),
        detector: "d".into(),
        spikes: spikes_in,
    };
    assert_eq!(with_answers(spikes(&[1.0, 5.0]), [&answer].into_iter()).len(), 3);
    assert_eq!(with_answers(spikes(&[5.0]), [&answer].into_iter()).len(), 1);
}

#[test]
fn szcore_agrees_with_timescoring() {
    type Times = Vec<(f64, f64)>;
    let cases: Vec<(Times, Times, [usize; 3])> =
        serde_json::from_str(include_str!("../../tests/reference/szcore.json")).unwrap();
    let match_options =
        MatchOptions { rule: Rule::Szcore, duration_s: Some(4000.0), ..MatchOptions::default() };
    for (truth, found, expected) in cases {
        let [truth, found] = [truth, found].map(|times| {
            times.iter().map(|&(a, b)| annotation(a, b, "sz", None)).collect::<Vec<_>>()
        });
        assert_eq!(tally(&whole(truth), &found, &match_options), expected);
    }
}
