//! Stopping rules for a quantile of independent values, by the bootstrap or the jackknife.
//!
//! With θ the quantile of n values, v the variance of a resample's quantile and ε the half-length
//! allowed, give θ ± ε at the first check at which
//!
//! - `bootstrap`: z √v ≤ ε;
//! - `jackknife`: z √(v (n − d)/d) ≤ ε, where a resample leaves out d = ⌊n/2⌋ values;
//! - `swanepoel`: a bootstrap quantile is within ε − 1/n of θ with chance at least 1 − α.
//!
//! Source: Dong and Glynn (2019), section 5. Its limit for the last rule has δ → 0, a misprint for
//! ε → 0. Nothing is drawn at random, because [`Resampled`] has the resample's distribution.

use super::resampled::Resampled;
use super::schedule::GrowingSchedule;
use crate::base::{Batches, Goal, Interval, Parameters, Stop};
use crate::procedure::shared::no_variation;
use crate::procedure::{Procedure, ProcedureKind, Sampling, Targets};
use crate::series::Data;

pub(crate) const KIND: ProcedureKind = ProcedureKind::new(
    "resampling_stopping",
    "Stops when the bootstrap or the jackknife finds the precision met; it assumes independence",
    Targets::Quantiles,
    Sampling::ToPrecision,
    |parameters| Box::new(ResamplingStopping::read(parameters)),
)
.following(
    super::sectioning::PAPER,
    "Computed weights in place of resamples; the jackknife leaves out half; the penalty's power; \
     the times of the checks, which wait for ten values beyond the quantile",
);

/// A resample cannot reach past the most extreme value, so with fewer the rules stop by chance.
const LEAST_IN_TAIL: f64 = 10.0;

#[derive(Clone, Copy)]
enum Rule {
    Bootstrap,
    Jackknife,
    Swanepoel,
}

struct ResamplingStopping {
    rule: Rule,
    penalty_power: f64,
    schedule: GrowingSchedule,
}

impl ResamplingStopping {
    fn read(parameters: &mut Parameters) -> Self {
        let rules = [
            ("bootstrap", Rule::Bootstrap),
            ("jackknife", Rule::Jackknife),
            ("swanepoel", Rule::Swanepoel),
        ];
        Self {
            rule: parameters.choice(
                "rule",
                &rules,
                "A variance by either method, or Swanepoel's bootstrap coverage",
            ),
            penalty_power: parameters.number(
                "penalty_power",
                1.0,
                0.5..=100.0,
                "`swanepoel` takes n to minus this power off the half-length allowed",
            ),
            schedule: GrowingSchedule::read(parameters, 100),
        }
    }

    /// The half-length that the rule asks for around `estimate`, the quantile of `sorted`.
    fn half_length(&self, sorted: &[f64], estimate: f64, goal: &Goal) -> Result<f64, Stop> {
        let p = goal.probability()?;
        let z = goal.confidence.z();
        Ok(match self.rule {
            Rule::Bootstrap => z * Resampled::bootstrap(sorted, p).standard_error(),
            Rule::Jackknife => z * Resampled::jackknife(sorted, p).standard_error(),
            Rule::Swanepoel => {
                let penalty = libm::pow(sorted.len() as f64, -self.penalty_power);
                Resampled::bootstrap(sorted, p).radius(estimate, goal.confidence.level()) + penalty
            }
        })
    }
}

impl Procedure for ResamplingStopping {
    fn run(&self, data: &mut Data, goal: &Goal) -> Result<Interval, Stop> {
        let series = data.series();
        let p = goal.probability()?;
        let least = (LEAST_IN_TAIL / p.tail() - 1e-6).ceil() as usize;
        let mut length = self.schedule.first(goal).max(least);
        let mut sorted = Vec::new();
        loop {
            series.require(length)?;
            // The copy, its room to grow and the buffer of the sort.
            series.will_allocate(3 * length * size_of::<f64>())?;
            series.for_each_piece(sorted.len()..length, |piece| sorted.extend_from_slice(piece))?;
            // A stable sort merges the new values into the run that is in order already.
            sorted.sort_by(f64::total_cmp);
            let estimate = sorted[p.rank(length) - 1];
            if sorted[0] == sorted[length - 1] {
                return Err(no_variation(goal, estimate));
            }
            let half_length = self.half_length(&sorted, estimate, goal)?;
            series.note_precision(goal, Batches::ending(0..length, 1), estimate, half_length);
            if series.precision_ratio(goal, estimate, half_length, length)? <= 1.0 {
                let allowed = goal.precision.allowed_half_length(estimate);
                return Ok(Interval::symmetric(estimate, allowed).on_sample(0, length));
            }
            length = self.schedule.after(length);
        }
    }
}
