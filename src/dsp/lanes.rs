//! Sums and searches over a slice, done in independent lanes that become vector instructions.
//!
//! A plain fold waits for each step before it starts the next. These functions are inlined, so
//! inside [`vectorised`](super::vectorised) they use the widest vectors.

use std::ops::Range;

use super::{DOT_LANES, finish_dot};

const LANES: usize = 8;

/// Folds the values with `step` in each lane, and then the lanes with `join`.
#[inline(always)]
fn fold<T: Copy>(values: &[T], start: T, step: impl Fn(T, T) -> T, join: impl Fn(T, T) -> T) -> T {
    let (groups, rest) = values.as_chunks::<LANES>();
    let mut lanes = [start; LANES];
    for group in groups {
        for lane in 0..LANES {
            lanes[lane] = step(lanes[lane], group[lane]);
        }
    }
    let pair = |lane: usize| join(lanes[lane], lanes[lane + 4]);
    let joined = join(join(pair(0), pair(2)), join(pair(1), pair(3)));
    rest.iter().fold(joined, |total, &value| step(total, value))
}

/// The sum of `term` over the values.
#[inline(always)]
pub fn sum_of<T>(values: &[T], term: impl Fn(T) -> T) -> T
where
    T: Copy + Default + std::ops::Add<Output = T>,
{
    fold(values, T::default(), |sum, value| sum + term(value), |a, b| a + b)
}

/// The largest `term` of the values, or `least` if that is larger.
#[inline(always)]
pub fn highest_of<T: Copy + PartialOrd>(values: &[T], least: T, term: impl Fn(T) -> T) -> T {
    let higher = |a: T, b: T| if b > a { b } else { a };
    fold(values, least, |most, value| higher(most, term(value)), higher)
}

#[inline(always)]
pub fn highest(values: &[f64]) -> f64 {
    highest_of(values, f64::NEG_INFINITY, |value| value)
}

/// The indices in `range` at which a value and its two neighbours pass a test that few pass.
/// `test_for` gives the test for each block of up to 64 indices. `range` leaves out the first and
/// the last value.
#[inline(always)]
pub fn places_where<T: Copy, Test: Fn([T; 3]) -> bool>(
    values: &[T],
    range: Range<usize>,
    test_for: impl Fn(Range<usize>) -> Test,
) -> Vec<usize> {
    const BLOCK: usize = 64;
    let mut places = Vec::new();
    for first in range.clone().step_by(BLOCK) {
        let end = range.end.min(first + BLOCK);
        let (passes, around) = (test_for(first..end), &values[first - 1..=end]);
        let mut passed = 0_u64;
        for (place, &three) in around.array_windows().enumerate() {
            passed |= u64::from(passes(three)) << (place % BLOCK);
        }
        while passed != 0 {
            places.push(first + passed.trailing_zeros() as usize);
            passed &= passed - 1;
        }
    }
    places
}

/// Two rows of weights that are applied to the same values many times. It gives what two calls of
/// [`dot`](super::dot) would give, but reads the values once.
pub struct WeightPair {
    groups: Vec<WeightGroup>,
    /// The weights that are left over after the last whole group.
    rest: [Vec<f64>; 2],
}

/// A vector that lies across two cache lines takes twice as long to read, so a group is aligned.
#[repr(align(64))]
struct WeightGroup([[f64; DOT_LANES]; 2]);

impl WeightPair {
    /// The two rows have the same length.
    pub fn new(first: &[f64], second: &[f64]) -> Self {
        let ((first, first_rest), (second, second_rest)) = (first.as_chunks(), second.as_chunks());
        Self {
            groups: first.iter().zip(second).map(|(&a, &b)| WeightGroup([a, b])).collect(),
            rest: [first_rest.to_vec(), second_rest.to_vec()],
        }
    }

    /// There are as many values as a row has weights.
    #[inline(always)]
    pub fn dot(&self, values: &[f64]) -> [f64; 2] {
        let (groups, rest) = values.as_chunks::<DOT_LANES>();
        let mut sums = [[0.0; DOT_LANES]; 2];
        for (values, WeightGroup(weights)) in groups.iter().zip(&self.groups) {
            for row in 0..2 {
                for lane in 0..DOT_LANES {
                    sums[row][lane] += values[lane] * weights[row][lane];
                }
            }
        }
        [finish_dot(sums[0], rest, &self.rest[0]), finish_dot(sums[1], rest, &self.rest[1])]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_results_are_those_of_plain_loops_at_any_length() {
        for length in 2..200_u32 {
            let values: Vec<f64> = (0..length).map(|index| f64::from(index * 37 % 101)).collect();
            assert_eq!(sum_of(&values, |x| x * x), values.iter().map(|x| x * x).sum::<f64>());
            assert_eq!(highest(&values), values.iter().copied().fold(0.0, f64::max));
            let (ones, sum) = (vec![1.0; values.len()], values.iter().sum::<f64>());
            let squares = values.iter().map(|x| x * x).sum::<f64>();
            assert_eq!(WeightPair::new(&ones, &values).dot(&values), [sum, squares]);
            let inner = 1..values.len() - 1;
            let is_top = |[before, own, after]: [f64; 3]| own > before && own > after;
            let tops = inner.clone().filter(|&i| is_top([values[i - 1], values[i], values[i + 1]]));
            assert_eq!(places_where(&values, inner, |_| is_top), tops.collect::<Vec<_>>());
        }
    }
}
