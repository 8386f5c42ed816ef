//! Law and Carson's (1979) sequential batch means.

use crate::procedure::shared::{HISTORY, interval_over};
use crate::stats::lag_one_correlation;
use crate::{Batches, Data, Goal, Interval, Procedure, ProcedureKind, Sampling, Stop, Targets};

pub(crate) const KIND: ProcedureKind = ProcedureKind::new(
    "law_carson",
    "Lengthens the run until 400 batch means are little correlated, then uses 40",
    Targets::Mean,
    Sampling::Sequential,
    |p| {
        Box::new(LawCarson {
            batches: p.count(
                "batches",
                40,
                2..=10_000,
                "Batches in the interval; ten times as many are tested",
            ),
            correlation_limit: p.number(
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
        let (series, tested) = (data.series(), 10 * self.batches);
        let (mut length, mut next_length) = (2 * tested, 3 * tested);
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
