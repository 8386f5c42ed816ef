//! The steps that Sequest and Sequem share (Alexopoulos et al. 2018).
//!
//! Sequest estimates from batches. Sequem estimates from groups of `rows` batches.
//!
//! 1. Grow m until the batch quantiles vary, and then until they pass as random.
//! 2. Start again with more batches, and grow m until those pass. The two sizes are the warm-up.
//! 3. Grow m until the estimates are little skewed.
//! 4. Join the batches into b longer ones.
//! 5. Take their estimates ŷⱼ, the lag-one correlation r₁ of those, and the estimate ŷ from all values.
//! 6. With A = max(1, (1 + r₁)/(1 − r₁)), and G Willink's adjustment for skewness, the half-length is
//!
//!    ```text
//!    H = max |G(±t)| √(A Σ (ŷⱼ − ŷ)²) / b.
//!    ```
//!
//! 7. Until H meets the precision, multiply m by (H/allowed)², within limits, and go back to step 5.

use crate::base::parameters::{GROWTH, LEVEL, MAX_COUNT};
use crate::base::{Batches, Goal, Interval, Parameters, Stop};
use crate::procedure::shared::{Test, correlation_factor, refuse_atom, skew_adjusted};
use crate::series::QuantileRule::Interpolated;
use crate::series::Series;
use crate::stats::{mean, mid, root_sum_of_squares, skewness, standard_deviation};
use std::f64::consts::SQRT_2;

pub(super) const PAPER: &str = "Alexopoulos, Goldsman, Mokashi and Wilson (2018)";

/// The defaults in which the two procedures differ.
pub(super) struct Defaults {
    pub initial_batch_size: usize,
    pub max_iterations: usize,
    pub skewness_max_samples: usize,
    pub rebatch: usize,
}

/// What a procedure brings to steps 2 to 7.
pub(super) struct Plan<F> {
    pub test_batches: usize,
    pub groups: usize,
    pub rows: usize,
    pub skewness_limit: f64,
    /// The estimate from each group. One group of all values gives the point estimate.
    pub estimates: F,
}

pub(super) trait Estimates: Fn(&mut Series, Batches) -> Result<Vec<f64>, Stop> {}
impl<F: Fn(&mut Series, Batches) -> Result<Vec<f64>, Stop>> Estimates for F {}

pub(super) struct Steps {
    initial_batch_size: usize,
    initial_batches: usize,
    min_sd: f64,
    min_cv: f64,
    max_flat_batch_size: usize,
    first_level: f64,
    final_level: f64,
    level_decay: f64,
    warmup_growth: f64,
    randomness_growth: f64,
    skip_first_warmup: bool,
    restart_batch_size: bool,
    max_iterations: usize,
    skewness_max_samples: usize,
    skewness_growth: (f64, f64),
    rebatch: usize,
    negligible_skewness: f64,
    precision_growth: (f64, f64),
}

