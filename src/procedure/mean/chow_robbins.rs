//! Chow and Robbins's (1965) stopping rule for independent values.

use crate::parameters::MAX_COUNT;
use crate::{Data, Goal, Interval, Procedure, ProcedureKind, Sampling, Stop, Targets};

pub(crate) const KIND: ProcedureKind = ProcedureKind::new(
    "chow_robbins",
    "Stops when z s/√n meets the precision; it assumes independence",
    Targets::Mean,
    Sampling::ToPrecision,
    |p| {
        Box::new(ChowRobbins(p.count(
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
        let (series, z) = (data.series(), goal.confidence.z());
        let origin = series.values(0..self.0)?[0];
        let (mut count, mut sum, mut squares, mut milestone) = (0, 0.0, 0.0, 16_384);
        loop {
            series.require(count + 1)?;
            let end = series.at_hand().min(count + 2048).min(milestone);
            let mut latest = (origin, 0.0);
            for x in series.values(count..end)? {
                (count, sum, squares) =
                    (count + 1, sum + (x - origin), squares + (x - origin) * (x - origin));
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
