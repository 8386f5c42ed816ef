//! The error of the mean of a short run, from cosine projections (Müller 2007) that are whitened
//! by a first-order autoregression.
//!
//! With dⱼ term j of the orthonormal cosine transform of b centred values, and ωⱼ = πj/b,
//!
//! ```text
//! S = mean over j = 1…ν of dⱼ² (1 − 2φ cos ωⱼ + φ²) / (1 − φ)²,    V = S/b.
//! ```

use super::spread::{MOST_LEAN, Spread};
use crate::stats::{lag_one_correlation, mean, skewness};
use std::f64::consts::PI;
use std::sync::OnceLock;

/// A longer run is first averaged into this many values, or up to twice as many.
const POINTS: usize = 128;
/// A run that is worth this many independent values has a shortfall of 1.
const ENOUGH: f64 = 20.0;

fn shortened(values: &[f64]) -> Vec<f64> {
    let size = (values.len() / POINTS).max(1);
    let mut points: Vec<f64> = values.rchunks_exact(size).rev().map(mean).collect();
    let centre = mean(&points);
    points.iter_mut().for_each(|x| *x -= centre);
    points
}

/// φ, from the lag-one correlation r of b values. It is (br + ½)/(b − 6), which undoes the bias of
/// r, held from 0 to 1 − 2/b. A φ that chance explains is shrunk by the factor φ√b/2.5.
pub(super) fn correlation(values: &[f64]) -> f64 {
    let points = shortened(values);
    let count = points.len() as f64;
    let unbiased = (count * lag_one_correlation(&points) + 0.5) / (count - 6.0).max(0.6 * count);
    let phi = unbiased.min(1.0 - 2.0 / count).max(0.0);
    phi * (phi / (2.5 / count.sqrt()).min(1.0 - 2.0 / count)).min(1.0)
}

/// The most projections of `count` values.
fn most_orders(count: f64) -> f64 {
    (3.0 * count.sqrt()).floor()
}

/// For each of `count` places, the cosine of each order from 1. They are made once for each count.
fn cosines(count: usize) -> &'static [Vec<f64>] {
    static ALL: [OnceLock<Vec<Vec<f64>>>; 2 * POINTS] = [const { OnceLock::new() }; _];
    let cosine = |order: usize, place: usize| {
        libm::cos(PI * order as f64 / count as f64 * (place as f64 + 0.5))
    };
    let row = |place| {
        (1..=most_orders(count as f64) as usize).map(|order| cosine(order, place)).collect()
    };
    ALL[count].get_or_init(|| (0..count).map(row).collect())
}

/// Terms 1 to `orders` of the orthonormal cosine transform (DCT-II).
fn projections(values: &[f64], orders: usize) -> Vec<f64> {
    let mut sums = vec![0.0; orders];
    for (x, row) in values.iter().zip(cosines(values.len())) {
        sums.iter_mut().zip(row).for_each(|(sum, cosine)| *sum += x * cosine);
    }
    let scale = (2.0 / values.len() as f64).sqrt();
    sums.into_iter().map(|sum| sum * scale).collect()
}

/// `centred` has at least four values. φ is taken to be at least `least_correlation`.
pub(super) fn spread(centred: &[f64], least_correlation: f64) -> Spread {
    let points = shortened(centred);
    let count = points.len() as f64;
    let phi = correlation(&points).max(least_correlation);
    let worth = count * (1.0 - phi) / (1.0 + phi);
    let degrees = (0.5 * worth).round().min(most_orders(count)).max(3.0).min(count - 1.0);
    let projections = projections(&points, degrees as usize);
    let whitened = |order: usize| {
        let gain = 1.0 - 2.0 * phi * libm::cos(PI * order as f64 / count) + phi * phi;
        projections[order - 1].powi(2) * gain / (1.0 - phi).powi(2)
    };
    let sum = (1..=degrees as usize).map(whitened).sum::<f64>() / degrees;
    // Values that alternate can cancel in every projection, but one more would move the mean.
    let least = points.iter().map(|x| x * x).sum::<f64>() / count / count;
    let skewness = skewness(&points) / worth.sqrt();
    let lean = (0.5 * skewness).clamp(-MOST_LEAN, MOST_LEAN);
    Spread {
        shortfall: ENOUGH / worth,
        ..Spread::cautious(sum.max(least) / count, degrees, skewness, lean)
    }
}
