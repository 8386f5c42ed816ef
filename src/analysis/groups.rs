//! An interval from the spread between independent groups of values: replications or long batches.
//!
//! The estimate θ is that of all values together. With θᵢ the estimate of group i of k, and wᵢ its
//! share of the weight, the interval is θ ± t(k − 1) √V, where V is the larger of
//!
//! ```text
//! Σ wᵢ (θᵢ − θ)² / (k − 1)    and    (k − 1)/k · Σ (wᵢ (θᵢ − θ) / (1 − wᵢ))².
//! ```
//!
//! The first is exact if a group's variance falls as its length grows. The second is the jackknife,
//! which allows each a level of its own. With equal groups both are Student's S²/k.
//!
//! A quantile's interval also holds Woodruff's (1952): the same for the share of values at or below
//! the estimate, mapped back to values. That one is right when the groups differ, and with ties.

use super::stretch::{Pool, Stretch, weighted_mean};
use crate::base::{Confidence, Interval, Probability, Warning};
use crate::stats::root_sum_of_squares;

pub(super) struct Groups<'v> {
    members: Vec<Stretch<'v>>,
    shares: Vec<f64>,
}

impl<'v> Groups<'v> {
    /// Those of `members` that have any weight.
    pub fn new(mut members: Vec<Stretch<'v>>) -> Self {
        members.retain(|member| member.weight() > 0.0);
        let total: f64 = members.iter().map(|member| member.weight()).sum();
        Self { shares: members.iter().map(|member| member.weight() / total).collect(), members }
    }

    pub fn count(&self) -> usize {
        self.members.len()
    }

    fn each(&self, statistic: impl Fn(Stretch) -> f64) -> Vec<f64> {
        self.members.iter().map(|&member| statistic(member)).collect()
    }

    fn standard_error(&self, estimates: &[f64], pooled: f64) -> f64 {
        let k = self.count() as f64;
        let terms = estimates.iter().zip(&self.shares).map(|(own, &share)| (own - pooled, share));
        let by_length = root_sum_of_squares(terms.clone().map(|(d, w)| d * w.sqrt()));
        let jackknife = root_sum_of_squares(terms.map(|(d, w)| d * w / (1.0 - w).max(1e-12)));
        (by_length / (k - 1.0).sqrt()).max(jackknife * ((k - 1.0) / k).sqrt())
    }

    fn around(&self, estimates: &[f64], pooled: f64, level: Confidence) -> Interval {
        let degrees = self.count() as f64 - 1.0;
        Interval::student(pooled, self.standard_error(estimates, pooled), degrees, level)
    }

    pub fn mean(&self, level: Confidence) -> Interval {
        let means = self.each(|member| member.mean());
        self.around(&means, weighted_mean(&means, &self.shares), level)
    }

    /// The interval, and the standard error of the share of values up to its estimate.
    pub fn quantile(&self, p: Probability, level: Confidence) -> (Interval, f64) {
        let mut pool = Pool::of(&self.members);
        let p = p.value();
        let estimate = pool.quantile(p);
        let share_and_error = |shares: Vec<f64>| {
            let share = weighted_mean(&shares, &self.shares);
            (share, self.standard_error(&shares, share))
        };
        let under = share_and_error(self.each(|member| member.share(|x| x < estimate)));
        let up_to = share_and_error(self.each(|member| member.share(|x| x <= estimate)));
        let error = under.1.max(up_to.1);
        let reach = level.t(self.count() as f64 - 1.0) * error;
        let equal =
            self.members.iter().flat_map(|member| member.values).filter(|x| **x == estimate);
        let has_ties = up_to.0 - under.0 > 0.5 * error && equal.take(3).count() == 3;
        if has_ties {
            let tied = Interval::new(estimate, pool.quantile(p - reach), pool.quantile(p + reach));
            return (tied.warn_if(true, Warning::Ties), error);
        }
        let own = self.each(|member| Pool::of(&[member]).quantile(p));
        let Interval { mut lower, mut upper, .. } = self.around(&own, estimate, level);
        // Beyond the ends Woodruff's limits are only the extremes of the data.
        if reach < p.min(1.0 - p) {
            lower = lower.min(pool.quantile(p - reach));
            upper = upper.max(pool.quantile(p + reach));
        }
        (Interval::new(estimate, lower, upper), error)
    }
}
