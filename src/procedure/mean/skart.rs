//! Skart and N-Skart (Tafazzoli and others, 2011): batch means adjusted for skewness and correlation.
//!
//! 1. Take 1,280 batches, of 16 values if the data are very skewed and otherwise of one.
//! 2. Allow 3 spacer batches if their means are skewed, and otherwise 10.
//! 3. Widen the spacers until the batch means between them pass von Neumann's test.
//! 4. If none does, multiply m by √2 and the count by 0.9, and go back.
//! 5. Drop one spacer as the warm-up, and batch the rest with no spacers.
//! 6. With S² the variance of the k batch means, and r₁ their lag-one correlation, the limits are
//!
//!    ```text
//!    X̄ − G(±t) √(A S² / k),    A = (1 + r₁)/(1 − r₁),
//!    ```
//!
//!    where G is Willink's adjustment, [`skew_adjusted`].
//!
//! For a precision, Skart adds batches up to 1,024, and then lengthens them.
//!
//! Both are reconstructions from second-hand descriptions, which disagree on step 6.

use crate::base::parameters::{GROWTH, LEVEL};
use crate::base::{Batches, Goal, Interval, Parameters, Stop};
use crate::procedure::shared::sample::{at_least, fixed};
use crate::procedure::shared::{Test, correlation_factor, skew_adjusted, standard_error};
use crate::procedure::{Procedure, ProcedureKind, Sampling, Targets};
use crate::series::{Data, Series};
use crate::stats::{mean, mid, skewness};
use std::f64::consts::SQRT_2;
use std::ops::Range;

pub(crate) const N_SKART: ProcedureKind = ProcedureKind::new(
    "n_skart",
    "Skart within a given sample of at least 1,280 values",
    Targets::Mean,
    Sampling::Fixed,
    |parameters| {
        let search = Search::read(parameters);
        fixed(parameters, move |series, range, goal| search.within(series, range, goal))
    },
)
.reconstructing(
    "Tafazzoli, Steiger and Wilson (2011)",
    "Step 6, on which public implementations disagree",
);

pub(crate) const SKART: ProcedureKind = ProcedureKind::new(
    "skart",
    "Spaces batches until they pass as random, then adjusts for skewness and correlation",
    Targets::Mean,
    Sampling::Sequential,
    |parameters| {
        Box::new(Skart {
            search: Search::read(parameters),
            min_growth: parameters.number(
                "min_growth",
                1.05,
                GROWTH,
                "The least factor on m for a precision",
            ),
            max_growth: parameters.number(
                "max_growth",
                2.0,
                GROWTH,
                "The greatest factor on m for a precision",
            ),
            symmetric: parameters.flag(
                "symmetric",
                false,
                "Give the estimate ± the longer arm, by which the precision is judged",
            ),
        })
    },
)
.reconstructing(
    "Tafazzoli and Wilson (2011)",
    "The steps for a precision are recalled, not confirmed",
);

#[derive(Clone, Copy)]
struct Search {
    batches: usize,
    max_batches: usize,
    level: f64,
    shrinkage: f64,
}

/// The batches whose spaced means passed as random.
struct Spaced {
    batches: Batches,
    /// d, the batches skipped before each one kept.
    spacing: usize,
    /// k′, restored for the shrinkages of the batch count.
    restored_count: usize,
}

fn last_four_fifths(values: &[f64]) -> &[f64] {
    &values[values.len() / 5..]
}

impl Search {
    fn read(parameters: &mut Parameters) -> Self {
        Self {
            batches: parameters.count("batches", 1280, 100..=100_000, "k at the start"),
            max_batches: parameters.count(
                "max_batches",
                1024,
                10..=100_000,
                "The most batches in the interval",
            ),
            level: parameters.number("level", 0.2, LEVEL, "The level of the randomness test"),
            shrinkage: parameters.number(
                "shrinkage",
                0.9,
                0.75..=1.0,
                "The factor on k when m grows by √2",
            ),
        }
    }

