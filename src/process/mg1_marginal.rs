//! The steady-state distribution of the time in an M/G/1 system, on a fine lattice.
//!
//! The wait is a geometric sum of residual services (Pollaczek-Khinchine). Each distribution's
//! mass is shared between its two nearest lattice points so that its mean is kept, which makes
//! the error second order in the spacing.

use super::mg1_queue::{Component, Queue};
use super::single_server::Output;
use crate::stats::convolve;
use libm::{exp, lgamma, log};

const POINTS: usize = 1 << 16;

pub(super) struct Marginal {
    spacing: f64,
    /// The mass at zero.
    atom: f64,
    /// The distribution function halfway between lattice points `i` and `i + 1`.
    cumulative: Vec<f64>,
}

impl Marginal {
    /// The distribution up to where the tail is negligible.
    pub fn new(queue: &Queue) -> Self {
        let mut marginal = Self::up_to(queue, 24.0 * queue.mean());
        for _ in 0..12 {
            if marginal.cumulative[POINTS - 1] > 1.0 - 1e-9 {
                break;
            }
            marginal = Self::up_to(queue, 4.0 * marginal.spacing * POINTS as f64);
        }
        marginal
    }

    /// Values above `end` cannot affect the distribution below it, so cutting there is exact.
    fn up_to(queue: &Queue, end: f64) -> Self {
        let spacing = end / POINTS as f64;
        let excesses = |i: usize| {
            let x = i as f64 * spacing;
            queue.mixture.iter().fold([0.0; 2], |sum, part| {
                let [first, second] = excess_moments(part, x);
                [sum[0] + part.weight * first, sum[1] + part.weight * second]
            })
        };
        let (excess, squared): (Vec<f64>, Vec<f64>) =
            (0..=POINTS).map(|i| excesses(i).into()).unzip();
        let service = masses(&excess, spacing);
        let residual_excess: Vec<f64> = squared.iter().map(|s| 0.5 * s / excess[0]).collect();
        let load = queue.load();

        // 1 / (1 − a) = (1 + a)(1 + a²)(1 + a⁴)…, where a is the load times the residual's masses.
        let mut power: Vec<f64> =
            masses(&residual_excess, spacing).iter().map(|m| m * load).collect();
        let mut total = match queue.output {
            Output::Wait => (0..POINTS).map(|i| f64::from(i == 0)).collect(),
            Output::TimeInSystem => service,
        };
        while power.iter().sum::<f64>() > 1e-13 {
            let more = convolve(&total, &power, POINTS);
            total.iter_mut().zip(more).for_each(|(mass, extra)| *mass += extra);
            power = convolve(&power, &power, POINTS);
        }
        let cumulative = total.iter().scan(0.0, |sum, mass| {
            *sum += (1.0 - load) * mass;
            Some(*sum)
        });
        Self { spacing, atom: queue.atom(), cumulative: cumulative.collect() }
    }

    pub fn cdf(&self, x: f64) -> f64 {
        let position = (x / self.spacing - 0.5).min((POINTS - 2) as f64);
        if x < 0.0 {
            return 0.0;
        }
        if position < 0.0 {
            return self.atom + (self.cumulative[0] - self.atom) * (2.0 * position + 1.0);
        }
        let [low, high] = [0, 1].map(|i| self.cumulative[position as usize + i]);
        low + (high - low) * position.fract()
    }

    /// Zooms in on lattices that end just above the quantile.
    pub fn quantile(&self, queue: &Queue, p: f64) -> f64 {
        if self.atom > 0.0 && p <= self.atom + 1e-12 {
            return 0.0;
        }
        let invert = |marginal: &Self| {
            let end = marginal.spacing * POINTS as f64;
            let x = crate::stats::invert_increasing(|x| marginal.cdf(x), p, 0.0, end);
            (x, marginal.spacing)
        };
        let (mut x, mut spacing) = invert(self);
        for _ in 0..8 {
            if x > 2000.0 * spacing {
                break;
            }
            (x, spacing) = invert(&Self::up_to(queue, 1.5 * x + 4.0 * spacing));
        }
        x
    }
}

/// Lattice masses from E(X − x)₊ at the lattice points: its second differences.
fn masses(excess: &[f64], spacing: f64) -> Vec<f64> {
    let first = 1.0 - (excess[0] - excess[1]) / spacing;
    let rest = excess.windows(3).map(|e| (e[0] - 2.0 * e[1] + e[2]) / spacing);
    std::iter::once(first).chain(rest).collect()
}

/// E(S − x)₊ and E(S − x)₊² for one component.
fn excess_moments(part: &Component, x: f64) -> [f64; 2] {
    let a = part.shape;
    let y = (x - part.location) / part.scale;
    let (tail, edge) = if y > 0.0 { gamma_tail(a, y) } else { (1.0, 0.0) };
    let first = (a - y) * tail + edge;
    let second = ((a - y) * (a - y) + a) * tail + (a + 1.0 - y) * edge;
    [first * part.scale, second * part.scale * part.scale]
}

/// The upper regularised gamma function Q(a, y), and yᵃ e⁻ʸ / Γ(a) (DLMF 8.7.1 and 8.9.2).
fn gamma_tail(a: f64, y: f64) -> (f64, f64) {
    let edge = exp(a * log(y) - y - lgamma(a));
    if edge == 0.0 {
        return (f64::from(y < a), 0.0);
    }
    if y < a + 1.0 {
        let mut term = 1.0 / a;
        let mut sum = 1.0 / a;
        let mut k = a;
        while term > 1e-17 * sum {
            k += 1.0;
            term *= y / k;
            sum += term;
        }
        return (1.0 - edge * sum, edge);
    }
    let depth = 100 + (8.0 * a.sqrt()) as u32;
    let fraction = (1..=depth)
        .rev()
        .map(f64::from)
        .fold(0.0, |below, k| k * (k - a) / (y + 2.0 * k + 1.0 - a - below));
    (edge / (y + 1.0 - a - fraction), edge)
}
