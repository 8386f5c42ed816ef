//! Fixed-sample intervals from standardized time series: areas and Cramér-von Mises.
//!
//! σ² is the average of an [`Estimator`] over b batches, or over every window of a batch's length.
//! The interval is X̄ ± t √(σ²/n), with degrees of freedom that match the estimator's variance.
//!
//! Source: Alexopoulos and Kelton (2017).

use super::sts_estimators::Estimator;
use super::{Standardized, Uncertainty};
use crate::base::Parameters;
use crate::procedure::shared::HISTORY;
use crate::procedure::shared::sample::{fixed, read_batches, split};
use crate::procedure::{Procedure, ProcedureKind, Sampling, Targets};
use crate::series::Weight;

const OURS: &str = "20 batches; the degrees of freedom are recalled and were confirmed numerically";

pub(crate) const AREA: ProcedureKind = ProcedureKind::new(
    "sts_area",
    "Squared weighted areas under the batches' standardized time series",
    Targets::Mean,
    Sampling::Fixed,
    |parameters| {
        let weight = parameters.choice("weight", &Weight::NAMES, "The weight function f");
        build(parameters, Estimator::Area(weight))
    },
)
.following(HISTORY, OURS);

pub(crate) const CRAMER_VON_MISES: ProcedureKind = ProcedureKind::new(
    "sts_cvm",
    "Weighted areas under the squares of the batches' standardized time series",
    Targets::Mean,
    Sampling::Fixed,
    |parameters| {
        let quadratic = parameters.choice(
            "weight",
            &[("constant", false), ("quadratic", true)],
            "The weight function g",
        );
        build(parameters, Estimator::CramerVonMises { quadratic })
    },
)
.following(HISTORY, OURS);

fn build(parameters: &mut Parameters, estimator: Estimator) -> Box<dyn Procedure> {
    let count = read_batches(parameters, 20);
    let overlapping =
        parameters.flag("overlapping", false, "Use every window of one batch's length");
    fixed(parameters, move |series, range, goal| {
        let batches = split(&range, count, 4)?;
        let sample = Standardized::of(series, range.clone())?;
        let variance = if overlapping {
            series.will_allocate((range.len() + 20 * batches.size) * size_of::<f64>())?;
            estimator.overlapping(&sample.values, batches.size)
        } else {
            estimator.batched(&sample.values[batches.start - range.start..], batches.size)
        };
        let degrees = estimator.degrees(count as f64, overlapping);
        Uncertainty::batched(sample.standard_error(variance)?, degrees, batches)
            .around_mean(series, range, goal)
    })
}
