//! What is odd about the recording, its montage or its review.
//!
//! The banner shows the warnings that the user has not dismissed. The recording's details list all.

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
