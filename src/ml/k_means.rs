//! k-means, with the same result every time.

/// Centres are fitted to this many points at most, and the rest only assigned.
const FITTED: usize = 4000;
const ROUNDS: usize = 25;

fn distance(a: &[f32], b: &[f32]) -> f32 {
    a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum()
}

fn nearest(centres: &[Vec<f32>], point: &[f32]) -> (usize, f32) {
    let distances = centres.iter().map(|centre| distance(centre, point)).enumerate();
    distances.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default()
}

pub fn mean<'a>(points: impl IntoIterator<Item = &'a [f32]>) -> Option<Vec<f32>> {
    let (mut points, mut count) = (points.into_iter(), 1.0);
    let mut sums: Vec<f64> = points.next()?.iter().map(|&x| x.into()).collect();
    for point in points {
        for (sum, &x) in sums.iter_mut().zip(point) {
            *sum += f64::from(x);
        }
        count += 1.0;
    }
    Some(sums.into_iter().map(|sum| (sum / count) as f32).collect())
}

/// Gives the cluster of each point. There are at most `count` clusters.
pub fn k_means(points: &[Vec<f32>], count: usize) -> Vec<usize> {
    let fitted: Vec<&[f32]> =
        points.iter().step_by(points.len() / FITTED + 1).map(Vec::as_slice).collect();
    let mut centres: Vec<Vec<f32>> = mean(fitted.iter().copied()).into_iter().collect();
    // Each new centre is the candidate that lowers the error most. The candidates are evenly spaced
    // among the points.
    while (1..count).contains(&centres.len()) {
        let distances: Vec<f32> = fitted.iter().map(|point| nearest(&centres, point).1).collect();
        let gain = |centre: &[f32]| {
            fitted
                .iter()
                .zip(&distances)
                .map(|(point, own)| (own - distance(centre, point)).max(0.0))
                .sum::<f32>()
        };
        let tried =
            fitted.iter().step_by(fitted.len() / 64 + 1).map(|centre| (gain(centre), centre));
        let Some((_, best)) =
            tried.filter(|(gain, _)| *gain > 0.0).max_by(|a, b| a.0.total_cmp(&b.0))
        else {
            break;
        };
        centres.push(best.to_vec());
    }
    for _ in 0..ROUNDS {
        let owners: Vec<usize> = fitted.iter().map(|point| nearest(&centres, point).0).collect();
        let members = |cluster: usize| {
            fitted
                .iter()
                .zip(&owners)
                .filter(move |(_, owner)| **owner == cluster)
                .map(|(point, _)| *point)
        };
        let moved: Vec<Vec<f32>> =
            (0..centres.len()).filter_map(|cluster| mean(members(cluster))).collect();
        if std::mem::replace(&mut centres, moved) == centres {
            break;
        }
    }
    points.iter().map(|point| nearest(&centres, point).0).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn separate_clouds_are_found_whatever_their_sizes() {
        let cloud = |i: usize| [0, 0, 0, 0, 0, 0, 0, 1, 1, 2][i % 10];
        let points: Vec<Vec<f32>> = (0..90)
            .map(|i| vec![[0.0, 9.0, -7.0][cloud(i)] + (i as f32).sin(), (i as f32).cos()])
            .collect();
        let clusters = k_means(&points, 3);
        assert!(
            (0..90)
                .all(|i| (0..90).all(|j| (cloud(i) == cloud(j)) == (clusters[i] == clusters[j])))
        );
        assert_eq!((k_means(&[], 3), k_means(&[vec![1.0], vec![1.0]], 3)), (vec![], vec![0, 0]));
    }
}
