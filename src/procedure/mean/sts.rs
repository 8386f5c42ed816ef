//! Fixed-sample intervals from standardized time series: areas and Cramér-von Mises.
//!
//! σ² is the average of an [`Estimator`] over b batches, or over every window of a batch's length.
//! The interval is X̄ ± t √(σ²/n), with degrees of freedom that match the estimator's variance.
//! A [`Variant`] combines several estimators.
//!
//! Source: Alexopoulos and Kelton (2017).

use super::sts_estimators::Estimator;
use super::sts_variants::Variant;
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
    read_area,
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
        build(parameters, Variant::Batched(Estimator::CramerVonMises { quadratic }))
    },
)
.following(HISTORY, OURS);

fn read_area(parameters: &mut Parameters) -> Box<dyn Procedure> {
    let single = Weight::NAMES.map(|(name, weight)| (name, Some(weight)));
    let weights = [&single[..], &[("orthonormal", None)]].concat();
    let help = "The weight function f; \"orthonormal\" averages over several cosines";
    let weight = parameters.choice("weight", &weights, help);
    let help = "With the orthonormal weight: how many cosines (Foley and Goldsman 1999)";
    let orders = parameters.count("orders", 2, 1..=16, help) as u8;
    if weight.is_some() {
        if parameters.is_given("orders") {
            parameters.refuse("orders", "`orders` belongs to `weight = \"orthonormal\"`");
        }
        parameters.leave_out("orders");
    }
    let help = "Also average over this many foldings of each batch's bridge; a reconstruction of \
                Antonini and others (2009)";
    let folds = parameters.count("folds", 0, 0..=4, help);
    let variant = match (weight, folds) {
        (Some(weight), 0) => Variant::Batched(Estimator::Area(weight)),
        (Some(weight), _) => Variant::Folded { weight, folds },
        (None, _) => Variant::Orthonormal { orders },
    };
    if weight.is_none() && folds > 0 {
        parameters.refuse("folds", "`folds` does not go with the orthonormal weight; remove one");
    }
    build(parameters, variant)
}

/// `variant` as `overlapping` or `jackknife` changes it.
fn read_refinement(parameters: &mut Parameters, variant: Variant) -> Variant {
    let overlapping =
        parameters.flag("overlapping", false, "Use every window of one batch's length");
    let help = "With the constant weight: cancel the main bias by batches of half the size; a \
                reconstruction of Dingeç and others (2015)";
    let jackknife = parameters.flag("jackknife", false, help);
    let name = if jackknife { "jackknife" } else { "overlapping" };
    let obstacle = match variant {
        _ if !overlapping && !jackknife => return variant,
        _ if overlapping && jackknife => "`overlapping`",
        Variant::Batched(estimator) if overlapping => return Variant::Overlapping(estimator),
        Variant::Batched(
            estimator @ (Estimator::Area(Weight::Constant)
            | Estimator::CramerVonMises { quadratic: false }),
        ) => return Variant::Jackknifed(estimator),
        Variant::Folded { .. } => "`folds`",
        _ => "this `weight`",
    };
    parameters.refuse(name, format!("`{name}` does not go with {obstacle}; remove one"));
    variant
}

fn build(parameters: &mut Parameters, variant: Variant) -> Box<dyn Procedure> {
    let count = read_batches(parameters, 20);
    let variant = read_refinement(parameters, variant);
    fixed(parameters, move |series, range, goal| {
        let mut batches = split(&range, count, variant.least_batch_size())?;
        let sample = Standardized::of(series, range.clone())?;
        match variant {
            Variant::Overlapping(_) => {
                series.will_allocate((range.len() + 20 * batches.size) * size_of::<f64>())?;
            }
            Variant::Jackknifed(_) => batches.size -= batches.size % 2,
            _ => {}
        }
        let (variance, degrees) = variant.estimate(&sample.values, batches.size, count);
        Uncertainty::batched(sample.standard_error(variance)?, degrees, batches)
            .around_mean(series, range, goal)
    })
}
