//! Running a study, or going on with it.

use super::claim::{claim, refusal};
use super::plan::{Options, Plan};
use super::results::Results;
use super::spec::Spec;
use crate::base::Control;
use crate::base::failure::{Cause, Failure, Result};
use crate::base::{Keyword, message};
use crate::study::{resume, truth};

/// Runs `spec` or goes on with it, and writes the report.
///
/// A cancelled call is an error with [`Cause::Cancelled`]. It saves the finished replications, and
/// the same call goes on from them.
pub fn run(spec: &Spec, options: &Options, control: &Control) -> Result<Results> {
    let (results, ending) = run_until_stopped(spec, options, control)?;
    ending.map(|()| results)
}

/// The same, but a run that stops early also gives what it finished.
pub(crate) fn run_until_stopped(
    spec: &Spec,
    options: &Options,
    control: &Control,
) -> Result<(Results, Result<()>)> {
    let Plan { mut study, scope, folder } = Plan::new(spec, options, control)?;
    let folder = claim(&folder, options.fresh, control)?;
    let stored = resume::carry_over(&folder, &study, &scope)?
        .map_err(|conflict| refusal(&folder.path, &conflict))?;
    truth::estimate(&mut study, &stored.design, &scope)?;
    let (run, ending) = resume::advance(&folder, &study, &scope, stored)?;
    Ok((
        Results::publish(&folder, run, None, &spec.registry)?,
        ending.map_err(explain_cancellation),
    ))
}

pub(super) fn explain_cancellation(failure: Failure) -> Failure {
    let message = message!(
        "Interrupted. The finished replications are saved; the same command, without any ",
        Keyword::Fresh,
        ", goes on from there."
    );
    if failure.cause == Cause::Cancelled { Failure { message, ..failure } } else { failure }
}
