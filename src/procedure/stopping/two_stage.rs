//! Nakayama's (1994) two-stage procedure, which carries Stein's rule over to a correlated series.
//!
//! Compute a [`Statistic`] g of the first n₀ values, on ν degrees of freedom. With ε the half-length
//! allowed, run to N = max(n₀, ⌈n₀ (t(ν) g/ε)²⌉) values and give their mean ± ε. A relative ε
//! shrinks if the mean does; N is then raised with the same g, so that the precision holds.
//!
//! It is a reconstruction. The first stage has a fixed length, and no warm-up is dropped.

use super::sts_rule::Statistic;
use crate::base::parameters::MAX_COUNT;
use crate::base::{Batches, Goal, Interval, Parameters, Stop};
use crate::procedure::shared::no_variation;
use crate::procedure::{Procedure, ProcedureKind, Sampling, Targets};
use crate::series::Data;

pub(crate) const KIND: ProcedureKind = ProcedureKind::new(
    "two_stage",
    "Estimates the variance from a first stage, and from that fixes the run length",
    Targets::Mean,
    Sampling::ToPrecision,
    |parameters| Box::new(TwoStage::read(parameters)),
)
.reconstructing(
    "Nakayama (1994)",
    "A first stage of fixed length; a relative precision refers to the last mean; the rule is recalled, not confirmed",
);

struct TwoStage {
    first_stage: usize,
    statistic: Statistic,
    batches: usize,
}

impl TwoStage {
    fn read(parameters: &mut Parameters) -> Self {
        let first_stage = parameters.count(
            "first_stage",
            10_000,
            8..=MAX_COUNT,
            "n₀, the values in the first stage; its batches must outlast the correlation",
        );
        let [batch_means, sum, maximum] = Statistic::NAMES;
        let statistic = parameters.choice(
            "statistic",
            &[sum, batch_means, maximum],
            "The standardized time series",
        );
        let batches = parameters.count("batches", 10, 2..=1000, "m, the first stage's batches");
        if first_stage < 4 * batches {
            let least = 4 * batches;
            let reason =
                format!("a batch needs four values; raise `first_stage` to {least} or more");
            parameters.refuse("first_stage", reason);
        }
        Self { first_stage, statistic, batches }
    }
}

impl Procedure for TwoStage {
    fn run(&self, data: &mut Data, goal: &Goal) -> Result<Interval, Stop> {
        let series = data.series();
        let first = self.statistic.of_first(self.first_stage, self.batches, series)?;
        if first.spread == 0.0 {
            return Err(no_variation(goal, first.estimate));
        }
        let t = goal.confidence.t(self.statistic.degrees(self.batches));
        let half_length = t * (first.spread / first.time);
        let batch_size = self.first_stage / self.batches;
        let batches = Batches { start: 0, size: batch_size, count: self.batches };
        series.note_precision(goal, batches, first.estimate, half_length);
        let mut length = self.first_stage;
        let mut estimate = first.estimate;
        loop {
            let ratio = series.precision_ratio(goal, estimate, half_length, self.first_stage)?;
            let needed = (first.time * ratio * ratio).ceil() as usize;
            if needed <= length {
                break;
            }
            length = needed;
            estimate = series.mean(0..length)?;
        }
        let interval = Interval::symmetric(estimate, goal.precision.allowed_half_length(estimate));
        Ok(Interval { batch_size, batches: self.batches, ..interval }.on_sample(0, length))
    }
}
