//! SPSTS (Alexopoulos et al. 2016): a sequential interval for the mean from signed areas.
//!
//! 1. Multiply m by √2 until the signed areas of b batches pass a test of randomness.
//! 2. The same for a test of normality, at a level that falls with each rejection.
//! 3. Drop one batch as the warm-up.
//! 4. σ² is the largest of the overlapping batch means estimate and two area estimates, with the
//!    first two cosine weights. The interval is X̄ ± t(b) √(σ²/n).
//! 5. For a precision, add batches up to a limit, then lengthen them, and go back to step 4.
//!
//! It is a reconstruction: the constants are recalled, and the degrees of freedom are ours.

use super::sts_estimators::area_filter;
use crate::base::parameters::{GROWTH, MAX_COUNT};
use crate::base::{Batches, Goal, Interval, Parameters, Stop};
use crate::kernel::dot;
use crate::procedure::shared::{FallingLevel, Test};
use crate::procedure::{Procedure, ProcedureKind, Sampling, Targets};
use crate::series::{Data, Series, Weight};
use crate::stats::{mean, mid, root_sum_of_squares};
use std::f64::consts::SQRT_2;

pub(crate) const KIND: ProcedureKind = ProcedureKind::new(
    "spsts",
    "Tests signed areas, then takes the largest of three variance estimates",
    Targets::Mean,
    Sampling::Sequential,
    |parameters| Box::new(Spsts::new(parameters)),
)
.reconstructing(
    "Alexopoulos, Goldsman, Tang and Wilson (2016)",
    "The starting sizes and levels are recalled; b degrees of freedom; the growth limits",
);

struct Spsts {
    first: Batches,
    levels: FallingLevel,
    max_batches: usize,
    min_growth: f64,
    max_growth: f64,
}

/// A multiple of four, so that windows can overlap by three quarters.
fn grown(batches: Batches, factor: f64) -> Batches {
    Batches { size: batches.grown(factor).size.next_multiple_of(4), ..batches }
}

fn signed_areas(series: &mut Series, batches: Batches, weight: Weight) -> Result<Vec<f64>, Stop> {
    series.require(batches.end())?;
    series.will_allocate(batches.size * size_of::<f64>())?;
    let filter = area_filter(weight, batches.size);
    let mut shifted = Vec::new();
    let area = |index| {
        // The filter sums to zero, so shifting the values changes only the rounding.
        let mut origin = None;
        let mut rest = &filter[..];
        let mut area = 0.0;
        series.for_each_piece(batches.batch(index), |piece| {
            let origin = *origin.get_or_insert(piece[0]);
            shifted.clear();
            shifted.extend(piece.iter().map(|x| x - origin));
            area += dot(&shifted, rest);
            rest = &rest[piece.len()..];
        })?;
        Ok(area)
    };
    (0..batches.count).map(area).collect()
}

fn interval(series: &mut Series, batches: Batches, goal: &Goal) -> Result<Interval, Stop> {
    let quarters = series.batch_means(Batches {
        size: batches.size / 4,
        count: 4 * batches.count,
        ..batches
    })?;
    let estimate = mean(&quarters);
    let b = batches.count as f64;
    let windows = quarters.windows(4).map(|window| mean(window) - estimate);
    let mut error = root_sum_of_squares(windows) / ((4.0 * b - 3.0) * (b - 1.0)).sqrt();
    for j in [1, 2] {
        let areas = signed_areas(series, batches, Weight::Cosine(j))?;
        error =
            error.max(root_sum_of_squares(areas.into_iter()) / (b * (batches.size as f64).sqrt()));
    }
    Ok(Interval::student(estimate, error, b, goal.confidence).on_batches(batches))
}

impl Spsts {
    fn new(parameters: &mut Parameters) -> Self {
        let count = parameters.count("batches", 40, 8..=5000, "b at the start");
        let size = parameters
            .count("initial_batch_size", 2048, 4..=MAX_COUNT, "m at the start")
            .next_multiple_of(4);
        Self {
            first: Batches { start: 0, size, count },
            levels: FallingLevel { first: 0.2, decay: 0.184206, power: 2.0 }.read(parameters),
            max_batches: parameters
                .count("max_batches", 64, 8..=100_000, "The most batches for a precision")
                .max(count),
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
        }
    }
}

impl Procedure for Spsts {
    fn run(&self, data: &mut Data, goal: &Goal) -> Result<Interval, Stop> {
        let series = data.series();
        let mut batches = self.first;
        for (step, test) in [("randomness", Test::Randomness), ("normality", Test::Normality)] {
            for rejections in 0.. {
                let level = self.levels.after(if test == Test::Normality { rejections } else { 0 });
                if !test.rejects(
                    &signed_areas(series, batches, Weight::Constant)?,
                    level,
                    series,
                    step,
                    batches,
                ) {
                    break;
                }
                batches = grown(batches, SQRT_2);
            }
        }
        batches.start = batches.size;
        loop {
            let interval = interval(series, batches, goal)?;
            let ratio = series.check_precision(goal, &interval)?;
            if ratio <= 1.0 {
                return Ok(interval);
            }
            let wanted = (batches.count as f64 * ratio * ratio).ceil();
            batches.count = self.max_batches.min(wanted as usize);
            if wanted > batches.count as f64 {
                batches = grown(
                    batches,
                    mid(self.min_growth, wanted / batches.count as f64, self.max_growth),
                );
            }
        }
    }
}
