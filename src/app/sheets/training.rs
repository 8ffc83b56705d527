//! Training a seizure detector: what it learns from, how it did, and the Fréchet distances.

use eframe::egui::{Rect, RichText, ScrollArea, Ui, UiBuilder};

use super::header;
use crate::app::action::Action;
use crate::app::charts::{self, Titles};
use crate::app::command::{Change, Commands};
use crate::app::picker::Purpose;
use crate::app::session::{BottomPanel, Session};
use crate::app::theme::Palette;
use crate::app::widgets::{button, hint};
use crate::chart::{Axis, Chart, Colour, Shape};
use crate::detectors::Measurement;
use crate::detectors::seizure::trained::frechet::{METRICS, distances};
use crate::detectors::seizure::{FRECHET, Window};
use crate::files;
use crate::recording::Span;

/// A longer recording's epochs are thinned to about this many dots.
const MOST_DOTS: usize = 1500;

pub fn show(ui: &mut Ui, session: &Session, commands: &mut Commands) {
    let (analysis, is_trained) =
        (session.analysis(), session.training_sheet() == Some(BottomPanel::Training));
    header(ui, session, BottomPanel::Training, "Training", commands, |ui, commands| {
        if session.staging.is_some() {
            return;
        }
        for (index, other) in session.analyses.iter().enumerate() {
            let (info, is_listed) = (other.info(), other.detector().is_trainable());
            if is_listed
                && other.detector().finds_seizures()
                && ui.selectable_label(index == session.active, info.id).clicked()
            {
                commands.change(Change::Activate(index));
            }
        }
        if is_trained {
            controls(ui, session, commands);
        }
    });
    if !is_trained {
        return hint(ui, "Choose the detector to train.");
    }
    let room = ui.available_rect_before_wrap();
    let own = session.signal().and_then(|signal| analysis.scan.measurement(&signal.name));
    let scattered = own
        .filter(|_| analysis.info().id == FRECHET.info().id && analysis.settings.model().is_some());
    let (words, plots) =
        room.split_left_right_at_fraction(if scattered.is_some() { 0.42 } else { 1.0 });
    ScrollArea::vertical().auto_shrink(false).show(&mut ui.new_child(UiBuilder::new().max_rect(words)), |ui| {
        if session.staging.is_none() { sources(ui, session, commands); }
match session.training.report(analysis.info().id) {
            Some(Ok(report)) => _ = ui.label(RichText::new(report).small()),
            Some(Err(error)) => _ = ui.colored_label(Palette::of(ui).error, error.to_string()),
            None => hint(ui, "Mark or accept a few seizures, then fit. Pages that you mark as reviewed add to the background."),
        }
    });
    let Some(own) = scattered else { return };
    for metric in 0..METRICS.len() {
        let width = plots.width() / METRICS.len() as f32;
        let left = plots.left() + metric as f32 * width;
        let room = Rect::from_x_y_ranges(left + 6.0..=left + width, plots.y_range());
        if let Some(time_s) = scatter(ui, room, session, own, metric) {
            commands.change(Change::Page(Span::around(time_s, session.view.page.duration_s)));
        }
    }
}

fn controls(ui: &mut Ui, session: &Session, commands: &mut Commands) {
    ui.separator();
    if let Some(fraction) = session.training.progress() {
        ui.weak(format!("Fitting… {:.0}%", 100.0 * fraction));
        if ui.button("Stop").clicked() {
            commands.change(Change::StopTraining);
        }
    } else {
        button(ui, Action::Fit, commands);
    }
    button(ui, Action::Pick(Purpose::LoadModel), commands);
    if session.analysis().settings.model().is_some() {
        button(ui, Action::Pick(Purpose::SaveModel), commands);
    }
}

fn sources(ui: &mut Ui, session: &Session, commands: &mut Commands) {
    let labels = session.reference_path().map_or("your labels".into(), |path| files::name(&path));
    ui.label(RichText::new(format!("It learns from {labels} in this recording.")).small());
    for (path, _) in &session.training.others {
        ui.horizontal(|ui| {
            let name = files::name(path);
            if ui.small_button("×").accessible_name(format!("Leave out {name}")).clicked() {
                commands.change(Change::LeaveOut(path.clone()));
            }
            ui.label(RichText::new(name).small()).on_hover_text(path.to_string_lossy());
        });
    }
    button(ui, Action::Pick(Purpose::AlsoLearnFrom), commands);
}

/// Each epoch of the selected channel, coloured by this metric's decision. Returns the time of a dot that was clicked.
fn scatter(
    ui: &mut Ui,
    room: Rect,
    session: &Session,
    measurement: &Measurement,
    metric: usize,
) -> Option<f64> {
    let analysis = session.analysis();
    let detector = analysis.detector().as_seizure()?;
    let thinned =
        measurement.candidates.iter().step_by(measurement.candidates.len() / MOST_DOTS + 1);
    let dots: Vec<_> =
        thinned.filter_map(|epoch| Some((epoch, distances(Window::of(epoch)?, metric)))).collect();
    let range = (0.0, 1.06 * dots.iter().map(|(_, (x, y))| x.max(*y)).fold(1e-3, f64::max));
    let name = METRICS[metric];
    let axis = |class: &str| Axis::new(format!("{name} from {class}"), range);
    let mut chart = Chart::new(format!("Distances by {name}"), axis("background"), axis("seizure"));
    for (name, is_positive, colour) in
        [("no", false, Colour::Faint), ("yes", true, Colour::OfLabel("seizure".into()))]
    {
        let own = dots.iter().filter(|(epoch, _)| {
            detector.is_positive(epoch, metric, &analysis.settings) == is_positive
        });
        chart.add(name, colour, Shape::Dots(own.map(|&(_, place)| place).collect()));
    }
    let drawn = charts::show(
        &mut ui.new_child(UiBuilder::new().max_rect(room)),
        &chart,
        room.size(),
        Titles::OnTheAxes,
    );
    drawn.clicked_among(dots.iter().map(|&(epoch, place)| (place, epoch.time_s)))
}
