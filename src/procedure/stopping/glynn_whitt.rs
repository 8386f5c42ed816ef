//! Glynn and Whitt's (1992) stopping rule, with Damerdji's (1994) growing batches.
//!
//! At length n, let V = m S² from the means of batches of m = ⌊√n⌋ values. Both m and the number of
//! batches grow, so V tends to σ². Stop at the first check with V > 0 and z √(V/n) ≤ ε, and give
//! X̄ ± ε.
//!
//! The rule is from Dong and Glynn (2019), section 1. The batches are a reconstruction.

use super::schedule::GrowingSchedule;
use crate::base::{Batches, Goal, Interval, Stop};
use crate::procedure::shared::no_variation;
use crate::procedure::{Procedure, ProcedureKind, Sampling, Targets};
use crate::series::Data;
use crate::stats::standard_deviation;

pub(crate) const KIND: ProcedureKind = ProcedureKind::new(
    "glynn_whitt",
    "Stops when a normal interval from ever more and ever longer batches meets the precision",
    Targets::Mean,
    Sampling::ToPrecision,
    |parameters| {
        Box::new(GlynnWhitt {
            schedule: GrowingSchedule::read(parameters, 1000),
            batch_power: parameters.number(
                "batch_power",
                0.5,
                0.1..=0.9,
                "A batch has n to this power of the n values",
            ),
        })
    },
)
.reconstructing(
    "Glynn and Whitt (1992), with the batches of Damerdji (1994)",
    "The times of the checks",
);

/// With no variation in this many values, the rule stops waiting for some.
const PATIENCE: usize = 1_000_000;

struct GlynnWhitt {
    schedule: GrowingSchedule,
    batch_power: f64,
}

impl Procedure for GlynnWhitt {
    fn run(&self, data: &mut Data, goal: &Goal) -> Result<Interval, Stop> {
        let series = data.series();
        let z = goal.confidence.z();
        let mut length = self.schedule.first(goal);
        loop {
            let estimate = series.mean(0..length)?;
            let size = (libm::pow(length as f64, self.batch_power) as usize).min(length / 2);
            let batches = Batches { start: 0, size, count: length / size };
            let spread = standard_deviation(&series.batch_means(batches)?);
            if spread != 0.0 {
                let half_length = z * spread * (size as f64 / length as f64).sqrt();
                series.note_precision(goal, batches, estimate, half_length);
                if series.precision_ratio(goal, estimate, half_length, length)? <= 1.0 {
                    let allowed = goal.precision.allowed_half_length(estimate);
                    let interval = Interval::symmetric(estimate, allowed);
                    return Ok(interval.on_batches(batches).on_sample(0, length));
                }
            } else if length >= PATIENCE {
                return Err(no_variation(goal, estimate));
            }
            length = self.schedule.after(length);
        }
    }
}
