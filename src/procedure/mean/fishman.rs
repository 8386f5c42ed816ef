//! Fishman's (1978) choice of batch size.
//!
//! Start with m = 1, and double it while von Neumann's one-sided test finds the batch means
//! correlated. Then give the interval of `batch_means`. With too few batches left, ask for more data.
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
        let level = parameters.number("level", 0.05, LEVEL, "The level of the one-sided test");
        let least = parameters.count("min_batches", 8, 3..=1_000_000, "The fewest batches to try");
        fixed(parameters, move |series, range, goal| {
            at_least(&range, least)?;
            let mut batches = Batches { start: range.start, size: 1, count: range.len() };
            // A copy of the values, and their means in pairs.
            series.will_allocate(range.len() * 3 / 2 * size_of::<f64>())?;
            let mut means = series.values(range.clone())?.to_vec();
            while Test::PositiveCorrelation.rejects(&means, level, series, "randomness", batches) {
                means = means.chunks_exact(2).map(|pair| 0.5 * (pair[0] + pair[1])).collect();
                batches.size *= 2;
                batches.count = means.len();
                if batches.count < least {
                    return Err(Stop::NeedsMoreData { needed: range.end + range.len() });
                }
            }
            Uncertainty::of_batch_means(&means, batches, range.len())
                .around_mean(series, range, goal)
        })
    },
)
.following(HISTORY, "The level 0.05");
