//! Heidelberger and Welch's (1981) spectral method.

use super::Uncertainty;
use crate::procedure::shared::sample::{fixed_or_growing, split};
use crate::procedure::shared::spectrum::LogPeriodogram;
use crate::{ProcedureKind, Sampling, Targets};

pub(crate) const KIND: ProcedureKind = ProcedureKind::new(
    "heidelberger_welch",
    "Fits a polynomial to the logarithm of the batch means' periodogram",
    Targets::Mean,
    Sampling::Either,
    |p| {
        let spectrum = LogPeriodogram::read(p);
        fixed_or_growing(p, move |series, range, goal| {
            let batches = split(&range, spectrum.batches(range.len()), 1)?;
            let (error, degrees) = spectrum.standard_error(&series.batch_means(batches)?);
            Uncertainty::batched(error, degrees, batches).around_mean(series, range, goal)
        })
    },
)
.reconstructing("Heidelberger and Welch (1981)", "The first check at 2,000 values");
