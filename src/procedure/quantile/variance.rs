//! The three standard errors of a quantile estimate in Lolos et al. (2022).
//!
//! From b batches of m values, with quantiles ŷⱼ and signed areas Aⱼ, and the quantile ŷ of all:
//!
//! ```text
//! V_N = m Σ (ŷⱼ − ŷ)² / (b − 1),    V_A = Σ Aⱼ² / b,    V = ((b − 1) V_N + b V_A) / (2b − 1).
//! ```

use crate::base::{Confidence, Interval, Parameters};
use crate::series::Weight;
use crate::stats::root_sum_of_squares;

/// A standard error and its degrees of freedom.
#[derive(Clone, Copy)]
pub(super) struct StandardError {
    pub value: f64,
    pub degrees: f64,
}

impl StandardError {
    /// √(V_N / n), from the batch quantiles' distances to the quantile of all values.
    pub fn sectioning(quantiles: &[f64], estimate: f64) -> Self {
        let count = quantiles.len() as f64;
        let spread = root_sum_of_squares(quantiles.iter().map(|q| q - estimate));
        Self { value: spread / (count * (count - 1.0)).sqrt(), degrees: count - 1.0 }
    }

    /// √(V_A / n), from the signed areas of batches of `batch_size`.
    pub fn area(areas: &[f64], batch_size: usize) -> Self {
        let count = areas.len() as f64;
        let spread = root_sum_of_squares(areas.iter().copied());
        Self { value: spread / (count * (batch_size as f64).sqrt()), degrees: count }
    }

    /// Pools two independent estimates by their degrees of freedom.
    pub fn combined(self, other: Self) -> Self {
        let degrees = self.degrees + other.degrees;
        let parts = [self, other].map(|part| part.value * (part.degrees / degrees).sqrt());
        Self { value: root_sum_of_squares(parts.into_iter()), degrees }
    }

    pub fn around(self, estimate: f64, confidence: Confidence) -> Interval {
        Interval::student(estimate, self.value, self.degrees, confidence)
    }
}

pub(super) fn read_weight(parameters: &mut Parameters) -> Weight {
    parameters.choice("weight", &Weight::NAMES, "The weight function of the signed areas")
}
