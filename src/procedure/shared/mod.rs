//! Tests, estimators and conventions that several procedures use.

mod cycles;
mod hypothesis;
pub(crate) mod initial_bias;
mod length;
pub(crate) mod sample;
mod skewness;
pub(crate) mod spectrum;
#[cfg(test)]
mod tests;
pub(crate) mod warmup;

pub(crate) use cycles::cycle_starts;
pub(crate) use hypothesis::{FallingLevel, Test};
pub(crate) use skewness::{correlation_factor, skew_adjusted};

use crate::base::text::shortest;
use crate::base::{Batches, Goal, Interval, Stop, Target};
use crate::series::Series;
use crate::stats::{mean, standard_deviation};

pub(crate) const HISTORY: &str = "Alexopoulos and Kelton (2017)";

/// Student's interval for the mean of independent, normal `estimates`.
pub(crate) fn interval_over(estimates: &[f64], goal: &Goal) -> Interval {
    let degrees = estimates.len() as f64 - 1.0;
    Interval::student(mean(estimates), standard_error(estimates), degrees, goal.confidence)
}

pub(crate) fn standard_error(estimates: &[f64]) -> f64 {
    standard_deviation(estimates) / (estimates.len() as f64).sqrt()
}

/// For each batch, the fraction of its values for which `holds` is true.
pub(crate) fn batch_fractions(
    series: &mut Series,
    batches: Batches,
    holds: impl Fn(f64) -> bool,
) -> Result<Vec<f64>, Stop> {
    let fraction = |index| {
        let mut count = 0;
        series.for_each_piece(batches.batch(index), |piece| {
            count += piece.iter().filter(|&&x| holds(x)).count();
        })?;
        Ok(count as f64 / batches.size as f64)
    };
    (0..batches.count).map(fraction).collect()
}

pub(crate) fn no_variation(goal: &Goal, value: f64) -> Stop {
    let value = shortest(value);
    Stop::Degenerate(match goal.target {
        Target::Quantile(_) => format!(
            "the {} lies inside an atom at {value}: the batch quantiles are tied, so this \
             procedure cannot estimate a variance",
            goal.target
        ),
        _ => format!("the values or their batch means all equal {value}, so there is no variance"),
    })
}

/// Stops if all the batch `means` are equal.
pub(crate) fn refuse_equal(means: &[f64], goal: &Goal) -> Result<(), Stop> {
    if means.iter().all(|mean| *mean == means[0]) {
        return Err(no_variation(goal, means[0]));
    }
    Ok(())
}

/// The same batches with ⌊√2 m⌋ values each, and at least one more than before.
pub(crate) fn lengthened(batches: Batches) -> Batches {
    let size = (std::f64::consts::SQRT_2 * batches.size as f64) as usize;
    Batches { size: size.max(batches.size + 1), ..batches }
}

/// Stops if nine tenths of the quantiles of large batches are equal. Theory needs a density at
/// the quantile; without one the procedures would grow their batches for ever.
pub(crate) fn refuse_atom(quantiles: &[f64], batch_size: usize, goal: &Goal) -> Result<(), Stop> {
    const LARGE_BATCH: usize = 4096;
    let mut sorted = quantiles.to_vec();
    let (_, &mut median, _) = sorted.select_nth_unstable_by(quantiles.len() / 2, f64::total_cmp);
    let ties = quantiles.iter().filter(|&&q| q == median).count();
    if batch_size >= LARGE_BATCH && 10 * ties >= 9 * quantiles.len() {
        return Err(no_variation(goal, median));
    }
    Ok(())
}
