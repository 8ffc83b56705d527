//! State that follows from its inputs.
//!
//! Nothing has to remember to bring such state up to date. Whoever reads it says what it depends
//! on, and it is made again when that has changed. [`Latest`](super::jobs::Latest) does the same
//! for what is made in the background.

use std::ops::Deref;
use std::sync::Arc;

/// A shared value that is equal only to itself, so that even a large one is quick to compare.
pub struct Identity<T>(Arc<T>);

impl<T> Identity<T> {
    pub fn of(value: &Arc<T>) -> Self {
        Self(value.clone())
    }
}

impl<T> Clone for Identity<T> {
    fn clone(&self) -> Self {
        Self::of(&self.0)
    }
}

impl<T> PartialEq for Identity<T> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl<T> Deref for Identity<T> {
    type Target = Arc<T>;

    fn deref(&self) -> &Arc<T> {
        &self.0
    }
}

/// A value, with the inputs that it was made from.
pub struct Derived<Inputs, T>(Option<(Inputs, T)>);

impl<Inputs, T> Default for Derived<Inputs, T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<Inputs: PartialEq, T> Derived<Inputs, T> {
    /// Calls `make` unless the value was made from these inputs. Returns whether it did.
    pub fn follow(&mut self, inputs: Inputs, make: impl FnOnce() -> T) -> bool {
        let is_stale = self.0.as_ref().is_none_or(|(before, _)| *before != inputs);
        if is_stale {
            self.0 = Some((inputs, make()));
        }
        is_stale
    }

    pub fn get(&self) -> Option<&T> {
        self.0.as_ref().map(|(_, value)| value)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_is_made_again_for_another_input_even_if_that_is_equal() {
        let (first, second) = (Arc::new(1), Arc::new(1));
        let mut derived = Derived::default();
        let made = [&first, &first, &second].map(|input| derived.follow(Identity::of(input), || 7));
        assert_eq!((made, derived.get()), ([true, false, true], Some(&7)));
    }
}
