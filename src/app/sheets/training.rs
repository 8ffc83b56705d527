//! Training a seizure detector: what it learns from, how it did, and the Fréchet distances.

use eframe::egui::{Id, Rect, RichText, ScrollArea, Sense, Ui, UiBuilder, pos2};

use super::{chart, header, legend};
use crate::app::action::Action;
use crate::app::command::{Change, Commands};
use crate::app::panes::axes;
use crate::app::picker::Purpose;
use crate::app::session::{BottomPanel, Session};
use crate::app::theme::{Palette, label_colour};
use crate::app::widgets::{button, hint};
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
                && info.finds_seizures()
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
    let (words, charts) =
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
        let width = charts.width() / METRICS.len() as f32;
        let left = charts.left() + metric as f32 * width;
        let room = Rect::from_x_y_ranges(left + 6.0..=left + width, charts.y_range());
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
    ui: &Ui,
    room: Rect,
    session: &Session,
    measurement: &Measurement,
    metric: usize,
) -> Option<f64> {
    let (analysis, palette) = (session.analysis(), Palette::of(ui));
    let thinned =
        measurement.candidates.iter().step_by(measurement.candidates.len() / MOST_DOTS + 1);
    let dots: Vec<_> =
        thinned.filter_map(|epoch| Some((epoch, distances(Window::of(epoch)?, metric)))).collect();
    let range = (0.0, 1.06 * dots.iter().map(|(_, (x, y))| x.max(*y)).fold(1e-3, f64::max));
    let name = METRICS[metric];
    let plot = chart(
        ui,
        room,
        (&format!("{name} from background"), range),
        (&format!("{name} from seizure"), range),
    );
    let colours = [palette.faint_text, label_colour(ui.ctx(), "seizure")];
    legend(ui, plot, ["no", "yes"].into_iter().zip(colours));

    let (painter, place) =
        (plot.painter(ui), |(x, y): (f64, f64)| pos2(plot.x(x), plot.y(y, range)));
    for &(epoch, at) in &dots {
        let is_yes = analysis.detector().is_positive(epoch, metric, &analysis.settings);
        painter.circle_filled(place(at), 1.5, colours[usize::from(is_yes)].gamma_multiply(0.7));
    }
    let response = ui.interact(plot.rect, Id::unique(("scatter", metric)), Sense::CLICK);
    let response = axes::named(response, &format!("Distances by {name}"))
        .on_hover_text("Click a dot to go to its epoch");
    let pointer = response.interact_pointer_pos().filter(|_| response.clicked())?;
    let nearest = dots
        .iter()
        .min_by(|a, b| place(a.1).distance(pointer).total_cmp(&place(b.1).distance(pointer)));
    nearest.map(|(epoch, _)| epoch.time_s)
}
