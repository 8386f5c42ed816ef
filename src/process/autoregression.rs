//! Gaussian autoregressions of order one (`ar1`) and of order k (`ar`).
//!
//! ```text
//! Xᵢ − μ = Σ φⱼ (Xᵢ₋ⱼ − μ) + s Zᵢ.
//! ```
//!
//! The steady state is normal, with variance s² / Π (1 − πⱼ²), where π are the partial
//! autocorrelations. A stationary start draws each of the first k values given those before it.

use super::{Generator, Process, ProcessKind, Tiled};
use crate::base::parameters::{POSITIVE, REAL};
use crate::base::{Parameters, Stop, Target, Value};
use crate::kernel::{SEGMENTS, STEPS, Scratch, TILE, Tile, recur, recur_in_time_order, vectorized};
use crate::random::{Lanes, Stream};
use crate::stats::{normal_cdf, normal_quantile};
use std::sync::Arc;

pub(crate) const AR: ProcessKind =
    ProcessKind::new("ar", "An autoregression of order k", |parameters| {
        let read = |model: &Value| {
            let [list] = model.fields(["coefficients"])?;
            let list = list.as_list().filter(|list| (1..=STEPS).contains(&list.len()))?;
            list.iter().map(Value::as_number).collect()
        };
        let expects = "{ coefficients = [0.5, 0.3] }, with 1 to 32 numbers";
        let coefficients =
            parameters.custom("model", None, expects, "The coefficients, lag one first", read);
        let noise = Noise::read(parameters);
        Box::new(Autoregression::new(parameters, "model", coefficients.unwrap_or(vec![0.0]), noise))
    });

/// The level about which the noise moves the process, its size, and the start.
#[derive(Clone, Copy)]
pub(super) struct Noise {
    pub mean: f64,
    pub sd: f64,
    pub initial: Option<f64>,
}

impl Noise {
    pub fn read(parameters: &mut Parameters) -> Self {
        Self {
            mean: parameters.number("mean", 0.0, REAL, "The steady-state mean"),
            sd: parameters.number("noise_sd", 1.0, POSITIVE, "The noise's standard deviation"),
            initial: parameters.number_or(
                "initial",
                "stationary",
                REAL,
                "The values before the first",
            ),
        }
    }
}

/// The best linear prediction from the last few values, and its error's standard deviation.
struct Predictor {
    coefficients: Vec<f64>,
    error_sd: f64,
}

/// The predictors of order 0 to k, by running Levinson's recursion backwards. `None` if a
/// partial autocorrelation is not inside (−1, 1), which is when the model is not stationary.
fn predictors(coefficients: Vec<f64>, noise_sd: f64) -> Option<Vec<Predictor>> {
    let mut all = vec![Predictor { coefficients, error_sd: noise_sd }];
    while let Some((&partial, rest)) = all[0].coefficients.split_last() {
        let shrink = Some(1.0 - partial * partial).filter(|shrink| *shrink > 1e-12)?;
        let pairs = rest.iter().zip(rest.iter().rev());
        let coefficients = pairs.map(|(a, b)| (a + partial * b) / shrink).collect();
        all.insert(0, Predictor { coefficients, error_sd: all[0].error_sd / shrink.sqrt() });
    }
    Some(all)
}

struct Model {
    coefficients: Vec<f64>,
    mean: f64,
    noise_sd: f64,
    /// At k i + j: how much of lag `j` before a segment is in lag `i` after it.
    carry: Vec<f64>,
}

pub(super) struct Autoregression {
    model: Arc<Model>,
    predictors: Vec<Predictor>,
    initial: Option<f64>,
}

#[inline(always)]
fn predict(coefficients: &[f64], newest_first: &[f64]) -> f64 {
    coefficients.iter().zip(newest_first).map(|(a, x)| a * x).sum()
}

impl Autoregression {
    pub fn new(
        parameters: &mut Parameters,
        key: &str,
        coefficients: Vec<f64>,
        noise: Noise,
    ) -> Self {
        let Noise { mean, sd: noise_sd, initial } = noise;
        let predictors = predictors(coefficients.clone(), noise_sd).unwrap_or_else(|| {
            let reason = "this autoregression is not stationary, so it has no steady state; its \
                          characteristic roots must be inside the unit circle (|phi| < 1)";
            parameters.refuse(key, reason);
            Vec::new()
        });
        let order = coefficients.len();
        let mut carry = vec![0.0; order * order];
        for lag in 0..order {
            let mut response: Vec<f64> = (0..order).map(|i| f64::from(i == lag)).collect();
            for _ in 0..STEPS {
                response.insert(0, predict(&coefficients, &response));
            }
            carry.chunks_mut(order).zip(response).for_each(|(row, share)| row[lag] = share);
        }
        Self { model: Arc::new(Model { coefficients, mean, noise_sd, carry }), predictors, initial }
    }

    fn marginal_sd(&self) -> f64 {
        self.predictors[0].error_sd
    }
}

