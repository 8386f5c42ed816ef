//! A t interval over independent sections of fixed length, under its two names.

use crate::procedure::shared::sample::Sample;
use crate::procedure::shared::{HISTORY, interval_over};
use crate::{
    Data, Goal, Interval, Parameters, Procedure, ProcedureKind, QuantileRule, Sampling, Series,
    Stop, Target, Targets,
};

pub(crate) const FIXED_SECTIONING: ProcedureKind = ProcedureKind::new(
    "fixed_sectioning",
    "A t interval over the estimates from independent sections",
    Targets::Both,
    Sampling::Fixed,
    |p| Sections::build(p, "sections"),
)
.with_series("sections")
.following(super::sectioning::PAPER, "");

pub(crate) const REPLICATION_DELETION: ProcedureKind = ProcedureKind::new(
    "replication_deletion",
    "Drops a warm-up from each of several replications; with none, the finite-horizon method",
    Targets::Both,
    Sampling::Fixed,
    |p| Sections::build(p, "replications"),
)
.with_series("replications")
.following(HISTORY, "10 replications; a warm-up rule drops its largest choice from all");

struct Sections {
    count: usize,
    sample: Sample,
}

impl Sections {
    fn build(p: &mut Parameters, name: &'static str) -> Box<dyn Procedure> {
        let count = p.count(name, 10, 2..=5000, "The number of independent series");
        Box::new(Self { count, sample: Sample::read(p) })
    }
}

impl Procedure for Sections {
    fn run(&self, data: &mut Data, goal: &Goal) -> Result<Interval, Stop> {
        self.sample.analyse(data.sections(self.count)?, |sections, range| {
            let estimate = |series: &mut Series| match goal.target {
                Target::Mean => series.mean(range.clone()),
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
