//! Finding the value of a given rank among a few hundred.
//!
//! The detectors take millions of small medians. A sort spends most of its time on comparisons
//! whose outcome the processor fails to guess, so nothing here branches on a comparison.

use super::vectorised;

/// So few values are quickest to rank by comparing each with every other.
const FEW: usize = 32;
/// After this many partitions the pivots have been poor, and the standard library takes over.
const MOST_PARTITIONS: usize = 10;
const MANY: usize = 2048;

/// The value that would stand at index `rank` if the values were sorted. It may reorder them. None
/// of them is NaN.
pub fn select(mut values: &mut [f64], mut rank: usize) -> f64 {
    for _ in 0..MOST_PARTITIONS {
        match values.len() {
            ..=16 => return by_counting::<16>(values, rank),
            17..=FEW => return by_counting::<FEW>(values, rank),
            MANY.. => break,
            _ => {}
        }
        let below = partition(values);
        if rank < below {
            values = &mut values[..below];
        } else {
            values = &mut values[below..];
            rank -= below;
        }
    }
    *values.select_nth_unstable_by(rank, f64::total_cmp).1
}

/// Moves the values that are below a middling one to the front, and returns their number.
fn partition(values: &mut [f64]) -> usize {
    let [a, b, c] = [1, 3, 5].map(|sixths| values[sixths * values.len() / 6]);
    let pivot = a.min(b).max(a.max(b).min(c));
    let mut below = 0;
    for index in 0..values.len() {
        let value = values[index];
        values.swap(index, below);
        below += usize::from(value < pivot);
    }
    below
}

/// The answer is the largest value that has no more than `rank` values below it.
fn by_counting<const LANES: usize>(values: &[f64], rank: usize) -> f64 {
    vectorised!({
        let mut lanes = [f64::INFINITY; LANES];
        for (index, lane) in lanes.iter_mut().enumerate() {
            *lane = values.get(index).copied().unwrap_or(f64::INFINITY);
        }
        let mut below = [0; LANES];
        for &value in values {
            for lane in 0..LANES {
                below[lane] += usize::from(value < lanes[lane]);
            }
        }
        for lane in 0..LANES {
            lanes[lane] = if below[lane] <= rank { lanes[lane] } else { f64::NEG_INFINITY };
        }
        super::lanes::highest(&lanes)
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn it_equals_a_sort_even_with_many_ties(
            draws in prop::collection::vec(0..1000, 1..300),
            levels in 1..1000,
            place in any::<prop::sample::Index>(),
        ) {
            let mut values: Vec<f64> = draws.iter().map(|draw| f64::from(draw % levels - 3)).collect();
            let (mut sorted, rank) = (values.clone(), place.index(values.len()));
            sorted.sort_by(f64::total_cmp);
            prop_assert_eq!(select(&mut values, rank), sorted[rank]);
        }
    }
}