impl Steps {
    pub fn read(parameters: &mut Parameters, defaults: Defaults, groups: usize) -> Self {
        let sizes = 2..=MAX_COUNT;
        let starts = [("step2", false), ("initial", true)];
        let steps = Self {
            initial_batch_size: parameters.count(
                "initial_batch_size",
                defaults.initial_batch_size,
                sizes.clone(),
                "m₀",
            ),
            initial_batches: parameters.count("initial_batches", 64, 4..=100_000, "b in step 1"),
            min_sd: parameters.number(
                "min_sd",
                1e-10,
                0.0..=1e100,
                "Δs: the batch quantiles must vary more than this",
            ),
            min_cv: parameters.number(
                "min_cv",
                1e-5,
                0.0..=1.0,
                "Δc: the same for their coefficient of variation",
            ),
            max_flat_batch_size: parameters.count(
                "max_flat_batch_size",
                16_384,
                sizes,
                "Give up if they do not vary by this m",
            ),
            first_level: parameters.number(
                "first_level",
                0.25,
                LEVEL,
                "The level of the first randomness test",
            ),
            final_level: parameters.number(
                "final_level",
                0.001,
                LEVEL,
                "The level to which later tests tend",
            ),
            level_decay: parameters.number(
                "level_decay",
                0.6,
                0.0..=1.0,
                "The factor by which they tend to it",
            ),
            warmup_growth: parameters.number("warmup_growth", 2.0, GROWTH, "The factor on m in step 1"),
            randomness_growth: parameters.number(
                "randomness_growth",
                SQRT_2,
                GROWTH,
                "The factor on m in step 2",
            ),
            skip_first_warmup: parameters.choice(
                "randomness_start",
                &[("first_value", false), ("after_step1", true)],
                "Whether step 2 tests from the first value, or from the end of step 1's first batch",
            ),
            restart_batch_size: parameters.choice(
                "skewness_start",
                &starts,
                "Whether step 3 starts from step 2's m or from m₀",
            ),
            max_iterations: parameters.count(
                "max_iterations",
                defaults.max_iterations,
                0..=1000,
                "u*, the most growths of m in step 3",
            ),
            skewness_max_samples: parameters.count(
                "skewness_max_samples",
                defaults.skewness_max_samples,
                1..=MAX_COUNT,
                "n*, the most values that step 3 grows to",
            ),
            skewness_growth: (
                parameters.number("skewness_min_growth", 1.05, GROWTH, "The least factor on m in step 3"),
                parameters.number(
                    "skewness_max_growth",
                    SQRT_2.sqrt(),
                    GROWTH,
                    "The greatest factor on m in step 3",
                ),
            ),
            rebatch: parameters.count(
                "rebatch",
                defaults.rebatch,
                1..=1000,
                "Batches joined into one in step 4",
            ),
            negligible_skewness: parameters.number(
                "negligible_skewness",
                1e-3,
                1e-9..=1e9,
                "εs: no adjustment for a β this small",
            ),
            precision_growth: (
                parameters.number("min_growth", 1.02, GROWTH, "The least factor on m in step 7"),
                parameters.number("max_growth", 2.0, GROWTH, "The greatest factor on m in step 7"),
            ),
        };
        if groups / steps.rebatch < 3 {
            parameters.refuse("rebatch", "`rebatch` must leave at least 3 batches; lower it");
        }
        steps
    }

    pub fn run(
        &self,
        plan: &Plan<impl Estimates>,
        series: &mut Series,
        goal: &Goal,
    ) -> Result<Interval, Stop> {
        let first = self.pass_flat_start(series, goal)?;
        let first =
            self.grow_until_random(first, self.warmup_growth, "1 randomness", series, goal)?;
        let start = if self.skip_first_warmup { first.size } else { 0 };
        let second = Batches { start, size: self.initial_batch_size, count: plan.test_batches };
        let second =
            self.grow_until_random(second, self.randomness_growth, "2 randomness", series, goal)?;
        let size = if self.restart_batch_size { self.initial_batch_size } else { second.size };
        let batches = Batches { start: first.size + second.size, size, count: plan.groups };
        let batches = self.reduce_skewness(plan, batches, series, goal)?;
        self.meet_precision(plan, self.rebatched(batches), series, goal)
    }

    /// Step 1, first loop: grows the batches past a start at which nothing varies.
    fn pass_flat_start(&self, series: &mut Series, goal: &Goal) -> Result<Batches, Stop> {
        let mut batches =
            Batches { start: 0, size: self.initial_batch_size, count: self.initial_batches };
        loop {
            let quantiles = series.batch_quantiles(batches, goal.probability()?, Interpolated)?;
            let spread = standard_deviation(&quantiles);
            if spread > self.min_sd && spread > self.min_cv * mean(&quantiles).abs() {
                return Ok(batches);
            }
            series.note("1 variation", batches, || format!("standard deviation {spread:e}: grow"));
            if batches.size >= self.max_flat_batch_size {
                refuse_atom(&quantiles, batches.size, goal)?;
                return Err(Stop::Degenerate(
                    "the batch quantiles vary less than `min_sd` and `min_cv` require; rescale \
                     the data, lower those, or use `sqsts`"
                        .into(),
                ));
            }
            batches = batches.grown(self.warmup_growth);
        }
    }

