//! Independent draws from the exponential, normal or Pareto distribution.
//!
//! The Pareto distribution has P(X > x) = (scale/x)^shape from x = scale on. Its mean,
//! scale · shape/(shape − 1), exists only for a shape above 1.

use super::{Generator, Process, ProcessKind, Tiled};
use crate::base::parameters::{POSITIVE, REAL};
use crate::base::{Parameters, Stop, Target};
use crate::kernel::{Scratch, TILE, exp, vectorized};
use crate::random::{Lanes, Stream};
use crate::stats::{normal_cdf, normal_quantile};

pub(crate) const KIND: ProcessKind =
    ProcessKind::new("iid", "Independent draws", |parameters| Box::new(Iid::new(parameters)));

#[derive(Clone, Copy)]
enum Iid {
    Exponential { rate: f64 },
    Normal { mean: f64, sd: f64 },
    Pareto { scale: f64, shape: f64 },
}

impl Iid {
    fn new(parameters: &mut Parameters) -> Self {
        const OWN: [&[&str]; 3] = [&["rate"], &["mean", "sd"], &["scale", "shape"]];
        let names = [("exponential", 0), ("normal", 1), ("pareto", 2)];
        let chosen = parameters.choice("distribution", &names, "The distribution of each draw");
        let all = [
            Self::Exponential {
                rate: parameters.number("rate", 1.0, POSITIVE, "Exponential: the rate"),
            },
            Self::Normal {
                mean: parameters.number("mean", 0.0, REAL, "Normal: the mean"),
                sd: parameters.number("sd", 1.0, POSITIVE, "Normal: the standard deviation"),
            },
            Self::Pareto {
                scale: parameters.number("scale", 1.0, POSITIVE, "Pareto: the least value"),
                shape: parameters.number("shape", 3.0, 0.1..=1e6, "Pareto: the tail's exponent"),
            },
        ];
        for (name, index) in names.into_iter().filter(|(_, index)| *index != chosen) {
            for key in OWN[index] {
                if parameters.is_given(key) {
                    parameters
                        .refuse(key, format!("`{key}` belongs to `distribution = \"{name}\"`"));
                }
                parameters.leave_out(key);
            }
        }
        all[chosen]
    }
}

impl Process for Iid {
    fn start(&self, stream: Stream) -> Result<Box<dyn Generator>, Stop> {
        Path { distribution: *self, lanes: Lanes::new(stream) }.boxed()
    }

    fn mean(&self) -> Option<f64> {
        match *self {
            Self::Exponential { rate } => Some(1.0 / rate),
            Self::Normal { mean, .. } => Some(mean),
            Self::Pareto { scale, shape } => (shape > 1.0).then(|| scale * shape / (shape - 1.0)),
        }
    }

    fn quantile(&self, p: f64) -> Option<f64> {
        Some(match *self {
            Self::Exponential { rate } => -libm::log1p(-p) / rate,
            Self::Normal { mean, sd } => mean + sd * normal_quantile(p),
            Self::Pareto { scale, shape } => scale * libm::pow(1.0 - p, -1.0 / shape),
        })
    }

    fn cdf(&self, x: f64) -> Option<f64> {
        Some(match *self {
            Self::Exponential { rate } => -libm::expm1(-rate * x.max(0.0)),
            Self::Normal { mean, sd } => normal_cdf((x - mean) / sd),
            Self::Pareto { scale, shape } => 1.0 - libm::pow(scale / x.max(scale), shape),
        })
    }

    fn variance_parameter(&self, target: Target) -> Option<f64> {
        match (target, *self) {
            (Target::Mean, Self::Exponential { rate }) => Some(1.0 / (rate * rate)),
            (Target::Mean, Self::Normal { sd, .. }) => Some(sd * sd),
            (Target::Mean, Self::Pareto { shape, .. }) if shape > 2.0 => {
                self.mean().map(|mean| mean * mean / (shape * (shape - 2.0)))
            }
            (Target::Quantile(p), _) => {
                let (p, density) = (p.value(), self.density(self.quantile(p.value())?)?);
                Some(p * (1.0 - p) / (density * density))
            }
            (Target::Exceeds(x), _) => self.cdf(x.value()).map(|below| below * (1.0 - below)),
            _ => None,
        }
    }

    fn objection(&self, target: Target) -> Option<String> {
        (target == Target::Mean && self.mean().is_none()).then(|| {
            "a Pareto distribution with `shape` of 1 or less has no mean; raise `shape` or ask \
             for quantiles"
                .into()
        })
    }
}

#[derive(Clone)]
struct Path {
    distribution: Iid,
    lanes: Lanes,
}

impl Tiled for Path {
    fn next_tile(&mut self, [tile, ..]: &mut Scratch, out: &mut [f64; TILE]) {
        match self.distribution {
            Iid::Exponential { rate } => self.lanes.exponentials(out, rate),
            Iid::Normal { mean, sd } => {
                self.lanes.normals(&mut tile[..]);
                vectorized(
                    #[inline(always)]
                    || (0..TILE).for_each(|i| out[i] = mean + sd * tile[i]),
                );
            }
            Iid::Pareto { scale, shape } => {
                self.lanes.exponentials(&mut tile[..], shape);
                vectorized(
                    #[inline(always)]
                    || {
                        for i in 0..TILE {
                            out[i] = scale * exp(tile[i]);
                        }
                    },
                );
            }
        }
    }
}
