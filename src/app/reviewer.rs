//! Who is at the window, which decides whose review each recording opens with.

use super::locating::Occasion;

pub struct Reviewer {
    name: String,
    /// Who was reviewing before, while `name` stands for the consensus on one recording.
    before_consensus: Option<String>,
    /// Whether each recording opens blind.
    pub opens_blind: bool,
}

impl Reviewer {
    pub fn new(name: String, opens_blind: bool) -> Self {
        Self { name, before_consensus: None, opens_blind }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// A consensus is of one recording, so the person who built it returns for any other.
    pub fn name_for_another_recording(&self) -> &str {
        self.before_consensus.as_ref().unwrap_or(&self.name)
    }

    /// Follows the opening of this rater's review.
    pub fn switch_to(&mut self, rater: String, occasion: Occasion) {
        match occasion {
            Occasion::Recording if rater == self.name => {}
            Occasion::Recording | Occasion::Rater => {
                self.name = rater;
                self.before_consensus = None;
            }
            Occasion::Consensus => {
                let before = std::mem::replace(&mut self.name, rater);
                self.before_consensus.get_or_insert(before);
                self.opens_blind = false;
            }
        }
    }
}
