//! Training a seizure detector: what it learns from, how it did, and the Fréchet distances.

use eframe::egui::{Rect, RichText, ScrollArea, Ui, UiBuilder};

use super::{Message, Training, means_view};
use crate::app::action::{Action, BottomPanel};
use crate::app::charts::{self, Titles};
use crate::app::command::{Change, Commands};
use crate::app::features::header::header;
use crate::app::file_purpose::FilePurpose;
use crate::app::theme::Palette;
use crate::app::widgets::{button, hint, show_warning};
use crate::app::workspace::Workspace;
use crate::chart::{Axis, Chart, Colour, Shape};
use crate::detectors::Measurement;
use crate::detectors::seizure::Window;
use crate::detectors::seizure::trained::frechet::{METRICS, distances};
use crate::detectors::train::Assessment;
use crate::files;
use crate::ml::Model;
use crate::recording::Span;

/// A longer recording's epochs are thinned to about this many dots.
const MOST_DOTS: usize = 1500;

impl Training {
    pub fn view_seizure_training(
        &self,
        ui: &mut Ui,
        workspace: &Workspace,
        commands: &mut Commands,
        messages: &mut Vec<Message>,
    ) {
        let (analysis, is_trained) =
            (workspace.analysis(), workspace.training_panel() == Some(BottomPanel::Training));
        header(ui, workspace, BottomPanel::Training, "Training", commands, |ui, commands| {
            if workspace.is_staged() {
                return;
            }
            for (index, other) in workspace.analyses().iter().enumerate() {
                let (info, is_listed) = (other.info(), other.detector().is_trainable());
                if is_listed
                    && other.detector().finds_seizures()
                    && ui
                        .selectable_label(index == workspace.active(), info.id)
                        .on_hover_text(info.summary)
                        .clicked()
                {
                    commands.change(Change::Activate(index));
                }
            }
            if is_trained {
                controls(ui, self, workspace, commands, messages);
            }
        });
        if !is_trained {
            return hint(ui, "Choose the detector to train from the names above.");
        }
        let room = ui.available_rect_before_wrap();
        let own = workspace.signal().and_then(|signal| analysis.measurement(&signal.name));
        let frechet = match analysis.settings.model().map(AsRef::as_ref) {
            Some(Model::Frechet { classes, form, .. }) => Some((classes, *form)),
            _ => None,
        };
        let (words, plots) =
            room.split_left_right_at_fraction(if frechet.is_some() { 0.42 } else { 1.0 });
        let mut left = ui.new_child(UiBuilder::new().max_rect(words));
        ScrollArea::vertical().auto_shrink(false).show(&mut left, |ui| {
            if frechet.is_some() {
                self.choose_plots(ui, messages);
            }
            self.view_report(ui, workspace);
            if !workspace.is_staged() {
                sources(ui, self, workspace, commands, messages);
            }
        });
        match (frechet, self.means_of, own) {
            (Some((classes, form)), Some(metric), _) => {
                means_view::show(ui, plots, &classes[metric], metric, form)
            }
            (Some(_), None, Some(own)) => scatters(ui, plots, workspace, own, commands),
            _ => {}
        }
    }

    fn choose_plots(&self, ui: &mut Ui, messages: &mut Vec<Message>) {
        ui.horizontal_wrapped(|ui| {
            let means = METRICS
                .iter()
                .enumerate()
                .map(|(metric, name)| (Some(metric), format!("Means by {name}")));
            for (choice, name) in [(None, "Distances".into())].into_iter().chain(means) {
                let help = if choice.is_some() {
                    "Shows the mean matrices that the model learned for the background and for \
                     seizures, with this distance measure."
                } else {
                    "Plots how far each epoch is from the background mean and from the seizure \
                     mean. Click a dot to go to its epoch."
                };
                if ui.selectable_label(self.means_of == choice, name).on_hover_text(help).clicked()
                {
                    messages.push(Message::ShowMeansOf(choice));
                }
            }
        });
    }

