//! Procedures for the steady-state mean.

pub(crate) mod asap3;
pub(crate) mod autoregressive;
pub(crate) mod batch_means;
pub(crate) mod chow_robbins;
pub(crate) mod fishman;
pub(crate) mod heidelberger_welch;
pub(crate) mod labatch;
pub(crate) mod law_carson;
mod log_spectrum;
pub(crate) mod lugsail;
pub(crate) mod naive;
pub(crate) mod overlapping;
pub(crate) mod regenerative;
pub(crate) mod skart;
pub(crate) mod spectral;
pub(crate) mod spsts;
pub(crate) mod sts;
mod sts_estimators;
mod sts_variants;
#[cfg(test)]
mod tests;
pub(crate) mod wassp;

use crate::base::{Batches, Goal, Interval, Stop};
use crate::series::Series;
use crate::stats::root_sum_of_squares;
use std::ops::Range;

pub(crate) const KINDS: &[super::ProcedureKind] = &[
    naive::KIND,
    batch_means::KIND,
    fishman::KIND,
    overlapping::KIND,
    lugsail::KIND,
    sts::AREA,
    sts::CRAMER_VON_MISES,
    spectral::KIND,
    heidelberger_welch::KIND,
    autoregressive::KIND,
    regenerative::KIND,
    labatch::LBATCH,
    labatch::ABATCH,
    skart::N_SKART,
    skart::SKART,
    law_carson::KIND,
    spsts::KIND,
    asap3::KIND,
    wassp::KIND,
    chow_robbins::KIND,
];

/// A standard error of the mean, its degrees of freedom and the batches behind it.
struct Uncertainty {
    standard_error: f64,
    degrees: f64,
    batch_size: usize,
    batches: usize,
}

impl Uncertainty {
    fn unbatched(standard_error: f64, degrees: f64) -> Self {
        Self { standard_error, degrees, batch_size: 0, batches: 0 }
    }

    fn batched(standard_error: f64, degrees: f64, batches: Batches) -> Self {
        Self { standard_error, degrees, batch_size: batches.size, batches: batches.count }
    }

    /// From the means of `batches`, for a mean of `length` values.
    fn of_batch_means(means: &[f64], batches: Batches, length: usize) -> Self {
        let error =
            crate::stats::standard_deviation(means) * (batches.size as f64 / length as f64).sqrt();
        Self::batched(error, means.len() as f64 - 1.0, batches)
    }

    /// The interval around the mean of all of `range`, with any values that fill no batch.
    fn around_mean(
        self,
        series: &mut Series,
        range: Range<usize>,
        goal: &Goal,
    ) -> Result<Interval, Stop> {
        let interval = Interval::student(
            series.mean(range)?,
            self.standard_error,
            self.degrees,
            goal.confidence,
        );
        Ok(Interval { batch_size: self.batch_size, batches: self.batches, ..interval })
    }
}

/// Values less their mean, divided by `scale` so that their squares average 1.
struct Standardized {
    values: Vec<f64>,
    scale: f64,
}

impl Standardized {
    fn new(mut values: Vec<f64>) -> Self {
        let mean = crate::stats::mean(&values);
        let scale =
            root_sum_of_squares(values.iter().map(|x| x - mean)) / (values.len() as f64).sqrt();
        let divisor = if scale > 0.0 { scale } else { 1.0 };
        values.iter_mut().for_each(|x| *x = (*x - mean) / divisor);
        Self { values, scale }
    }

    fn of(series: &mut Series, range: Range<usize>) -> Result<Self, Stop> {
        series.will_allocate(range.len() * 2 * size_of::<f64>())?;
        let mut values = Vec::with_capacity(range.len());
        series.for_each_piece(range, |piece| values.extend_from_slice(piece))?;
        Ok(Self::new(values))
    }

    /// The standard error of the original mean, from an estimate of these values' σ².
    fn standard_error(&self, variance_parameter: f64) -> Result<f64, Stop> {
        if variance_parameter < 0.0 {
            let reason = "the variance estimate is negative; use more data or another weight";
            return Err(Stop::TestsFailed(reason.into()));
        }
        Ok(self.scale * (variance_parameter / self.values.len() as f64).sqrt())
    }
}