    /// Steps 1 to 4. The skewness of `pilot` sets the first batch size, and `end` limits the data.
    fn space(&self, series: &mut Series, pilot: Range<usize>, end: usize) -> Result<Spaced, Stop> {
        let skewed = skewness(last_four_fifths(series.values(pilot.clone())?)).abs() > 4.0;
        let size = if skewed { 16.min((end - pilot.start) / self.batches) } else { 1 };
        let mut batches = Batches { start: pilot.start, size, count: self.batches };
        let mut shrunk = 1.0;
        loop {
            at_least(&(pilot.start..end), batches.values())?;
            let means = series.batch_means(batches)?;
            let widest = if skewness(last_four_fifths(&means)).abs() > 0.5 { 3 } else { 10 };
            for spacing in 0..=widest.min(batches.count / 4 - 1) {
                let kept: Vec<f64> =
                    means.iter().skip(spacing).step_by(spacing + 1).copied().collect();
                let tested = Batches { count: kept.len(), ..batches };
                if !Test::Randomness.rejects(&kept, self.level, series, "3 randomness", tested) {
                    let restored_count = (kept.len() as f64 / shrunk).ceil() as usize;
                    return Ok(Spaced { batches, spacing, restored_count });
                }
            }
            batches = batches.grown(SQRT_2);
            batches.count = ((batches.count as f64 * self.shrinkage).ceil() as usize).max(4);
            shrunk *= self.shrinkage;
        }
    }

    /// N-Skart. Its step 5 spreads the batches over all the data after the warm-up.
    fn within(
        &self,
        series: &mut Series,
        range: Range<usize>,
        goal: &Goal,
    ) -> Result<Interval, Stop> {
        at_least(&range, self.batches)?;
        let Spaced { batches, spacing, restored_count } =
            self.space(series, range.clone(), range.end)?;
        let usable = range.len() - spacing * batches.size;
        let count = restored_count.min(batches.count);
        let stretch = (usable as f64 / (count * batches.size) as f64).sqrt();
        let count = ((stretch * count as f64) as usize).clamp(3, self.max_batches);
        let stretched = if count < self.max_batches {
            (stretch * batches.size as f64) as usize
        } else {
            usable
        };
        let size = stretched.clamp(1, usable / count);
        let batches = Batches { start: range.end - count * size, size, count };
        adjusted_interval(series, batches, batches.start - range.start, goal)
    }
}

/// Step 6. The skewness comes from batch means spaced by the warm-up, so nearly independent.
fn adjusted_interval(
    series: &mut Series,
    batches: Batches,
    warmup: usize,
    goal: &Goal,
) -> Result<Interval, Stop> {
    let means = series.batch_means(batches)?;
    let error = standard_error(&means) * correlation_factor(&means).sqrt();
    let stride = (warmup.div_ceil(batches.size) + 1).min((batches.count - 1) / 2);
    let spaced: Vec<f64> = means.iter().rev().step_by(stride).copied().collect();
    let [up, down] = skew_adjusted(goal.confidence.t(spaced.len() as f64 - 1.0), &spaced, 1e-3);
    let estimate = mean(&means);
    Ok(Interval::new(estimate, estimate - up * error, estimate - down * error).on_batches(batches))
}

/// The interval with its longer arm on both sides.
fn mirrored(interval: Interval) -> Interval {
    let Interval { estimate, lower, upper, .. } = interval;
    let mirrored_lower = estimate - (upper - estimate);
    let mirrored_upper = estimate + (estimate - lower);
    Interval { lower: lower.min(mirrored_lower), upper: upper.max(mirrored_upper), ..interval }
}

struct Skart {
    search: Search,
    min_growth: f64,
    max_growth: f64,
    symmetric: bool,
}

impl Procedure for Skart {
    fn run(&self, data: &mut Data, goal: &Goal) -> Result<Interval, Stop> {
        let series = data.series();
        let most = self.search.max_batches;
        let Spaced { batches, spacing, restored_count } =
            self.search.space(series, 0..self.search.batches, usize::MAX)?;
        let mut batches =
            Batches { start: spacing * batches.size, count: restored_count, ..batches };
        loop {
            let interval = adjusted_interval(series, batches, batches.start, goal)?;
            let ratio = series.check_precision(goal, &interval)?;
            if ratio <= 1.0 {
                return Ok(if self.symmetric { mirrored(interval) } else { interval });
            }
            let wanted = (batches.count as f64 * ratio * ratio).ceil();
            batches.count = most.min(wanted as usize);
            if wanted > most as f64 {
                batches =
                    batches.grown(mid(self.min_growth, wanted / most as f64, self.max_growth));
            }
        }
    }
}
