//! The three fixed-sample intervals on which SQSTS is built.

use super::variance::{StandardError, read_weight};
use crate::QuantileRule::OrderStatistic;
use crate::procedure::shared::sample::{fixed, read_batches, split};
use crate::{ProcedureKind, Sampling, Targets};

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
    |p| {
        use Variance::*;
        let names = [("combined", Combined), ("sectioning", Sectioning), ("area", Area)];
        let variance = p.choice("variance", &names, "The variance estimator");
        let (count, weight) = (read_batches(p, 16), read_weight(p));
        fixed(p, move |series, range, goal| {
            let (p, batches) = (goal.probability()?, split(&range, count, 2)?);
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
