//! Processes with a very long memory, or with no steady state at all. They test the refusals.

use super::reading::numbers;
use super::stepped::Draws;
use super::{Generator, Process, ProcessKind};
use crate::base::parameters::{POSITIVE, REAL};
use crate::base::{Parameters, Stop, Target, Value};
use crate::random::Stream;
use crate::stats::{normal_cdf, normal_quantile, root_sum_of_squares};

pub(crate) const AR1_SUM: ProcessKind = ProcessKind::new(
    "ar1_sum",
    "A sum of independent normal autoregressions; many time scales imitate long memory",
    |parameters| {
        let read = |value: &Value| {
            let [phi, sd] = value.fields(["phi", "sd"])?;
            let (phi, sd) = (numbers(phi, -0.999_999_999..=0.999_999_999)?, numbers(sd, POSITIVE)?);
            (phi.len() == sd.len() && !phi.is_empty()).then(|| phi.into_iter().zip(sd).collect())
        };
        let expects = "two lists of one length, such as { phi = [0, 0.999], sd = [1, 0.1] }";
        let parts = parameters.custom(
            "parts",
            None,
            expects,
            "The lag-one correlation and the standard deviation of each",
            read,
        );
        Box::new(Sum {
            parts: parts.unwrap_or_default(),
            mean: parameters.number("mean", 0.0, REAL, "The mean"),
        })
    },
);

struct Sum {
    parts: Vec<(f64, f64)>,
    mean: f64,
}

impl Sum {
    fn sd(&self) -> f64 {
        root_sum_of_squares(self.parts.iter().map(|(_, sd)| *sd))
    }
}

impl Process for Sum {
    fn start(&self, stream: Stream) -> Result<Box<dyn Generator>, Stop> {
        let (mut draws, mean) = (Draws::new(stream), self.mean);
        let start =
            |&(phi, sd): &(f64, f64)| (phi, sd * (1.0 - phi * phi).sqrt(), sd * draws.normal());
        let mut parts: Vec<_> = self.parts.iter().map(start).collect();
        draws.drive(move |draws| {
            let step = |(phi, noise_sd, x): &mut (f64, f64, f64)| {
                *x = *phi * *x + *noise_sd * draws.normal();
                *x
            };
            mean + parts.iter_mut().map(step).sum::<f64>()
        })
    }

    fn mean(&self) -> Option<f64> {
        Some(self.mean)
    }

    fn variance_parameter(&self, target: Target) -> Option<f64> {
        let own = |&(phi, sd): &(f64, f64)| sd * sd * (1.0 + phi) / (1.0 - phi);
        (target == Target::Mean).then(|| self.parts.iter().map(own).sum())
    }

    fn quantile(&self, p: f64) -> Option<f64> {
        Some(self.mean + self.sd() * normal_quantile(p))
    }

    fn cdf(&self, x: f64) -> Option<f64> {
        Some(normal_cdf((x - self.mean) / self.sd()))
    }
}

pub(crate) const RANDOM_WALK: ProcessKind = ProcessKind::new(
    "random_walk",
    "A walk with no steady state: normal steps, or the waits of an overloaded M/M/1 queue",
    |parameters: &mut Parameters| {
        let help = "The load of a queue with a service rate of 1, whose waits are the values";
        Box::new(Walk { load: parameters.number_or("load", "none", 1.0..=1e6, help) })
    },
);

struct Walk {
    load: Option<f64>,
}

impl Process for Walk {
    fn start(&self, stream: Stream) -> Result<Box<dyn Generator>, Stop> {
        let (load, mut place) = (self.load, 0.0_f64);
        Draws::new(stream).drive(move |draws| {
            place = match load {
                Some(load) => (place + draws.exponential() - draws.exponential() / load).max(0.0),
                None => place + draws.normal(),
            };
            place
        })
    }
}
