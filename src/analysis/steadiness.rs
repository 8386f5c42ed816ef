//! Whether one or more runs are steady, judged together.
//!
//! One run has only its own batches to go by. Independent runs also vouch for each other: a change
//! over time is real only if they share it, however long their memory.

use super::stretch::{Stretch, weighted_mean};
use crate::base::{Stop, Warning};
use crate::procedure::guard::drift;
use crate::procedure::shared::standard_error;
use crate::stats::{mean, t_cdf, von_neumann};

/// From this many runs, a t test across them has the power to overrule their batches.
pub(super) const MANY_RUNS: usize = 8;
/// Random walks have an R̂ above the first of these, and nearly always above the second.
const APART: f64 = 1.2;
const FAR_APART: f64 = 1.5;

/// A statistic of consecutive batches, less its value over all runs.
pub(super) struct Profiles {
    /// A row for each run that is long enough.
    rows: Vec<Vec<f64>>,
    /// Their average.
    pub together: Vec<f64>,
}

impl Profiles {
    pub fn new(runs: &[Stretch], period: f64, statistic: impl Fn(Stretch) -> f64) -> Self {
        let count = upper_median(runs.iter().map(|run| run.periods(period))).clamp(1, 64);
        let runs = || runs.iter().filter(|run| run.periods(period) >= count);
        let batches: Vec<Stretch> = runs().flat_map(|run| run.batches(count, period)).collect();
        let weights: Vec<f64> = batches.iter().map(|batch| batch.weight()).collect();
        let mut scores: Vec<f64> = batches.iter().map(|&batch| statistic(batch)).collect();
        let (centre, usual) = (weighted_mean(&scores, &weights), mean(&weights));
        for ((score, weight), batch) in scores.iter_mut().zip(weights).zip(batches) {
            // A batch moves a weighted estimate in proportion to its weight.
            let pull = if batch.weights.is_some() { weight / usual } else { 1.0 };
            *score = if weight > 0.0 { pull * (*score - centre) } else { 0.0 };
        }
        let rows: Vec<Vec<f64>> = scores.chunks(count).map(<[f64]>::to_vec).collect();
        let lengths: Vec<f64> = runs().map(|run| run.values.len() as f64).collect();
        let at = |time: usize| {
            weighted_mean(&rows.iter().map(|row| row[time]).collect::<Vec<_>>(), &lengths)
        };
        Self { together: (0..count).map(at).collect(), rows }
    }

    /// The chance of so steady a rise in `measure`, from each run's first third to its last.
    fn chance_of_rise(&self, measure: impl Fn(f64) -> f64) -> f64 {
        let third = self.together.len() / 3;
        let total = |part: &[f64]| part.iter().map(|&x| measure(x)).sum::<f64>();
        let rise = |row: &Vec<f64>| total(&row[row.len() - third..]) - total(&row[..third]);
        let rises: Vec<f64> = self.rows.iter().map(rise).collect();
        chance_of_mean_above(&rises)
    }

    /// `is_unsettled` says that the runs changed for much of the time before these batches.
    pub fn judge(
        &self,
        r_hat: Option<f64>,
        is_unsettled: bool,
        subject: &str,
    ) -> Result<Vec<Warning>, Stop> {
        let alone = match self.together.len() {
            32.. => drift::check(&self.together, subject),
            _ => check_few(&self.together, subject),
        };
        if self.rows.len() < 2 {
            return alone;
        }
        let rise = self.chance_of_rise(|x| x);
        let shared_change = 2.0 * rise.min(1.0 - rise);
        if let Err(stop) = alone {
            let is_confirmed = self.rows.len() < MANY_RUNS || shared_change < 0.01;
            let r_hat = r_hat.unwrap_or(f64::INFINITY);
            // Walks fan out and steady chains do not, but it takes many to see that.
            let may_be_walks = is_unsettled
                || self.chance_of_rise(f64::abs) < 0.01
                || r_hat > FAR_APART && self.rows.len() < 2 * MANY_RUNS;
            let has_trend = self.together.len() < 32 || drift::has_trend(&self.together);
            if has_trend && is_confirmed || r_hat > APART && (is_confirmed || may_be_walks) {
                return Err(stop);
            }
        }
        Ok(Vec::from_iter((shared_change < 0.002).then_some(Warning::WarmupUnsettled)))
    }
}

/// The chance of so high a t statistic, if the independent `changes` have a mean of zero.
pub(super) fn chance_of_mean_above(changes: &[f64]) -> f64 {
    match mean(changes) / standard_error(changes) {
        t if t.is_nan() => 0.5,
        t => t_cdf(-t.clamp(-1e6, 1e6), changes.len() as f64 - 1.0),
    }
}

/// Judges a profile that is too short for [`drift::check`], as that of a few periods is.
fn check_few(profile: &[f64], subject: &str) -> Result<Vec<Warning>, Stop> {
    if profile.len() < 4 {
        return Ok(Vec::new());
    }
    let slope = drift::slope_statistic(profile);
    if t_cdf(-slope.abs().min(1e6), profile.len() as f64 - 2.0) < 5e-4 {
        return Err(drift::refusal(subject, drift::direction(slope)));
    }
    Ok(Vec::from_iter((von_neumann(profile) > 2.33).then_some(Warning::CorrelatedBatches)))
}

/// A size that at least half of `sizes` reach; 0 for none.
pub(super) fn upper_median(sizes: impl Iterator<Item = usize>) -> usize {
    let mut sizes: Vec<usize> = sizes.collect();
    sizes.sort_unstable();
    sizes.get(sizes.len() / 2).copied().unwrap_or(0)
}
