//! Law and Carson's (1979) sequential batch means.
//!
//! At n = 800, 1200, 1600, 2400, …, take the jackknifed lag-one correlation of 400 batch means,
//!
//! ```text
//! ρ̃ = 2 ρ̂(all) − (ρ̂(first half) + ρ̂(second half)) / 2.
//! ```
//!
//! The run is long enough if ρ̃ ≤ 0, or if ρ̃ < 0.4 and 200 batches give a smaller value. Then 40
//! batch means give a t interval, which ends the run if it meets the precision.
//!
//! Source: Alexopoulos and Kelton (2017).

use crate::base::{Batches, Goal, Interval, Stop};
use crate::procedure::shared::{HISTORY, interval_over};
use crate::procedure::{Procedure, ProcedureKind, Sampling, Targets};
use crate::series::Data;
use crate::stats::lag_one_correlation;

pub(crate) const KIND: ProcedureKind = ProcedureKind::new(
    "law_carson",
    "Lengthens the run until 400 batch means are little correlated, then uses 40",
    Targets::Mean,
    Sampling::Sequential,
    |parameters| {
        Box::new(LawCarson {
            batches: parameters.count(
                "batches",
                40,
                2..=10_000,
                "Batches in the interval; ten times as many are tested",
            ),
            correlation_limit: parameters.number(
                "correlation_limit",
                0.4,
                0.01..=1.0,
                "The lag-one correlation allowed",
            ),
        })
    },
)
.following(HISTORY, "The jackknifed correlation was read in another implementation");

struct LawCarson {
    batches: usize,
    correlation_limit: f64,
}

fn jackknifed_correlation(means: &[f64]) -> f64 {
    let (first, second) = means.split_at(means.len() / 2);
    2.0 * lag_one_correlation(means)
        - 0.5 * (lag_one_correlation(first) + lag_one_correlation(second))
}

impl Procedure for LawCarson {
    fn run(&self, data: &mut Data, goal: &Goal) -> Result<Interval, Stop> {
        let series = data.series();
        let tested = 10 * self.batches;
        let mut length = 2 * tested;
        let mut next_length = 3 * tested;
        loop {
            let [fine, half, coarse] =
                [tested, tested / 2, self.batches].map(|b| Batches::ending(0..length, b));
            let correlation = jackknifed_correlation(&series.batch_means(fine)?);
            let passes = correlation < self.correlation_limit
                && (correlation <= 0.0
                    || correlation > jackknifed_correlation(&series.batch_means(half)?));
            series.note("correlation", fine, || {
                format!(
                    "lag-one correlation {correlation:.3}: {}",
                    if passes { "pass" } else { "grow" }
                )
            });
            if passes {
                let interval = interval_over(&series.batch_means(coarse)?, goal).on_batches(coarse);
                if series.check_precision(goal, &interval)? <= 1.0 {
                    return Ok(interval);
                }
            }
            (length, next_length) = (next_length, 2 * length);
        }
    }
}
