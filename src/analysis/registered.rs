//! Setting up a procedure of the registry for the user's data.

use super::plan;
use super::request::Request;
use crate::base::{Goal, Interval, Invalid, Parameters, Precision, Stop};
use crate::procedure::{ConfiguredProcedure, Sampling};
use crate::registry::Registry;

/// What a sequential procedure gave.
pub(crate) struct Stopped {
    pub procedure: &'static str,
    pub result: Result<Interval, Stop>,
    /// The values that had been read by then.
    pub rows: usize,
}

/// The procedure for `goal`, and the goal to give it. `length` is that of each series, if all of
/// the data are at hand.
pub(super) fn configure(
    request: &Request,
    goal: &Goal,
    count: usize,
    length: Option<usize>,
    registry: &Registry,
) -> Result<(ConfiguredProcedure, Goal), Invalid> {
    let (name, mut settings) = plan::procedure(request, goal.target, count, length.is_none());
    let kind = registry.procedure_kind(name)?;
    let wants_all = request.procedure.is_none() || goal.precision == Precision::NONE;
    let is_fixed =
        kind.sampling == Sampling::Fixed || kind.sampling == Sampling::Either && wants_all;
    settings.push(("guarded", true.into()));
    if let Some(length) = length.filter(|_| is_fixed || kind.is_adaptable) {
        settings.push(("samples", (length * count).max(1).into()));
    }
    match (kind.series_parameter, count) {
        (Some(parameter), 2..) => settings.push((parameter, count.into())),
        (Some(_), _) if !kind.is_adaptable => {
            return Err(Invalid(format!(
                "`{name}` needs independent replications; give a file for each"
            )));
        }
        (None, 2..) => {
            let others = registry.those_that_can(|kind| {
                kind.series_parameter.is_some() && kind.estimates(goal.target)
            });
            return Err(Invalid(format!(
                "`{name}` reads one series, but there are {count} replications; {others}"
            )));
        }
        _ => {}
    }
    let settings = settings.into_iter().map(|(key, value)| (key.to_owned(), value));
    let parameters =
        Parameters::new(settings.chain(request.settings.iter().cloned()).collect(), ".".as_ref());
    let procedure = kind.configure(parameters).map_err(|refusal| Invalid(refusal.reason))?;
    // A fixed sample meets a precision or it does not, which is judged afterwards.
    let asked = if is_fixed { goal.with_precision(Precision::NONE) } else { *goal };
    registry.objection(&procedure, &asked).map_or(Ok((procedure, asked)), |why| Err(Invalid(why)))
}

pub(super) fn ran_out<T>(result: &Result<T, Stop>) -> bool {
    matches!(result, Err(Stop::NeedsMoreData { .. } | Stop::SampleLimit { .. }))
}
