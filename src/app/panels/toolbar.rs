//! The settings that a reader changes all the time: profile, montage, page, gain and filters.

use eframe::egui::Ui;

use crate::app::action::Action;
use crate::app::command::{Change, Commands};
use crate::app::profile_changes::PageLength;
use crate::app::widgets::fields::choose;
use crate::app::widgets::trigger;
use crate::app::workspace::{PAGE_STEPS_S, SENSITIVITY_STEPS, Workspace};
use crate::recording::{Montage, Profile};
use crate::text::format;

const SPACING: f32 = 5.0;
const PAPER_SPEEDS: [f64; 3] = [15.0, 30.0, 60.0];
const HIGH_PASS_HZ: [f64; 8] = [0.1, 0.3, 0.5, 1.0, 1.6, 5.0, 10.0, 80.0];
const LOW_PASS_HZ: [f64; 7] = [15.0, 30.0, 35.0, 50.0, 70.0, 120.0, 200.0];
const NOTCH_HZ: [f64; 2] = [50.0, 60.0];

pub fn show(ui: &mut Ui, workspace: &Workspace, is_calibrated: bool, commands: &mut Commands) {
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing.x = SPACING;
        profiles(ui, workspace, commands);
        montage(ui, workspace, commands);
        if workspace.signals().len() < workspace.all_signals().len() {
            let text = format!(
                "{} of {} channels",
                workspace.signals().len(),
                workspace.all_signals().len()
            );
            trigger(ui.button(text), Action::EditChannels, commands);
        }
        page(ui, workspace, is_calibrated, commands);
        let gain_text = |value| format!("{} µV/mm", format::number(value));
        if let Some(value) =
            choose(ui, "Sensitivity", 96.0, workspace.uv_per_mm(), SENSITIVITY_STEPS, gain_text)
        {
            commands.change(Change::Sensitivity(value));
        }
        trigger(
            ui.checkbox(&mut workspace.view().negative_up.clone(), "Negative up"),
            Action::Invert,
            commands,
        );
        ui.separator();
        filters(ui, workspace, commands);
    });
}

fn profiles(ui: &mut Ui, workspace: &Workspace, commands: &mut Commands) {
    let guess = workspace.profile_guess();
    ui.spacing_mut().item_spacing.x = 1.0;
    for profile in Profile::ALL {
        let help = match profile {
            Profile::Fetal => "Spikes and sharp waves in a few channels of fetal or animal ECoG.",
            Profile::Scalp => "Spikes and sharp waves in a child's or an adult's scalp EEG.",
            Profile::Newborn => "Seizures in a newborn's EEG. Z goes to this profile and back.",
            Profile::Intracranial => "Spikes and sharp waves on depth, strip or grid contacts.",
        };
        let why = if profile == guess.profile {
            format!(" It suits this recording, because {}.", guess.reason)
        } else {
            String::new()
        };
        let response = ui.selectable_label(workspace.profile() == profile, profile.title());
        trigger(
            response.on_hover_text(format!("{help}{why}")),
            Action::SetProfile(profile),
            commands,
        );
    }
    ui.spacing_mut().item_spacing.x = SPACING;
    ui.separator();
}

fn page(ui: &mut Ui, workspace: &Workspace, is_calibrated: bool, commands: &mut Commands) {
    let whole_s = workspace.recording().duration_s();
    let lengths =
        PAGE_STEPS_S.into_iter().filter(|&s| s >= workspace.shortest_page_s() && s < whole_s);
    let options = PAPER_SPEEDS
        .map(PageLength::MmPerS)
        .into_iter()
        .chain(lengths.chain([whole_s]).map(PageLength::Seconds));
    let text = |page| match page {
        PageLength::Seconds(length_s) if length_s == whole_s => "All".into(),
        PageLength::Seconds(length_s) => format::duration(length_s),
        PageLength::MmPerS(speed) => format!("{speed} mm/s"),
    };
    let current = workspace
        .mm_per_s()
        .map_or(PageLength::Seconds(workspace.view().page.duration_s), PageLength::MmPerS);
    if let Some(length) = choose(ui, "Page", 64.0, current, options, text) {
        commands.change(Change::PageLength(length));
        if matches!(length, PageLength::MmPerS(_)) && !is_calibrated {
            commands.act(Action::Calibrate);
        }
    }
}

fn montage(ui: &mut Ui, workspace: &Workspace, commands: &mut Commands) {
    let custom = Montage::Custom(Vec::new());
    let text = |montage: &Montage| {
        let name = montage.name().replace('-', " ");
        name[..1].to_uppercase() + &name[1..] + if *montage == custom { "…" } else { "" }
    };
    let options = Montage::NAMED.iter().chain([&custom]).cloned();
    match choose(ui, "Montage", 122.0, workspace.setup().montage.clone(), options, |montage| {
        text(&montage)
    }) {
        Some(Montage::Custom(_)) => commands.act(Action::EditMontage),
        Some(montage) => commands.change(Change::Montage(montage)),
        None => {}
    }
}

fn filters(ui: &mut Ui, workspace: &Workspace, commands: &mut Commands) {
    let mut filters = workspace.view().filters;
    let nyquist_hz =
        workspace.signals().iter().map(|signal| signal.rate_hz).fold(0.0, f64::max) * 0.49;
    let text = |hz: Option<f64>| hz.map_or("Off".into(), |hz| format!("{} Hz", format::number(hz)));
    for (name, value, steps) in [
        ("High-pass", &mut filters.high_pass_hz, &HIGH_PASS_HZ[..]),
        ("Low-pass", &mut filters.low_pass_hz, &LOW_PASS_HZ),
        ("Notch", &mut filters.notch_hz, &NOTCH_HZ),
    ] {
        let options =
            [None].into_iter().chain(steps.iter().copied().filter(|&hz| hz < nyquist_hz).map(Some));
        *value = choose(ui, name, 70.0, *value, options, text).unwrap_or(*value);
    }
    if filters != workspace.view().filters {
        commands.change(Change::Filters(filters));
    }
}
