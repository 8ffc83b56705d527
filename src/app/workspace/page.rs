//! Keeping the traces and pictures of the visible page computed.

use std::ops::Range;

use super::Workspace;
use crate::analysis::display::aeeg::{Margins, aeeg};
use crate::analysis::display::evidence::{Evidence, evidence};
use crate::analysis::display::grid::Grid;
use crate::analysis::display::lines::{Line, lines_filtered_apart};
use crate::analysis::display::time_frequency::{Image, Request, picture};
use crate::analysis::field_excerpt::FieldExcerpt;
use crate::app::jobs::{Lane, Latest, Worker};
use crate::error::Error;
use crate::recording::{ChannelSet, Extent, Field, Filters, Signal, Span};
use crate::view::{PICTURES, Slot, Transform};

const OVERVIEW_COLUMNS: usize = 1200;
const LONGEST_MAPPED_S: f64 = 60.0;
const DSA: Transform = Transform::Spectrogram { window_s: 4.0 };
const DSA_BAND_HZ: (f64, f64) = (0.0, 16.0);

/// The room that the panes have for the page.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct PageSize {
    /// The width in pixels.
    pub columns: usize,
    /// How many traces fit.
    pub rows: usize,
    pub row_mm: f64,
    pub width_mm: f64,
}

/// The rows, their columns, and each row's filters.
type LinesKey = (Range<usize>, Grid, Vec<Filters>);

#[derive(Default)]
pub struct PageJobs {
    pub size: PageSize,
    traces: Latest<LinesKey, Vec<Line>>,
    overview: Latest<LinesKey, Vec<Line>>,

    evidence: Latest<(ChannelSet, Extent, Filters), Option<Evidence>>,
    pictures: [Latest<(usize, Request), Image>; PICTURES],
    /// Every electrode, for the voltage maps.
    potentials: Latest<(Span, Filters), Vec<FieldExcerpt>>,
    aeeg: Latest<(usize, Grid), Margins>,
    /// What the overview and the trends cover. It trails a growing recording by up to a pixel or two.
    surveyed_s: f64,
    dsa: Latest<(usize, Request), Image>,
}

fn line_in(lines: &Latest<LinesKey, Vec<Line>>, row: usize) -> Option<&Line> {
    let ((rows, ..), lines) = lines.get()?;
    lines.get(row.checked_sub(rows.start)?)
}

fn image_in(images: &Latest<(usize, Request), Image>, row: usize) -> Option<(&Request, &Image)> {
    let ((pictured, request), image) = images.get()?;
    (*pictured == row).then_some((request, image))
}

/// A result may be for the page before. It carries its own times, so it is drawn in the right place.
impl PageJobs {
    pub fn line(&self, row: usize) -> Option<&Line> {
        line_in(&self.traces, row)
    }

    pub fn has_drawn(&self, page: Span) -> bool {
        self.traces.get().is_some_and(|((_, grid, _), _)| grid.span == page)
    }

    pub fn overview(&self, row: usize) -> Option<&Line> {
        line_in(&self.overview, row)
    }

    /// About an event on these channels. The inner `None` says that it cannot be measured.
    pub fn evidence(&self, channels: Option<&ChannelSet>) -> Option<Option<&Evidence>> {
        let ((measured, ..), evidence) = self.evidence.get()?;
        channels.is_none_or(|channels| channels == measured).then_some(evidence.as_ref())
    }

    pub fn picture(&self, index: usize, row: usize) -> Option<(&Request, &Image)> {
        image_in(&self.pictures[index], row)
    }

    /// The potential of each electrode on the scalp, through the page's filters.
    pub fn potentials_at(&self, time_s: f64) -> Option<(&Field, Vec<f64>)> {
        let (_, excerpts) = self.potentials.get()?;
        excerpts.iter().find_map(|excerpt| Some((&*excerpt.field, excerpt.at(time_s)?)))
    }

    pub fn aeeg(&self, row: usize) -> &[(Span, f64, f64)] {
        self.aeeg.get().filter(|((shown, _), _)| *shown == row).map_or(&[], |(_, margins)| margins)
    }

    pub fn dsa(&self, row: usize) -> Option<(&Request, &Image)> {
        image_in(&self.dsa, row)
    }

    pub fn aeeg_state(&self) -> (Option<f32>, Option<&Error>) {
        (self.aeeg.slow_progress(), self.aeeg.error())
    }

    pub fn dsa_state(&self) -> (Option<f32>, Option<&Error>) {
        (self.dsa.slow_progress(), self.dsa.error())
    }

    pub fn traces_state(&self) -> (Option<f32>, Option<&Error>) {
        (self.traces.slow_progress(), self.traces.error())
    }

    pub fn picture_state(&self, index: usize) -> (Option<f32>, Option<&Error>) {
        (self.pictures[index].slow_progress(), self.pictures[index].error())
    }

    pub(super) fn is_busy(&self) -> bool {
        self.traces.is_running()
            || self.overview.is_running()
            || self.pictures.iter().any(Latest::is_running)
    }

    pub(super) fn clear(&mut self) {
        *self = Self { size: self.size, ..Self::default() };
    }
}

impl Workspace {
    pub fn page(&self) -> &PageJobs {
        &self.page
    }

