//! The autoregression of order one, and its form with a Pareto marginal (ARTOP).
//!
//! ARTOP (Cario and Nelson, 1996) steps Y ← φY + √(1 − φ²) Z and reports scale · Φ(−Y)^(−1/shape).

use super::autoregression::{Autoregression, Noise};
use super::reading::{form, keep_only_if_given, record};
use super::skewed_ar1::SkewedAr1;
use super::stepped::Draws;
use super::{Generator, Process, ProcessKind};
use crate::base::parameters::{POSITIVE, REAL};
use crate::base::{Parameters, Stop, Target, Value};
use crate::kernel::{exp, ln};
use crate::random::Stream;
use crate::stats::normal_cdf;

pub(crate) const KIND: ProcessKind =
    ProcessKind::new("ar1", "X = mean + phi (previous X − mean) + noise", build);

fn build(parameters: &mut Parameters) -> Box<dyn Process> {
    let phi = parameters.number("phi", None, REAL, "The lag-one correlation, between −1 and 1");
    let noise = Noise::read(parameters);
    let gaussian = Autoregression::new(parameters, "phi", vec![phi], noise);
    let shapes = [("normal", false), ("exponential", true)];
    let is_skewed = parameters.choice("noise", &shapes, "The shape of the noise, whose mean is 0");
    let read = |marginal: &Value| match marginal.as_text() {
        Some(word) => (word == "natural").then_some(None),
        None => {
            record(form(marginal, "pareto")?, [("scale", POSITIVE), ("shape", 0.1..=1e6)]).map(Some)
        }
    };
    let expects = "\"natural\" or { pareto = { scale = 1, shape = 2.1 } }, with shape from 0.1";
    let help = "A distribution onto which a standard normal autoregression is mapped";
    let pareto = parameters.custom("marginal", Some("natural".into()), expects, help, read);
    keep_only_if_given(parameters, "noise");
    keep_only_if_given(parameters, "marginal");
    match pareto.flatten() {
        Some([scale, shape]) => {
            for key in ["mean", "noise_sd", "noise"] {
                if parameters.is_given(key) {
                    parameters
                        .refuse(key, format!("a Pareto `marginal` has no `{key}`; remove it"));
                }
                parameters.leave_out(key);
            }
            if noise.initial.is_some_and(|initial| initial.abs() > 8.0) {
                let reason = "with a `marginal`, `initial` is a standard normal value; keep it \
                              between −8 and 8";
                parameters.refuse("initial", reason);
            }
            Box::new(Artop { phi, scale, shape, initial: noise.initial })
        }
        None if is_skewed => Box::new(SkewedAr1::new(parameters, phi, noise)),
        None => Box::new(gaussian),
    }
}

#[derive(Clone, Copy)]
struct Artop {
    phi: f64,
    scale: f64,
    shape: f64,
    initial: Option<f64>,
}

impl Process for Artop {
    fn start(&self, stream: Stream) -> Result<Box<dyn Generator>, Stop> {
        let Self { phi, scale, shape, initial } = *self;
        let mut draws = Draws::new(stream);
        let mut base = initial.unwrap_or_else(|| draws.normal());
        let noise_sd = (1.0 - phi * phi).sqrt();
        draws.drive(move |draws| {
            base = phi * base + noise_sd * draws.normal();
            scale * exp(-ln(normal_cdf(-base)) / shape)
        })
    }

    fn mean(&self) -> Option<f64> {
        (self.shape > 1.0).then(|| self.scale * self.shape / (self.shape - 1.0))
    }

    fn quantile(&self, p: f64) -> Option<f64> {
        Some(self.scale * libm::pow(1.0 - p, -1.0 / self.shape))
    }

    fn cdf(&self, x: f64) -> Option<f64> {
        Some(1.0 - libm::pow(self.scale / x.max(self.scale), self.shape))
    }

    fn objection(&self, target: Target) -> Option<String> {
        let reason = "a Pareto marginal with `shape` of 1 or less has no mean; raise `shape` or \
                      ask for quantiles";
        (target == Target::Mean && self.mean().is_none()).then(|| reason.into())
    }
}
