//! Edits as values, and the undo history that they make possible.

use std::collections::BTreeMap;
use std::sync::Arc;

use imbl::OrdMap;

use super::{Answer, Id, Mark, Review, Setup, Value, Verdict};
use crate::ml::Model;
use crate::recording::Spans;

/// Sets one thing in a review; `None` removes it.
#[derive(Debug, Clone, PartialEq)]
pub enum Edit {
    Mark(Id, Option<Mark>),
    Verdict(Id, Option<Verdict>),
    Answer(Id, Option<Answer>),
    Parameter { detector: &'static str, key: &'static str, value: Option<Value> },
    Model(&'static str, Option<Arc<Model>>),
    Reviewed(Spans),
    Setup(Box<Setup>),
}

impl Edit {
    /// Returns the edit that takes this one back.
    fn apply(self, review: &mut Review) -> Self {
        match self {
            Self::Mark(id, mark) => Self::Mark(id, swap_label(&mut review.marks, id, mark)),
            Self::Verdict(id, verdict) => {
                Self::Verdict(id, swap_label(&mut review.verdicts, id, verdict))
            }
            Self::Answer(id, answer) => {
                Self::Answer(id, swap_label(&mut review.answers, id, answer))
            }
            Self::Model(detector, model) => {
                Self::Model(detector, swap(&mut review.tuning.models, detector.into(), model))
            }
            Self::Reviewed(spans) => Self::Reviewed(std::mem::replace(&mut review.reviewed, spans)),
            Self::Setup(setup) => {
                let replaced = std::mem::replace(&mut review.setup, *setup);
                review.note_sight();
                Self::Setup(replaced.into())
            }
            Self::Parameter { detector, key, value } => {
                let values = review.tuning.overrides.entry(detector.into()).or_default();
                let value = swap(values, key.into(), value);
                review.tuning.overrides.retain(|_, values| !values.is_empty());
                Self::Parameter { detector, key, value }
            }
        }
    }

    fn is_of_a_label(&self) -> bool {
        matches!(self, Self::Mark(..) | Self::Verdict(..) | Self::Answer(..))
    }

    fn has_same_target(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Mark(a, _), Self::Mark(b, _))
            | (Self::Verdict(a, _), Self::Verdict(b, _))
            | (Self::Answer(a, _), Self::Answer(b, _)) => a == b,
            (
                Self::Parameter { detector: a, key: x, .. },
                Self::Parameter { detector: b, key: y, .. },
            ) => (a, x) == (b, y),
            (Self::Model(a, _), Self::Model(b, _)) => a == b,
            (Self::Setup(_), Self::Setup(_)) => true,
            _ => false,
        }
    }

    /// What applying it in place of `replaced` did, as a clause.
    pub fn effect(&self, replaced: &Self) -> String {
        let (noun, is_there, was_there) = match (self, replaced) {
            (Self::Mark(_, now), Self::Mark(_, then)) => ("mark", now.is_some(), then.is_some()),
            (Self::Verdict(_, now), Self::Verdict(_, then)) => {
                ("decision", now.is_some(), then.is_some())
            }
            (Self::Answer(_, now), Self::Answer(_, then)) => {
                ("answer", now.is_some(), then.is_some())
            }
            (Self::Setup(now), Self::Setup(then)) => return now.difference(then).into(),
            (Self::Reviewed(_), _) => return "the reviewed pages are changed".into(),
            _ => return "the detector's settings are changed".into(),
        };
        format!(
            "the {noun} is {}",
            if !is_there {
                "gone"
            } else if was_there {
                "changed"
            } else {
                "back"
            }
        )
    }
}

fn swap<K: Ord, V>(map: &mut BTreeMap<K, V>, key: K, value: Option<V>) -> Option<V> {
    match value {
        Some(value) => map.insert(key, value),
        None => map.remove(&key),
    }
}

fn swap_label<T: Clone>(labels: &mut OrdMap<Id, T>, id: Id, label: Option<T>) -> Option<T> {
    match label {
        Some(label) => labels.insert(id, label),
        None => labels.remove(&id),
    }
}

