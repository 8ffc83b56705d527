//! Sending each action and change to the part of the session that carries it out.

use super::{BottomPanel, Session, Tab};
use crate::app::action::{Action, Direction};
use crate::app::command::Change;
use crate::app::jobs::Worker;
use crate::app::profile_changes::PageLength;

impl Session {
    pub fn act(&mut self, worker: &Worker, action: Action) {
        // Keys take effect in the order they were pressed, and a snap takes about a millisecond.
        self.collect_snaps(true);
        self.message.clear();
        let (action, on_all_channels) = match action {
            Action::DigitOnAllChannels(digit) => (Action::Digit(digit), true),
            other => (other, false),
        };
        let (in_queue, was_paging) = (self.tab == Tab::Queue, self.paging.turned.take().is_some());
        let is_taken = match self.sheet.filter(|_| !in_queue) {
            Some(BottomPanel::Gallery) => self.act_in_gallery(action),
            Some(BottomPanel::Raters) => self.act_on_raters(action),
            _ => false,
        };
        let in_table = self.sheet == Some(BottomPanel::Table);
        match action {
            _ if is_taken => {}
            Action::Show(tab) => {
                self.show_tab(tab);
                self.look_for_labels(worker);
            }
            Action::Toggle(sheet) => self.toggle(sheet),
            Action::Digit(count) if in_queue => self.answer(Some(count)),
            Action::TakeSuggestion if in_queue => self.answer(None),
            Action::Visit(direction) if in_queue => self.visit_question(direction),
            Action::Row(direction) if in_queue => self.visit_spike(direction),

            Action::Visit(direction) | Action::Row(direction) if in_table => {
                self.visit_row(direction)
            }

            Action::Undo => self.undo(),
            Action::Redo => self.redo(),
            Action::Digit(digit) => self.label(worker, digit, on_all_channels),
            Action::Accept => self.rule(true),
            Action::Reject => self.rule(false),
            Action::Delete => self.delete(),
            Action::Nudge(direction) => self.nudge(direction),
            Action::MarkMiddle => self.mark_middle(worker),
            Action::Deselect => {
                (self.ruler, self.is_measuring) = (None, false);
                self.leave_gallery();
                self.select(None);
            }
            Action::Visit(direction) => self.visit_event(direction),

            Action::SuggestThreshold => self.suggest_threshold(),
            Action::ResetParameters => self.reset_parameters(),
            Action::RunOrCancel => self.run_or_cancel(),
            Action::Fit => self.fit(worker),
            Action::SetProfile(profile) => self.set_profile(profile),
            Action::ToggleNewborn => self.toggle_newborn(),
            Action::ToggleCleaned => self.toggle_cleaned(),
            Action::Fault(fault, direction) => self.visit_fault(fault, direction),
            Action::ToggleReviewed => {
                self.set_reviewed(!self.review.reviewed().covers(self.view.page))
            }
            Action::ReviewedAndOn => {
                self.set_reviewed(true);
                self.navigate(Action::Turn(Direction::Next));
            }

            Action::Propose => self.toggle_proposing(),
            Action::FindSimilar => self.find_similar(worker),
            Action::ClearSimilar => self.clear_similar(),
            Action::Search => self.sheet = Some(BottomPanel::Table),
            Action::Blind => self.toggle_blind(),
            Action::Consensus => {
                (self.sheet, self.comparison.is_to_be_seeded) = (Some(BottomPanel::Raters), true)
            }
            Action::Track => self.toggle_tracking(),
            Action::Resume => self.resume(),
            Action::AutoPage => self.set_paging(was_paging, None),
            Action::Pace(direction) => self.set_paging(was_paging, Some(direction)),
            Action::Ruler => self.take_ruler(),
            Action::ToggleBad => self.toggle_bad(),
            other => self.navigate(other),
        }
    }

    pub fn change(&mut self, change: Change) {
        if !matches!(change, Change::TileColumns(_)) {
            self.message.clear();
            self.paging.turned = None;
        }
        if matches!(change, Change::Select(_) | Change::GoTo(_) | Change::Mark(..)) {
            self.leave_gallery();
        }
        match change {
            Change::Page(page) => self.move_page(page),
            Change::Montage(montage) => self.set_montage(montage),
            Change::Filters(filters) => self.view.filters = filters,
            Change::Sensitivity(uv_per_mm) => self.view.uv_per_mm = Some(uv_per_mm),
            Change::Picture(index, picture) => self.view.pictures[index] = picture,
            Change::Layout(layout) => self.view.layout = layout,
            Change::PageLength(PageLength::Seconds(length_s)) => {
                self.move_page(self.page_of(length_s))
            }
            Change::PageLength(PageLength::MmPerS(speed)) => self.view.mm_per_s = Some(speed),
            Change::GoToTime(time_s) => self.go_to_time(time_s),
            Change::Channels { order, hidden, corrections } => {
                self.choose_channels(order, hidden, corrections)
            }
            Change::Ruler(ruler) => self.ruler = Some(ruler),
            Change::SelectChannel(name) => self.select_channel(&name),
            Change::ScrollRows(first_row) => self.first_row = first_row,
            Change::DismissWarnings => self.warnings.dismiss(),
            Change::Activate(index) => self.turn(index, true),
            Change::Turn(index, on) => self.turn(index, on),
            Change::Parameter(index, parameter, value) => {
                self.set_parameter(index, parameter, value)
            }
            Change::Model(detector, model) => self.set_model(detector, model),
            Change::StopTraining => self.training.cancel(),
            Change::LeaveOut(path) => self.training.others.retain(|(other, _)| *other != path),
            Change::Scope { scope, selected_only, channels } => self.change_setup(|setup| {
                (setup.scope, setup.selected_only, setup.channels) =
                    (scope, selected_only, channels)
            }),
            Change::Reference(path) => self.set_reference(path),
            Change::Choices(choices) => {
                self.scoring.choices = choices;
                self.merge();
            }
            Change::Counting(counting) => self.set_counting(counting),
            Change::Pen(pen) => self.pen = pen,
            Change::Mark(span, channel) => self.mark_span(span, channel),
            Change::Select(event) => self.select(event),
            Change::GoTo(event) => self.go_to(event),
            Change::Retime(extent) => self.retime(extent),
            Change::Relabel(label) => self.relabel(label),
            Change::Rechannel(channel) => self.rechannel(channel),
            Change::Note(note) => self.set_note(note),
            Change::Gallery(request) => self.arrange_gallery(request),
            Change::PickTiles(pick) => self.pick_tiles(pick),
            Change::TileColumns(columns) => self.tiles.columns = columns,
            Change::RuleOnTiles(accepted, label) => self.rule_on_tiles(accepted, label),
            Change::Table(listing) => self.table.listing = listing,
            Change::Comparison(terms) => self.comparison.terms = terms,
        }
    }
}
