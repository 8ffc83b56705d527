//! Figures of the current view, and reports, as jobs to export.

use std::path::{Path, PathBuf};

use super::export_options::ReportScope;
use super::exports::Job;
use super::prefs::{FileKey, Prefs};
use super::timeline::detector_range;
use super::workspace::{DetectorState, Workspace};
use crate::analysis::display::lines::thinned;
use crate::error::{Error, Result};
use crate::files;
use crate::progress::Progress;
use crate::recording::{Recording, Span};
use crate::report::figure::{Curve, Figure};
use crate::report::{
    Options, Subject, raster, svg, {self},
};
use crate::review::file::{ReviewFile, path_for};
use crate::text::count;
use crate::view::Slot;

fn curve(workspace: &Workspace, analysis: &DetectorState) -> Option<Curve> {
    let (info, page) = (analysis.info(), workspace.view().page);
    let (measurement, _) = analysis.on(&workspace.signal()?.name)?;
    let gain = analysis.trace_gain(measurement);
    let parts = match analysis.detector().finds_seizures() {
        true => {
            let windows = measurement.during(Span::around(page.centre_s(), page.duration_s + 60.0));
            let runs = windows.chunk_by(crate::detectors::seizure::adjoin);
            runs.map(|run| run.iter().map(|window| (window.time_s, window.score.into())).collect())
                .collect()
        }
        false => {
            let parts = measurement.traces.iter().map(|trace| {
                thinned(trace, trace.between(page.onset_s, page.end_s()), page.duration_s / 1600.0)
            });
            parts
                .map(|part| {
                    part.into_iter().map(|(time_s, value)| (time_s, gain * value)).collect()
                })
                .collect()
        }
    };
    Some(Curve {
        title: format!("{}: {}", info.id, info.trace),
        unit: info.threshold.unit(),
        parts,
        range: detector_range(analysis, measurement),
        threshold: analysis.threshold(),
    })
}

pub fn figure(workspace: &Workspace, as_png: bool) -> Result<Job> {
    let selected = workspace
        .signal()
        .filter(|_| !workspace.is_empty())
        .ok_or_else(|| Error::Failed("There are no traces to draw".into()))?;
    let colour = |label: &str| {
        let own = workspace.labels().named(label).and_then(|label| label.colour);
        own.map_or(svg::label_colour(label), |[red, green, blue]| {
            u32::from_be_bytes([0, red, green, blue])
        })
    };
    let events =
        workspace.events().during(workspace.view().page).filter(|event| workspace.is_shown(event));
    let curves = workspace.turned_on().filter(|_| workspace.view().layout.shows(Slot::Detectors));
    let figure = Figure {
        view: workspace.view().clone(),
        setup: workspace.setup().clone(),
        signals: workspace.signals()[workspace.visible_rows(workspace.page().size.rows.max(1))]
            .to_vec(),
        selected: selected.clone(),
        row_uv: workspace.uv_per_mm() * workspace.page().size.row_mm,
        events: events.map(|event| (event.clone(), colour(event.label()))).collect(),
        curves: curves.filter_map(|index| curve(workspace, &workspace.analyses()[index])).collect(),
    };
    Ok(Box::new(move |path, progress| {
        let head = files::head(path, 5)?;
        if !(head.is_empty()
            || [&b"\x89PNG"[..], b"<svg", b"<?xml"].iter().any(|start| head.starts_with(start)))
        {
            return Err(Error::file(
                path,
                "exists and is not a picture, so it is left as it is; choose another name",
            ));
        }
        let svg = figure.svg(progress)?;
        let bytes = if as_png { raster::png(&svg)? } else { svg.into() };
        files::write_atomically(path, |out| out.write_all(&bytes))
            .map(|()| ("the view".into(), Vec::new()))
    }))
}

pub fn report(workspace: &Workspace, scope: ReportScope, prefs: &Prefs) -> Job {
    let (readings, moved) = (prefs.readings().clone(), prefs.moved_reviews());
    let (open, rater, own) =
        (workspace.recording().clone(), workspace.rater().to_owned(), workspace.review_file());
    Box::new(move |path, progress| {
        let review_of = |recording: &Path| {
            let usual = path_for(recording, &rater);
            moved.get(&usual).cloned().unwrap_or(usual)
        };
        // Choosing a montage leaves a review too. One that cannot be read fails below.
        let has_work = |review: PathBuf| {
            review.exists() && ReviewFile::read(&review).map_or(true, |file| file.has_labels())
        };
        let mut paths =
            if scope.is_cohort { files::list(files::folder(&open.path)) } else { Vec::new() };
        paths.retain(|other| *other != open.path && has_work(review_of(other)));
        paths.push(open.path.clone());
        paths.sort();
        let subject = |other: &PathBuf| {
            if *other == open.path {
                return Ok(Subject::new(other, Some(open.clone()), Some(own.clone())));
            }
            let open_options = readings.get(FileKey::of(other)?).cloned().unwrap_or_default();
            let recording = Recording::open(other, &open_options, &Progress::default())?;
            Ok(Subject::new(
                other,
                Some(recording.into()),
                Some(ReviewFile::read(&review_of(other))?),
            ))
        };
        report::write(
            path,
            paths.iter().map(subject),
            Options { patient_details: scope.patient_details, bin_s: None },
            progress,
        )?;
        Ok((format!("a report on {}", count(paths.len(), "recording")), Vec::new()))
    })
}
