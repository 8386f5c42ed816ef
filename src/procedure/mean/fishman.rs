//! Fishman's (1978) choice of batch size.
//!
//! Start with m = 1, and double it while von Neumann's one-sided test finds the batch means
//! correlated. Then give the interval of `batch_means`. With too few batches left, ask for more data.
//!
//! MSER-5Y (Yousefi 2011) is this with `warmup = "mser5"`, `growth = 1.2`, `level = 0.2` and the
//! two-sided test. That reading of it is a reconstruction.
//!
//! Source: Alexopoulos and Kelton (2017).

use super::Uncertainty;
use crate::base::parameters::LEVEL;
use crate::base::{Batches, Stop};
use crate::procedure::shared::sample::{at_least, fixed};
use crate::procedure::shared::{HISTORY, Test};
use crate::procedure::{ProcedureKind, Sampling, Targets};

pub(crate) const KIND: ProcedureKind = ProcedureKind::new(
    "fishman_batch_means",
    "Batch means with the smallest power of two that passes von Neumann's test",
    Targets::Mean,
    Sampling::Fixed,
    |parameters| {
        let level = parameters.number("level", 0.05, LEVEL, "The level of the test");
        let least = parameters.count("min_batches", 8, 3..=1_000_000, "The fewest batches to try");
        let growth =
            parameters.number("growth", 2.0, 1.05..=100.0, "The factor on m after a rejection");
        let sides = [("one_sided", Test::PositiveCorrelation), ("two_sided", Test::Randomness)];
        let test = parameters.choice("randomness_test", &sides, "The form of von Neumann's test");
        fixed(parameters, move |series, range, goal| {
            at_least(&range, least)?;
            let mut batches = Batches { start: range.start, size: 1, count: range.len() };
            // A copy of the values, and their means in pairs.
            series.will_allocate(range.len() * 3 / 2 * size_of::<f64>())?;
            let mut means = series.values(range.clone())?.to_vec();
            while test.rejects(&means, level, series, "randomness", batches) {
                let size = next_size(batches.size, growth);
                let is_doubled = size == 2 * batches.size;
                batches = Batches { size, count: range.len() / size, ..batches };
                if batches.count < least {
                    return Err(Stop::NeedsMoreData { needed: range.end + range.len() });
                }
                means = if is_doubled {
                    means.chunks_exact(2).map(|pair| 0.5 * (pair[0] + pair[1])).collect()
                } else {
                    series.batch_means(batches)?
                };
            }
            Uncertainty::of_batch_means(&means, batches, range.len())
                .around_mean(series, range, goal)
        })
    },
)
.following(HISTORY, "The level 0.05");

/// ⌈growth × size⌉, with `growth` as the decimal that was written: 1.1 × 50 is 55, not 56.
pub(super) fn next_size(size: usize, growth: f64) -> usize {
    (growth * size as f64 * (1.0 - 1e-15)).ceil() as usize
}
