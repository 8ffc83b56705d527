//! The report's charts.

use super::study::{Examples, Scored};
use super::svg::{Anchor, Chart, FAINT, GRID, INK, Svg, label_colour, scale_bars};
use crate::dsp::stats::interpolated;
use crate::dsp::ticks::round_step;
use crate::recording::Span;
use crate::score::Score;
use crate::text::format;

const WIDTH: f64 = 510.0;

/// A bin of time since the insult, with a value for each recording that covers it.
pub type Column = (Span, Vec<f64>);

/// Bars for one recording. For a cohort, boxes of the quartiles with whiskers to the last value
/// within one and a half boxes, and a dot for each recording.
pub fn over_time(columns: &[Column], label: &str, unit: &str, is_cohort: bool) -> String {
    let (mut svg, colour) = (Svg::new(WIDTH, 150.0), label_colour(label));
    let (from_s, to_s) = columns.iter().fold((f64::MAX, f64::MIN), |(from_s, to_s), (span, _)| {
        (from_s.min(span.onset_s), to_s.max(span.end_s()))
    });
    let (unit_s, time_unit) = if to_s - from_s > 7200.0 {
        (3600.0, "Hours")
    } else if to_s - from_s > 120.0 {
        (60.0, "Minutes")
    } else {
        (1.0, "Seconds")
    };
    let most = columns
        .iter()
        .flat_map(|(_, values)| values)
        .fold(1.0, |most: f64, &value| most.max(value));
    let chart = Chart {
        left: 44.0,
        top: 6.0,
        width: WIDTH - 56.0,
        height: 116.0,
        across: (from_s / unit_s, to_s / unit_s),
        up: (0.0, 1.06 * most),
    };
    for (span, values) in columns {
        let x = |share: f64| chart.x((span.onset_s + share * span.duration_s) / unit_s);
        match values[..] {
            [] => svg.rect((x(0.0), chart.top), (x(1.0), chart.bottom()), GRID, 0.6),
            [value] if !is_cohort => {
                svg.rect((x(0.08), chart.y(0.0)), (x(0.92), chart.y(value)), colour, 0.85)
            }
            _ => {
                let mut sorted = values.clone();
                sorted.sort_by(f64::total_cmp);
                let [low, middle, high] =
                    [0.25, 0.5, 0.75].map(|share| interpolated(&sorted, share));
                let near = sorted.iter().filter(|&&value| {
                    (low - 1.5 * (high - low)..=high + 1.5 * (high - low)).contains(&value)
                });
                let (least, greatest) = near.fold((low, high), |(least, greatest), &value| {
                    (least.min(value), greatest.max(value))
                });
                for (from, to) in [(least, low), (high, greatest)] {
                    svg.line([(x(0.5), chart.y(from)), (x(0.5), chart.y(to))], colour, 0.8);
                }
                svg.rect((x(0.2), chart.y(low)), (x(0.8), chart.y(high)), colour, 0.25);
                svg.outline((x(0.2), chart.y(low)), (x(0.8), chart.y(high)), colour, 0.8);
                svg.line([(x(0.2), chart.y(middle)), (x(0.8), chart.y(middle))], colour, 1.8);
                for (index, &value) in values.iter().enumerate() {
                    svg.dot(
                        (x(0.3 + 0.4 * (index as f64 + 0.5) / values.len() as f64), chart.y(value)),
                        1.1,
                        INK,
                    );
                }
            }
        }
    }
    chart.frame(&mut svg);
    chart.numbers_below(&mut svg, &format!("{time_unit} since time zero"));
    chart.numbers_beside(&mut svg, unit);
    svg.finish(&format!("{label}: {unit} over time"))
}

