//! A t interval over independent sections of fixed length, under its two names.
//!
//! With X̄ and S² the mean and variance of the estimates from m sections, it is X̄ ± t(m − 1) S/√m.
//!
//! Sources: Dong and Glynn (2019) for sectioning; Alexopoulos and Kelton (2017) for replication and
//! deletion.

use crate::base::{Goal, Interval, Parameters, Stop, Target};
use crate::procedure::shared::sample::Sample;
use crate::procedure::shared::{HISTORY, interval_over};
use crate::procedure::{Procedure, ProcedureKind, Sampling, Targets};
use crate::series::{Data, QuantileRule, Series};

pub(crate) const FIXED_SECTIONING: ProcedureKind = ProcedureKind::new(
    "fixed_sectioning",
    "A t interval over the estimates from independent sections",
    Targets::Both,
    Sampling::Fixed,
    |parameters| Sections::build(parameters, "sections"),
)
.with_series("sections")
.following(super::sectioning::PAPER, "");

pub(crate) const REPLICATION_DELETION: ProcedureKind = ProcedureKind::new(
    "replication_deletion",
    "Drops a warm-up from each of several replications; with none, the finite-horizon method",
    Targets::Both,
    Sampling::Fixed,
    |parameters| Sections::build(parameters, "replications"),
)
.with_series("replications")
.following(HISTORY, "10 replications; a warm-up rule drops its largest choice from all");

struct Sections {
    count: usize,
    sample: Sample,
}

impl Sections {
    fn build(parameters: &mut Parameters, name: &'static str) -> Box<dyn Procedure> {
        let count = parameters.count(name, 10, 2..=5000, "The number of independent series");
        Box::new(Self { count, sample: Sample::read(parameters) })
    }
}

impl Procedure for Sections {
    fn run(&self, data: &mut Data, goal: &Goal) -> Result<Interval, Stop> {
        self.sample.analyse(data.sections(self.count)?, |sections, range| {
            let estimate = |series: &mut Series| match goal.target {
                Target::Mean | Target::Exceeds(_) | Target::Density(..) | Target::TailMean(_) => {
                    series.mean(range.clone())
                }
                Target::Quantile(p) => {
                    series.quantile(range.clone(), p, QuantileRule::OrderStatistic)
                }
            };
            let estimates = sections.iter_mut().map(estimate).collect::<Result<Vec<_>, _>>()?;
            Ok(Interval {
                batch_size: range.len(),
                batches: self.count,
                ..interval_over(&estimates, goal)
            })
        })
    }
}
