//! Heidelberger and Welch's (1981) spectral method.
//!
//! With p̂(0) the spectrum of b batch means at frequency zero, from [`LogPeriodogram`], the interval is
//!
//! ```text
//! X̄ ± t(C2) √(p̂(0) / b).
//! ```
//!
//! Given a precision, the sample grows by a constant factor until that is met.
//!
//! Departure: the batches are cut afresh at each check, where the paper joins them in pairs.

use super::Uncertainty;
use crate::procedure::shared::sample::{fixed_or_growing, split};
use crate::procedure::shared::spectrum::LogPeriodogram;
use crate::procedure::{ProcedureKind, Sampling, Targets};

pub(crate) const KIND: ProcedureKind = ProcedureKind::new(
    "heidelberger_welch",
    "Fits a polynomial to the logarithm of the batch means' periodogram",
    Targets::Mean,
    Sampling::Either,
    |parameters| {
        let spectrum = LogPeriodogram::read(parameters);
        fixed_or_growing(parameters, move |series, range, goal| {
            let batches = split(&range, spectrum.batches(range.len()), 1)?;
            let (error, degrees) = spectrum.standard_error(&series.batch_means(batches)?);
            Uncertainty::batched(error, degrees, batches).around_mean(series, range, goal)
        })
    },
)
.reconstructing("Heidelberger and Welch (1981)", "The first check at 2,000 values");
