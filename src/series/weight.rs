//! The weights of signed areas.

use std::f64::consts::{PI, TAU};

/// The weight function of an area estimator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Weight {
    /// √12.
    Constant,
    /// √840 (3t² − 3t + ½).
    Quadratic,
    /// √8 πj cos(2πjt).
    Cosine(u8),
}

impl Weight {
    pub(crate) const NAMES: [(&'static str, Self); 4] = [
        ("constant", Self::Constant),
        ("quadratic", Self::Quadratic),
        ("cosine1", Self::Cosine(1)),
        ("cosine2", Self::Cosine(2)),
    ];

    /// The weight at `t` in [0, 1].
    pub fn at(self, t: f64) -> f64 {
        match self {
            Self::Constant => 12f64.sqrt(),
            Self::Quadratic => 840f64.sqrt() * (3.0 * t * (t - 1.0) + 0.5),
            Self::Cosine(j) => 8f64.sqrt() * PI * f64::from(j) * libm::cos(TAU * f64::from(j) * t),
        }
    }
}
