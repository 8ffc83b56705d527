//! What the recording is called, and hiding that from a blind rater.

use super::Workspace;
use crate::files;
use crate::recording::Span;

/// An item of a worklist that the workspace stands for.
#[derive(Default)]
pub(super) struct Assignment {
    code: Option<String>,
    /// The epoch that a blind rater is kept inside.
    epoch: Option<Span>,
}

impl Workspace {
    /// The recording's name or, for a blind rater, a code.
    pub fn name(&self) -> String {
        if !self.setup().blind {
            return self.recording().name();
        }
        let of_samples = || self.fingerprint().map(|print| print.code());
        format!(
            "Recording {}",
            self.assignment.code.clone().or_else(of_samples).unwrap_or_default()
        )
    }

    /// A text without the names and the folder of the recording's files, if the rater is blind.
    pub fn masked(&self, text: &str) -> String {
        if !self.setup().blind {
            return text.into();
        }
        let recording = self.recording();
        let parts = recording.joined().into_iter().flat_map(|joined| joined.names());
        let folder = files::folder(&recording.path).to_string_lossy().into_owned();
        let names = parts.chain([files::name(&recording.path), folder]);
        without(text, names.chain(recording.joined().map(|_| recording.name())).collect())
    }

    /// Goes to an item of a worklist: to its first page that is not reviewed.
    pub fn assign(&mut self, code: String, epoch: Option<Span>) {
        self.assignment = Assignment { code: Some(code), epoch };
        self.set_page(Span { onset_s: 0.0, ..self.view().page });
        self.resume();
    }

    pub(super) fn epoch(&self) -> Option<Span> {
        self.assignment.epoch.filter(|_| self.setup().blind)
    }

    /// The time that the rater can move through: an epoch, or the whole recording.
    pub fn reachable(&self) -> Span {
        self.page_bounds().unwrap_or(Span::between(0.0, self.recording().duration_s()))
    }
}

/// The text with an ellipsis in place of each of the secrets.
pub fn without(text: &str, mut secrets: Vec<String>) -> String {
    secrets.retain(|secret| secret.chars().count() > 1);
    secrets.sort_by_key(|secret| std::cmp::Reverse(secret.len()));
    secrets.iter().fold(text.into(), |text: String, secret| text.replace(secret, "…"))
}
