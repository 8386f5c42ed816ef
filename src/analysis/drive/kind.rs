//! The kind `driver`: running a simulator as a procedure, so that a study can test when it stops.

use super::driver::Driver;
use super::paths::Paths;
use crate::analysis::answer::Answer;
use crate::analysis::compare::Comparison;
use crate::analysis::request::Request;
use crate::analysis::requirement::Limit;
use crate::analysis::shorthand::{interval_of, stop_for};
use crate::analysis::watch::Watch;
use crate::base::parameters::{MAX_COUNT, POSITIVE, REAL};
use crate::base::{Better, Control, Goal, Interval, Invalid, Parameters, Stop};
use crate::procedure::selection::choice;
use crate::procedure::{Checks, Procedure, ProcedureKind, Sampling, Subject, Targets};
use crate::registry::Registry;
use crate::series::Data;

pub(in crate::analysis) const KIND: ProcedureKind = ProcedureKind::new(
    "driver",
    "How harness runs your simulator: one process to a precision or a verdict, a `pair` until its \
     systems differ, or a `contest` until one is chosen",
    Targets::Both,
    Sampling::Sequential,
    |parameters| Box::new(Driven::read(parameters)),
)
.checking(Checks::All)
.with_tail_means()
.reading(Subject::AnyProcess);

struct Driven {
    run_length: Option<usize>,
    request: Request,
    registry: Registry,
}

impl Driven {
    fn read(parameters: &mut Parameters) -> Self {
        let mut request = Request::default();
        let help = "The values after which each run ends; a terminating process ends by itself";
        let run_length = parameters.count_or("run_length", "endless", 1..=MAX_COUNT, help);
        let help = "The copies of a run that does not end";
        request.running.streams = Some(parameters.count("streams", 8, 1..=1000, help));
        let help = "The most runs of each system";
        request.running.max_runs = Some(parameters.count("max_runs", 1000, 2..=1_000_000, help));
        let help = "The most values of each run that does not end";
        request.max_samples = parameters.count_or("max_length", "default", 1..=MAX_COUNT, help);
        let help = "For one process: run until the result is shown to be above or below this";
        request.requirement.at_most =
            parameters.number_or("at_most", "none", REAL, help).map(Limit::Absolute);
        let help = "For a contest: the gap to the highest system that does not matter";
        request.comparing.margin =
            parameters.number_or("margin", "none", POSITIVE, help).map(Limit::Absolute);
        Self { run_length, request, registry: Registry::without_auto() }
    }
}

/// A question that has no precision is left open at a cap, and its interval still counts.
fn final_interval(answer: &Answer) -> Result<Interval, Stop> {
    let has_no_precision = answer.goal.precision.value().is_none();
    answer.interval.clone().filter(|_| has_no_precision).map_or_else(|| interval_of(answer), Ok)
}

fn values_used(comparison: &Comparison) -> usize {
    comparison.rows.iter().map(|row| row.answer.observations).sum()
}

impl Procedure for Driven {
    fn run(&self, data: &mut Data, goal: &Goal) -> Result<Interval, Stop> {
        let refusal = || Invalid("it makes its own runs, so it is for a study of a process".into());
        let origin @ (process, _) = data.origin().ok_or_else(refusal)?;
        let (pairing, contestants) = (process.pairing(), process.contestants());
        let Goal { target, confidence, precision } = *goal;
        let mut request =
            Request { targets: vec![target], confidence, precision, ..self.request.clone() };
        request.terminating = process.is_terminating();
        request.comparing.best = contestants.map(|_| Better::Higher);

        let systems = contestants.unwrap_or(1 + usize::from(pairing.is_some()));
        let length = self.run_length.filter(|_| !request.terminating).unwrap_or(usize::MAX);
        let simulator = &mut Paths::new(origin, systems, length, data.cancel().clone());
        let watch = Watch::new(&Control::default(), &request);
        let mut driver = Driver { simulator, watch, request: &request, registry: &self.registry };
        if systems == 1 {
            return final_interval(&driver.estimate().map_err(stop_for)?.answers[0]);
        }
        let comparison = driver.compare().map_err(stop_for)?;
        let (rows, used) = (&comparison.rows, values_used(&comparison));
        if let Some(pairing) = pairing {
            rows.iter().try_for_each(|row| final_interval(&row.answer).map(drop))?;
            return Ok(rows[1].change_of_kind(pairing)?.on_sample(0, used));
        }
        let is_left =
            |at: &usize| rows[*at].within_margin.or(rows[*at].could_be_best) == Some(true);
        match (0..systems).filter(is_left).collect::<Vec<_>>()[..] {
            [chosen] => Ok(choice(chosen, used)),
            _ => Err(Stop::TestsFailed("no system was chosen within the data allowed".into())),
        }
    }
}
