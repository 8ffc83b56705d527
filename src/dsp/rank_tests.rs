//! Tests on ranks, which assume nothing about the shape of a distribution.
//!
//! For small samples a p-value is exact: it counts every way of dealing the observed ranks, ties
//! included. A two-sided p-value is twice the smaller tail, as in SciPy's permutation tests. Larger
//! samples get the approximations that SciPy uses.

use statrs::distribution::{ChiSquared, ContinuousCDF, Normal, StudentsT};

/// The Mann–Whitney test is exact up to this many values, or if one group is this small.
const MOST_EXACT_VALUES: usize = 40;
const SMALL_GROUP: usize = 8;
/// The Kruskal–Wallis test is exact if there are no more ways than this to form the groups.
const MOST_EXACT_GROUPINGS: f64 = 1e6;
const MOST_EXACT_PAIRS: usize = 10;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct TestResult {
    pub statistic: f64,
    pub p: f64,
    pub is_exact: bool,
}

/// Twice each value's rank, which is a whole number even where tied values share a rank.
fn doubled_ranks(values: &[f64]) -> Vec<usize> {
    let doubled = |value: &f64| {
        let below = values.iter().filter(|&other| other < value).count();
        2 * below + values.iter().filter(|&other| other == value).count() + 1
    };
    values.iter().map(doubled).collect()
}

/// The sum of the squares of the ranks about their mean. Ties make it smaller.
fn spread(doubled: &[usize]) -> f64 {
    doubled.iter().map(|&rank| ((rank as f64 - doubled.len() as f64 - 1.0) / 2.0).powi(2)).sum()
}

/// `ways[sum]` is the number of arrangements that give that sum.
fn two_sided(ways: &[f64], observed: usize) -> f64 {
    let (lower, upper): (f64, f64) =
        (ways[..=observed].iter().sum(), ways[observed..].iter().sum());
    (2.0 * lower.min(upper) / ways.iter().sum::<f64>()).min(1.0)
}

/// Adds the counts of `from` to those of `to`, each moved up by `shift`.
fn add_shifted(to: &mut Vec<f64>, from: &[f64], shift: usize) {
    to.resize(to.len().max(from.len() + shift), 0.0);
    for (total, ways) in to[shift..].iter_mut().zip(from) {
        *total += ways;
    }
}

/// The statistic is U of the first group. `None` if a group is empty.
pub fn mann_whitney(first: &[f64], second: &[f64]) -> Option<TestResult> {
    if first.is_empty() || second.is_empty() {
        return None;
    }
    let ranks = doubled_ranks(&[first, second].concat());
    let (of_first, of_second) = ranks.split_at(first.len());
    let (m, n) = (first.len() as f64, second.len() as f64);
    let statistic = of_first.iter().sum::<usize>() as f64 / 2.0 - m * (m + 1.0) / 2.0;
    let smaller = if first.len() <= second.len() { of_first } else { of_second };
    if ranks.len() <= MOST_EXACT_VALUES || smaller.len() <= SMALL_GROUP {
        // For each number of ranks that are chosen, the ways of reaching each sum.
        let mut ways = vec![Vec::new(); smaller.len() + 1];
        ways[0].push(1.0);
        for &rank in &ranks {
            for chosen in (1..ways.len()).rev() {
                let (fewer, rest) = ways.split_at_mut(chosen);
                add_shifted(&mut rest[0], &fewer[chosen - 1], rank);
            }
        }
        let p = two_sided(&ways[smaller.len()], smaller.iter().sum());
        return Some(TestResult { statistic, p, is_exact: true });
    }
    let deviation = (m * n * spread(&ranks) / ((m + n) * (m + n - 1.0))).sqrt();
    let z = ((statistic - m * n / 2.0).abs() - 0.5) / deviation;
    Some(TestResult { statistic, p: (2.0 * Normal::standard().sf(z)).min(1.0), is_exact: false })
}

/// The statistic is H, corrected for ties. Empty groups are left out. `None` if fewer than two groups
/// are left, or if all the values are equal.
pub fn kruskal_wallis(groups: &[Vec<f64>]) -> Option<TestResult> {
    let sizes: Vec<usize> = groups.iter().map(Vec::len).filter(|&size| size > 0).collect();
    let ranks = doubled_ranks(&groups.concat());
    let (count, spread) = (ranks.len() as f64, spread(&ranks));
    if sizes.len() < 2 || spread == 0.0 {
        return None;
    }
    let statistic_of = |sums: &[usize]| {
        let between = |(&sum, &size): (&usize, &usize)| {
            ((sum as f64 - size as f64 * (count + 1.0)) / 2.0).powi(2) / size as f64
        };
        (count - 1.0) * sums.iter().zip(&sizes).map(between).sum::<f64>() / spread
    };
    let mut rest = ranks.iter();
    let sums: Vec<usize> = sizes.iter().map(|&size| rest.by_ref().take(size).sum()).collect();
    let statistic = statistic_of(&sums);

    let log_factorial = |size: usize| (1..=size).map(|factor| (factor as f64).ln()).sum::<f64>();
    let groupings =
        (log_factorial(ranks.len()) - sizes.iter().copied().map(log_factorial).sum::<f64>()).exp();
    if groupings > MOST_EXACT_GROUPINGS {
        let p = ChiSquared::new(sizes.len() as f64 - 1.0).ok()?.sf(statistic);
        return Some(TestResult { statistic, p, is_exact: false });
    }
    let mut as_extreme = 0.0;
    each_grouping(&ranks, &mut sizes.clone(), &mut vec![0; sizes.len()], &mut |sums| {
        as_extreme += f64::from(statistic_of(sums) >= statistic - 1e-9);
    });
    Some(TestResult { statistic, p: as_extreme / groupings.round(), is_exact: true })
}

