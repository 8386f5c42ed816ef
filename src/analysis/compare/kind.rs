//! The kind `compare`: a whole comparison as a procedure, so that a study can test it.

use super::rows::{Compared, compare};
use crate::analysis::input::Input;
use crate::analysis::request::Request;
use crate::analysis::shorthand::{interval_of, stop_for};
use crate::base::parameters::MAX_COUNT;
use crate::base::{Goal, Interval, Invalid, Parameters, Stop};
use crate::procedure::{Checks, Procedure, ProcedureKind, Sampling, Subject, Targets};
use crate::process::Pairing;
use crate::registry::Registry;
use crate::series::Data;

pub(in crate::analysis) const KIND: ProcedureKind = ProcedureKind::new(
    "compare",
    "What `harness compare` does to the two systems of a `pair`",
    Targets::Both,
    Sampling::Fixed,
    |parameters| Box::new(Compare::read(parameters)),
)
.checking(Checks::All)
.reading(Subject::Pair);

struct Compare {
    samples: usize,
    replications: usize,
    is_terminating: bool,
    /// `None` to pair the systems just when they share their random numbers.
    is_paired: Option<bool>,
    registry: Registry,
}

impl Compare {
    fn read(parameters: &mut Parameters) -> Self {
        let help = "The values of each system, over all its replications";
        let samples = parameters.count("samples", 100_000, 1..=MAX_COUNT, help);
        let help = "The number of independent series of each system";
        let replications = parameters.count("replications", 1, 1..=500_000, help);
        let help = "Whether each replication is a whole episode, as a benchmark's fork is";
        let is_terminating = parameters.flag("terminating", false, help);
        let ways = [("if_common", None), ("always", Some(true)), ("never", Some(false))];
        let help = "When to pair the systems; by default, if they have common random numbers";
        let is_paired = parameters.choice("pairing", &ways, help);
        Self {
            samples,
            replications,
            is_terminating,
            is_paired,
            registry: Registry::without_auto(),
        }
    }
}

impl Procedure for Compare {
    fn run(&self, data: &mut Data, goal: &Goal) -> Result<Interval, Stop> {
        let refusal =
            || Invalid("it needs two systems; use `harness compare`, or the process `pair`".into());
        let process = data.process().ok_or_else(refusal)?;
        let (pairing, may_end) = (process.pairing().ok_or_else(refusal)?, process.is_terminating());
        let mut runs = [Vec::new(), Vec::new()];
        for (index, series) in data.sections(2 * self.replications)?.iter_mut().enumerate() {
            runs[index % 2].push(series.up_to((self.samples / self.replications).max(1))?);
        }
        let mut request = Request::new([goal.target]);
        (request.confidence, request.terminating) =
            (goal.confidence, self.is_terminating || may_end);
        request.comparing.paired = self.is_paired.unwrap_or(pairing.shares_numbers);
        let names = ["baseline", "system"].map(String::from);
        let systems = names.into_iter().zip(runs.map(Input::replications)).collect();
        let rows = compare(systems, &request, &self.registry).map_err(stop_for)?.rows;
        let (baseline, system) = (interval_of(&rows[0].answer)?, interval_of(&rows[1].answer)?);
        let interval = rows[1].change_of_kind(pairing)?;
        Ok(interval
            .on_sample(baseline.warmup + system.warmup, baseline.sample_size + system.sample_size))
    }
}

impl Compared {
    /// The difference or the ratio, whichever the exact values of a pair are about.
    pub(in crate::analysis) fn change_of_kind(&self, pairing: Pairing) -> Result<Interval, Stop> {
        let change = self.change.clone().ok_or_else(Stop::overflow)?;
        let no_ratio =
            || Stop::Degenerate("a system may be zero or negative, so there is no ratio".into());
        if pairing.is_ratio { change.ratio.ok_or_else(no_ratio) } else { Ok(change.difference) }
    }
}
