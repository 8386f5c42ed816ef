//! Sample moments that neither overflow near 1e200 nor underflow near 1e-250.

/// The sample mean. A large common offset costs no accuracy.
pub fn mean(values: &[f64]) -> f64 {
    let origin = values.first().copied().unwrap_or(f64::NAN);
    origin + values.iter().map(|x| x - origin).sum::<f64>() / values.len() as f64
}

/// √Σx², scaled on the way so that the squares stay in range.
pub(crate) fn root_sum_of_squares(values: impl Iterator<Item = f64> + Clone) -> f64 {
    let squares: f64 = values.clone().map(|x| x * x).sum();
    if (1e-200..1e200).contains(&squares) || squares.is_nan() {
        return squares.sqrt();
    }
    let largest = values.clone().fold(0.0, |top, x| x.abs().max(top));
    if largest == 0.0 {
        return 0.0;
    }
    let scaled: f64 = values.map(|x| (x / largest) * (x / largest)).sum();
    largest * scaled.sqrt()
}

/// The sample standard deviation, with divisor n − 1.
pub fn standard_deviation(values: &[f64]) -> f64 {
    let centre = mean(values);
    root_sum_of_squares(values.iter().map(|x| x - centre)) / (values.len() as f64 - 1.0).sqrt()
}

/// Deviations from the mean, scaled so that their squares sum to 1; zeros for equal values.
pub(super) fn unit_deviations(values: &[f64]) -> impl Iterator<Item = f64> + Clone {
    let centre = mean(values);
    let length = root_sum_of_squares(values.iter().map(|x| x - centre));
    let length = if length > 0.0 { length } else { 1.0 };
    values.iter().map(move |x| (x - centre) / length)
}

/// The adjusted sample skewness, n / ((n−1)(n−2)) · Σ((x − x̄)/s)³; 0 for equal values.
pub fn skewness(values: &[f64]) -> f64 {
    let n = values.len() as f64;
    if n < 3.0 {
        return 0.0;
    }
    let cubes: f64 = unit_deviations(values).map(|d| d * d * d).sum();
    cubes * n * (n - 1.0).sqrt() / (n - 2.0)
}

/// The lag-one sample autocorrelation; 0 for equal values.
pub fn lag_one_correlation(values: &[f64]) -> f64 {
    let deviations = unit_deviations(values);
    let later = deviations.clone().skip(1);
    deviations.zip(later).map(|(a, b)| a * b).sum()
}

/// The median of three numbers.
pub(crate) fn mid(a: f64, b: f64, c: f64) -> f64 {
    a.min(b).max(a.max(b).min(c))
}

/// The chance of so high a t statistic, if the independent `changes` have a mean of zero.
pub(crate) fn chance_of_mean_above(changes: &[f64]) -> f64 {
    let count = changes.len() as f64;
    match mean(changes) / (standard_deviation(changes) / count.sqrt()) {
        t if t.is_nan() => 0.5,
        t => super::t_cdf(-t.clamp(-1e6, 1e6), count - 1.0),
    }
}

/// A size that at least half of `sizes` reach; 0 for none.
pub(crate) fn upper_median(sizes: impl Iterator<Item = usize>) -> usize {
    let mut sizes: Vec<usize> = sizes.collect();
    sizes.sort_unstable();
    sizes.get(sizes.len() / 2).copied().unwrap_or(0)
}
