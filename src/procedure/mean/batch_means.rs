//! Nonoverlapping batch means.

use super::Uncertainty;
use crate::procedure::shared::HISTORY;
use crate::procedure::shared::sample::{fixed, read_batches, split};
use crate::{ProcedureKind, Sampling, Targets};

pub(crate) const KIND: ProcedureKind = ProcedureKind::new(
    "batch_means",
    "A t interval from the means of a fixed number of batches",
    Targets::Mean,
    Sampling::Fixed,
    |p| {
        let count = read_batches(p, 30);
        fixed(p, move |series, range, goal| {
            let batches = split(&range, count, 1)?;
            let means = series.batch_means(batches)?;
            Uncertainty::of_batch_means(&means, batches, range.len())
                .around_mean(series, range, goal)
        })
    },
)
.following(HISTORY, "30 batches");
