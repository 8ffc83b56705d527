//! Text in sections of `key=value`, as BrainVision, Persyst and Nihon Kohden write it.

use crate::text::words;

/// One line that is neither empty, a comment nor a section's title.
pub struct Line<'a> {
    /// Counted from 1.
    pub number: u64,
    /// The title of its section, as [`words`].
    pub section: String,
    pub text: &'a str,
}

impl<'a> Line<'a> {
    pub fn key_and_value(&self) -> Option<(&'a str, &'a str)> {
        self.text.split_once('=').map(|(key, value)| (key.trim(), value.trim()))
    }
}

pub fn lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    let mut section = String::new();
    crate::text::numbered_lines(text).filter_map(move |(number, text)| {
        if text.starts_with('[') {
            section = words(text).chars().take(20).collect();
        }
        (!text.starts_with(['[', ';'])).then(|| Line { number, section: section.clone(), text })
    })
}
