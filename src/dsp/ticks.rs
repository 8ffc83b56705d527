//! Round numbers for axes.

/// The first of 1, 2, 5, 10, 20, … that is at least `least`.
pub fn round_step(least: f64) -> f64 {
    let decade = 10f64.powf(least.log10().floor());
    decade * [1.0, 2.0, 5.0].into_iter().find(|step| step * decade >= least).unwrap_or(10.0)
}

/// The same among the steps that a clock has, with the decimals that tell its multiples apart.
pub fn time_step(least_s: f64) -> (f64, usize) {
    const STEPS_S: [f64; 14] =
        [1.0, 2.0, 5.0, 10.0, 15.0, 30.0, 60.0, 120.0, 300.0, 600.0, 900.0, 1800.0, 3600.0, 7200.0];
    let step_s = match STEPS_S.into_iter().find(|&step_s| step_s >= least_s) {
        _ if least_s < 1.0 => round_step(least_s),
        Some(step_s) => step_s,
        None => 3600.0 * round_step(least_s / 3600.0),
    };
    (step_s, (-step_s.log10() - 1e-9).ceil().max(0.0) as usize)
}

pub fn multiples(step: f64, (low, high): (f64, f64)) -> impl Iterator<Item = f64> + Clone {
    ((low / step - 1e-6).ceil() as i64..=(high / step + 1e-6).floor() as i64)
        .take(200)
        .map(move |i| i as f64 * step)
}

/// Frequencies for a logarithmic axis, given these multiples in each decade.
pub fn decades(steps: &[f64]) -> impl Iterator<Item = f64> {
    (-1..4).flat_map(move |decade| steps.iter().map(move |step| step * 10f64.powi(decade)))
}
