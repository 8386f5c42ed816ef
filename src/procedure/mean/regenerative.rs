//! The regenerative method (Crane and Iglehart 1974; Fishman 1974; Iglehart 1975).
//!
//! Cycle j of k has the sum Yⱼ and the length τⱼ. The classical interval is
//!
//! ```text
//! r ± z s / (τ̄ √k),    r = Ȳ/τ̄,    s² the sample variance of Yⱼ − r τⱼ.
//! ```
//!
//! The jackknife puts the mean and spread of k r − (k − 1) r₋ⱼ in their place.
//!
//! Source: Alexopoulos and Kelton (2017). Departure: values outside whole cycles are left out.

use crate::base::{Batches, Interval};
use crate::procedure::shared::sample::fixed;
use crate::procedure::shared::{HISTORY, cycle_starts, standard_error};
use crate::procedure::{ProcedureKind, Sampling, Targets};
use crate::stats::mean;

pub(crate) const KIND: ProcedureKind = ProcedureKind::new(
    "regenerative",
    "A ratio estimate over independent cycles, which start at each zero",
    Targets::Mean,
    Sampling::Fixed,
    |parameters| {
        let jackknife = parameters.choice(
            "estimator",
            &[("classical", false), ("jackknife", true)],
            "The estimator of the ratio",
        );
        fixed(parameters, move |series, range, goal| {
            let starts = cycle_starts(series, range, 10)?;
            let first = starts[0];
            let count = starts.len() - 1;
            let values = series.values(first..starts[count])?;
            let ratio = mean(values);
            let length = values.len() as f64;
            // A cycle's pseudo-value less the ratio is its residual, rescaled.
            let pseudo_value = |ends: &[usize]| {
                let cycle = &values[ends[0] - first..ends[1] - first];
                let residual: f64 = cycle.iter().map(|x| x - ratio).sum();
                let others = (count as f64 - 1.0) / (length - cycle.len() as f64);
                residual * if jackknife { others } else { count as f64 / length }
            };
            let deviations: Vec<f64> = starts.windows(2).map(pseudo_value).collect();
            let estimate = if jackknife { ratio + mean(&deviations) } else { ratio };
            let interval = Interval::student(
                estimate,
                standard_error(&deviations),
                f64::INFINITY,
                goal.confidence,
            );
            Ok(interval.on_batches(Batches { start: first, size: values.len() / count, count }))
        })
    },
)
.regenerative()
.following(HISTORY, "At least 10 cycles");
