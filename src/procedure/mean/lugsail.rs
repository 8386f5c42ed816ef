//! Lugsail batch means (Vats and Flegal 2022), which err on the side of a larger variance.
//!
//! With V(m) the batch means estimate of σ² from batches of m,
//!
//! ```text
//! σ² = 2 V(m) − V(m/3).
//! ```
//!
//! Departures: V(m) alone is used if that is not positive, or if m < 6; and t has (b − 1)/3 degrees
//! of freedom.

use super::Uncertainty;
use crate::base::Batches;
use crate::procedure::shared::sample::{fixed, read_batches, split};
use crate::procedure::{ProcedureKind, Sampling, Targets};

pub(crate) const KIND: ProcedureKind = ProcedureKind::new(
    "lugsail",
    "Twice the batch means variance, less that from batches a third as long",
    Targets::Mean,
    Sampling::Fixed,
    |parameters| {
        let count = read_batches(parameters, 30);
        fixed(parameters, move |series, range, goal| {
            let long = split(&range, count, 1)?;
            let mut plain = |batches: Batches| {
                series
                    .batch_means(batches)
                    .map(|means| Uncertainty::of_batch_means(&means, batches, range.len()))
            };
            let mut uncertainty = plain(long)?;
            if long.size >= 6 {
                let size = long.size / 3;
                let short = plain(Batches { size, count: long.values() / size, ..long })?;
                let ratio = short.standard_error / uncertainty.standard_error;
                if ratio * ratio < 2.0 {
                    uncertainty.standard_error *= (2.0 - ratio * ratio).sqrt();
                    // The combination has three times the variance of plain batch means.
                    uncertainty.degrees = (uncertainty.degrees / 3.0).max(1.0);
                }
            }
            uncertainty.around_mean(series, range, goal)
        })
    },
)
.reconstructing("Vats and Flegal (2022)", "30 batches; (b − 1)/3 degrees of freedom");
