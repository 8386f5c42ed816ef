//! The regenerative method (Crane and Iglehart 1974; Fishman 1974; Iglehart 1975).

use crate::procedure::shared::sample::fixed;
use crate::procedure::shared::{HISTORY, cycle_starts, standard_error};
use crate::stats::mean;
use crate::{Batches, Interval, ProcedureKind, Sampling, Targets};

pub(crate) const KIND: ProcedureKind = ProcedureKind::new(
    "regenerative",
    "A ratio estimate over independent cycles, which start at each zero",
    Targets::Mean,
    Sampling::Fixed,
    |p| {
        let jackknife = p.choice(
            "estimator",
            &[("classical", false), ("jackknife", true)],
            "The estimator of the ratio",
        );
        fixed(p, move |series, range, goal| {
            let starts = cycle_starts(series, range, 10)?;
            let (first, count) = (starts[0], starts.len() - 1);
            let values = series.values(first..starts[count])?;
            let (ratio, length) = (mean(values), values.len() as f64);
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
