//! The M/G/1 queue whose service is a mixture of exponentials, as a Lomax time is too.
//!
//! With R the Laplace transform of a residual service, that of the wait is (1 − ρ)/(1 − ρR), and
//! its mean is λ E S²/(2(1 − ρ)) (Pollaczek and Khinchine).

use super::law::{Complex, cdf_from_transform, nonnegative_quantile, objection_to_atom};
use super::reading::{form, keep_only_if_given, record};
use super::stepped::Draws;
use super::{Generator, Process};
use crate::base::parameters::POSITIVE;
use crate::base::{Parameters, Stop, Target, Value};
use crate::random::Stream;
use libm::{exp, expm1, log};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Output {
    Wait,
    TimeInSystem,
}

impl Output {
    pub fn read(parameters: &mut Parameters, default: Self) -> Self {
        let mut options = [("wait", Self::Wait), ("time_in_system", Self::TimeInSystem)];
        options.sort_by_key(|(_, output)| *output != default);
        let output = parameters.choice("output", &options, "What is reported of each customer");
        keep_only_if_given(parameters, "output");
        output
    }
}

#[derive(Clone, Copy)]
pub(super) enum Service {
    Exponential {
        rate: f64,
    },
    /// With balanced means: the rate is 2g/mean with chance g, and else 2(1 − g)/mean.
    Hyperexponential {
        mean: f64,
        g: f64,
    },
    /// P(S > x) = (1 + x/scale)^−shape.
    Lomax {
        shape: f64,
        scale: f64,
    },
}

impl Service {
    pub fn read(value: &Value) -> Option<Self> {
        if let Some(table) = form(value, "lomax") {
            let [shape, scale] = record(table, [("shape", 1.1..=1e4), ("scale", POSITIVE)])?;
            return Some(Self::Lomax { shape, scale });
        }
        let table = form(value, "hyperexponential")?;
        let [mean, cv] = record(table, [("mean", POSITIVE), ("squared_cv", 1.0..=1e6)])?;
        Some(Self::Hyperexponential { mean, g: 0.5 + 0.5 * ((cv - 1.0) / (cv + 1.0)).sqrt() })
    }

    pub fn mean(self) -> f64 {
        match self {
            Self::Exponential { rate } => 1.0 / rate,
            Self::Hyperexponential { mean, .. } => mean,
            Self::Lomax { shape, scale } => scale / (shape - 1.0),
        }
    }

    fn mean_square(self) -> Option<f64> {
        match self {
            Self::Lomax { shape, scale } => {
                (shape > 2.0).then(|| 2.0 * scale * self.mean() / (shape - 2.0))
            }
            _ => {
                Some(self.phases().iter().map(|[weight, rate]| 2.0 * weight / (rate * rate)).sum())
            }
        }
    }

    /// Weights and rates. A Lomax time has a gamma-distributed rate, and the trapezoid rule in its
    /// logarithm converges geometrically.
    fn phases(self) -> Vec<[f64; 2]> {
        match self {
            Self::Exponential { rate } => vec![[1.0, rate]],
            Self::Hyperexponential { mean, g } => [g, 1.0 - g].map(|g| [g, 2.0 * g / mean]).into(),
            Self::Lomax { shape, scale } => {
                let spread = 1.0 / shape.sqrt();
                let step = (0.5 * spread).min(0.2);
                let least = -30.0 / (shape - 1.0) - 10.0 * spread;
                let nodes = (0..).map(|at| least + step * f64::from(at));
                let phase = |u: f64| [exp(shape * (u - expm1(u))), exp(u + log(shape / scale))];
                let all: Vec<_> = nodes.take_while(|&u| u < 10.0 * spread).map(phase).collect();
                let total: f64 = all.iter().map(|[weight, _]| weight).sum();
                all.into_iter().map(|[weight, rate]| [weight / total, rate]).collect()
            }
        }
    }

    fn draw(self, draws: &mut Draws) -> f64 {
        let unit = draws.exponential();
        match self {
            Self::Exponential { rate } => unit / rate,
            Self::Hyperexponential { mean, g } => {
                0.5 * unit * mean / if draws.uniform() < g { g } else { 1.0 - g }
            }
            Self::Lomax { shape, scale } => scale * expm1(unit / shape),
        }
    }
}

pub(super) struct SingleServer {
    pub arrival_rate: f64,
    pub service: Service,
    pub output: Output,
    pub initial_customers: usize,
}

impl SingleServer {
    pub fn load(&self) -> f64 {
        self.arrival_rate * self.service.mean()
    }
}

impl Process for SingleServer {
    fn start(&self, stream: Stream) -> Result<Box<dyn Generator>, Stop> {
        let Self { arrival_rate, service, output, initial_customers } = *self;
        let mut draws = Draws::new(stream);
        let mut wait = (0..initial_customers).fold(0.0, |sum, _| sum + service.draw(&mut draws));
        draws.drive(move |draws| {
            let total = wait + service.draw(draws);
            let value = if output == Output::Wait { wait } else { total };
            wait = (total - draws.exponential() / arrival_rate).max(0.0);
            value
        })
    }

    /// For the time in an M/M/1 system it is ((1 + ρ)/(μ (1 − ρ)²))².
    fn variance_parameter(&self, target: Target) -> Option<f64> {
        let (Target::Mean, Output::TimeInSystem, Service::Exponential { rate }) =
            (target, self.output, self.service)
        else {
            return None;
        };
        let load = self.load();
        let root = (1.0 + load) / (rate * (1.0 - load) * (1.0 - load));
        Some(root * root)
    }

    fn mean(&self) -> Option<f64> {
        let wait = self.arrival_rate * self.service.mean_square()? / (2.0 * (1.0 - self.load()));
        Some(wait + if self.output == Output::Wait { 0.0 } else { self.service.mean() })
    }

    fn quantile(&self, p: f64) -> Option<f64> {
        nonnegative_quantile(self, p, self.service.mean())
    }

    fn cdf(&self, x: f64) -> Option<f64> {
        let phases = self.service.phases();
        let tail = |s: Complex| {
            // The transforms of P(S > x), and of ρ P(residual > x).
            let [mut service, mut residual] = [Complex::ZERO; 2];
            for &[weight, rate] in &phases {
                let term = weight / (s + rate);
                service += term;
                residual += term * (self.arrival_rate / rate);
            }
            let wait = residual / (1.0 - self.load() + s * residual);
            if self.output == Output::Wait { wait } else { wait + service - s * wait * service }
        };
        Some(cdf_from_transform(
            x,
            if self.output == Output::Wait { self.load() } else { 1.0 },
            tail,
        ))
    }

    fn objection(&self, target: Target) -> Option<String> {
        if target == Target::Mean && self.mean().is_none() {
            let reason = "with a Lomax `shape` of 2 or less the mean wait is infinite; raise \
                          `shape` or ask for quantiles";
            return Some(reason.into());
        }
        objection_to_atom(self, target)
    }

    fn may_regenerate_at_zero(&self) -> bool {
        self.output == Output::Wait
    }
}
