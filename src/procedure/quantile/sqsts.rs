//! SQSTS (Lolos et al. 2022): a sequential quantile interval from standardized time series.
//!
//! 1. Start with b = 64 batches of m = 512 values, or 4,096 for an extreme p.
//! 2. Multiply m by √2 until the batches' signed areas pass as random.
//! 3. The same until they pass as normal.
//! 4. Drop one batch as the warm-up.
//! 5. Join the batches in fours.
//! 6. With V the combined variance of [`StandardError`], H = t(2b − 1) √(V/n). While H is too long,
//!    b′ = ⌈b (H/allowed)²⌉ batches are wanted: take up to 64, and lengthen them for the rest.
//! 7. Give ŷ ± H, with ŷ the quantile of all n values.
//!
//! Departures: m grows only after a rejection, and step 6 divides by the updated batch count.

use super::variance::{StandardError, read_weight};
use crate::base::parameters::{GROWTH, MAX_COUNT};
use crate::base::{Batches, Goal, Interval, Parameters, Stop};
use crate::procedure::shared::{FallingLevel, Test, refuse_atom};
use crate::procedure::{Procedure, ProcedureKind, Sampling, Targets};
use crate::series::QuantileRule::OrderStatistic;
use crate::series::{Data, Series, Weight};
use crate::stats::mid;
use std::f64::consts::SQRT_2;

pub(crate) const KIND: ProcedureKind = ProcedureKind::new(
    "sqsts",
    "Tests signed areas, then combines area and batch-quantile variances",
    Targets::Quantiles,
    Sampling::Sequential,
    |parameters| Box::new(Sqsts::new(parameters)),
)
.following(
    "Lolos et al. (2022)",
    "The batch size grows only after a rejection; step 6 divides by the updated batch count",
);

struct Sqsts {
    batches: usize,
    initial_batch_size: usize,
    extreme_batch_size: usize,
    extreme_tail: f64,
    levels: FallingLevel,
    growth: f64,
    warmup_batches: usize,
    rebatch: usize,
    max_batches: usize,
    min_growth: f64,
    max_growth: f64,
    weight: Weight,
    randomness: Test,
    restart_level: bool,
    grow_after_pass: bool,
}

impl Sqsts {
    fn new(parameters: &mut Parameters) -> Self {
        let sides = [("two_sided", Test::Randomness), ("one_sided", Test::PositiveCorrelation)];
        let sqsts = Self {
            batches: parameters.count("batches", 64, 8..=5000, "b in steps 1 to 4"),
            initial_batch_size: parameters.count(
                "initial_batch_size",
                512,
                2..=MAX_COUNT,
                "m in step 1",
            ),
            extreme_batch_size: parameters.count(
                "extreme_batch_size",
                4096,
                2..=MAX_COUNT,
                "The same for an extreme p",
            ),
            extreme_tail: parameters.number(
                "extreme_tail",
                0.05,
                0.0..=0.5,
                "p is extreme if nearer than this to 0 or 1",
            ),
            levels: FallingLevel::SQSTS.read(parameters),
            growth: parameters.number(
                "growth",
                SQRT_2,
                GROWTH,
                "The factor on m after a rejection",
            ),
            warmup_batches: parameters.count(
                "warmup_batches",
                1,
                0..=1000,
                "Batches dropped in step 4",
            ),
            rebatch: parameters.count("rebatch", 4, 1..=1000, "Batches joined into one in step 5"),
            max_batches: parameters.count(
                "max_batches",
                64,
                2..=100_000,
                "b*, the most batches in step 6",
            ),
            min_growth: parameters.number(
                "min_growth",
                1.05,
                GROWTH,
                "The least factor on m in step 6",
            ),
            max_growth: parameters.number(
                "max_growth",
                1.3,
                GROWTH,
                "The greatest factor on m in step 6",
            ),
            weight: read_weight(parameters),
            randomness: parameters.choice(
                "randomness_test",
                &sides,
                "The form of von Neumann's test",
            ),
            restart_level: parameters.flag(
                "restart_level",
                true,
                "Whether ℓ goes back to 1 in step 3",
            ),
            grow_after_pass: parameters.flag(
                "grow_after_pass",
                false,
                "Grow m after a pass too, as the pseudocode can be read",
            ),
        };
        if !(2..=sqsts.max_batches).contains(&(sqsts.batches / sqsts.rebatch)) {
            parameters.refuse("batches", "`batches` / `rebatch` must be from 2 to `max_batches`");
        }
        sqsts
    }

    /// Step 1.
    fn first_batches(&self, p: f64) -> Batches {
        let extreme = p < self.extreme_tail || p > 1.0 - self.extreme_tail + 1e-12;
        let size = if extreme { self.extreme_batch_size } else { self.initial_batch_size };
        Batches { start: 0, size, count: self.batches }
    }

