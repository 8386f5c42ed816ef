//! Estimates unknown true values from one long run that no replication shares.

use super::resume::Scope;
use crate::base::failure::{Failure, Result};
use crate::base::text::grouped;
use crate::base::{Goal, Interval, Notice, Stop, Target};
use crate::process::Process;
use crate::random::Stream;
use crate::registry::Registry;
use crate::series::{Data, Limits};
use crate::spec::{Design, Study};
use std::collections::HashMap;

fn separate_run(
    process: &dyn Process,
    target: Target,
    samples: usize,
    scope: &Scope,
) -> Result<Interval, Stop> {
    let kind = if process.has_columns() { "auto" } else { "block_score" };
    let settings = [("samples", samples.into()), ("guarded", true.into())];
    let procedure = Registry::builtin().procedure(kind, &settings)?;
    let limits = Limits {
        bytes: scope.resources.memory / 2,
        lean: true,
        cancel: scope.control.cancel.clone(),
    };
    let mut data = Data::empty(limits);
    data.set_max_samples(samples.saturating_mul(process.values_in_a_row()));
    data.restart(process, Stream::SEPARATE);
    procedure.run(&mut data, &Goal::new(target))
}

/// Gives a truth to each cell that lacks one, if the spec has `truth_samples`. Those of `stored` are kept.
pub(crate) fn estimate(study: &mut Study, stored: &Design, scope: &Scope) -> Result<()> {
    let Study { design, processes, .. } = study;
    let Some(samples) = design.truth_samples else { return Ok(()) };
    let reusable = stored.cells.iter().filter(|_| stored.truth_samples == Some(samples));
    let kept: HashMap<u64, (f64, f64)> =
        reusable.filter_map(|cell| Some((cell.key, cell.truth.zip(cell.truth_error)?))).collect();
    let mut found = HashMap::new();
    // A kernel estimate of a density is biased, so it cannot stand for the truth.
    for cell in design
        .cells
        .iter_mut()
        .filter(|cell| cell.truth.is_none() && cell.goal.target.density_estimator().is_none())
    {
        let (target, name) = (cell.goal.target, design.processes[cell.process].name());
        let (truth, error) = match kept.get(&cell.key).or(found.get(&(cell.process, target))) {
            Some(known) => *known,
            None => {
                let what =
                    format!("the true {target} of `{name}` from {} values", grouped(samples));
                scope.control.tell(Notice::Status(format!("Estimating {what}")));
                let interval = separate_run(&*processes[cell.process], target, samples, scope).map_err(|stop| match stop {
                    Stop::Interrupted => Failure::cancelled(),
                    Stop::Command(_) => stop.into(),
                    _ => Failure::input(format!("cannot estimate {what}: {stop}. Change `truth_samples`, or state the true value")),
                })?;
                (interval.estimate, interval.longer_arm())
            }
        };
        found.insert((cell.process, target), (truth, error));
        (cell.truth, cell.truth_error) = (Some(truth), Some(error));
    }
    Ok(())
}
