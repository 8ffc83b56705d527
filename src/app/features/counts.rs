//! Events over time since the insult, as a plot and a table.

use eframe::egui::{RichText, Ui, UiBuilder, vec2};

use crate::analysis::events::Events;
use crate::analysis::examined::Observations;
use crate::app::action::{Action, BottomPanel};
use crate::app::charts::{self, Titles};
use crate::app::command::{Change, Commands};
use crate::app::derived::Identity;
use crate::app::features::header::header;
use crate::app::file_purpose::{ExportKind, FilePurpose};
use crate::app::jobs::{Lane, Latest, Worker};
use crate::app::widgets::fields::{bin_field, phase_fields, time_field};
use crate::app::widgets::table::{self, ROW_HEIGHT};
use crate::app::widgets::{hint, keyed_button, show_warning};
use crate::app::workspace::Workspace;
use crate::chart::counts::{Column, TimeChart};
use crate::recording::{Profile, Span};
use crate::review::Counting;
use crate::score::counts::{Bin, Count, Counts, count, count_by_channel};
use crate::text::{Name, format};

#[derive(Clone, Copy, PartialEq)]
pub enum Measure {
    Events,
    PerHour,
    Burden,
}

impl Measure {
    /// The text of this measure's button, and the title of its axis.
    fn names(self) -> (&'static str, &'static str) {
        [("Events", "Events"), ("Per hour", "Per hour"), ("Burden", "Minutes per hour")]
            [self as usize]
    }

    fn help(self) -> &'static str {
        match self {
            Self::Events => "Shows the number of events in each time bin.",
            Self::PerHour => "Shows the number of events per hour of examined recording.",
            Self::Burden => {
                "Shows the total duration of the events, in minutes per hour of examined recording."
            }
        }
    }
}

#[derive(Default)]
pub struct CountsPanel {
    /// `None` until the user chooses.
    measure: Option<Measure>,
    counts: Latest<Identity<Events>, Counts>,
    is_by_channel: bool,
    by_channel: Latest<Identity<Events>, Vec<(Name, Counts)>>,
}

pub enum Message {
    Show(Measure),
    ByChannel(bool),
}

/// A job that counts the events as they are now.
pub fn counting(workspace: &Workspace) -> impl FnOnce() -> Counts + Send + use<> {
    let (observe, profile) = (workspace.observing(), workspace.profile());
    let counting = workspace.setup().counting;
    move || {
        let observations = observe();
        let labels = Observations::labels([&observations]);
        in_terms_of(profile, count(&observations, &labels, counting))
    }
}

pub fn counting_by_channel(
    workspace: &Workspace,
) -> impl FnOnce() -> Vec<(Name, Counts)> + Send + use<> {
    let (observe, profile) = (workspace.observing(), workspace.profile());
    let counting = workspace.setup().counting;
    move || {
        let observations = observe();
        let labels = Observations::labels([&observations]);
        let by_channel = count_by_channel(&observations, &labels, counting).into_iter();
        by_channel.map(|(channel, counts)| (channel, in_terms_of(profile, counts))).collect()
    }
}

fn in_terms_of(profile: Profile, counts: Counts) -> Counts {
    if profile.has_latent_phases() { counts } else { counts.without_phases() }
}

impl CountsPanel {
    pub fn update(&mut self, message: Message) {
        match message {
            Message::Show(measure) => self.measure = Some(measure),
            Message::ByChannel(is_on) => self.is_by_channel = is_on,
        }
    }

    pub fn refresh(&mut self, workspace: &Workspace, worker: &Worker) {
        let (is_shown, events) =
            (workspace.shows(BottomPanel::Counts), Identity::of(workspace.events()));
        if is_shown {
            self.counts.want(events.clone(), |_| {
                let job = counting(workspace);
                worker.spawn(Lane::Events, |_| Ok(job()))
            });
        } else {
            self.counts = Latest::default();
        }
        if is_shown && self.is_by_channel {
            self.by_channel.want(events, |_| {
                let job = counting_by_channel(workspace);
                worker.spawn(Lane::Events, |_| Ok(job()))
            });
        } else {
            self.by_channel = Latest::default();
        }
    }

