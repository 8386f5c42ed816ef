//! Choosing a procedure for one goal, and running it.

use super::stretch::{Pool, Stretch, weighted_mean};
use super::{About, Request, Source, attempt, defaults};
use crate::base::failure::Result;
use crate::base::{Goal, Interval, Invalid, Parameters, Precision, Stop, Target};
use crate::procedure::{ConfiguredProcedure, Sampling, block_score};
use crate::registry::Registry;
use crate::series::{Data, QuantileRule, Series};

/// Values to read, if the stream has them, before saying how many a precision needs.
const LEAST_TO_PROJECT_FROM: usize = 1_000_000;

pub(crate) struct Outcome {
    pub procedure: &'static str,
    pub goal: Goal,
    pub result: Result<Interval, Stop>,
    /// Why an interval does not meet the precision.
    pub shortfall: Option<Stop>,
    /// Without an interval, the plain mean or quantile of all the data.
    pub observed: Option<f64>,
    /// The particulars of a warning.
    pub remark: Option<String>,
}

impl Outcome {
    pub(super) fn new(
        procedure: &'static str,
        goal: &Goal,
        result: Result<Interval, Stop>,
    ) -> Self {
        Self { procedure, goal: *goal, result, shortfall: None, observed: None, remark: None }
    }

    pub(super) fn held_to_precision(self) -> Self {
        let interval = self.result.as_ref().ok();
        let leans = [block_score::FIXED, block_score::SEQUENTIAL].contains(&self.procedure);
        let shortfall = interval.and_then(|interval| {
            let arm = if leans { interval.longer_arm() } else { interval.half_length() };
            require_precision(interval, arm, &self.goal).err()
        });
        Self { shortfall, ..self }
    }

    /// The interval, if it is all that was asked for.
    pub(super) fn into_interval(self) -> Result<Interval, Stop> {
        self.shortfall.map_or(self.result, Err)
    }

    /// Whether the work itself failed, which is no verdict on the data.
    pub(super) fn is_failure(&self) -> bool {
        matches!(
            self.result,
            Err(Stop::BadData(_)
                | Stop::Invalid(_)
                | Stop::Command(_)
                | Stop::OutOfMemory
                | Stop::Interrupted)
        )
    }
}

/// The procedure for `goal`, and the goal to give it. With `reads_on` it may ask for more data.
fn configure(
    request: &Request,
    goal: &Goal,
    about: &About,
    reads_on: bool,
    registry: &Registry,
) -> Result<(ConfiguredProcedure, Goal), Invalid> {
    let (name, mut settings) = match &request.procedure {
        Some(name) => (name.as_str(), Vec::new()),
        None if request.settings.is_empty() && about.series == 1 => {
            defaults::for_one_series(goal.target, reads_on, request.warmup.is_some())
        }
        None => defaults::published(goal.target, about.series, reads_on),
    };
    let kind = registry.procedure_kind(name)?;
    let wants_all = request.procedure.is_none() || goal.precision == Precision::NONE;
    let is_fixed =
        kind.sampling == Sampling::Fixed || kind.sampling == Sampling::Either && wants_all;
    settings.retain(|(key, _)| *key != "warmup" || request.warmup.is_none());
    settings.push(("guarded", true.into()));
    if is_fixed || kind.is_adaptable && !reads_on {
        settings.push(("samples", (about.length * about.series).max(1).into()));
    }
    match (kind.series_parameter, about.series) {
        (Some(parameter), 2..) => settings.push((parameter, about.series.into())),
        (Some(_), _) if !kind.is_adaptable => {
            return Err(Invalid(format!(
                "`{name}` needs independent replications; give a file for each"
            )));
        }
        (None, 2..) => {
            let others = registry.those_that_can(|kind| {
                kind.series_parameter.is_some() && kind.targets.include(goal.target)
            });
            return Err(Invalid(format!(
                "`{name}` reads one series, but there are {} files; {others}",
                about.series
            )));
        }
        _ => {}
    }
    let settings = settings.into_iter().map(|(key, value)| (key.to_owned(), value));
    let settings = settings.chain(request.settings.iter().cloned()).collect();
    let procedure = kind
        .configure(Parameters::new(settings, ".".as_ref()))
        .map_err(|refusal| Invalid(refusal.reason))?;
    // A fixed sample meets a precision or it does not, which is judged afterwards.
    let asked = if is_fixed { goal.with_precision(Precision::NONE) } else { *goal };
    registry.objection(&procedure, &asked).map_or(Ok((procedure, asked)), |why| Err(Invalid(why)))
}

