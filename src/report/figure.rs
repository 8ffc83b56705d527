//! The window's view, drawn again for print: 180 mm wide, with axes and scale bars.

use super::figure_events::FigureEvents;
use super::raster;
use super::svg::{Anchor, FAINT, GRID, INK, PlotArea, Svg, scale_bars};
use crate::analysis::display::grid::Grid;
use crate::analysis::display::lines::{Line, Point, lines_filtered_apart};
use crate::analysis::display::time_frequency::{FrequencyAxis, Request, picture};
use crate::analysis::events::Event;
use crate::dsp::ticks::{decades, multiples, round_step, time_step};
use crate::error::Result;
use crate::progress::Progress;
use crate::recording::Signal;
use crate::review::Setup;
use crate::text::format;
use crate::view::PICTURES;
use crate::view::{Slot, TimeFrequencyView, Transform, View};

const WIDTH: f64 = 510.0;
const LEFT: f64 = 72.0;
const PLOT_WIDTH: f64 = 378.0;
const PANE: f64 = 62.0;
/// Between panes, with room for a title.
const GAP: f64 = 16.0;
/// About 300 to an inch.
const COLUMNS: usize = 1600;

pub struct Figure {
    pub view: View,
    pub setup: Setup,
    /// The traces that are in view, and the trace that each time-frequency picture shows.
    pub signals: Vec<Signal>,
    pub pictured: [Signal; PICTURES],
    /// The µV that a row is high.
    pub row_uv: f64,
    /// The events, each with its colour.
    pub events: Vec<(Event, u32)>,
    pub curves: Vec<Curve>,
}

/// A detector's trace.
pub struct Curve {
    pub title: String,
    pub unit: &'static str,
    pub parts: Vec<Vec<Point>>,
    pub range: (f64, f64),
    pub threshold: f64,
}

impl Figure {
    pub fn svg(&self, progress: &Progress) -> Result<String> {
        let (view, rows) = (&self.view, self.signals.len() as f64);
        let grid = Grid { span: view.page, columns: COLUMNS };
        let across = (view.page.onset_s, view.page.end_s());
        let mut traces = PlotArea {
            left: LEFT,
            top: 16.0,
            width: PLOT_WIDTH,
            height: rows * (240.0 / rows).clamp(10.0, 64.0),
            across,
            up: (rows, 0.0),
        };
        let events = FigureEvents::new(&self.events, &self.signals, traces);
        traces.top += events.lanes_height();
        let mut svg = Svg::new(WIDTH, 0.0);
        svg.text((LEFT, 8.0), Anchor::Start, &self.caption(), FAINT);
        let filters: Vec<_> =
            self.signals.iter().map(|signal| view.filters_of(&signal.name)).collect();
        self.traces(
            &mut svg,
            traces,
            &events,
            &lines_filtered_apart(&self.signals, grid, &filters, progress)?,
        );

        let mut last = traces;
        let next =
            |last: PlotArea, up| PlotArea { top: last.bottom() + GAP, height: PANE, up, ..last };
        let shown = view
            .pictures
            .iter()
            .zip(0..)
            .filter(|&(_, index)| view.layout.shows(Slot::PICTURES[index]));
        for (settings, index) in shown.filter(|&(own, index)| {
            FrequencyAxis::new(own.transform, own.band_hz, self.pictured[index].rate_hz).is_some()
        }) {
            last = next(last, (0.0, 1.0));
            self.picture(&mut svg, last, &self.pictured[index], settings, grid, progress)?;
        }
        for Curve { title, unit, parts, range, threshold } in &self.curves {
            last = next(last, *range);
            svg.text((LEFT, last.top - 6.0), Anchor::Start, title, INK);
            svg.clipped(&last, |svg| {
                for part in parts {
                    svg.line(part.iter().map(|&point| last.at(point)), INK, 0.5);
                }
            });
            svg.line(
                [last.at((across.0, *threshold)), last.at((across.1, *threshold))],
                0xC62F3E,
                0.7,
            );
            svg.text(
                (last.right() + 4.0, last.y(*threshold)),
                Anchor::Start,
                "threshold",
                0xC62F3E,
            );
            last.frame(&mut svg);
            last.numbers_beside(&mut svg, unit);
        }
        let (clock, (step_s, decimals)) = (
            self.setup.clock(view, self.pictured[0].recording()),
            time_step(view.page.duration_s * 38.0 / PLOT_WIDTH),
        );
        let ticks = multiples(step_s, (across.0 + clock.offset_s, across.1 + clock.offset_s))
            .map(|read_s| read_s - clock.offset_s);
        last.below(
            &mut svg,
            ticks.map(|time_s| (time_s, clock.text(time_s, decimals))),
            &clock.title(across.1),
        );
        svg.height = (last.bottom() + 28.0).ceil();
        events.add_legend(&mut svg, LEFT);
        Ok(svg.finish("EEG"))
    }

    fn caption(&self) -> String {
        let filters = self.view.filters;
        let named = [
            ("high-pass", filters.high_pass_hz),
            ("low-pass", filters.low_pass_hz),
            ("notch", filters.notch_hz),
        ];
        let filters = named
            .into_iter()
            .filter_map(|(name, hz)| Some(format!("{name} {} Hz", format::number(hz?))));
        let simulated = self.pictured[0].recording().simulated.then(|| "Simulated".into());
        let polarity =
            format!("{} up", if self.view.negative_up { "negative" } else { "positive" });
        simulated
            .into_iter()
            .chain([format!("Montage {}", self.setup.montage.name())])
            .chain(filters)
            .chain([polarity])
            .collect::<Vec<_>>()
            .join(" · ")
    }

