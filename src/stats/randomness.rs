//! Von Neumann's (1941) test of randomness.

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