    /// Steps 2 and 3: grows the batches until their signed areas pass `test`. Returns the count
    /// of rejections so far.
    fn grow_until(
        &self,
        (step, test): (&'static str, Test),
        mut rejections: usize,
        batches: &mut Batches,
        series: &mut Series,
        goal: &Goal,
    ) -> Result<usize, Stop> {
        let p = goal.probability()?;
        loop {
            refuse_atom(&series.batch_quantiles(*batches, p, OrderStatistic)?, batches.size, goal)?;
            let areas = series.signed_areas(*batches, p, self.weight)?;
            let rejected =
                test.rejects(&areas, self.levels.after(rejections), series, step, *batches);
            if rejected || self.grow_after_pass {
                let grown = (batches.size as f64 * self.growth).round() as usize;
                batches.size = grown.max(batches.size + 1);
            }
            if !rejected {
                return Ok(rejections);
            }
            rejections += 1;
        }
    }

    /// Steps 4 and 5.
    fn drop_warmup_and_rebatch(&self, batches: Batches) -> Batches {
        Batches {
            start: self.warmup_batches * batches.size,
            size: self.rebatch * batches.size,
            count: batches.count / self.rebatch,
        }
    }

    /// Steps 6 and 7.
    fn meet_precision(
        &self,
        mut batches: Batches,
        series: &mut Series,
        goal: &Goal,
    ) -> Result<Interval, Stop> {
        loop {
            let ratio = match self.look(batches, series, goal)? {
                Look::Exact(interval) => match series.check_precision(goal, &interval)? {
                    ..=1.0 => return Ok(interval),
                    ratio => ratio,
                },
                Look::FarTooLong { least_ratio } => least_ratio,
            };
            batches = self.extended(batches, ratio);
        }
    }

    /// Step 6: more batches, up to b*, and then longer ones.
    fn extended(&self, batches: Batches, precision_ratio: f64) -> Batches {
        let wanted = batches_wanted(batches, precision_ratio);
        let more = Batches { count: self.max_batches.min(wanted as usize), ..batches };
        let shortfall = wanted / more.count as f64;
        if shortfall > 1.0 {
            more.grown(mid(self.min_growth, shortfall, self.max_growth))
        } else {
            more
        }
    }

    /// Step 6: the interval ŷ ± t √(V/n), or a proof that it is far too long.
    fn look(&self, batches: Batches, series: &mut Series, goal: &Goal) -> Result<Look, Stop> {
        let p = goal.probability()?;
        let quantiles = series.batch_quantiles(batches, p, OrderStatistic)?;
        refuse_atom(&quantiles, batches.size, goal)?;
        let estimate = series.quantile(batches.start..batches.end(), p, OrderStatistic)?;
        let sectioning = StandardError::sectioning(&quantiles, estimate);
        let interval_with = |areas: &[f64]| {
            let error = sectioning.combined(StandardError::area(areas, batches.size));
            error.around(estimate, goal.confidence).on_batches(batches)
        };

        // Each area can only lengthen the interval, so a few may already force the largest growth.
        let mut least_ratio = 0.0;
        let areas = series.signed_areas_unless(batches, p, self.weight, |series, some_areas| {
            let half_length = interval_with(some_areas).half_length();
            least_ratio = series.precision_ratio(goal, estimate, half_length, batches.end())?;
            let growth = batches_wanted(batches, least_ratio) / self.max_batches as f64;
            Ok(growth >= self.max_growth.max(self.min_growth))
        })?;
        Ok(areas
            .map_or(Look::FarTooLong { least_ratio }, |areas| Look::Exact(interval_with(&areas))))
    }
}

/// What one pass of step 6 finds.
enum Look {
    Exact(Interval),
    /// H is at least this many times what is allowed, which forces the largest growth.
    FarTooLong {
        least_ratio: f64,
    },
}

/// b′, the batches of the current size that the precision needs.
fn batches_wanted(batches: Batches, precision_ratio: f64) -> f64 {
    (batches.count as f64 * precision_ratio * precision_ratio).ceil()
}

impl Procedure for Sqsts {
    fn run(&self, data: &mut Data, goal: &Goal) -> Result<Interval, Stop> {
        let series = data.series();
        let mut batches = self.first_batches(goal.probability()?.value());
        let rejections =
            self.grow_until(("2 randomness", self.randomness), 0, &mut batches, series, goal)?;
        let carried = if self.restart_level { 0 } else { rejections };
        self.grow_until(("3 normality", Test::Normality), carried, &mut batches, series, goal)?;
        self.meet_precision(self.drop_warmup_and_rebatch(batches), series, goal)
    }
}