/// The variance parameter of the `p`-quantile z of an autoregression of order one with unit variance.
///
/// Mehler's expansion of the indicators' covariances, summed over all lags, gives
/// p(1 − p)/f(z)² + 2 Σⱼ Heⱼ₋₁(z)²/j! · φʲ/(1 − φʲ), where f is the normal density.
fn quantile_variance(phi: f64, p: f64) -> f64 {
    let z = normal_quantile(p);
    let mut total = p * (1.0 - p) * std::f64::consts::TAU * libm::exp(z * z);
    // Each Hermite polynomial is divided by the root of its order's factorial.
    let (mut before, mut hermite) = (0.0, 1.0);
    let (mut order, mut power) = (1.0_f64, phi);
    while power.abs() > 1e-16 {
        total += 2.0 * hermite * hermite / order * power / (1.0 - power);
        (before, hermite) = (hermite, (z * hermite - (order - 1.0).sqrt() * before) / order.sqrt());
        (order, power) = (order + 1.0, power * phi);
    }
    total
}

impl Process for Autoregression {
    fn start(&self, stream: Stream) -> Result<Box<dyn Generator>, Stop> {
        let mut lanes = Lanes::new(stream);
        let order = self.model.coefficients.len();
        let mut past = Vec::new();
        if let Some(initial) = self.initial {
            past.resize(order, initial - self.model.mean);
        } else {
            let mut normals = Tile::new();
            lanes.normals(&mut normals[..]);
            for (predictor, z) in self.predictors[..order].iter().zip(normals.iter()) {
                past.insert(0, predict(&predictor.coefficients, &past) + predictor.error_sd * z);
            }
        }
        Path { model: self.model.clone(), lanes, past }.boxed()
    }

    fn mean(&self) -> Option<f64> {
        Some(self.model.mean)
    }

    fn quantile(&self, p: f64) -> Option<f64> {
        Some(self.model.mean + self.marginal_sd() * normal_quantile(p))
    }

    fn cdf(&self, x: f64) -> Option<f64> {
        Some(normal_cdf((x - self.model.mean) / self.marginal_sd()))
    }

    fn variance_parameter(&self, target: Target) -> Option<f64> {
        let Model { coefficients, noise_sd, .. } = &*self.model;
        let root = match (target, &coefficients[..]) {
            (Target::Mean, _) => noise_sd / (1.0 - coefficients.iter().sum::<f64>()),
            (Target::Quantile(p), &[phi]) if phi.abs() <= 0.9999 => {
                self.marginal_sd() * quantile_variance(phi, p.value()).sqrt()
            }
            _ => return None,
        };
        Some(root * root)
    }

    fn next_density(&self, current: f64, next: f64) -> Option<f64> {
        let Model { coefficients, mean, noise_sd, .. } = &*self.model;
        let [phi] = coefficients[..] else { return None };
        let z = (next - mean - phi * (current - mean)) / noise_sd;
        Some(libm::exp(-0.5 * z * z) / (std::f64::consts::TAU.sqrt() * noise_sd))
    }
}

#[derive(Clone)]
struct Path {
    model: Arc<Model>,
    lanes: Lanes,
    /// The last k deviations from the mean, newest first.
    past: Vec<f64>,
}

/// Writes the values that the normals in the first of `scratch` give, and advances `past`. The
/// recursion is linear, so a run from zero gives the deviations before each segment.
#[inline(always)]
fn advance(model: &Model, past: &mut [f64], scratch: &mut Scratch, out: &mut [f64; TILE]) {
    let [tile, rest @ ..] = scratch;
    let rows = Tile::rows_of(rest);
    let order = past.len();
    let coefficients = &model.coefficients[..order];
    let carry = &model.carry[..order * order];
    if model.noise_sd != 1.0 {
        tile.iter_mut().for_each(|z| *z *= model.noise_sd);
    }
    rows[..order].fill([0.0; SEGMENTS]);
    recur(coefficients, tile, rows);
    let (starts, from_zero) = rows[..order + STEPS].split_at_mut(order);
    let mut next = [0.0; STEPS];
    for s in 0..SEGMENTS {
        for lag in 0..order {
            starts[order - 1 - lag][s] = past[lag];
            next[lag] = from_zero[STEPS - 1 - lag][s] + predict(&carry[lag * order..], past);
        }
        past.copy_from_slice(&next[..order]);
    }
    recur_in_time_order(coefficients, tile, rows, model.mean, out);
}

/// The same for an order that the compiler knows, so that the loops over lags unroll.
#[inline(always)]
fn advance_in_order<const ORDER: usize>(
    model: &Model,
    past: &mut [f64],
    scratch: &mut Scratch,
    out: &mut [f64; TILE],
) {
    let mut local: [f64; ORDER] = std::array::from_fn(|lag| past[lag]);
    advance(model, &mut local, scratch, out);
    past.copy_from_slice(&local);
}

impl Tiled for Path {
    fn next_tile(&mut self, scratch: &mut Scratch, out: &mut [f64; TILE]) {
        let model = &*self.model;
        let past = &mut self.past;
        self.lanes.normals(&mut scratch[0][..]);
        vectorized(
            #[inline(always)]
            || match past.len() {
                1 => advance_in_order::<1>(model, past, scratch, out),
                2 => advance_in_order::<2>(model, past, scratch, out),
                3 => advance_in_order::<3>(model, past, scratch, out),
                4 => advance_in_order::<4>(model, past, scratch, out),
                _ => advance(model, past, scratch, out),
            },
        );
    }
}
