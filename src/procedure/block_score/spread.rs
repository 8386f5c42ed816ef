//! The error of a mean of block values, and the interval that comes from it.

use super::constants::Constants;
use crate::base::{Confidence, Interval};

/// The lean of a cautious interval is at most this.
pub(super) const MOST_LEAN: f64 = 0.2;

#[derive(Clone, Copy)]
pub(super) struct Spread {
    /// V, the variance of the mean of the blocks.
    pub variance: f64,
    /// κ, the skewness of that mean.
    pub skewness: f64,
    /// a, by which the limits move from ±t to about ±t + at² standard errors.
    pub lean: f64,
    /// How many times too short the run is for its memory.
    pub shortfall: f64,
    /// The degrees of freedom of the variance.
    pub degrees: f64,
    /// From 0 to 1: how far the interval is a cautious one, which takes t on `cautious_degrees`
    /// and lets its lean shorten neither arm.
    pub caution: f64,
    pub cautious_degrees: f64,
    /// From 0 to 1: how far it rests on the spread between replications alone.
    pub apart: f64,
}

/// The point that is `share` of the way from `from` to `to`, and exactly `from` at 0.
pub(super) fn between(from: f64, to: f64, share: f64) -> f64 {
    if share == 0.0 { from } else { from + share * (to - from) }
}

impl Spread {
    pub fn cautious(variance: f64, degrees: f64, skewness: f64, lean: f64) -> Self {
        let (caution, cautious_degrees) = (1.0, degrees);
        Self {
            variance,
            skewness,
            lean,
            shortfall: 0.0,
            degrees,
            caution,
            cautious_degrees,
            apart: 0.0,
        }
    }

    /// `share` of the way from this to the cautious `other`.
    pub fn towards(self, other: Self, share: f64) -> Self {
        Self {
            variance: between(self.variance, other.variance, share),
            skewness: between(self.skewness, other.skewness, share),
            lean: between(self.lean, other.lean, share),
            shortfall: between(self.shortfall, other.shortfall, share),
            caution: between(self.caution, 1.0, share),
            // Critical values are near to linear in the reciprocal of the degrees of freedom.
            cautious_degrees: match self.caution {
                0.0 => other.degrees,
                _ => 1.0 / between(1.0 / self.cautious_degrees, 1.0 / other.degrees, share),
            },
            ..self
        }
    }

    /// Student's t, on no more degrees of freedom than there are `bursts` unless it is cautious.
    pub fn critical_value(&self, bursts: f64, level: Confidence, constants: &Constants) -> f64 {
        let usual = || level.t(self.degrees.min(bursts).max(constants.least_degrees));
        match self.caution {
            0.0 => usual(),
            1.0 => level.t(self.cautious_degrees),
            share => between(usual(), level.t(self.cautious_degrees), share),
        }
    }
}

/// An interval, with what is known of its error.
pub(crate) struct Look {
    pub interval: Interval,
    pub standard_error: f64,
    /// The independent values that would give the same error.
    pub effective_size: Option<f64>,
    /// How many times too short the run is.
    pub shortfall: f64,
    /// As in [`Spread`].
    pub caution: f64,
    pub apart: f64,
    /// Those of its critical value, if that is wholly a cautious one; otherwise infinite.
    pub degrees: f64,
    /// The part of the half-length that comes from the width of buckets.
    pub rounding: f64,
}

impl Look {
    pub fn new(interval: Interval, standard_error: f64, shortfall: f64) -> Self {
        Self {
            interval,
            standard_error,
            effective_size: None,
            shortfall,
            caution: 0.0,
            apart: 0.0,
            degrees: f64::INFINITY,
            rounding: 0.0,
        }
    }

    /// The share of the interval that comes from the width of buckets.
    pub fn rounding_share(&self) -> f64 {
        if self.rounding > 0.0 { self.rounding / self.interval.half_length() } else { 0.0 }
    }

    pub(super) fn by(self, spread: &Spread) -> Self {
        let degrees = if spread.caution == 1.0 { spread.cautious_degrees } else { f64::INFINITY };
        Self { caution: spread.caution, apart: spread.apart, degrees, ..self }
    }
}
