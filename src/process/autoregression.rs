//! Gaussian autoregressions of order one (`ar1`) and of order k (`ar`).

use super::{Generator, Process, ProcessKind, Tiled};
use crate::kernel::{SEGMENTS, STEPS, TILE, Tile, vectorized};
use crate::parameters::{POSITIVE, REAL};
use crate::random::Lanes;
use crate::stats::{normal_cdf, normal_quantile};
use crate::{Parameters, Stop, Stream, Value};
use std::sync::Arc;

pub(crate) const AR1: ProcessKind =
    ProcessKind::new("ar1", "X = mean + phi (previous X − mean) + normal noise", |p| {
        let phi = p.number("phi", None, REAL, "The lag-one correlation, between −1 and 1");
        Box::new(Autoregression::new(p, "phi", vec![phi]))
    });

pub(crate) const AR: ProcessKind = ProcessKind::new("ar", "An autoregression of order k", |p| {
    let read = |model: &Value| {
        let [list] = model.fields(["coefficients"])?;
        let list = list.as_list().filter(|list| (1..=STEPS).contains(&list.len()))?;
        list.iter().map(Value::as_number).collect()
    };
    let expects = "{ coefficients = [0.5, 0.3] }, with 1 to 32 numbers";
    let coefficients = p.custom("model", None, expects, "The coefficients, lag one first", read);
    Box::new(Autoregression::new(p, "model", coefficients.unwrap_or(vec![0.0])))
});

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
    /// `carry[i][j]`: how much of lag `j` before a segment is in lag `i` after it.
    carry: Vec<Vec<f64>>,
}

struct Autoregression {
    model: Arc<Model>,
    predictors: Vec<Predictor>,
    initial: Option<f64>,
}

fn predict(coefficients: &[f64], newest_first: &[f64]) -> f64 {
    coefficients.iter().zip(newest_first).map(|(a, x)| a * x).sum()
}

impl Autoregression {
    fn new(p: &mut Parameters, key: &str, coefficients: Vec<f64>) -> Self {
        let mean = p.number("mean", 0.0, REAL, "The steady-state mean");
        let noise_sd = p.number("noise_sd", 1.0, POSITIVE, "The noise's standard deviation");
        let initial = p.number_or("initial", "stationary", REAL, "The values before the first");
        let predictors = predictors(coefficients.clone(), noise_sd).unwrap_or_else(|| {
            let reason = "this autoregression is not stationary, so it has no steady state; its \
                          characteristic roots must be inside the unit circle (|phi| < 1)";
            p.refuse(key, reason);
            Vec::new()
        });
        let order = coefficients.len();
        let mut carry = vec![Vec::new(); order];
        for lag in 0..order {
            let mut response: Vec<f64> = (0..order).map(|i| f64::from(i == lag)).collect();
            for _ in 0..STEPS {
                response.insert(0, predict(&coefficients, &response));
            }
            carry.iter_mut().zip(response).for_each(|(row, share)| row.push(share));
        }
        Self { model: Arc::new(Model { coefficients, mean, noise_sd, carry }), predictors, initial }
    }

    fn marginal_sd(&self) -> f64 {
        self.predictors[0].error_sd
    }
}

impl Process for Autoregression {
    fn start(&self, stream: Stream) -> Result<Box<dyn Generator>, Stop> {
        let (mut lanes, order) = (Lanes::new(stream), self.model.coefficients.len());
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
}

#[derive(Clone)]
struct Path {
    model: Arc<Model>,
    lanes: Lanes,
    /// The last k deviations from the mean, newest first.
    past: Vec<f64>,
}

/// Runs every segment's recursion. `before[j]` holds each segment's lag `j` at its start.
#[inline(always)]
fn recur(model: &Model, noise: &Tile, before: &[[f64; SEGMENTS]], out: &mut Tile) {
    for step in 0..STEPS {
        let mut row = noise.rows()[step];
        for x in &mut row {
            *x *= model.noise_sd;
        }
        for (lag, a) in model.coefficients.iter().enumerate() {
            let earlier =
                if lag < step { &out.rows()[step - 1 - lag] } else { &before[lag - step] };
            for s in 0..SEGMENTS {
                row[s] += a * earlier[s];
            }
        }
        out.rows_mut()[step] = row;
    }
}

impl Tiled for Path {
    /// The recursion is linear, so a run from zero gives each segment's start for the real run.
    fn next_tile(&mut self, out: &mut [f64; TILE]) {
        let (model, past) = (&*self.model, &mut self.past);
        let (mut noise, mut values) = (Tile::new(), Tile::new());
        let mut before = vec![[0.0; SEGMENTS]; past.len()];
        self.lanes.normals(&mut noise[..]);
        vectorized(
            #[inline(always)]
            || {
                recur(model, &noise, &before, &mut values);
                if let [last] = &mut past[..] {
                    // Order one, kept in a register.
                    let (share, mut x) = (model.carry[0][0], *last);
                    for (start, end) in before[0].iter_mut().zip(values.rows()[STEPS - 1]) {
                        *start = x;
                        x = end + share * x;
                    }
                    *last = x;
                } else {
                    for s in 0..SEGMENTS {
                        before.iter_mut().zip(&*past).for_each(|(row, x)| row[s] = *x);
                        for (lag, shares) in model.carry.iter().enumerate() {
                            let carried = shares.iter().zip(&before).map(|(a, row)| a * row[s]);
                            past[lag] = values.rows()[STEPS - 1 - lag][s] + carried.sum::<f64>();
                        }
                    }
                }
                recur(model, &noise, &before, &mut values);
                for x in values.iter_mut() {
                    *x += model.mean;
                }
            },
        );
        values.write_in_time_order(out);
    }
}
