//! Chow and Robbins's (1965) stopping rule for independent values.
//!
//! Stop at the first n with z S/√n at most the half-length allowed, and give X̄ ± z S/√n.
//!
//! Departure: the paper adds 1/n to S² so that the rule does not stop at once. That term depends on
//! the unit of the data, so a least sample size stands in its place.

use crate::base::parameters::MAX_COUNT;
use crate::base::{Goal, Interval, Stop};
use crate::procedure::{Procedure, ProcedureKind, Sampling, Targets};
use crate::series::Data;

pub(crate) const KIND: ProcedureKind = ProcedureKind::new(
    "chow_robbins",
    "Stops when z s/√n meets the precision; it assumes independence",
    Targets::Mean,
    Sampling::ToPrecision,
    |parameters| {
        Box::new(ChowRobbins(parameters.count(
            "min_samples",
            100,
            2..=MAX_COUNT,
            "The first sample size checked",
        )))
    },
)
.reconstructing("Chow and Robbins (1965)", "At least 100 values");

struct ChowRobbins(usize);

impl Procedure for ChowRobbins {
    fn run(&self, data: &mut Data, goal: &Goal) -> Result<Interval, Stop> {
        let series = data.series();
        let z = goal.confidence.z();
        let origin = series.values(0..self.0)?[0];
        let mut count = 0;
        let mut sum = 0.0;
        let mut squares = 0.0;
        let mut milestone = 16_384;
        loop {
            series.require(count + 1)?;
            let end = series.at_hand().min(count + 2048).min(milestone);
            let mut latest = (origin, 0.0);
            for x in series.values(count..end)? {
                count += 1;
                sum += x - origin;
                squares += (x - origin) * (x - origin);
                let n = count as f64;
                let variance = (squares - sum * sum / n).max(0.0) / (n * (n - 1.0));
                latest = (origin + sum / n, z * variance.sqrt());
                if count >= self.0 && latest.1 <= goal.precision.allowed_half_length(latest.0) {
                    return Ok(Interval::symmetric(latest.0, latest.1).on_sample(0, count));
                }
            }
            if count == milestone {
                series.check_precision(
                    goal,
                    &Interval::symmetric(latest.0, latest.1).on_sample(0, count),
                )?;
                milestone *= 2;
            }
        }
    }
}