    /// Whether there is a signal to draw, and the panes have said how much room it has.
    pub fn has_page(&self) -> bool {
        !self.is_empty() && self.page.size.columns > 0
    }

    /// The page's span, cut into one column for each pixel.
    pub fn page_grid(&self) -> Grid {
        Grid { span: self.view().page, columns: self.page.size.columns }
    }

    pub fn request_page(&mut self, worker: &Worker, size: PageSize) {
        if self.is_empty() || size.columns == 0 {
            return self.page.clear();
        }
        let has_other_rows = self.page.size.rows != size.rows;
        self.page.size = size;
        self.unasked(Self::keep_paper_speed);
        let row = self.row();
        if has_other_rows {
            self.select_row(row);
        }
        let rows = self.visible_rows(size.rows);
        let (traces, view) = (self.traces().shown().to_vec(), self.view().clone());
        let signals = &traces;
        let spawn_lines = |lane: Lane| {
            move |(rows, grid, filters): LinesKey| {
                let signals = signals[rows].to_vec();
                worker.spawn(lane, move |progress| {
                    lines_filtered_apart(&signals, grid, &filters, progress)
                })
            }
        };

        let grid = self.page_grid();
        let filters =
            signals[rows.clone()].iter().map(|signal| view.filters_of(&signal.name)).collect();
        self.page.traces.want((rows, grid, filters), spawn_lines(Lane::Traces));
        for (index, job) in self.page.pictures.iter_mut().enumerate() {
            if !view.layout.shows(Slot::PICTURES[index]) {
                *job = Latest::default();
                continue;
            }
            let (settings, row) = (view.pictures[index], view.pictured_row(index, signals));
            let filters = view.filters_of(&signals[row].name);
            let request =
                Request { grid, filters, transform: settings.transform, band_hz: settings.band_hz };
            job.want((row, request), |_| {
                let signal = signals[row].clone();
                worker.spawn(Lane::Pictures, move |progress| picture(&signal, request, progress))
            });
        }
        if self.recording().duration_s()
            > self.page.surveyed_s * (1.0 + 2.0 / OVERVIEW_COLUMNS as f64)
        {
            self.page.surveyed_s = self.recording().duration_s();
        }
        let whole =
            Grid { span: Span::between(0.0, self.page.surveyed_s), columns: OVERVIEW_COLUMNS };
        let without_drift = Filters { high_pass_hz: Some(1.0), ..Filters::default() };
        if self.has_overview() {
            self.page
                .overview
                .want((row..row + 1, whole, vec![without_drift]), spawn_lines(Lane::Survey));
        }
        self.request_evidence(worker);
        self.request_potentials(worker);
        self.request_trends(worker, whole);
        self.request_background(worker, whole.span);
        self.unasked(Self::fit_first_page);
    }

    fn request_evidence(&mut self, worker: &Worker) {
        let mut job = std::mem::take(&mut self.page.evidence);
        let Some((event, selected)) = self.selection().zip(self.signal()) else { return };
        let channels =
            event.channel.clone().unwrap_or_else(|| ChannelSet::one(selected.name.clone()));
        job.want((channels, event.extent, self.view().filters), |(channels, extent, filters)| {
            let trace = self.trace_of(Some(&channels));
            worker.spawn(Lane::Traces, move |_| {
                trace.map_or(Ok(None), |trace| evidence(&trace, extent, filters))
            })
        });
        self.page.evidence = job;
    }

    fn request_potentials(&mut self, worker: &Worker) {
        let (page, selected) =
            (self.view().page, self.selection().map(|event| event.extent.anchor_s()));
        let span = if self.view().shows_voltage_map && page.duration_s <= LONGEST_MAPPED_S {
            Some(page)
        } else {
            selected.map(|time_s| Span::around(time_s, 0.1))
        };
        let head = if self.has_scalp_field() {
            self.signals().iter().find_map(Signal::whole_head)
        } else {
            None
        };
        let Some((span, head)) = span.zip(head) else {
            self.page.potentials = Latest::default();
            return;
        };
        // Without a high-pass, a map would show only each electrode's offset.
        let own = self.view().filters;
        let filters = Filters { high_pass_hz: own.high_pass_hz.or(Some(0.5)), ..own };
        self.page.potentials.want((span, filters), |_| {
            worker.spawn(Lane::Pictures, move |_| {
                FieldExcerpt::read(&head, span, &head.display_filter(filters))
            })
        });
    }

    fn request_trends(&mut self, worker: &Worker, grid: Grid) {
        let row = self.row();
        let selected = self.signals()[row].clone();
        let signal = || selected.clone();
        if self.view().trends.aeeg || self.view().layout.shows(Slot::AEEG) {
            self.page.aeeg.want((row, grid), |_| {
                let signal = signal();
                worker.spawn(Lane::Survey, move |progress| aeeg(&signal, grid, progress))
            })
        } else {
            self.page.aeeg = Latest::default()
        }
        let filters = Filters { high_pass_hz: Some(0.5), ..Filters::default() };
        let request = Request { grid, filters, transform: DSA, band_hz: DSA_BAND_HZ };
        if self.view().trends.dsa {
            self.page.dsa.want((row, request), |_| {
                let slow = signal().no_faster_than(64.0);
                worker.spawn(Lane::Survey, move |progress| picture(&slow, request, progress))
            })
        } else {
            self.page.dsa = Latest::default()
        }
    }
}
