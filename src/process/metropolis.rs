//! A random-walk Metropolis chain, whose steady state is its target distribution.

use super::law::{Mixture, Normal};
use super::reading::{form, record, require_sum_of_one};
use super::stepped::Draws;
use super::{Generator, Process, ProcessKind};
use crate::base::parameters::{POSITIVE, REAL};
use crate::base::{Parameters, Stop, Target, Value};
use crate::kernel::{exp, ln};
use crate::random::Stream;
use crate::stats::{t_cdf, t_quantile};
use std::sync::Arc;

pub(crate) const KIND: ProcessKind =
    ProcessKind::new("metropolis", "A random-walk Metropolis chain", |parameters| {
        Box::new(Metropolis::new(parameters))
    });

enum Density {
    StudentT { degrees: f64, location: f64 },
    Normals(Mixture),
}

impl Density {
    fn read(value: &Value) -> Option<Self> {
        if let Some(table) = form(value, "student_t") {
            let [degrees, location] = record(table, [("degrees", 1.0..=1e6), ("location", REAL)])?;
            return Some(Self::StudentT { degrees, location });
        }
        let part = |part| {
            let fields = [("weight", 1e-100..=1.0), ("mean", -1e50..=1e50), ("sd", 1e-50..=1e50)];
            record(part, fields).map(|[weight, mean, sd]| Normal { weight, mean, sd })
        };
        let parts = form(value, "mixture")?.as_list().filter(|parts| !parts.is_empty())?;
        Some(Self::Normals(Mixture(parts.iter().map(part).collect::<Option<_>>()?)))
    }

    /// Up to a constant. Logarithms let a chain come in from far out in a tail.
    fn logarithm(&self, x: f64) -> f64 {
        match self {
            Self::StudentT { degrees, location } => {
                -0.5 * (degrees + 1.0) * ln(1.0 + (x - location) * (x - location) / degrees)
            }
            Self::Normals(Mixture(parts)) => {
                let exponent = |part: &Normal| {
                    let z = (x - part.mean) / part.sd;
                    -0.5 * z * z
                };
                let largest = parts.iter().map(exponent).fold(f64::MIN, f64::max);
                let term = |part: &Normal| {
                    part.weight / part.sd * exp((exponent(part) - largest).max(-700.0))
                };
                largest + ln(parts.iter().map(term).sum())
            }
        }
    }
}

struct Metropolis {
    target: Arc<Density>,
    step_sd: f64,
    initial: f64,
}

impl Metropolis {
    fn new(parameters: &mut Parameters) -> Self {
        let expects = "{ student_t = { degrees = 6, location = 0 } } with degrees from 1, or \
                       { mixture = [{ weight = 1, mean = 0, sd = 1 }, …] } with weight and sd above 0";
        let help = "The distribution to sample: Student's t, or a mixture of normals";
        let target = parameters.custom("target", None, expects, help, Density::read);
        let target = target.unwrap_or(Density::StudentT { degrees: 1.0, location: 0.0 });
        let centre = match &target {
            Density::StudentT { location, .. } => *location,
            Density::Normals(Mixture(parts)) => {
                let total = parts.iter().map(|part| part.weight).sum();
                require_sum_of_one(parameters, "target", "the mixture's weights", total);
                parts[0].mean
            }
        };
        let step_sd = parameters.number("step_sd", None, POSITIVE, "Of each proposed move");
        let help = "The value before the first; \"centre\" is the location, or the first mean";
        let initial = parameters.number_or("initial", "centre", REAL, help).unwrap_or(centre);
        Self { target: Arc::new(target), step_sd, initial }
    }
}

impl Process for Metropolis {
    fn start(&self, stream: Stream) -> Result<Box<dyn Generator>, Stop> {
        let (target, step_sd) = (self.target.clone(), self.step_sd);
        let mut value = self.initial;
        let mut height = target.logarithm(value);
        Draws::new(stream).drive(move |draws| {
            let proposal = value + step_sd * draws.normal();
            let its_height = target.logarithm(proposal);
            if draws.exponential() > height - its_height {
                (value, height) = (proposal, its_height);
            }
            value
        })
    }

    fn mean(&self) -> Option<f64> {
        match &*self.target {
            Density::StudentT { degrees, location } => (*degrees > 1.0).then_some(*location),
            Density::Normals(mixture) => Some(mixture.mean()),
        }
    }

    fn quantile(&self, p: f64) -> Option<f64> {
        Some(match &*self.target {
            Density::StudentT { degrees, location } => location + t_quantile(p, *degrees),
            Density::Normals(mixture) => mixture.quantile(p),
        })
    }

    fn cdf(&self, x: f64) -> Option<f64> {
        Some(match &*self.target {
            Density::StudentT { degrees, location } => t_cdf(x - location, *degrees),
            Density::Normals(mixture) => mixture.cdf(x),
        })
    }

    fn objection(&self, target: Target) -> Option<String> {
        let reason =
            "a t distribution with 1 degree has no mean; raise `degrees` or ask for quantiles";
        (target == Target::Mean && self.mean().is_none()).then(|| reason.into())
    }
}