    /// The chart's values up the side are rows.
    fn traces(&self, svg: &mut Svg, chart: PlotArea, events: &FigureEvents, lines: &[Line]) {
        let lanes = events.lanes_height();
        let with_lane = PlotArea { top: chart.top - lanes, height: chart.height + lanes, ..chart };
        svg.clipped(&with_lane, |svg| {
            for gap in
                self.pictured[0].recording().gaps().filter(|gap| gap.overlaps(self.view.page))
            {
                svg.rect(
                    (chart.x(gap.onset_s), chart.top),
                    (chart.x(gap.end_s()), chart.bottom()),
                    GRID,
                    1.0,
                );
            }
            events.draw(svg, chart);
        });
        for (row, (signal, line)) in self.signals.iter().zip(lines).enumerate() {
            let middle = row as f64 + 0.5;
            let (centre, per_row) = if signal.is_eeg {
                (
                    if self.view.filters_of(&signal.name).high_pass_hz.is_some() {
                        0.0
                    } else {
                        line.centre
                    },
                    self.view.polarity(true) * self.row_uv,
                )
            } else {
                (line.centre, 2.0 * line.half_row())
            };
            let style = self.view.style(&signal.name);
            let per_row = per_row / style.gain.unwrap_or(1.0);
            let at =
                |&(time_s, value): &Point| chart.at((time_s, middle - (value - centre) / per_row));
            svg.clipped(&chart, |svg| {
                for part in &line.parts {
                    svg.line(part.iter().map(at), if signal.is_bad { 0xB4BAC4 } else { INK }, 0.4);
                }
            });
            svg.text(
                (LEFT - 4.0, chart.y(middle)),
                Anchor::End,
                &format::shortened(&(signal.title() + &style.mark()), 15),
                INK,
            );
            if !signal.is_eeg {
                svg.text(
                    (chart.right() + 4.0, chart.y(middle)),
                    Anchor::Start,
                    &format!("±{} {}", format::number(per_row / 2.0), signal.unit),
                    FAINT,
                );
            }
        }
        with_lane.frame(svg);
        if let Some(row) = self.signals.iter().position(|signal| signal.is_eeg) {
            let (uv_per_point, s_per_point) = (
                self.row_uv * self.signals.len() as f64 / chart.height,
                self.view.page.duration_s / PLOT_WIDTH,
            );
            let (microvolts, time_s) =
                (round_step(11.0 * uv_per_point), round_step(7.0 * s_per_point));
            let corner = (
                chart.right() + 13.0 + time_s / s_per_point,
                chart.y(row as f64) + 4.0 + microvolts / uv_per_point,
            );
            scale_bars(
                svg,
                corner,
                (time_s / s_per_point, &format::duration(time_s)),
                (microvolts / uv_per_point, &format!("{} µV", format::number(microvolts))),
            );
        }
    }

    fn picture(
        &self,
        svg: &mut Svg,
        chart: PlotArea,
        signal: &Signal,
        settings: &TimeFrequencyView,
        grid: Grid,
        progress: &Progress,
    ) -> Result<()> {
        let TimeFrequencyView { transform, band_hz, colours } = *settings;
        let image = picture(
            signal,
            Request { grid, filters: self.view.filters_of(&signal.name), transform, band_hz },
            progress,
        )?;
        let ((low, high), axis) = (colours.unwrap_or(image.fitted_colours), image.axis);
        let place = |svg: &mut Svg, left: f64, width: f64, url: &str| {
            svg.push(&format!(
                "<image x=\"{left:.2}\" y=\"{:.2}\" width=\"{width:.2}\" height=\"{PANE}\" preserveAspectRatio=\"none\" href=\"{url}\"/>\n",
                chart.top
            ))
        };
        let shares: Vec<f64> =
            image.values.iter().map(|&value| (f64::from(value) - low) / (high - low)).collect();
        let url = raster::data_url(&shares, image.grid.columns, axis.logarithmic)?;
        // Where its columns are whole samples, it reaches a little past the page.
        let [left, right] =
            [image.grid.span.onset_s, image.grid.span.end_s()].map(|time_s| chart.x(time_s));
        svg.clipped(&chart, |svg| place(svg, left, right - left, &url));
        let bar: Vec<f64> = (0..=255).flat_map(|step| [f64::from(step) / 255.0; 8]).collect();
        place(svg, chart.right() + 4.0, 5.0, &raster::data_url(&bar, 8, axis.logarithmic)?);
        for (y, text) in [
            (chart.top + 3.0, format::number(high)),
            (chart.top + PANE / 2.0, transform.unit(&signal.unit)),
            (chart.bottom() - 3.0, format::number(low)),
        ] {
            svg.text((chart.right() + 12.0, y), Anchor::Start, &text, INK);
        }
        let name = match transform {
            Transform::Spectrogram { window_s } => {
                format!("Spectrogram, {} window", format::duration(window_s))
            }
            Transform::Scalogram(wavelet) => format!("Scalogram, {}", wavelet.name()),
            Transform::Distribution { kernel, .. } => kernel.name().into(),
        };
        svg.text((LEFT, chart.top - 6.0), Anchor::Start, &format!("{name}: {}", signal.name), INK);
        chart.frame(svg);
        if axis.logarithmic {
            let ticks = decades(&[1.0, 3.0]).filter(|hz| (axis.low_hz..=axis.high_hz).contains(hz));
            chart.beside(svg, ticks.map(|hz| (axis.height(hz), hz)), "Pseudo-freq., Hz");
        } else {
            PlotArea { up: (axis.low_hz, axis.high_hz), ..chart }
                .numbers_beside(svg, "Frequency, Hz");
        }
        Ok(())
    }
}
