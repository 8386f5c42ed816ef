//! Our own method for the mean and every quantile. `docs/methods/block-score.md` gives its reasons.
//!
//! A look cuts the run into some hundred blocks, estimates the variance from their
//! autocovariances, and lets the interval lean to the side on which short runs miss.

mod buckets;
mod constants;
mod cosines;
mod dependence;
mod estimator;
mod exact;
mod in_memory;
mod layout;
mod look;
mod mean;
mod paired;
mod pool;
mod quantile;
mod sequential;
mod share;
mod spread;
#[cfg(test)]
mod tests;
mod variance;
mod warmup;

pub(crate) use dependence::{HAND_OVER, MANY_BLOCKS, Rule};
pub(crate) use estimator::{Estimator, point_estimate};
pub(crate) use layout::{LEAST_VALUES, Layout};
pub(crate) use paired::Paired;
pub(crate) use spread::Look;
pub(crate) use warmup::{Ensemble, MANY_RUNS};

use super::{Checks, Procedure, ProcedureKind, Sampling, Targets};
use crate::base::{Goal, Interval, Parameters, Stop, Target};
use crate::series::Data;
use in_memory::InMemory;
use sequential::Sequential;

pub(crate) const FIXED: &str = "block_score";
pub(crate) const SEQUENTIAL: &str = "block_score_seq";

impl Rule {
    const ALL: [Self; 6] = [
        Self::Dependent,
        Self::ShortRun,
        Self::Pooled,
        Self::Between,
        Self::Terminating,
        Self::Independent,
    ];

    /// The name of its kind in the registry.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Dependent => FIXED,
            Self::ShortRun => "short_run",
            Self::Pooled => "pooled_replications",
            Self::Between => "between_replications",
            Self::Terminating => "terminating",
            Self::Independent => "independent_values",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|rule| rule.name() == name)
    }

    const fn kind(
        self,
        summary: &'static str,
        build: fn(&mut Parameters) -> Box<dyn Procedure>,
    ) -> ProcedureKind {
        let kind = ProcedureKind::new(self.name(), summary, Targets::Both, Sampling::Fixed, build);
        kind.checking(Checks::Transforms).with_tail_means()
    }
}

pub(crate) const KINDS: &[ProcedureKind] = &[
    ProcedureKind::new(
        FIXED,
        "An asymmetric interval from block counts or block means, for one series or several",
        Targets::Both,
        Sampling::Fixed,
        |parameters| Box::new(Fixed(InMemory::read(Rule::Dependent, parameters))),
    )
    .with_series("replications")
    .adaptable()
    .with_tail_means()
    .checking(Checks::LengthAndTies),
    ProcedureKind::new(
        SEQUENTIAL,
        "The same interval, from a run that grows until it is long enough",
        Targets::Both,
        Sampling::Sequential,
        |parameters| Box::new(Sequential::read(parameters)),
    )
    .checking(Checks::LengthAndTies),
    Rule::ShortRun.kind(
        "A cautious interval from five values up, which becomes `block_score` as the run grows",
        |parameters| Box::new(InMemory::read(Rule::ShortRun, parameters)),
    ),
    Rule::Independent.kind(
        "Student's interval with a lean for the mean of independent values, and exact ones for a quantile or a chance",
        |parameters| Box::new(InMemory::read(Rule::Independent, parameters)),
    ),
    Rule::Pooled
        .kind(
            "The blocks of all replications together if they agree, and else the spread between them",
            |parameters| Box::new(InMemory::read(Rule::Pooled, parameters)),
        )
        .with_series("replications"),
    Rule::Between
        .kind(
            "The spread between steady-state replications alone, which lets each have a true mean of its own",
            |parameters| Box::new(InMemory::read(Rule::Between, parameters)),
        )
        .with_series("replications"),
    Rule::Terminating
        .kind(
            "All values of whole episodes, such as days, with no warm-up; `samples` only caps their length",
            |parameters| Box::new(InMemory::read(Rule::Terminating, parameters)),
        )
        .with_series("replications"),
];

/// `block_score` on series that need not fit in memory.
struct Fixed(InMemory);

impl Procedure for Fixed {
    fn run(&self, data: &mut Data, goal: &Goal) -> Result<Interval, Stop> {
        let InMemory { sample, replications, estimator } = &self.0;
        if matches!(goal.target, Target::TailMean(_)) {
            return self.0.run(data, goal);
        }
        sample.analyse(data.sections(*replications)?, |sections, range| {
            let values = range.end * sections.len();
            let mut look = look::at(sections, range, goal, &estimator.constants, None)?;
            estimator.judge_length(&mut look, values);
            Ok(look.interval)
        })
    }
}