    /// Step 1, second loop, and step 2.
    fn grow_until_random(
        &self,
        mut batches: Batches,
        growth: f64,
        step: &'static str,
        series: &mut Series,
        goal: &Goal,
    ) -> Result<Batches, Stop> {
        let mut excess = self.first_level - self.final_level;
        loop {
            let quantiles = series.batch_quantiles(batches, goal.probability()?, Interpolated)?;
            if !Test::Randomness.rejects(
                &quantiles,
                self.final_level + excess,
                series,
                step,
                batches,
            ) {
                return Ok(batches);
            }
            excess *= self.level_decay;
            batches = batches.grown(growth);
        }
    }

    /// Step 3.
    fn reduce_skewness(
        &self,
        plan: &Plan<impl Estimates>,
        mut batches: Batches,
        series: &mut Series,
        goal: &Goal,
    ) -> Result<Batches, Stop> {
        let largest = self.skewness_max_samples / plan.rows.saturating_mul(batches.count);
        for _ in 0..self.max_iterations {
            let estimates = plan.estimates_of(batches, series, goal)?;
            let skewness = skewness(&estimates);
            let limit = plan.skewness_limit;
            let done = skewness.abs() < limit || batches.size >= largest;
            series.note("3 skewness", batches, || {
                format!(
                    "skewness {skewness:.3}, limit {limit:.3}: {}",
                    if done { "go on" } else { "grow" }
                )
            });
            if done {
                break;
            }
            let (least, most) = self.skewness_growth;
            batches = batches.grown(mid(least, (skewness / limit) * (skewness / limit), most));
            batches.size = batches.size.min(largest);
        }
        Ok(batches)
    }

    /// Step 4.
    fn rebatched(&self, batches: Batches) -> Batches {
        Batches {
            size: batches.size * self.rebatch,
            count: batches.count / self.rebatch,
            ..batches
        }
    }

    /// Steps 5 and 6.
    fn adjusted_interval(
        &self,
        plan: &Plan<impl Estimates>,
        batches: Batches,
        series: &mut Series,
        goal: &Goal,
    ) -> Result<Interval, Stop> {
        let groups = plan.grouped(batches);
        let count = batches.count as f64;
        let estimates = plan.estimates_of(batches, series, goal)?;
        let estimate = (plan.estimates)(series, groups.joined())?[0];
        let error = root_sum_of_squares(estimates.iter().map(|y| y - estimate)) / count;
        let [up, down] =
            skew_adjusted(goal.confidence.t(count - 1.0), &estimates, self.negligible_skewness);
        let half_length =
            up.abs().max(down.abs()) * correlation_factor(&estimates).max(1.0).sqrt() * error;
        Ok(Interval::symmetric(estimate, half_length)
            .on_batches(batches)
            .on_sample(groups.start, groups.end()))
    }

    /// Step 7.
    fn meet_precision(
        &self,
        plan: &Plan<impl Estimates>,
        mut batches: Batches,
        series: &mut Series,
        goal: &Goal,
    ) -> Result<Interval, Stop> {
        loop {
            let interval = self.adjusted_interval(plan, batches, series, goal)?;
            let ratio = series.check_precision(goal, &interval)?;
            if ratio <= 1.0 {
                return Ok(interval);
            }
            batches =
                batches.grown(mid(self.precision_growth.0, ratio * ratio, self.precision_growth.1));
        }
    }
}

impl<F: Estimates> Plan<F> {
    fn grouped(&self, batches: Batches) -> Batches {
        Batches { size: batches.size.saturating_mul(self.rows), ..batches }
    }

    fn estimates_of(
        &self,
        batches: Batches,
        series: &mut Series,
        goal: &Goal,
    ) -> Result<Vec<f64>, Stop> {
        let estimates = (self.estimates)(series, self.grouped(batches))?;
        refuse_atom(&estimates, batches.size, goal)?;
        Ok(estimates)
    }
}