/// Edits that are done and undone together.
type Step = Vec<Edit>;

#[derive(Debug, Default)]
pub struct History {
    undo: Vec<Step>,
    redo: Vec<Step>,
    /// Whether the last step belongs to a drag or a piece of typing that is still going on.
    in_gesture: bool,
}

impl History {
    /// Applies `edits` as one step. With `gesture`, further edits of the same thing join that step
    /// until [`Self::end_gesture`], so a whole drag is undone at once.
    pub fn apply(&mut self, review: &mut Review, edits: Vec<Edit>, gesture: bool) {
        if edits.iter().any(Edit::is_of_a_label) {
            review.blindness = review.blindness_after_labelling();
        }
        if edits.iter().any(|edit| matches!(edit, Edit::Setup(setup) if !setup.blind)) {
            review.note_leaving_blind_mode();
        }
        let inverse = apply_all(review, edits.clone());
        if inverse.iter().rev().eq(&edits) {
            return;
        }
        let continues = gesture
            && self.in_gesture
            && self.undo.last().is_some_and(|last| {
                inverse.iter().all(|edit| last.iter().any(|earlier| earlier.has_same_target(edit)))
            });
        if !continues {
            self.undo.push(inverse);
        }
        self.redo.clear();
        self.in_gesture = gesture;
    }

    pub fn end_gesture(&mut self) {
        self.in_gesture = false;
    }

    /// Returns one of the edits that this applied, and its inverse, to show the user where it was.
    pub fn undo(&mut self, review: &mut Review) -> Option<[Edit; 2]> {
        self.end_gesture();
        transfer(review, &mut self.undo, &mut self.redo)
    }

    pub fn redo(&mut self, review: &mut Review) -> Option<[Edit; 2]> {
        self.end_gesture();
        transfer(review, &mut self.redo, &mut self.undo)
    }

    pub fn can_undo(&self) -> bool {
        !self.undo.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.redo.is_empty()
    }
}

fn apply_all(review: &mut Review, edits: Step) -> Step {
    let mut inverse: Step = edits.into_iter().map(|edit| edit.apply(review)).collect();
    inverse.reverse();
    inverse
}

fn transfer(review: &mut Review, from: &mut Vec<Step>, to: &mut Vec<Step>) -> Option<[Edit; 2]> {
    let step = from.pop()?;
    let applied = step.last()?.clone();
    let inverse = apply_all(review, step);
    let replaced = inverse.first()?.clone();
    to.push(inverse);
    Some([applied, replaced])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn threshold(value: f64) -> Vec<Edit> {
        vec![Edit::Parameter { detector: "d", key: "t", value: Some(Value::Number(value)) }]
    }

    fn value(review: &Review) -> Option<Value> {
        review.tuning.overrides.get("d").map(|values| values["t"].clone())
    }

    #[test]
    fn a_whole_drag_is_one_step_and_the_next_drag_another() {
        let (mut review, mut history) = (Review::default(), History::default());
        for drag in [[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]] {
            for x in drag {
                history.apply(&mut review, threshold(x), true);
            }
            history.end_gesture();
        }
        history.undo(&mut review);
        assert_eq!(value(&review), Some(Value::Number(3.0)));
        history.undo(&mut review);
        assert_eq!(review, Review::default());
        history.redo(&mut review);
        history.redo(&mut review);
        assert_eq!(value(&review), Some(Value::Number(6.0)));
    }

    #[test]
    fn an_edit_that_changes_nothing_keeps_what_can_be_redone() {
        let (mut review, mut history) = (Review::default(), History::default());
        history.apply(&mut review, threshold(1.0), false);
        history.apply(&mut review, threshold(2.0), false);
        history.undo(&mut review);
        history.apply(&mut review, threshold(1.0), false);
        assert!(history.can_redo());
        history.apply(&mut review, threshold(5.0), false);
        assert!(!history.can_redo());
    }
}
