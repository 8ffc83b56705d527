//! The medians of many short lists, found side by side.
//!
//! A sorting network makes the same comparisons whatever the values are. So each lane of a vector
//! instruction can work on a list of its own.

use pulp::{Arch, Simd, WithSimd};

const LANES: usize = 8;

/// One place in each of the lists that are worked on together.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Row([f64; LANES]);

/// The median of each list, or `None` for an empty one. Of two middle values it takes the higher.
/// No list has more than `longest` values, and no value is NaN.
pub fn medians<List: Iterator<Item = f64>>(
    longest: usize,
    mut lists: impl Iterator<Item = List>,
) -> Vec<Option<f64>> {
    let (mut rows, middle) = (vec![Row([0.0; LANES]); longest.max(1)], longest / 2);
    let (comparisons, mut medians) = (median_network(rows.len()), Vec::new());
    loop {
        let mut lengths = [0; LANES];
        let mut used = 0;
        for list in lists.by_ref().take(LANES) {
            lengths[used] = fill_lane(&mut rows, used, list);
            used += 1;
        }
        if used == 0 {
            return medians;
        }
        Arch::new().dispatch(Compare { rows: &mut rows, comparisons: &comparisons });
        medians.extend((0..used).map(|lane| (lengths[lane] > 0).then_some(rows[middle].0[lane])));
    }
}

/// Returns the length of the list. A short list is filled up so that its median stays the same.
fn fill_lane(rows: &mut [Row], lane: usize, list: impl Iterator<Item = f64>) -> usize {
    let length = list.fold(0, |place, value| {
        rows[place].0[lane] = value;
        place + 1
    });
    let lower = rows.len() / 2 - length / 2;
    for (index, row) in rows[length..].iter_mut().enumerate() {
        row.0[lane] = if index < lower { f64::NEG_INFINITY } else { f64::INFINITY };
    }
    length
}

/// Each comparison puts the lower value at its first place, and the higher at its second.
struct Compare<'a> {
    rows: &'a mut [Row],
    comparisons: &'a [(usize, usize)],
}

impl WithSimd for Compare<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        for &(first, second) in self.comparisons {
            let (mut lower, mut higher) = (self.rows[first], self.rows[second]);
            let lowers = S::as_mut_simd_f64s(&mut lower.0).0;
            for (a, b) in lowers.iter_mut().zip(S::as_mut_simd_f64s(&mut higher.0).0) {
                (*a, *b) = (simd.min_f64s(*a, *b), simd.max_f64s(*a, *b));
            }
            self.rows[first] = lower;
            self.rows[second] = higher;
        }
    }
}

/// Batcher's merge exchange sort (Knuth, "The Art of Computer Programming", algorithm 5.2.2M), without
/// the comparisons that cannot change the middle place.
fn median_network(length: usize) -> Vec<(usize, usize)> {
    let (half, mut comparisons) = (length.next_power_of_two() / 2, Vec::new());
    let mut bit = half;
    while bit > 0 {
        let (mut span, mut wanted, mut distance) = (half, 0, bit);
        while distance > 0 {
            let firsts = (0..length.saturating_sub(distance)).filter(|first| first & bit == wanted);
            comparisons.extend(firsts.map(|first| (first, first + distance)));
            distance = span - bit;
            span /= 2;
            wanted = bit;
        }
        bit /= 2;
    }
    let mut matters = vec![false; length];
    matters[length / 2] = true;
    comparisons.reverse();
    comparisons.retain(|&(first, second)| {
        let is_needed = matters[first] || matters[second];
        matters[first] = is_needed;
        matters[second] = is_needed;
        is_needed
    });
    comparisons.reverse();
    comparisons
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn each_equals_the_middle_of_a_sort(
            lists in (0..140_usize).prop_flat_map(|longest| vec(vec(-50..50, 0..=longest), 1..20)),
        ) {
            let longest = lists.iter().map(Vec::len).max().unwrap();
            let found = medians(longest, lists.iter().map(|list| list.iter().copied().map(f64::from)));
            let middle = |mut list: Vec<i32>| {
                list.sort_unstable();
                list.get(list.len() / 2).copied().map(f64::from)
            };
            prop_assert_eq!(found, lists.into_iter().map(middle).collect::<Vec<_>>());
        }
    }
}
