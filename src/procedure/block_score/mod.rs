//! Our own method for the mean and every quantile. `docs/block-score.md` gives its reasons.
//!
//! A look cuts the run into some hundred blocks, estimates the variance from their
//! autocovariances, and lets the interval lean to the side on which short runs miss.

mod constants;
mod look;
mod mean;
mod quantile;
mod sequential;
mod share;
#[cfg(test)]
mod tests;
mod variance;

use super::shared::sample::Sample;
use super::{Checks, Procedure, ProcedureKind, Sampling, Targets};
use crate::base::{Goal, Interval, Parameters, Stop, Warning};
use crate::series::Data;
use constants::Constants;
use sequential::Sequential;

pub(crate) const FIXED: &str = "block_score";
pub(crate) const SEQUENTIAL: &str = "block_score_seq";

pub(crate) const KINDS: &[ProcedureKind] = &[
    ProcedureKind::new(
        FIXED,
        "A leaning interval from block counts or block means, for one series or several",
        Targets::Both,
        Sampling::Fixed,
        |parameters| Box::new(Fixed::read(parameters)),
    )
    .with_series("replications")
    .adaptable()
    .checking(Checks::LengthAndTies),
    ProcedureKind::new(
        SEQUENTIAL,
        "The same interval, from a run that grows until it is long enough",
        Targets::Both,
        Sampling::Sequential,
        |parameters| Box::new(Sequential::read(parameters)),
    )
    .checking(Checks::LengthAndTies),
];

struct Fixed {
    sample: Sample,
    replications: usize,
    constants: Constants,
    warn_above: f64,
}

impl Fixed {
    fn read(parameters: &mut Parameters) -> Self {
        Self {
            sample: Sample::read(parameters),
            replications: parameters.count(
                "replications",
                1,
                1..=1_000_000,
                "The number of independent series",
            ),
            constants: Constants::read(parameters, 0.3),
            warn_above: parameters.number(
                "warn_above",
                2.0,
                0.01..=1e6,
                "The shortfall above which the run is called too short",
            ),
        }
    }
}

impl Procedure for Fixed {
    fn run(&self, data: &mut Data, goal: &Goal) -> Result<Interval, Stop> {
        self.sample.analyse(data.sections(self.replications)?, |sections, range| {
            let values = (range.end * sections.len()) as f64;
            let look = look::at(sections, range, goal, &self.constants)?;
            let is_short = look.shortfall > self.warn_above;
            let values_wanted = is_short.then_some((values * look.shortfall).min(1e18) as usize);
            let interval = Interval { values_wanted, ..look.interval };
            Ok(interval.warn_if(is_short, Warning::FewEffectiveValues))
        })
    }
}
