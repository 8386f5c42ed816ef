//! FQUEST and FIRQUEST: a quantile from all of a given sample, in one series or several.
//!
//! 1. Grow the batches until their signed areas pass as random, or the data run out.
//! 2. Drop one such batch from each series.
//! 3. Take fewer batches until the areas and the batch quantiles pass as random and as normal.
//! 4. If they do, give ŷ ± t(2b − 1) √(V/n), with V the combined variance of [`StandardError`].
//! 5. If not, give the smallest interval that holds several cautious ones.
//!
//! Both are reconstructions from second-hand descriptions. Departure: when step 1 runs out of data,
//! the warning needs a rejection at a stricter level.

use super::variance::{StandardError, read_weight};
use crate::base::parameters::{GROWTH, LEVEL, MAX_COUNT};
use crate::base::{Batches, Goal, Interval, Parameters, Probability, Stop, Warning};
use crate::procedure::shared::sample::{Sample, at_least};
use crate::procedure::shared::{FallingLevel, Test, correlation_factor, skew_adjusted};
use crate::procedure::{Procedure, ProcedureKind, Sampling, Targets};
use crate::series::QuantileRule::OrderStatistic;
use crate::series::{Data, Series, Weight};
use crate::stats::mean;
use std::f64::consts::SQRT_2;
use std::ops::Range;

const OURS: &str = "`warning_level`, without which good data are often warned of";

pub(crate) const FQUEST: ProcedureKind = ProcedureKind::new(
    "fquest",
    "Finds a warm-up and a batch count by tests, within a given sample",
    Targets::Quantiles,
    Sampling::Fixed,
    |parameters| Box::new(Quest::new(parameters, 1, 50)),
)
.reconstructing("FQUEST, by Lolos and others", OURS);

pub(crate) const FIRQUEST: ProcedureKind = ProcedureKind::new(
    "firquest",
    "The same as fquest, from several independent replications",
    Targets::Quantiles,
    Sampling::Fixed,
    |parameters| {
        let replications =
            parameters.count("replications", 5, 2..=5000, "R, the independent series");
        Box::new(Quest::new(parameters, replications, 25))
    },
)
.with_series("replications")
.reconstructing("FIRQUEST, by Lolos and others", OURS);

struct Quest {
    replications: usize,
    warmup_batches: usize,
    initial_batch_size: usize,
    levels: FallingLevel,
    growth: f64,
    weight: Weight,
    sample: Sample,
    final_level: f64,
    warning_level: f64,
}

/// The batch quantiles and signed areas of all series in turn.
struct Pooled {
    batches: Batches,
    quantiles: Vec<f64>,
    areas: Vec<f64>,
}

impl Quest {
    fn new(parameters: &mut Parameters, replications: usize, batches: usize) -> Self {
        Self {
            replications,
            warmup_batches: parameters.count("warmup_batches", batches, 4..=5000, "b in step 1"),
            initial_batch_size: parameters.count(
                "initial_batch_size",
                500,
                2..=MAX_COUNT,
                "m in step 1, if the sample allows",
            ),
            levels: FallingLevel::SQSTS.read(parameters),
            growth: parameters.number(
                "growth",
                SQRT_2,
                GROWTH,
                "The factor on m after a rejection in step 1",
            ),
            final_level: parameters.number(
                "final_level",
                0.3,
                LEVEL,
                "The level of the four tests of step 3",
            ),
            warning_level: parameters.number(
                "warning_level",
                0.01,
                LEVEL,
                "If step 1 runs out of data, warn on a rejection at this level",
            ),
            weight: read_weight(parameters),
            sample: Sample::read(parameters),
        }
    }

