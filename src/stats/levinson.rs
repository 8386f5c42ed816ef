//! The Levinson-Durbin recursion.

/// The best linear prediction of a value from those before it.
pub(crate) struct Fit {
    /// Lag one first.
    pub coefficients: Vec<f64>,
    pub error_variance: f64,
}

/// The fits of order 0, 1, … to `autocovariances`, for as long as the error stays positive.
pub(crate) fn levinson(autocovariances: &[f64]) -> Vec<Fit> {
    let mut fits = vec![Fit { coefficients: Vec::new(), error_variance: autocovariances[0] }];
    for order in 1..autocovariances.len() {
        let Fit { coefficients: earlier, error_variance } = &fits[order - 1];
        let lags = autocovariances[1..order].iter().rev();
        let explained: f64 = earlier.iter().zip(lags).map(|(a, c)| a * c).sum();
        let partial = (autocovariances[order] - explained) / error_variance;
        if partial.is_nan() || partial.abs() >= 1.0 {
            break;
        }
        let updated = earlier.iter().zip(earlier.iter().rev()).map(|(a, b)| a - partial * b);
        let coefficients = updated.chain([partial]).collect();
        fits.push(Fit { coefficients, error_variance: error_variance * (1.0 - partial * partial) });
    }
    fits
}