    fn view_report(&self, ui: &mut Ui, workspace: &Workspace) {
        match self.report(workspace, workspace.analysis().info().id) {
            Some(Ok(Assessment { report, warning })) => {
                if let Some(warning) = warning {
                    show_warning(ui, warning.clone());
                }
                ui.label(RichText::new(report).small());
            }
            Some(Err(error)) => {
                ui.colored_label(Palette::of(ui).error, error.to_string());
            }
            None => hint(
                ui,
                "Mark or accept a few seizures, then click Train on the labels. Pages that you \
                 mark as reviewed give more examples of EEG without seizures.",
            ),
        }
    }
}

/// One scatter for each metric. A click on a dot goes to its epoch.
fn scatters(
    ui: &mut Ui,
    room: Rect,
    workspace: &Workspace,
    own: &Measurement,
    commands: &mut Commands,
) {
    let width = room.width() / METRICS.len() as f32;
    for metric in 0..METRICS.len() {
        let left = room.left() + metric as f32 * width;
        let room = Rect::from_x_y_ranges(left + 6.0..=left + width, room.y_range());
        if let Some(time_s) = scatter(ui, room, workspace, own, metric) {
            commands.change(Change::Page(Span::around(time_s, workspace.view().page.duration_s)));
        }
    }
}

fn controls(
    ui: &mut Ui,
    training: &Training,
    workspace: &Workspace,
    commands: &mut Commands,
    messages: &mut Vec<Message>,
) {
    ui.separator();
    if let Some(fraction) = training.progress() {
        ui.weak(format!("Training… {:.0}%", 100.0 * fraction));
        if ui.button("Stop").clicked() {
            messages.push(Message::Stop);
        }
    } else {
        button(ui, Action::Fit, commands);
    }
    button(ui, Action::Pick(FilePurpose::LoadModel), commands);
    if workspace.analysis().settings.model().is_some() {
        button(ui, Action::Pick(FilePurpose::SaveModel), commands);
    }
}

fn sources(
    ui: &mut Ui,
    training: &Training,
    workspace: &Workspace,
    commands: &mut Commands,
    messages: &mut Vec<Message>,
) {
    let labels = crate::analysis::reference::chosen_file(workspace.recording(), workspace.setup())
        .map_or("your labels".into(), |path| files::name(&path));
    ui.label(
        RichText::new(format!("The detector learns from {labels} in this recording.")).small(),
    );
    for (path, _) in &training.others {
        ui.horizontal(|ui| {
            let name = files::name(path);
            if ui.small_button("×").accessible_name(format!("Leave out {name}")).clicked() {
                messages.push(Message::LeaveOut(path.clone()));
            }
            ui.label(RichText::new(name).small()).on_hover_text(path.to_string_lossy());
        });
    }
    button(ui, Action::Pick(FilePurpose::AlsoLearnFrom), commands);
}

/// Each epoch of the selected channel, coloured by this metric's decision. Returns the time of a dot that was clicked.
fn scatter(
    ui: &mut Ui,
    room: Rect,
    workspace: &Workspace,
    measurement: &Measurement,
    metric: usize,
) -> Option<f64> {
    let analysis = workspace.analysis();
    let detector = analysis.detector().as_seizure()?;
    let thinned =
        measurement.candidates.iter().step_by(measurement.candidates.len() / MOST_DOTS + 1);
    let dots: Vec<_> =
        thinned.filter_map(|epoch| Some((epoch, distances(Window::of(epoch)?, metric)))).collect();
    let range = (0.0, 1.06 * dots.iter().map(|(_, (x, y))| x.max(*y)).fold(1e-3, f64::max));
    let name = METRICS[metric];
    let axis = |class: &str| Axis::new(format!("{name} from {class}"), range);
    let mut chart = Chart::new(format!("Distances by {name}"), axis("background"), axis("seizure"));
    for (name, is_positive, colour) in [
        ("not seizure", false, Colour::Faint),
        ("seizure", true, Colour::OfLabel("seizure".into())),
    ] {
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
