//! ASAP3 (Steiger and others, 2005): batch means that may stay correlated, once they are normal.
//!
//! 1. Take 256 batches of 16 values. The first four batches are always the warm-up, leaving K.
//! 2. Multiply m by √2 until every other group of four batch means passes as multivariate normal.
//! 3. Lengthen the batches until their lag-one correlation φ is clearly below 0.8.
//! 4. Take the means as an AR(1) process, and widen the interval by a Cornish-Fisher expansion:
//!
//!    ```text
//!    X̄ ± [(1 + κ₂) z/2 + κ₄ (z³ − 3z)/24] S/√K,
//!    κ₂ = c (K−1)/(K−3),    κ₄ = 6 κ₂²/(K−5),    c = 1 + 2 Σ (1 − q/K) φ^q.
//!    ```
//! 5. For a precision, add batches up to 1,504, and then lengthen them. Go back to step 3.
//!
//! It is a reconstruction. Only the order of the steps and the limit 0.8 are confirmed.

use crate::base::parameters::MAX_COUNT;
use crate::base::{Batches, Goal, Interval, Parameters, Stop};
use crate::procedure::shared::{FallingLevel, lengthened, refuse_equal, standard_error};
use crate::procedure::{Procedure, ProcedureKind, Sampling, Targets};
use crate::series::{Data, Series};
use crate::stats::{
    invert_increasing, lag_one_correlation, mean, mid, multivariate_shapiro_wilk, normal_quantile,
};
use std::f64::consts::SQRT_2;

pub(crate) const KIND: ProcedureKind = ProcedureKind::new(
    "asap3",
    "Grows batches until their means are jointly normal, then adjusts for their correlation",
    Targets::Mean,
    Sampling::Sequential,
    |parameters| Box::new(Asap3::read(parameters)),
)
.reconstructing(
    "Steiger, Lada, Wilson, Joines, Alexopoulos and Goldsman (2005)",
    "The critical value of the normality test, and r₁ as the fit; the other constants are \
     recalled, not confirmed",
);

const WARMUP_BATCHES: usize = 4;
/// [`critical_w`] holds only for this many vectors of four.
const VECTORS: usize = 32;
const TESTED_BATCHES: usize = 8 * VECTORS;
const MAX_GROWTH: f64 = 4.0;

struct Asap3 {
    batches: usize,
    initial_batch_size: usize,
    max_batches: usize,
    level: FallingLevel,
}

impl Asap3 {
    fn read(parameters: &mut Parameters) -> Self {
        Self {
            batches: parameters.count(
                "batches",
                TESTED_BATCHES,
                TESTED_BATCHES..=100_000,
                "k at the start, with the four of the warm-up; the first 256 are tested",
            ),
            initial_batch_size: parameters.count(
                "initial_batch_size",
                16,
                1..=MAX_COUNT,
                "m at the start",
            ),
            max_batches: parameters.count(
                "max_batches",
                1504,
                TESTED_BATCHES..=100_000,
                "The most batches that a precision may add up to",
            ),
            level: FallingLevel { first: 0.1, decay: 0.18421, power: 2.0 }.read(parameters),
        }
    }

    /// Step 2: the first batch size whose means pass as normal.
    fn normal_batch_size(&self, series: &mut Series, goal: &Goal) -> Result<usize, Stop> {
        let mut batches =
            Batches { start: 0, size: self.initial_batch_size, count: TESTED_BATCHES };
        let mut earlier_tests = 0;
        loop {
            let means = series.batch_means(batches)?;
            refuse_equal(&means, goal)?;
            let statistic = normality_statistic(&means);
            let critical = critical_w(self.level.after(earlier_tests));
            let passes = statistic.is_some_and(|statistic| statistic >= critical);
            series.note("2 normality", batches, || {
                let decision = if passes { "pass" } else { "reject" };
                match statistic {
                    Some(w) => format!("W = {w:.3}, critical value {critical:.3}: {decision}"),
                    None => "the covariance matrix is singular: reject".into(),
                }
            });
            if passes {
                return Ok(batches.size);
            }
            batches = lengthened(batches);
            earlier_tests += 1;
        }
    }

