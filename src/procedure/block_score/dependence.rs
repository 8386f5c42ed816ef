//! The error of a mean of block values, by the rule that fits how the blocks depend on each other.

use super::constants::Constants;
use super::cosines;
use super::spread::{MOST_LEAN, Spread};
use super::variance::LongRun;
use crate::base::Confidence;
use crate::stats::{f_tail, skewness};

/// Up to this many values, or periods, a short run has only the cosines' error.
const ALL_COSINES: f64 = 4096.0;
/// From this many on it has only that of `block_score`.
pub(crate) const HAND_OVER: usize = 32_768;
/// With fewer blocks than this, their autocovariances are not to be trusted.
pub(crate) const MANY_BLOCKS: usize = 128;
/// A short run's lean for each unit of the skewness that its blocks show, and the most that it is.
const BURST_LEAN: f64 = 1.0;
const MOST_BURST_LEAN: f64 = 0.25;
/// With few degrees of freedom the lean is at most this over t, so an arm grows by 62% at most.
const MOST_STRETCH: f64 = 0.45;
/// Replications go from pooled to apart as their F statistic goes between these points of its law.
const AGREE_TO_DIFFER: (f64, f64) = (0.75, 0.95);

/// How the blocks depend on each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rule {
    /// They are many, and those near each other are correlated.
    Dependent,
    /// The same, but the run may be too short to show how far the correlation reaches.
    ShortRun,
    /// Replications share their information as far as they agree.
    Pooled,
    /// Only the spread between steady-state replications counts.
    Between,
    /// Each replication is a whole episode, and one independent block.
    Terminating,
    /// Each value is one independent block.
    Independent,
}

/// A rule, with what it must know of the blocks.
#[derive(Clone, Copy)]
pub(super) struct Dependence<'d> {
    pub rule: Rule,
    pub constants: &'d Constants,
    /// For each replication, its number of blocks and its share of the weight.
    pub replications: &'d [(usize, f64)],
    /// The values, or whole periods, in all blocks.
    pub length: usize,
    /// The lag-one correlation that a short run is taken to have at least.
    pub least_correlation: f64,
    /// Whether the lean of a mean may shorten neither arm, even in a long run.
    pub only_widens: bool,
    /// Whether the data were read until the interval was short enough.
    pub is_stopped: bool,
}

impl<'d> Dependence<'d> {
    /// That of `block_score` itself.
    pub fn of_long_run(constants: &'d Constants) -> Self {
        Self {
            rule: Rule::Dependent,
            constants,
            replications: &[],
            length: 0,
            least_correlation: 0.0,
            only_widens: false,
            is_stopped: false,
        }
    }

    /// `centred` has a mean of zero.
    pub fn spread(&self, centred: &[f64]) -> Spread {
        match self.rule {
            Rule::Dependent => LongRun::of(centred, self.constants).spread(self.constants),
            Rule::ShortRun => self.of_one_run(centred),
            Rule::Pooled => self.pooled(centred),
            Rule::Between if self.is_stopped => self.between_with_floor(centred),
            Rule::Between | Rule::Terminating => self.between_replications(centred).0,
            Rule::Independent => {
                let count = centred.len() as f64;
                let squares: f64 = centred.iter().map(|c| c * c).sum();
                independent(squares / (count * (count - 1.0)), count - 1.0, centred)
            }
        }
    }

    /// From 1 to 0 as the run grows: how far its error is that of the cosines.
    pub fn shortness(&self, blocks: usize) -> f64 {
        let share = libm::log(HAND_OVER as f64 / self.length as f64)
            / libm::log(HAND_OVER as f64 / ALL_COSINES);
        if blocks < MANY_BLOCKS { 1.0 } else { share.clamp(0.0, 1.0) }
    }

    fn of_one_run(&self, centred: &[f64]) -> Spread {
        let long = || LongRun::of(centred, self.constants).spread(self.constants);
        let short = || cosines::spread(centred, self.least_correlation);
        match self.shortness(centred.len()) {
            0.0 => long(),
            _ if centred.len() < MANY_BLOCKS => short(),
            share => {
                // A run that was spared its long bursts looks less skewed than its process is.
                let (long, short) = (long(), short());
                let lean = (BURST_LEAN * long.skewness).clamp(-MOST_BURST_LEAN, MOST_BURST_LEAN);
                let lean = if lean.abs() > short.lean.abs() { lean } else { short.lean };
                long.towards(Spread { lean, ..short }, share)
            }
        }
    }

