//! SQSTS, Sequest and Sequem written plainly, with the papers' constants.
//!
//! This is the yardstick of the benchmark and the oracle of the tests. It shares nothing with
//! the product but the Shapiro-Wilk test and the t quantile, which are tested against SciPy.

pub mod generators;

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use steady_harness::stats::{normal_quantile, shapiro_wilk, t_quantile};

#[derive(Debug)]
pub struct Outcome {
    pub estimate: f64,
    pub half_length: f64,
    pub batch_size: usize,
    pub sample_size: usize,
}

/// A vector that grows from an endless iterator.
pub struct Path<I> {
    values: Vec<f64>,
    source: I,
}

impl<I: Iterator<Item = f64>> Path<I> {
    pub fn new(source: I) -> Self {
        Self { values: Vec::new(), source }
    }

    fn slice(&mut self, start: usize, length: usize) -> &[f64] {
        let missing = (start + length).saturating_sub(self.values.len());
        self.values.extend(self.source.by_ref().take(missing));
        &self.values[start..start + length]
    }
}

/// ⌈kp⌉, for a p of up to six decimals.
fn rank(count: usize, p: f64) -> usize {
    (count * (p * 1e6).round() as usize).div_ceil(1_000_000)
}

pub fn order_statistic(values: &[f64], p: f64) -> f64 {
    *values.to_vec().select_nth_unstable_by(rank(values.len(), p) - 1, f64::total_cmp).1
}

pub fn interpolated(mut values: Vec<f64>, p: f64) -> f64 {
    let index = (values.len() as f64 * p + 0.5 - 1.0).clamp(0.0, values.len() as f64 - 1.0);
    let (_, &mut low, above) = values.select_nth_unstable_by(index as usize, f64::total_cmp);
    let high = above.iter().copied().reduce(f64::min).unwrap_or(low);
    low + index.fract() * (high - low)
}

pub fn of_maxima(group: &[f64], rows: usize, p: f64) -> f64 {
    if p < 0.5 {
        return -of_maxima(&group.iter().map(|x| -x).collect::<Vec<_>>(), rows, 1.0 - p);
    }
    let mut maxima = vec![f64::NEG_INFINITY; group.len() / rows];
    for row in group.chunks(maxima.len()) {
        maxima.iter_mut().zip(row).for_each(|(top, x)| *top = top.max(*x));
    }
    interpolated(maxima, libm::pow(p, rows as f64))
}

/// The signed area as the paper defines it, with the running quantile from two heaps.
pub fn signed_area(batch: &[f64], p: f64, weight: impl Fn(f64) -> f64) -> f64 {
    let flip = |bits: i64| bits ^ (bits >> 63 & i64::MAX);
    let mut lower = BinaryHeap::new();
    let mut upper = BinaryHeap::new();
    let m = batch.len() as f64;
    let mut weighted = 0.0;
    let mut weights = 0.0;
    let mut quantile = 0.0;
    for (index, x) in batch.iter().enumerate() {
        let key = flip(x.to_bits() as i64);
        let wanted = rank(index + 1, p);
        if lower.peek().is_some_and(|&top| key < top) {
            lower.push(key);
        } else {
            upper.push(Reverse(key));
        }
        if lower.len() > wanted {
            upper.push(Reverse(lower.pop().unwrap()));
        } else if lower.len() < wanted {
            lower.push(upper.pop().unwrap().0);
        }
        quantile = f64::from_bits(flip(*lower.peek().unwrap()) as u64);
        let k = (index + 1) as f64;
        weighted += weight(k / m) * k * quantile;
        weights += weight(k / m) * k;
    }
    (quantile * weights - weighted) / (m * m.sqrt())
}

fn deviations(values: &[f64]) -> (Vec<f64>, f64) {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    let deviations: Vec<f64> = values.iter().map(|y| y - mean).collect();
    let squares = deviations.iter().map(|d| d * d).sum();
    (deviations, squares)
}

fn not_random(values: &[f64], level: f64) -> bool {
    let (b, (d, squares)) = (values.len() as f64, deviations(values));
    let jumps: f64 = d.windows(2).map(|w| (w[1] - w[0]) * (w[1] - w[0])).sum();
    let z = (1.0 - jumps / (2.0 * squares)) / ((b - 2.0) / (b * b - 1.0)).sqrt();
    z.abs() > -normal_quantile(level / 2.0)
}

fn skewness(values: &[f64]) -> f64 {
    let (b, (d, squares)) = (values.len() as f64, deviations(values));
    let sd = (squares / (b - 1.0)).sqrt();
    b / ((b - 1.0) * (b - 2.0)) * d.iter().map(|d| (d / sd).powi(3)).sum::<f64>()
}

fn scaled(m: usize, factor: f64) -> usize {
    (m as f64 * factor).ceil() as usize
}