    /// Step 5, for an interval that is `ratio` times too long.
    fn extended(&self, batches: Batches, correlation: f64, ratio: f64) -> Batches {
        let shortfall = ratio * ratio;
        let count = ((shortfall * batches.count as f64).ceil() as usize).max(batches.count + 1);
        if count <= self.max_batches - WARMUP_BATCHES {
            return Batches { count, ..batches };
        }
        // θ (1 − φ^θ)² = r (1 − φ)², with θ held between √2 and 4.
        let phi = correlation.max(0.0);
        let gain = |factor: f64| factor * (1.0 - libm::pow(phi, factor)).powi(2);
        let factor = invert_increasing(gain, shortfall * (1.0 - phi).powi(2), SQRT_2, MAX_GROWTH);
        after_warmup(batches.grown(factor))
    }
}

fn after_warmup(batches: Batches) -> Batches {
    Batches { start: batches.size.saturating_mul(WARMUP_BATCHES), ..batches }
}

/// W of batch means 5 to 8, 13 to 16, and so on.
pub(super) fn normality_statistic(means: &[f64]) -> Option<f64> {
    let coordinate = |place: usize| means.iter().skip(4 + place).step_by(8).copied().collect();
    multivariate_shapiro_wilk((0..4).map(coordinate).collect())
}

/// The point that W falls below with chance `level`, by a fit to simulated normal vectors.
pub(super) fn critical_w(level: f64) -> f64 {
    // The parabola turns at 15, where the critical value is already negative.
    let u = (-normal_quantile(level)).min(15.0);
    1.0 - libm::exp(-2.7195 + 0.4448 * u - 0.0147 * u * u)
}

/// L: a correlation of `count` means that is below this is below 0.8, at the 1% level.
pub(super) fn correlation_limit(count: usize) -> f64 {
    libm::sin(libm::asin(0.8) - normal_quantile(0.99) / (count as f64).sqrt())
}

/// Step 4: what stands in place of `z`, for `count` means with lag-one `correlation`.
pub(super) fn adjusted_critical_value(z: f64, correlation: f64, count: usize) -> f64 {
    let k = count as f64;
    let mut inflation = 1.0;
    let mut power = 1.0;
    for lag in 1..count {
        power *= correlation;
        inflation += 2.0 * (1.0 - lag as f64 / k) * power;
    }
    let second_cumulant = inflation * (k - 1.0) / (k - 3.0);
    let fourth_cumulant = 6.0 * second_cumulant * second_cumulant / (k - 5.0);
    0.5 * (1.0 + second_cumulant) * z + fourth_cumulant * z * (z * z - 3.0) / 24.0
}

impl Procedure for Asap3 {
    fn run(&self, data: &mut Data, goal: &Goal) -> Result<Interval, Stop> {
        let series = data.series();
        let size = self.normal_batch_size(series, goal)?;
        let mut batches =
            after_warmup(Batches { start: 0, size, count: self.batches - WARMUP_BATCHES });
        loop {
            let means = series.batch_means(batches)?;
            let correlation = lag_one_correlation(&means);
            let limit = correlation_limit(batches.count);
            series.note("3 correlation", batches, || {
                let decision = if correlation > limit { "reject" } else { "pass" };
                format!("r₁ = {correlation:.3}, limit {limit:.3}: {decision}")
            });
            if correlation > limit {
                let factor = libm::log(limit) / libm::log(correlation);
                batches = after_warmup(batches.grown(mid(SQRT_2, factor, MAX_GROWTH)));
                continue;
            }
            let critical = adjusted_critical_value(goal.confidence.z(), correlation, batches.count);
            let interval = Interval::symmetric(mean(&means), critical * standard_error(&means))
                .on_batches(batches);
            let ratio = series.check_precision(goal, &interval)?;
            if ratio <= 1.0 {
                return Ok(interval);
            }
            batches = self.extended(batches, correlation, ratio);
        }
    }
}