    /// The batches per series to try, in order.
    fn ladder(&self) -> &'static [usize] {
        match self.replications {
            1 => &[32, 24, 16, 10],
            2 => &[14, 11, 8, 5],
            3 => &[10, 8, 6, 4],
            4 => &[6, 5, 4, 3],
            5..=9 => &[5, 4, 3, 2],
            10..=16 => &[4, 3, 2, 1],
            17..=22 => &[3, 2, 1],
            23..=32 => &[2, 1],
            _ => &[1],
        }
    }

    /// Step 1: the warm-up of one series, and whether its areas passed as random.
    fn warmup(
        &self,
        series: &mut Series,
        range: &Range<usize>,
        p: Probability,
    ) -> Result<(usize, bool), Stop> {
        let largest = range.len() / self.warmup_batches;
        let size = self.initial_batch_size.min(largest);
        let mut batches = Batches { start: range.start, size, count: self.warmup_batches };
        let mut rejections = 0;
        loop {
            let areas = series.signed_areas(batches, p, self.weight)?;
            let level = self.levels.after(rejections);
            let rejected = Test::Randomness.rejects(&areas, level, series, "1 warm-up", batches);
            if !rejected || batches.size == largest {
                // The levels of step 1 are so loose that good data often fail them.
                let strict = level.min(self.warning_level / self.replications as f64);
                let unsettled = rejected
                    && Test::Randomness.rejects(&areas, strict, series, "1 warning", batches);
                return Ok((batches.size, !unsettled));
            }
            let grown = (batches.size as f64 * self.growth).round() as usize;
            batches.size = grown.clamp(batches.size + 1, largest);
            rejections += 1;
        }
    }

    fn pool(
        &self,
        sections: &mut [Series],
        batches: Batches,
        p: Probability,
    ) -> Result<Pooled, Stop> {
        let mut pooled = Pooled { batches, quantiles: Vec::new(), areas: Vec::new() };
        for series in sections {
            pooled.quantiles.extend(series.batch_quantiles(batches, p, OrderStatistic)?);
            pooled.areas.extend(series.signed_areas(batches, p, self.weight)?);
        }
        Ok(pooled)
    }

    /// Step 3: goes down the ladder at each rejection, and says whether all four tests passed.
    fn choose_batches(
        &self,
        sections: &mut [Series],
        range: Range<usize>,
        p: Probability,
    ) -> Result<(Pooled, bool), Stop> {
        let mut rungs = self.ladder()[1..].iter();
        let mut pooled =
            self.pool(sections, Batches::ending(range.clone(), self.ladder()[0]), p)?;
        for (step, of_areas) in [("3 areas", true), ("3 quantiles", false)] {
            for test in [Test::Randomness, Test::Normality] {
                loop {
                    let values = if of_areas { &pooled.areas } else { &pooled.quantiles };
                    if !test.rejects(values, self.final_level, &sections[0], step, pooled.batches) {
                        break;
                    }
                    let Some(&count) = rungs.next() else { return Ok((pooled, false)) };
                    pooled = self.pool(sections, Batches::ending(range.clone(), count), p)?;
                }
            }
        }
        Ok((pooled, true))
    }

    /// Step 5: the smallest interval that holds several cautious ones.
    fn cautious_interval(&self, pooled: &Pooled, estimate: f64, goal: &Goal) -> Interval {
        let sectioning = StandardError::sectioning(&pooled.quantiles, estimate);
        let area = StandardError::area(&pooled.areas, pooled.batches.size);
        let t = goal.confidence.t(sectioning.degrees);
        let half_length = (t * sectioning.value).max(goal.confidence.t(area.degrees) * area.value);
        let inflation = match self.replications {
            1 => correlation_factor(&pooled.quantiles).max(1.0).sqrt(),
            _ => 1.0,
        };
        let skewed = skew_adjusted(t, &pooled.quantiles, 1e-3)
            .map(|g| estimate - g * inflation * sectioning.value);
        let average = mean(&pooled.quantiles);
        let lower = (estimate.min(average) - half_length).min(skewed[0].min(skewed[1]));
        let upper = (estimate.max(average) + half_length).max(skewed[0].max(skewed[1]));
        Interval::new(estimate, lower, upper).warn_if(true, Warning::CautiousInterval)
    }

    fn interval(
        &self,
        sections: &mut [Series],
        range: Range<usize>,
        goal: &Goal,
    ) -> Result<Interval, Stop> {
        let p = goal.probability()?;
        at_least(&range, 2 * self.warmup_batches.max(50))?;
        let mut warmup = 0;
        let mut settled = true;
        for series in sections.iter_mut() {
            let (size, passed) = self.warmup(series, &range, p)?;
            warmup = warmup.max(size);
            settled = settled && passed;
        }
        let (pooled, passed) = self.choose_batches(sections, range.start + warmup..range.end, p)?;
        let batches = pooled.batches;
        let estimate =
            Series::pooled_order_statistic(sections, batches.start..batches.end(), |n| p.rank(n))?;
        let interval = if passed {
            StandardError::sectioning(&pooled.quantiles, estimate)
                .combined(StandardError::area(&pooled.areas, batches.size))
                .around(estimate, goal.confidence)
        } else {
            self.cautious_interval(&pooled, estimate, goal)
        };
        let all = Batches { count: pooled.areas.len(), ..batches };
        Ok(interval.on_batches(all).warn_if(!settled, Warning::WarmupUnsettled))
    }
}

impl Procedure for Quest {
    fn run(&self, data: &mut Data, goal: &Goal) -> Result<Interval, Stop> {
        let sections = data.sections(self.replications)?;
        self.sample.analyse(sections, |sections, range| self.interval(sections, range, goal))
    }
}
