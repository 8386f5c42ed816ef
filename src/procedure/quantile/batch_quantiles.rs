//! The three fixed-sample intervals on which SQSTS is built.
//!
//! Each is ŷ ± t √(V/n), with ŷ the quantile of all n values. V is from the batch quantiles, the
//! signed areas or both, with b − 1, b or 2b − 1 degrees of freedom; see [`StandardError`].
//!
//! Source: Lolos et al. (2022), equations 7, 12 and 13.

use super::variance::{StandardError, read_weight};
use crate::procedure::shared::sample::{fixed, read_batches, split};
use crate::procedure::{ProcedureKind, Sampling, Targets};
use crate::series::QuantileRule::OrderStatistic;

#[derive(Clone, Copy)]
enum Variance {
    Combined,
    Sectioning,
    Area,
}

pub(crate) const KIND: ProcedureKind = ProcedureKind::new(
    "batch_quantiles",
    "The sample quantile, with a variance from batch quantiles, signed areas or both",
    Targets::Quantiles,
    Sampling::Fixed,
    |parameters| {
        use Variance::*;
        let names = [("combined", Combined), ("sectioning", Sectioning), ("area", Area)];
        let variance = parameters.choice("variance", &names, "The variance estimator");
        let count = read_batches(parameters, 16);
        let weight = read_weight(parameters);
        fixed(parameters, move |series, range, goal| {
            let p = goal.probability()?;
            let batches = split(&range, count, 2)?;
            let quantiles = series.batch_quantiles(batches, p, OrderStatistic)?;
            let estimate = series.quantile(batches.start..batches.end(), p, OrderStatistic)?;
            let sectioning = StandardError::sectioning(&quantiles, estimate);
            let mut area = || {
                series
                    .signed_areas(batches, p, weight)
                    .map(|a| StandardError::area(&a, batches.size))
            };
            let error = match variance {
                Combined => sectioning.combined(area()?),
                Sectioning => sectioning,
                Area => area()?,
            };
            Ok(error.around(estimate, goal.confidence).on_batches(batches))
        })
    },
)
.following("Lolos et al. (2022), equations 7, 12 and 13", "16 batches");
