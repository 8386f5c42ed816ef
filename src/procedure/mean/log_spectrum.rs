//! WASSP's estimate of the logarithm of a spectrum at frequency zero.
//!
//! The periodogram of k values is Iₗ = |Σ yⱼ exp(−2πi jl/k)|²/k. I₀ holds only the mean, so the
//! average of I₁…Iₐ stands in its place. A moving average of 2a + 1 points is then a weighted sum
//! of the distinct I₁…I(k/2), roughly gamma with shape ν = 1/Σ weight². The bias of its logarithm
//! is ψ(ν) − ln ν.

use crate::stats::{digamma, power_spectrum, shrink_wavelet_details};
use std::f64::consts::PI;

/// ζ, from centred `values` of unit scale. Their number is a power of two, above 4 × `reach`.
pub(super) fn log_spectrum_at_zero(values: &[f64], reach: usize) -> f64 {
    let count = values.len();
    let k = count as f64;
    let power = power_spectrum(values);
    let unbiased_log = |frequency: usize| {
        let weights = smoothing_weights(frequency, reach, count);
        let smoothed: f64 = weights.iter().map(|&(index, weight)| weight * power[index] / k).sum();
        let shape = gamma_shape(&weights);
        libm::log(smoothed.max(1e-40)) - digamma(shape) + libm::log(shape)
    };
    let half: Vec<f64> = (0..=count / 2).map(unbiased_log).collect();
    let logs: Vec<f64> = (0..count).map(|index| half[index.min(count - index)]).collect();
    let threshold = |level: u32| {
        let fine = libm::exp2(-f64::from(level - 1) / 4.0) * libm::log(2.0 * k);
        fine.max(PI * (libm::log(k) / 3.0).sqrt())
    };
    shrink_wavelet_details(&logs, count.ilog2() / 2, threshold)[0]
}

/// The distinct points of the periodogram in the average around `frequency`, with their weights.
pub(super) fn smoothing_weights(frequency: usize, reach: usize, count: usize) -> Vec<(usize, f64)> {
    let share = 1.0 / (2 * reach + 1) as f64;
    let mut weights: Vec<(usize, f64)> = Vec::new();
    let mut add = |index: usize, weight: f64| match weights.iter_mut().find(|at| at.0 == index) {
        Some(known) => known.1 += weight,
        None => weights.push((index, weight)),
    };
    for place in frequency + count - reach..=frequency + count + reach {
        match (place % count).min(count - place % count) {
            0 => (1..=reach).for_each(|index| add(index, share / reach as f64)),
            index => add(index, share),
        }
    }
    weights
}

/// ν.
pub(super) fn gamma_shape(weights: &[(usize, f64)]) -> f64 {
    weights.iter().map(|(_, weight)| weight * weight).sum::<f64>().recip()
}