    pub fn view(
        &self,
        ui: &mut Ui,
        workspace: &Workspace,
        commands: &mut Commands,
        messages: &mut Vec<Message>,
    ) {
        let mut counting = workspace.setup().counting;
        let usual = if workspace.analysis().detector().finds_seizures() {
            Measure::Burden
        } else {
            Measure::Events
        };
        let mut measure = self.measure.unwrap_or(usual);
        header(ui, workspace, BottomPanel::Counts, "Counts", commands, |ui, commands| {
            for option in [Measure::Events, Measure::PerHour, Measure::Burden] {
                if ui
                    .selectable_value(&mut measure, option, option.names().0)
                    .on_hover_text(option.help())
                    .clicked()
                {
                    messages.push(Message::Show(option));
                }
            }
            let mut is_by_channel = self.is_by_channel;
            let help = "Lists the counts for each channel. An event on several channels is \
                        counted once, on the channel where it is clearest.";
            if ui.checkbox(&mut is_by_channel, "By channel").on_hover_text(help).changed() {
                messages.push(Message::ByChannel(is_by_channel));
            }
            let kind =
                if self.is_by_channel { ExportKind::CountsByChannel } else { ExportKind::Counts };
            keyed_button(
                ui,
                "Export the counts…",
                Action::Pick(FilePurpose::Export(kind)),
                commands,
            );
            if let Some((_, counts)) = self.counts.get() {
                hint(ui, counts.grand_total().to_string());
            }
        });

        ui.horizontal(|ui| controls(ui, workspace, &mut counting));
        if counting != workspace.setup().counting {
            commands.change(Change::Counting(counting));
        }

        let Some((_, counts)) = self.counts.get() else { return };
        if workspace.progress().is_none() {
            for warning in counts.uncounted.warnings() {
                show_warning(ui, warning);
            }
        }
        if counts.labels.is_empty() {
            ui.weak(if workspace.progress().is_some() {
                "Detection is running…"
            } else {
                "There is nothing to count. Turn on a detector, or mark some events."
            });
            return;
        }
        let room = ui.available_rect_before_wrap();
        let (left, right) = room.split_left_right_at_x(
            room.right() - (170.0 + 64.0 * counts.labels.len() as f32).min(room.width() / 2.0),
        );
        let has_phases = workspace.profile().has_latent_phases();

        let columns: Vec<Column> =
            counts.bins.iter().map(|bin| (bin.span, values(bin, measure).collect())).collect();
        let mut bars = TimeChart::stacked_bars(
            "Counts plot".into(),
            &columns,
            &counts.labels,
            measure.names().1,
        );
        if has_phases {
            bars.mark_latent_phases(&counting);
        }
        let drawn = charts::show(
            &mut ui.new_child(UiBuilder::new().max_rect(left)),
            &bars.chart,
            left.size() - vec2(8.0, 0.0),
            Titles::OnTheAxes,
        );
        if let Some((x, _)) = drawn.clicked_point()
            && let Some(bin) = counts.bins.iter().find(|bin| bin.span.contains(x * bars.unit_s))
        {
            commands.change(Change::Page(Span {
                onset_s: bin.span.onset_s + counting.zero_s,
                ..workspace.view().page
            }));
        }
        let table_ui = &mut ui.new_child(UiBuilder::new().max_rect(right));
        if self.is_by_channel
            && let Some((_, by_channel)) = self.by_channel.get()
        {
            channel_table(table_ui, &counts.labels, by_channel);
        } else {
            bin_table(table_ui, counts, measure, has_phases);
        }
    }
}