    fn rows<'c>(&self, mut centred: &'c [f64]) -> impl Iterator<Item = &'c [f64]> {
        self.replications.iter().filter_map(move |(blocks, _)| centred.split_off(..*blocks))
    }

    /// Replication r of R has the share w of the weight, and adds s to the mean. V is the larger of
    ///
    /// ```text
    /// Σ (s²/w) / (R − 1)    and    (R − 1)/R · Σ (s / (1 − w))².
    /// ```
    ///
    /// The first, which is also returned, is exact if a run's variance falls as its length grows.
    /// The second is the jackknife, which allows each run a level of its own. With equal runs both
    /// are Student's S²/R. Unequal runs have 1/Σw² − 1 degrees of freedom.
    fn between_replications(&self, centred: &[f64]) -> (Spread, f64) {
        let blocks = centred.len() as f64;
        let parts: Vec<f64> =
            self.rows(centred).map(|row| row.iter().sum::<f64>() / blocks).collect();
        let terms = || parts.iter().zip(self.replications).map(|(&s, &(_, w))| (s, w));
        let count = parts.len() as f64;
        let by_length = terms().map(|(s, w)| s * s / w).sum::<f64>() / (count - 1.0);
        let jackknife: f64 = terms().map(|(s, w)| (s / (1.0 - w).max(1e-12)).powi(2)).sum();
        let variance = by_length.max(jackknife * (count - 1.0) / count);
        let equal_runs = 1.0 / terms().map(|(_, w)| w * w).sum::<f64>();
        let spread = independent(variance, (equal_runs - 1.0).max(1.0), &parts);
        (Spread { apart: 1.0, ..spread }, by_length)
    }

    /// The error from the blocks about their own replication's mean, if each has enough of them.
    fn within_replications(&self, centred: &[f64]) -> Option<Spread> {
        let about_own_mean = |row: &[f64]| {
            let level = row.iter().sum::<f64>() / row.len() as f64;
            row.iter().map(|c| c - level).collect::<Vec<_>>()
        };
        let pooled =
            || self.of_one_run(&self.rows(centred).flat_map(about_own_mean).collect::<Vec<_>>());
        (centred.len() >= 8 * self.replications.len()).then(pooled)
    }

    /// Reading until an interval is short favours the moment at which a few means happen to agree.
    /// So it is never shorter than the noise within the runs would make it.
    fn between_with_floor(&self, centred: &[f64]) -> Spread {
        let apart = self.between_replications(centred).0;
        let level = Confidence::default();
        let shrink = (level.z() / level.t(apart.degrees)).powi(2);
        let floor =
            self.within_replications(centred).map_or(0.0, |within| shrink * within.variance);
        Spread { variance: apart.variance.max(floor), ..apart }
    }

    /// The larger of the variances within and between replications. The critical value moves to
    /// that of the second as the F statistic grows.
    fn pooled(&self, centred: &[f64]) -> Spread {
        let (apart, by_length) = self.between_replications(centred);
        let count = self.replications.len() as f64;
        let Some(within) = self.within_replications(centred) else { return apart };
        // Each further mean that is taken out costs one degree of freedom.
        let left = within.degrees - (count - 1.0);
        let (variance, share) = if left < count {
            (apart.variance, 1.0)
        } else {
            let variance = within.variance * within.degrees / left;
            let point = 1.0 - f_tail((by_length / variance).min(1e12), count - 1.0, left);
            let (agree, differ) = AGREE_TO_DIFFER;
            (variance.max(apart.variance), ((point - agree) / (differ - agree)).clamp(0.0, 1.0))
        };
        // A few means tell less of the skewness than the blocks do.
        let lean = if apart.lean.abs() > within.lean.abs() { apart.lean } else { within.lean };
        let most = MOST_STRETCH / Confidence::default().t(apart.degrees);
        let apart = Spread { lean: lean.clamp(-most, most), ..apart };
        Spread { variance, apart: share, ..within.towards(apart, share) }
    }
}

/// For the mean of independent `terms`. The lean is half their skewness over the root of their
/// number, shrunk where they are too few to show it.
fn independent(variance: f64, degrees: f64, terms: &[f64]) -> Spread {
    let count = terms.len() as f64;
    let skewness = skewness(terms) / count.sqrt() * (1.0 - 3.0 / count).max(0.0);
    let most = MOST_LEAN.min(MOST_STRETCH / Confidence::default().t(degrees));
    Spread::cautious(variance, degrees, skewness, (0.5 * skewness).clamp(-most, most))
}