pub fn sqsts(path: &mut Path<impl Iterator<Item = f64>>, p: f64, relative: Option<f64>) -> Outcome {
    let areas = |values: &[f64], m| -> Vec<f64> {
        values.chunks(m).map(|batch| signed_area(batch, p, |_| 12f64.sqrt())).collect()
    };
    let mut m = if (0.05..=0.95).contains(&p) { 512 } else { 4096 };
    let mut current = areas(path.slice(0, 64 * m), m);
    for normality in [false, true] {
        for earlier in 0.. {
            let level = 0.3 * libm::exp(-0.2 * libm::pow(f64::from(earlier), 2.3));
            if !if normality {
                shapiro_wilk(&current).p_value < level
            } else {
                not_random(&current, level)
            } {
                break;
            }
            m = (m as f64 * 2f64.sqrt()).round() as usize;
            current = areas(path.slice(0, 64 * m), m);
        }
    }
    let warmup = m;
    let mut b = 16;
    let mut m = 4 * m;
    loop {
        let values = path.slice(warmup, b * m);
        let estimate = order_statistic(values, p);
        let of_areas: f64 = areas(values, m).iter().map(|a| a * a).sum();
        let of_quantiles: f64 =
            values.chunks(m).map(|batch| (order_statistic(batch, p) - estimate).powi(2)).sum();
        let degrees = (2 * b - 1) as f64;
        let variance = (of_areas + m as f64 * of_quantiles) / degrees;
        let half_length = t_quantile(0.975, degrees) * (variance / (b * m) as f64).sqrt();
        let ratio = relative.map_or(0.0, |r| half_length / (r * estimate.abs()));
        if ratio <= 1.0 {
            return Outcome { estimate, half_length, batch_size: m, sample_size: warmup + b * m };
        }
        let wanted = scaled(b, ratio * ratio);
        b = wanted.min(64);
        if wanted > 64 {
            m = scaled(m, (wanted as f64 / 64.0).clamp(1.05, 1.3));
        }
    }
}

/// Sequest, or Sequem if `extreme`. If `after_step1`, step 2 skips step 1's first batch.
pub fn sequest(
    path: &mut Path<impl Iterator<Item = f64>>,
    p: f64,
    relative: Option<f64>,
    extreme: bool,
    after_step1: bool,
) -> Outcome {
    let rows = if extreme { (libm::log(0.9) / libm::log(p.max(1.0 - p))) as usize } else { 1 };
    let (first_size, tested, mut b, iterations) =
        if extreme { (256, (64 * rows).min(256), 64, 50) } else { (128, 128, 128, 40) };
    let limit = if extreme { 0.6 } else { 0.65 * libm::exp(-0.5 * (p - 0.5) * (p - 0.5)) };
    let mut until_random = |start: usize, b: usize, growth: f64| {
        let mut m = first_size;
        for earlier in 0.. {
            let quantiles: Vec<f64> =
                path.slice(start, b * m).chunks(m).map(|v| interpolated(v.to_vec(), p)).collect();
            if !not_random(&quantiles, 0.001 + 0.249 * 0.6f64.powi(earlier)) {
                break;
            }
            m = scaled(m, growth);
        }
        m
    };
    let first = until_random(0, 64, 2.0);
    let mut m = until_random(if after_step1 { first } else { 0 }, tested, 2f64.sqrt());
    let warmup = first + m;
    let estimate_of = |group: &[f64]| {
        if extreme { of_maxima(group, rows, p) } else { interpolated(group.to_vec(), p) }
    };
    for _ in 0..iterations {
        let estimates: Vec<f64> =
            path.slice(warmup, b * rows * m).chunks(rows * m).map(estimate_of).collect();
        let ratio = skewness(&estimates).abs() / limit;
        if ratio < 1.0 {
            break;
        }
        m = scaled(m, (ratio * ratio).clamp(1.05, 2f64.sqrt().sqrt()));
    }
    m = m * b / 32;
    b = 32;
    loop {
        let values = path.slice(warmup, b * rows * m);
        let estimate = estimate_of(values);
        let estimates = values.chunks(rows * m).map(estimate_of).collect::<Vec<_>>();
        let (d, squares) = deviations(&estimates);
        let correlation = d.windows(2).map(|w| w[0] * w[1]).sum::<f64>() / squares;
        let beta = skewness(&estimates) / (6.0 * 32f64.sqrt());
        let t = t_quantile(0.975, 31.0);
        let g = |u: f64| {
            if beta.abs() <= 1e-3 {
                u
            } else {
                (libm::cbrt(1.0 + 6.0 * beta * (u - beta)) - 1.0) / (2.0 * beta)
            }
        };
        let variance = estimates.iter().map(|y| (y - estimate).powi(2)).sum::<f64>() / 32.0;
        let inflation = ((1.0 + correlation) / (1.0 - correlation)).max(1.0);
        let half_length = g(t).abs().max(g(-t).abs()) * (inflation * variance / 32.0).sqrt();
        let ratio = relative.map_or(0.0, |r| half_length / (r * estimate.abs()));
        if ratio <= 1.0 {
            return Outcome {
                estimate,
                half_length,
                batch_size: m,
                sample_size: warmup + b * rows * m,
            };
        }
        m = scaled(m, (ratio * ratio).clamp(1.02, 2.0));
    }
}

pub fn run(
    procedure: &str,
    source: impl Iterator<Item = f64>,
    p: f64,
    relative: Option<f64>,
) -> Outcome {
    let path = &mut Path::new(source);
    if procedure == "sqsts" {
        sqsts(path, p, relative)
    } else {
        sequest(path, p, relative, procedure == "sequem", false)
    }
}