/// One run of one procedure.
pub(super) fn run_procedure(
    request: &Request,
    goal: &Goal,
    source: &mut Source,
    reads_on: bool,
    registry: &Registry,
) -> Result<Outcome, Invalid> {
    let (procedure, asked) = configure(request, goal, &source.extent(), reads_on, registry)?;
    let result = procedure.run(source.data(goal.target), &asked);
    Ok(Outcome::new(procedure.name(), goal, result))
}

/// The best that the data allow for `goal`. A stream that ends too soon is judged as a file.
pub(super) fn conclude(
    request: &Request,
    goal: &Goal,
    source: &mut Source,
    registry: &Registry,
) -> Result<Outcome> {
    let live_limit = source.extent().live_limit;
    let mut outcome = attempt(request, goal, source, live_limit.is_some(), registry)?;
    let ran_out =
        matches!(outcome.result, Err(Stop::NeedsMoreData { .. } | Stop::SampleLimit { .. }));
    if let Some(limit) = live_limit.filter(|_| ran_out && request.procedure.is_none()) {
        // What the stream gave may be enough, or may show a trend; if not, it says how much is needed.
        let wanted = (limit - request.warmup.unwrap_or(0)).min(LEAST_TO_PROJECT_FROM);
        let _ = source.data(goal.target).series().require(wanted);
        outcome = attempt(request, goal, source, false, registry)?;
    }
    let about = source.about()?;
    match &outcome.result {
        Err(stop) if outcome.is_failure() => Err(stop.clone().into()),
        Err(_) => {
            let are_labels = source.survey(request)?.lost_order.is_some_and(|lost| lost.are_labels);
            let observed = if are_labels {
                None
            } else if about.is_weighted || !about.has_one_length() || goal.target.x().is_some() {
                pooled_estimate(&source.runs(goal.target)?, goal.target)
            } else {
                plain_estimate(source.data(goal.target), &about, goal.target).ok()
            };
            Ok(Outcome { observed: observed.filter(|x| x.is_finite()), ..outcome })
        }
        Ok(_) => Ok(outcome),
    }
}

/// The same as [`plain_estimate`], for runs with weights or of unequal length, and for a chance.
fn pooled_estimate(runs: &[Stretch], target: Target) -> Option<f64> {
    let pooled = |statistic: &dyn Fn(Stretch) -> f64| {
        let (parts, weights): (Vec<_>, Vec<_>) =
            runs.iter().map(|&run| (statistic(run), run.weight())).unzip();
        weighted_mean(&parts, &weights)
    };
    match target {
        Target::Mean => Some(pooled(&|run| run.mean())),
        Target::Quantile(p) => Some(Pool::of(runs).quantile(p.value())),
        Target::Exceeds(threshold) => Some(pooled(&|run| run.share(|x| x > threshold.value()))),
        Target::Density(..) => None,
    }
}

/// The mean or quantile of all values, with no claim about a steady state.
pub(crate) fn plain_estimate(data: &mut Data, about: &About, target: Target) -> Result<f64, Stop> {
    let sections = data.sections(about.series)?;
    let all = 0..about.length;
    match target {
        Target::Quantile(p) if about.series == 1 => {
            sections[0].quantile(all, p, QuantileRule::OrderStatistic)
        }
        Target::Quantile(p) => Series::pooled_order_statistic(sections, all, |count| p.rank(count)),
        _ => {
            let means = sections.iter_mut().map(|series| series.mean(all.clone()));
            Ok(crate::stats::mean(&means.collect::<Result<Vec<_>, _>>()?))
        }
    }
}

/// Says how many values the goal's precision would take, if `arm` is too long for it.
fn require_precision(interval: &Interval, arm: f64, goal: &Goal) -> Result<(), Stop> {
    let allowed = goal.precision.allowed_half_length(interval.estimate);
    // The allowance is for limits that were rounded when they were formed.
    if arm <= allowed + 2.0 * f64::EPSILON * (allowed + interval.estimate.abs()) {
        return Ok(());
    }
    if allowed == 0.0 {
        return Err(Stop::RelativeToZero);
    }
    let ratio = arm / allowed;
    let kept = interval.sample_size.saturating_sub(interval.warmup) as f64;
    Err(Stop::NeedsMoreData {
        needed: interval.warmup + (kept * ratio * ratio).min(1e18).ceil() as usize,
    })
}
