//! Seila's (1982) jackknifed batches of regenerative cycles.
//!
//! A batch's estimate is 2 ŷ(batch) − (ŷ(first half) + ŷ(second half))/2, which cancels the bias of
//! order 1/m. The batches are independent, so they give a t interval.
//!
//! Source: Alexopoulos and Kelton (2017).

use crate::base::Batches;
use crate::procedure::shared::sample::{fixed, read_batches};
use crate::procedure::shared::{HISTORY, cycle_starts, interval_over};
use crate::procedure::{ProcedureKind, Sampling, Targets};
use crate::series::QuantileRule;

pub(crate) const KIND: ProcedureKind = ProcedureKind::new(
    "seila",
    "Jackknifed quantiles of batches of regenerative cycles, which start at each zero",
    Targets::Quantiles,
    Sampling::Fixed,
    |parameters| {
        let count = read_batches(parameters, 10);
        fixed(parameters, move |series, range, goal| {
            let p = goal.probability()?;
            let starts = cycle_starts(series, range, 2 * count)?;
            let half = (starts.len() - 1) / (2 * count);
            let mut estimates = Vec::new();
            for batch in 0..count {
                let [start, middle, end] = [0, 1, 2].map(|i| starts[(2 * batch + i) * half]);
                let mut quantile = |range| series.quantile(range, p, QuantileRule::OrderStatistic);
                let halves = 0.5 * (quantile(start..middle)? + quantile(middle..end)?);
                estimates.push(2.0 * quantile(start..end)? - halves);
            }
            let size = (starts[2 * count * half] - starts[0]) / count;
            Ok(interval_over(&estimates, goal).on_batches(Batches {
                start: starts[0],
                size,
                count,
            }))
        })
    },
)
.regenerative()
.following(HISTORY, "10 batches");
