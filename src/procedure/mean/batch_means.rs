//! Nonoverlapping batch means.
//!
//! With b batches of m values, and S² the sample variance of their means, the interval is
//!
//! ```text
//! X̄ ± t(b − 1) √(m S² / n).
//! ```
//!
//! Source: Alexopoulos and Kelton (2017). Departure: X̄ also has the values that fill no batch.

use super::Uncertainty;
use crate::procedure::shared::HISTORY;
use crate::procedure::shared::sample::{fixed, read_batches, split};
use crate::procedure::{ProcedureKind, Sampling, Targets};

pub(crate) const KIND: ProcedureKind = ProcedureKind::new(
    "batch_means",
    "A t interval from the means of a fixed number of batches",
    Targets::Mean,
    Sampling::Fixed,
    |parameters| {
        let count = read_batches(parameters, 30);
        fixed(parameters, move |series, range, goal| {
            let batches = split(&range, count, 1)?;
            let means = series.batch_means(batches)?;
            Uncertainty::of_batch_means(&means, batches, range.len())
                .around_mean(series, range, goal)
        })
    },
)
.following(HISTORY, "30 batches");