fn controls(ui: &mut Ui, workspace: &Workspace, counting: &mut Counting) {
    let meaning = match workspace.profile() {
        Profile::Fetal => "when the insult ended",
        Profile::Newborn => "when the baby was born",
        Profile::Scalp | Profile::Intracranial => "the time that the bins start from",
    };
    let help = format!(
        "Time zero is {meaning}, measured from the start of the recording. It is negative if \
         that was before the recording began. Raising it moves the bins later."
    );
    ui.weak("Time zero").on_hover_text(&help);
    time_field(ui, ("Time zero", &help), &mut counting.zero_s);
    let selected_s = workspace.selection().map(|event| event.extent.onset_s);
    let text = if selected_s.is_some() { "Set to the selection" } else { "Set to this page" };
    let help = "Sets time zero to the start of the selected event. If no event is selected, it \
                uses the start of this page.";
    if ui.button(text).on_hover_text(help).clicked() {
        counting.zero_s = selected_s.unwrap_or(workspace.view().page.onset_s);
    }
    bin_field(ui, &mut counting.bin_s, 6.0);
    if workspace.profile().has_latent_phases() {
        phase_fields(ui, &mut counting.phase_ends_s);
    }
}

/// Each label's value, which is `None` where nothing was examined for that label.
fn values(bin: &Bin, measure: Measure) -> impl Iterator<Item = Option<f64>> {
    let value = move |count: Count| match measure {
        Measure::Events => count.tally.all() as f64,
        Measure::PerHour => count.per_hour,
        Measure::Burden => count.burden,
    };
    bin.counts.iter().map(move |count| count.map(value))
}

/// What stands behind each count of a bin.
fn explanation(labels: &[Name], bin: &Bin) -> String {
    let line = |(label, count): (&Name, &Option<Count>)| match count {
        Some(Count { tally, examined_s, .. }) => {
            format!("{label}: {tally}, in {} examined", format::time(*examined_s, 0))
        }
        None => format!("{label}: not examined"),
    };
    labels.iter().zip(&bin.counts).map(line).collect::<Vec<_>>().join("\n")
}

fn channel_table(ui: &mut Ui, labels: &[Name], by_channel: &[(Name, Counts)]) {
    let titles = ["Channel"].into_iter().chain(labels.iter().map(|label| &**label));
    table::builder(ui, "counts by channel", &vec![1.0; 1 + labels.len()])
        .header(ROW_HEIGHT, |mut row| table::titles(&mut row, titles))
        .body(|body| {
            body.rows(ROW_HEIGHT, by_channel.len(), |mut row| {
                let (channel, counts) = &by_channel[row.index()];
                let totals = (0..labels.len()).map(|label| {
                    counts.total(label).map_or("–".into(), |own| own.all().to_string())
                });
                let cells: Vec<String> = [channel.to_string()].into_iter().chain(totals).collect();
                table::cells(
                    &mut row,
                    &cells,
                    |cell| RichText::new(cell).small(),
                    &cells.join(" "),
                );
            });
        });
}

fn bin_table(ui: &mut Ui, counts: &Counts, measure: Measure, has_phases: bool) {
    let mut titles = vec!["From"];
    titles.extend(has_phases.then_some("Phase"));
    titles.push("Examined");
    titles.extend(counts.labels.iter().map(|label| &**label));
    let shares: Vec<f32> = titles.iter().map(|title| title.len().clamp(6, 9) as f32).collect();
    table::builder(ui, "counts", &shares)
        .header(ROW_HEIGHT, |mut row| table::titles(&mut row, titles))
        .body(|body| {
            body.rows(ROW_HEIGHT, counts.bins.len(), |mut row| {
                let bin = &counts.bins[row.index()];
                let mut cells = vec![format::time(bin.span.onset_s, 0)];
                cells.extend(has_phases.then(|| bin.phase.unwrap_or("").to_owned()));
                let examined_s = bin.counts.iter().flatten().map(|count| count.examined_s);
                cells.push(format::time(examined_s.fold(0.0, f64::max), 0));
                cells.extend(values(bin, measure).map(format::optional));
                table::cells(
                    &mut row,
                    &cells,
                    |cell| RichText::new(cell).small(),
                    &cells.join(" "),
                )
                .on_hover_ui(|ui| {
                    ui.label(explanation(&counts.labels, bin));
                });
            });
        });
}