/// The rates against the threshold, and against each other.
pub fn curves(Scored { detector, threshold, score, curve }: &Scored) -> String {
    type Rate = fn(&Score) -> Option<f64>;
    let (mut svg, parameter) = (Svg::new(WIDTH, 170.0), detector.info().threshold);
    let values = curve.iter().map(|point| point.value.number()).chain([*threshold]);
    let across =
        values.fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)));
    let by_threshold =
        Chart { left: 44.0, top: 16.0, width: 250.0, height: 126.0, across, up: (0.0, 102.0) };
    let rates: [(&str, Rate, u32); 3] = [
        ("Sensitivity", |score| score.sensitivity, 0x1560BD),
        ("Selectivity", |score| score.selectivity, 0xD1480F),
        ("F1", |score| score.f1, INK),
    ];
    svg.line(
        [
            (by_threshold.x(*threshold), by_threshold.top),
            (by_threshold.x(*threshold), by_threshold.bottom()),
        ],
        GRID,
        3.0,
    );
    for (index, (name, rate, colour)) in rates.into_iter().enumerate() {
        svg.line(
            curve.iter().filter_map(|point| {
                Some(by_threshold.at((point.value.number(), rate(&point.score)?)))
            }),
            colour,
            1.1,
        );
        svg.text((by_threshold.left + 52.0 * index as f64, 8.0), Anchor::Start, name, colour);
    }
    by_threshold.frame(&mut svg);
    by_threshold.numbers_below(
        &mut svg,
        format!("{}, {}", parameter.title, parameter.unit()).trim_end_matches([',', ' ']),
    );
    by_threshold.numbers_beside(&mut svg, "Percent");

    let trade = Chart { left: 356.0, width: 140.0, across: (0.0, 102.0), ..by_threshold };
    let point = |score: &Score| Some(trade.at(score.sensitivity.zip(score.selectivity)?));
    svg.line(curve.iter().filter_map(|own| point(&own.score)), FAINT, 1.1);
    point(score).into_iter().for_each(|at| svg.dot(at, 2.4, INK));
    trade.frame(&mut svg);
    trade.numbers_below(&mut svg, "Sensitivity, %");
    trade.numbers_beside(&mut svg, "Selectivity, %");
    svg.finish(&format!("Scores of {} over its threshold", detector.info().id))
}

pub fn waves(Examples { label, width_s, unit, waves }: &Examples) -> String {
    const TILE: f64 = 72.0;
    let mut svg = Svg::new(WIDTH, 100.0);
    let (low, high) = waves
        .iter()
        .flat_map(|(_, shape)| shape.points)
        .fold((-1e-6, 1e-6), |(low, high): (f64, f64), value| {
            (low.min(value.into()), high.max(value.into()))
        });
    for (index, (event, shape)) in waves.iter().enumerate() {
        let chart = Chart {
            left: 2.0 + TILE * index as f64,
            top: 4.0,
            width: TILE - 8.0,
            height: 62.0,
            across: (0.0, (shape.points.len() - 1) as f64),
            up: (low, high),
        };
        svg.line(
            shape
                .points
                .iter()
                .enumerate()
                .map(|(index, &value)| chart.at((index as f64, value.into()))),
            label_colour(label),
            0.8,
        );
        // Of several channels, the first is the one that is drawn.
        let first = event.channel.as_ref().map(|channels| &**channels.first());
        let channel = format::shortened(first.unwrap_or("all channels"), 16);
        for (line, text) in [&format::time(event.time_s(), 2), &channel, event.status().word()]
            .into_iter()
            .enumerate()
        {
            svg.text(
                (chart.left + chart.width / 2.0, 74.0 + 9.0 * line as f64),
                Anchor::Middle,
                text,
                if line == 0 { INK } else { FAINT },
            );
        }
    }
    let (time_s, size) = (round_step(width_s / 6.0), round_step((high - low) / 4.0));
    let across = (time_s / width_s * (TILE - 8.0), &*format::duration(time_s));
    scale_bars(
        &mut svg,
        (WIDTH - 42.0, 66.0),
        across,
        (size / (high - low) * 62.0, &format!("{} {unit}", format::number(size))),
    );
    svg.finish(&format!("Examples of {label}"))
}

#[cfg(test)]
mod tests {
    #[test]
    fn quartiles_are_numpys() {
        assert_eq!(
            [0.25, 0.5, 0.75].map(|share| super::interpolated(&[1.0, 2.0, 4.0, 10.0], share)),
            [1.75, 3.0, 5.5]
        );
    }
}
