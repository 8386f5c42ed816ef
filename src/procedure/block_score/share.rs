//! The score interval for the share of values beyond a level.

use super::constants::Constants;
use super::variance::{LongRun, Look};
use crate::base::{Confidence, Goal, Interval, Stop};
use crate::procedure::shared::no_variation;

/// The share of the values that lie beyond one level, and its error.
pub(super) struct Share {
    pub observed: f64,
    /// v, the variance of the share over its square. There are about 1/v bursts.
    relative_variance: f64,
    long_run: LongRun,
}

impl Share {
    /// `None` if no value is beyond the level, or all are.
    pub fn of(counts: Vec<usize>, block: usize, constants: &Constants) -> Option<Self> {
        let total: usize = counts.iter().sum();
        let values = counts.len() * block;
        let mean = total as f64 / counts.len() as f64;
        let centred: Vec<f64> = counts.iter().map(|&count| count as f64 - mean).collect();
        let long_run = LongRun::of(&centred, constants);
        // Counts can agree exactly, as in a cycle, but one more value would move the share.
        let relative_variance =
            (long_run.variance_of_mean() / (mean * mean)).max(1.0 / (total as f64 * total as f64));
        let observed = total as f64 / values as f64;
        (0 < total && total < values).then_some(Self { observed, relative_variance, long_run })
    }

    pub fn standard_error(&self) -> f64 {
        self.observed * self.relative_variance.sqrt()
    }

    /// How many times the observed odds the true ones may be, at the upper limit if `side` is 1
    /// and the lower if it is −1. With e the standard error of the log odds, it is
    /// (1 + g t e)^(1/g), where g says how fast the error grows with the odds.
    pub fn odds_factor(&self, side: f64, q: f64, level: Confidence, constants: &Constants) -> f64 {
        let rarer_side = self.observed.min(1.0 - self.observed);
        let bursts = (rarer_side / self.standard_error()).powi(2);
        let t = side * self.long_run.critical_value(bursts, level, constants);
        let error = self.relative_variance.sqrt() / (1.0 - self.observed);
        let reach = t * error;
        // Near the median the tail gives no side to lean to, so the counts' skewness does.
        let from_skewness = constants.central_lean * 2.0 * self.long_run.lean(constants) / error;
        let g = -(1.0 - 2.0 * q) * constants.lean - 2.0 * q * from_skewness;
        let log_odds = if g == 0.0 {
            reach
        } else {
            libm::log1p((g * reach).max(constants.least_base - 1.0)) / g
        };
        libm::exp(log_odds.min(50.0))
    }

    /// The shortfall for a tail of share `q`, if its bursts are like those beyond this level.
    pub fn shortfall(&self, q: f64, constants: &Constants) -> f64 {
        let odds = |share: f64| share / (1.0 - share);
        let per_value = self.relative_variance * odds(self.observed);
        (per_value / odds(q) / constants.max_tail_error.powi(2))
            .max(per_value / constants.max_share_error.powi(2))
            .max(self.long_run.shortfall(constants))
    }
}

/// The interval for a chance, from the `means` of blocks of ones and zeros.
pub(super) fn look(
    means: &[f64],
    block: usize,
    goal: &Goal,
    constants: &Constants,
) -> Result<Look, Stop> {
    let ones_are_rare = crate::stats::mean(means) <= 0.5;
    let rare = |share: f64| if ones_are_rare { share } else { 1.0 - share };
    let counts = means.iter().map(|&mean| (rare(mean) * block as f64).round() as usize).collect();
    let share = Share::of(counts, block, constants).ok_or_else(|| no_variation(goal, means[0]))?;
    let q = share.observed;
    let [near, far] = [-1.0, 1.0].map(|side| {
        let odds = q / (1.0 - q) * share.odds_factor(side, q, goal.confidence, constants);
        rare(odds / (1.0 + odds))
    });
    Ok(Look {
        interval: Interval::new(rare(q), near.min(far), near.max(far)),
        shortfall: share.shortfall(q, constants),
    })
}