/// Deals `ranks` in every way into groups that have this much `room`, and visits the groups' sums.
fn each_grouping(
    ranks: &[usize],
    room: &mut [usize],
    sums: &mut [usize],
    visit: &mut impl FnMut(&[usize]),
) {
    let Some((&rank, rest)) = ranks.split_first() else { return visit(sums) };
    for group in 0..room.len() {
        if room[group] > 0 {
            room[group] -= 1;
            sums[group] += rank;
            each_grouping(rest, room, sums, visit);
            room[group] += 1;
            sums[group] -= rank;
        }
    }
}

/// The statistic is Spearman's ρ. `None` for under three pairs, or if either side is constant.
pub fn spearman(pairs: &[(f64, f64)]) -> Option<TestResult> {
    let (xs, ys): (Vec<f64>, Vec<f64>) = pairs.iter().copied().unzip();
    let (xs, ys, count) = (doubled_ranks(&xs), doubled_ranks(&ys), pairs.len() as f64);
    if pairs.len() < 3 || spread(&xs) * spread(&ys) == 0.0 {
        return None;
    }
    let products: usize = xs.iter().zip(&ys).map(|(x, y)| x * y).sum();
    let covariation = (products as f64 - count * (count + 1.0).powi(2)) / 4.0;
    let statistic = (covariation / (spread(&xs) * spread(&ys)).sqrt()).clamp(-1.0, 1.0);
    if pairs.len() <= MOST_EXACT_PAIRS {
        // For each set of the ys that the first xs are paired with, the ways of reaching each sum.
        let mut ways = vec![Vec::new(); 1 << ys.len()];
        ways[0].push(1.0);
        for taken in 0..ways.len() - 1 {
            let (before, x) = (std::mem::take(&mut ways[taken]), xs[taken.count_ones() as usize]);
            for free in (0..ys.len()).filter(|free| taken & (1 << free) == 0) {
                add_shifted(&mut ways[taken | (1 << free)], &before, x * ys[free]);
            }
        }
        return Some(TestResult {
            statistic,
            p: two_sided(&ways[ways.len() - 1], products),
            is_exact: true,
        });
    }
    let t = statistic.abs() * ((count - 2.0) / (1.0 - statistic * statistic)).sqrt();
    let tail = if t.is_finite() { StudentsT::new(0.0, 1.0, count - 2.0).ok()?.sf(t) } else { 0.0 };
    // The approximation goes to zero for a perfect order, which chance gives once in n! tries.
    let perfect = (1..=pairs.len()).fold(1.0, |chance, factor| chance / factor as f64);
    Some(TestResult { statistic, p: (2.0 * tail.max(perfect)).min(1.0), is_exact: false })
}

/// Holm's step-down correction of p-values that are tested together.
pub fn holm(p_values: &[f64]) -> Vec<f64> {
    let mut order: Vec<usize> = (0..p_values.len()).collect();
    order.sort_by(|&a, &b| p_values[a].total_cmp(&p_values[b]));
    let (mut corrected, mut highest) = (vec![0.0; p_values.len()], 0.0f64);
    for (done, index) in order.into_iter().enumerate() {
        highest = highest.max((p_values.len() - done) as f64 * p_values[index]).min(1.0);
        corrected[index] = highest;
    }
    corrected
}

#[cfg(test)]
mod tests {
    use serde::Deserialize;

    use super::*;
    use crate::testing::{assert_all_close, assert_close};

    #[derive(Deserialize)]
    struct Case {
        test: String,
        samples: Vec<Vec<f64>>,
        statistic: f64,
        p: f64,
        exact: bool,
    }

    #[test]
    fn every_test_agrees_with_scipy_with_and_without_ties() {
        let cases: Vec<Case> =
            serde_json::from_str(include_str!("../../tests/reference/ranks.json")).unwrap();
        assert_eq!(cases.len(), 22);
        for Case { test, samples, statistic, p, exact } in cases {
            let result = match &*test {
                "mann-whitney" => mann_whitney(&samples[0], &samples[1]),
                "kruskal-wallis" => kruskal_wallis(&samples),
                _ => spearman(
                    &samples[0].iter().copied().zip(samples[1].clone()).collect::<Vec<_>>(),
                ),
            };
            let result = result.unwrap();
            assert_eq!(result.is_exact, exact, "{test} {samples:?}");
            assert_close(result.statistic, statistic, 1e-9);
            assert_close(result.p, p, 1e-7 * p);
        }
    }

    #[test]
    fn values_that_are_all_equal_show_no_difference() {
        assert_eq!(mann_whitney(&[0.0; 3], &[0.0; 4]).unwrap().p, 1.0);
        assert_eq!(mann_whitney(&[0.0; 30], &[0.0; 30]).unwrap().p, 1.0);
        assert_eq!(kruskal_wallis(&[vec![1.0], vec![1.0], vec![1.0]]), None);
        assert_eq!(spearman(&[(1.0, 2.0), (2.0, 2.0), (3.0, 2.0)]), None);
    }

    #[test]
    fn holm_multiplies_by_the_tests_that_are_left_and_never_falls() {
        assert_all_close(
            &holm(&[0.04, 0.01, 0.03, 0.005, 0.9]),
            &[0.09, 0.04, 0.09, 0.025, 0.9],
            1e-12,
        );
    }
}
