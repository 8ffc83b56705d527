//! What the user is told: the outcome of an action, an error, and warnings about the recording.
//!
//! The banner shows the warnings that the user has not dismissed. The recording's details list all.

use super::Workspace;

#[derive(Default)]
pub(super) struct Notices {
    warnings: Warnings,
    /// The outcome of the last action, for the status bar.
    message: String,
    error: Option<String>,
}

/// What a warning is about. New warnings on a topic can replace the older ones.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Topic {
    Recording,
    Review,
    Montage,
    Profile,
    Amplitude,
    Export,
}

#[derive(Default)]
pub struct Warnings {
    dismissed: Vec<String>,
    in_banner: Vec<(Topic, String)>,
}

impl Warnings {
    pub fn in_banner(&self) -> impl Iterator<Item = &str> {
        self.in_banner.iter().map(|(_, text)| text.as_str())
    }

    pub fn all(&self) -> impl Iterator<Item = &str> {
        self.dismissed.iter().map(String::as_str).chain(self.in_banner())
    }

    /// Adds warnings behind the others. A warning that has been given before is not repeated.
    pub fn add(&mut self, topic: Topic, texts: impl IntoIterator<Item = String>) {
        for text in texts {
            if !self.all().any(|given| given == text) {
                self.in_banner.push((topic, text));
            }
        }
    }

    /// Shows warnings ahead of the others, in place of the older ones on their topic.
    pub fn replace(&mut self, topic: Topic, texts: impl IntoIterator<Item = String>) {
        self.withdraw(topic);
        self.in_banner.splice(0..0, texts.into_iter().map(|text| (topic, text)));
    }

    pub fn withdraw(&mut self, topic: Topic) {
        self.in_banner.retain(|(own, _)| *own != topic);
    }

    /// Removes the warnings that are no longer true, whether they were dismissed or not.
    pub fn forget(&mut self, is_outdated: impl Fn(&str) -> bool) {
        self.dismissed.retain(|text| !is_outdated(text));
        self.in_banner.retain(|(_, text)| !is_outdated(text));
    }

    pub fn dismiss(&mut self) {
        self.dismissed.extend(self.in_banner.drain(..).map(|(_, text)| text));
    }
}

impl Workspace {
    pub fn tell(&mut self, message: &str) {
        self.notices.message = message.into();
    }

    pub fn message(&self) -> &str {
        &self.notices.message
    }

    pub fn report_error(&mut self, error: impl ToString) {
        self.notices.error = Some(error.to_string());
    }

    pub fn take_error(&mut self) -> Option<String> {
        self.notices.error.take()
    }

    pub fn warnings(&self) -> &Warnings {
        &self.notices.warnings
    }

    pub fn warnings_mut(&mut self) -> &mut Warnings {
        &mut self.notices.warnings
    }
}
