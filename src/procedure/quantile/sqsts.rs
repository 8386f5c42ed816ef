//! SQSTS (Lolos et al. 2022): a sequential quantile interval from standardized time series.

use super::variance::{StandardError, read_weight};
use crate::QuantileRule::OrderStatistic;
use crate::parameters::{GROWTH, MAX_COUNT};
use crate::procedure::shared::{FallingLevel, Test, refuse_atom};
use crate::stats::mid;
use crate::{
    Batches, Data, Goal, Interval, Parameters, Procedure, ProcedureKind, Sampling, Series, Stop,
    Targets, Weight,
};
use std::f64::consts::SQRT_2;

pub(crate) const KIND: ProcedureKind = ProcedureKind::new(
    "sqsts",
    "Tests signed areas, then combines area and batch-quantile variances",
    Targets::Quantiles,
    Sampling::Sequential,
    |p| Box::new(Sqsts::new(p)),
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
    fn new(p: &mut Parameters) -> Self {
        let sides = [("two_sided", Test::Randomness), ("one_sided", Test::PositiveCorrelation)];
        let sqsts = Self {
            batches: p.count("batches", 64, 8..=5000, "b in steps 1 to 4"),
            initial_batch_size: p.count("initial_batch_size", 512, 2..=MAX_COUNT, "m in step 1"),
            extreme_batch_size: p.count(
                "extreme_batch_size",
                4096,
                2..=MAX_COUNT,
                "The same for an extreme p",
            ),
            extreme_tail: p.number(
                "extreme_tail",
                0.05,
                0.0..=0.5,
                "p is extreme if nearer than this to 0 or 1",
            ),
            levels: FallingLevel::SQSTS.read(p),
            growth: p.number("growth", SQRT_2, GROWTH, "The factor on m after a rejection"),
            warmup_batches: p.count("warmup_batches", 1, 0..=1000, "Batches dropped in step 4"),
            rebatch: p.count("rebatch", 4, 1..=1000, "Batches joined into one in step 5"),
            max_batches: p.count("max_batches", 64, 2..=100_000, "b*, the most batches in step 6"),
            min_growth: p.number("min_growth", 1.05, GROWTH, "The least factor on m in step 6"),
            max_growth: p.number("max_growth", 1.3, GROWTH, "The greatest factor on m in step 6"),
            weight: read_weight(p),
            randomness: p.choice("randomness_test", &sides, "The form of von Neumann's test"),
            restart_level: p.flag("restart_level", true, "Whether ℓ goes back to 1 in step 3"),
            grow_after_pass: p.flag(
                "grow_after_pass",
                false,
                "Grow m after a pass too, as the pseudocode can be read",
            ),
        };
        if !(2..=sqsts.max_batches).contains(&(sqsts.batches / sqsts.rebatch)) {
            p.refuse("batches", "`batches` / `rebatch` must be from 2 to `max_batches`");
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
        let p = goal.probability()?;
        loop {
            let quantiles = series.batch_quantiles(batches, p, OrderStatistic)?;
            refuse_atom(&quantiles, batches.size, goal)?;
            let estimate = series.quantile(batches.start..batches.end(), p, OrderStatistic)?;
            let sectioning = StandardError::sectioning(&quantiles, estimate);
            let interval_with = |areas: &[f64]| {
                let error = sectioning.combined(StandardError::area(areas, batches.size));
                error.around(estimate, goal.confidence).on_batches(batches)
            };

            // Each area can only lengthen the interval. Once those at hand force the largest
            // growth, the rest need not be computed.
            let (mut areas, mut known) = (vec![0.0; batches.count], 0);
            let wanted = loop {
                let interval = interval_with(&areas);
                if known == batches.count {
                    let ratio = series.check_precision(goal, &interval)?;
                    if ratio <= 1.0 {
                        return Ok(interval);
                    }
                    break batches_wanted(batches, ratio);
                }
                let ratio = series.precision_ratio(
                    goal,
                    estimate,
                    interval.half_length(),
                    batches.end(),
                )?;
                let wanted = batches_wanted(batches, ratio);
                if wanted / self.max_batches as f64 >= self.max_growth.max(self.min_growth) {
                    series.note("precision", batches, || {
                        format!("too long with only {known} of the areas: go on")
                    });
                    break wanted;
                }
                known = batches.count.min(known + batches.count.div_ceil(8));
                areas[..known].copy_from_slice(&series.signed_areas(
                    Batches { count: known, ..batches },
                    p,
                    self.weight,
                )?);
            };
            batches.count = self.max_batches.min(wanted as usize);
            if wanted > batches.count as f64 {
                let shortfall = wanted / batches.count as f64;
                batches = batches.grown(mid(self.min_growth, shortfall, self.max_growth));
            }
        }
    }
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
