//! The Shapiro-Wilk test of normality, with Royston's (1995) approximations.

use super::moments::{root_sum_of_squares, unit_deviations};
use super::{normal_cdf, normal_quantile};
use libm::{asin, exp, log};
use std::f64::consts::{FRAC_1_SQRT_2, PI};

/// The outcome of [`shapiro_wilk`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ShapiroWilk {
    /// W, which is near 1 for normal values.
    pub statistic: f64,
    /// The chance of so small a W from normal values.
    pub p_value: f64,
}

/// Tests 3 to 5,000 values for normality. Equal values, or fewer than three, give W = 1.
pub fn shapiro_wilk(values: &[f64]) -> ShapiroWilk {
    let mut sorted: Vec<f64> = unit_deviations(values).collect();
    sorted.sort_by(f64::total_cmp);
    let n = sorted.len();
    if n < 3 || sorted[0] == sorted[n - 1] {
        return ShapiroWilk { statistic: 1.0, p_value: 1.0 };
    }
    let slope: f64 = (upper_weights(n).iter().enumerate())
        .map(|(i, weight)| weight * (sorted[n - 1 - i] - sorted[i]))
        .sum();
    let statistic = (slope * slope).min(1.0);
    ShapiroWilk { statistic, p_value: p_value(statistic, n) }
}

/// Malkovich and Afifi's (1973) W for vectors, given as one list for each coordinate.
///
/// With the vectors v centred, A = Σ vvᵀ and v† the one with the largest vᵀA⁻¹v, it is the W of the
/// numbers v†ᵀA⁻¹v. `None` if A is singular.
pub(crate) fn multivariate_shapiro_wilk(coordinates: Vec<Vec<f64>>) -> Option<f64> {
    // Once the coordinates are orthonormal, A is the identity.
    let mut basis: Vec<Vec<f64>> = Vec::new();
    for coordinate in coordinates {
        let mut rest: Vec<f64> = unit_deviations(&coordinate).collect();
        for earlier in &basis {
            let share: f64 = rest.iter().zip(earlier).map(|(x, e)| x * e).sum();
            rest.iter_mut().zip(earlier).for_each(|(x, e)| *x -= share * e);
        }
        let length = Some(root_sum_of_squares(rest.iter().copied())).filter(|x| *x > 1e-8)?;
        basis.push(rest.iter().map(|x| x / length).collect());
    }
    let product = |i: usize, j: usize| basis.iter().map(|axis| axis[i] * axis[j]).sum::<f64>();
    let vectors = 0..basis.first()?.len();
    let farthest = vectors.clone().max_by(|&i, &j| product(i, i).total_cmp(&product(j, j)))?;
    let projections: Vec<f64> = vectors.map(|i| product(farthest, i)).collect();
    Some(shapiro_wilk(&projections).statistic)
}

fn polynomial(coefficients: &[f64], x: f64) -> f64 {
    coefficients.iter().rev().fold(0.0, |sum, c| sum * x + c)
}

/// The weights of the upper half of the order statistics, largest first.
fn upper_weights(n: usize) -> Vec<f64> {
    const CORRECTIONS: [[f64; 6]; 2] = [
        [0.0, 0.221157, -0.147981, -2.071190, 4.434685, -2.706056],
        [0.0, 0.042981, -0.293762, -1.752461, 5.682633, -3.582633],
    ];
    if n == 3 {
        return vec![FRAC_1_SQRT_2];
    }
    let size = n as f64;
    let scores: Vec<f64> =
        (0..n / 2).map(|i| -normal_quantile((i as f64 + 0.625) / (size + 0.25))).collect();
    let twice_squares = |part: &[f64]| 2.0 * part.iter().map(|x| x * x).sum::<f64>();
    let length = twice_squares(&scores).sqrt();
    let corrected = if n > 5 { 2 } else { 1 };
    let mut weights: Vec<f64> = (0..corrected)
        .map(|i| scores[i] / length + polynomial(&CORRECTIONS[i], 1.0 / size.sqrt()))
        .collect();
    let rest = &scores[corrected..];
    let scale = ((1.0 - twice_squares(&weights)) / twice_squares(rest)).sqrt();
    weights.extend(rest.iter().map(|score| score * scale));
    weights
}

fn p_value(statistic: f64, n: usize) -> f64 {
    let size = n as f64;
    if n == 3 {
        return (6.0 / PI * (asin(statistic.sqrt()) - PI / 3.0)).clamp(0.0, 1.0);
    }
    let shortfall = log(1.0 - statistic);
    let (transformed, centre, log_spread) = if n <= 11 {
        let bound = -2.273 + 0.459 * size;
        if shortfall >= bound {
            return 0.0;
        }
        (
            -log(bound - shortfall),
            polynomial(&[0.5440, -0.39978, 0.025054, -0.0006714], size),
            polynomial(&[1.3822, -0.77857, 0.062767, -0.0020322], size),
        )
    } else {
        (
            shortfall,
            polynomial(&[-1.5861, -0.31082, -0.083751, 0.0038915], log(size)),
            polynomial(&[-0.4803, -0.082676, 0.0030302], log(size)),
        )
    };
    normal_cdf((centre - transformed) / exp(log_spread))
}
