//! Tests of randomness: von Neumann's (1941), and one on the lengths of runs.

use super::moments::unit_deviations;

/// Von Neumann's statistic, approximately standard normal for independent values and positive
/// under positive correlation. It is 0 for equal values, or fewer than three.
pub fn von_neumann(values: &[f64]) -> f64 {
    let n = values.len() as f64;
    let deviations = unit_deviations(values);
    let later = deviations.clone().skip(1);
    let jumps: f64 = deviations.zip(later).map(|(a, b)| (b - a) * (b - a)).sum();
    if jumps == 0.0 || n < 3.0 {
        return 0.0;
    }
    (1.0 - 0.5 * jumps) / ((n - 2.0) / (n * n - 1.0)).sqrt()
}

/// The 95% point of χ² on the four degrees of freedom of [`run_lengths_chi_square`].
pub(crate) const RUNS_CRITICAL_VALUE: f64 = 9.4877;

/// χ² of the lengths of the runs in which each value `continues` to the next; infinite if none ends.
///
/// The value that ends a run is skipped, which makes the runs independent. Length k then has
/// chance k/(k + 1)!, if no values are tied.
pub(crate) fn run_lengths_chi_square<T>(values: &[T], continues: impl Fn(&T, &T) -> bool) -> f64 {
    const CHANCES: [f64; 5] = [1.0 / 2.0, 1.0 / 3.0, 1.0 / 8.0, 1.0 / 30.0, 1.0 / 120.0];
    let mut counts = [0.0; CHANCES.len()];
    let mut rest = values;
    while let Some(last) = rest.windows(2).position(|pair| !continues(&pair[0], &pair[1])) {
        counts[last.min(CHANCES.len() - 1)] += 1.0;
        rest = &rest[last + 2..];
    }
    let runs: f64 = counts.iter().sum();
    if runs == 0.0 {
        return f64::INFINITY;
    }
    let term = |(count, chance): (f64, f64)| (count - runs * chance).powi(2) / (runs * chance);
    counts.into_iter().zip(CHANCES).map(term).sum()
}
