//! The exponential autoregression of Gaver and Lewis (1980).
//!
//! X ← φX, plus an exponential with chance 1 − φ. The marginal is that same exponential.

use super::stepped::Draws;
use super::{Generator, Process, ProcessKind};
use crate::base::parameters::POSITIVE;
use crate::base::{Stop, Target};
use crate::random::Stream;

pub(crate) const KIND: ProcessKind =
    ProcessKind::new("ear1", "Exponential values that decay and jump", |parameters| {
        Box::new(Ear1 {
            phi: parameters.number("phi", None, 0.0..=0.999_999, "The lag-one correlation"),
            rate: parameters.number("rate", 1.0, POSITIVE, "One over the mean"),
            initial: parameters.number_or(
                "initial",
                "stationary",
                0.0..=1e100,
                "The value before the first",
            ),
        })
    });

#[derive(Clone, Copy)]
struct Ear1 {
    phi: f64,
    rate: f64,
    initial: Option<f64>,
}

impl Process for Ear1 {
    fn start(&self, stream: Stream) -> Result<Box<dyn Generator>, Stop> {
        let Self { phi, rate, initial } = *self;
        let mut draws = Draws::new(stream);
        let mut value = initial.unwrap_or_else(|| draws.exponential() / rate);
        draws.drive(move |draws| {
            value *= phi;
            if draws.uniform() > phi {
                value += draws.exponential() / rate;
            }
            value
        })
    }

    fn mean(&self) -> Option<f64> {
        Some(1.0 / self.rate)
    }

    fn variance_parameter(&self, target: Target) -> Option<f64> {
        (target == Target::Mean)
            .then(|| (1.0 + self.phi) / (1.0 - self.phi) / (self.rate * self.rate))
    }

    fn quantile(&self, p: f64) -> Option<f64> {
        Some(-libm::log1p(-p) / self.rate)
    }

    fn cdf(&self, x: f64) -> Option<f64> {
        Some(-libm::expm1(-self.rate * x.max(0.0)))
    }
}
