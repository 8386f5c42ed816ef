//! The outcome for one goal: a procedure's interval or a pooled one, held to what the survey found.

use super::attempt::{Outcome, run_procedure};
use super::stretch::Stretch;
use super::survey::Survey;
use super::{About, Request, Source, pooled, steps};
use crate::base::text::significant;
use crate::base::{Goal, Interval, Invalid, Precision, Stop, Target, Warning};
use crate::procedure::transform::Transform;
use crate::registry::Registry;
use crate::stats::heavy_tail;

/// Batches of this many periods hardly feel a part of one.
const PERIODS_IN_A_SAFE_BATCH: f64 = 20.0;

/// One try at `goal`. With `reads_on` the procedure may ask for more data.
pub(crate) fn attempt(
    request: &Request,
    goal: &Goal,
    source: &mut Source,
    reads_on: bool,
    registry: &Registry,
) -> Result<Outcome, Invalid> {
    let is_free = !reads_on && !request.chooses_procedure();
    let mut outcome = match source.survey(request) {
        Ok(survey) if is_free && (survey.period.is_some() || source.extent().is_grouped()) => {
            from_groups(request, goal, source, &survey, registry)
        }
        _ => run_procedure(request, goal, source, reads_on, registry)?,
    };
    if request.is_guarded()
        && !outcome.is_failure()
        && let Err(stop) = review(&mut outcome, request, source, is_free)
    {
        outcome.result = Err(stop);
    }
    Ok(outcome.held_to_precision())
}

fn from_groups(
    request: &Request,
    goal: &Goal,
    source: &mut Source,
    survey: &Survey,
    registry: &Registry,
) -> Outcome {
    let about = source.extent();
    let quest = firquest(request, goal, source, survey, registry);
    let warmup = quest.as_ref().map_or(survey.warmup.values, |quest| quest.warmup / about.series);
    let result = pooled_interval(goal, source, warmup, survey);
    match (result, quest) {
        (Ok(between), Some(quest)) if !between.warnings.contains(&Warning::Ties) => {
            Outcome::new("firquest", goal, Ok(hull(between, &quest)))
        }
        (result, _) => {
            Outcome::new(pooled::name(about.series, survey.period.is_some()), goal, result)
        }
    }
}

fn pooled_interval(
    goal: &Goal,
    source: &mut Source,
    warmup: usize,
    survey: &Survey,
) -> Result<Interval, Stop> {
    let About { series, length, .. } = source.extent();
    let transform = Transform::of(goal.target, source.data(goal.target), series, Some(length))?;
    let runs = source.runs(goal.target)?;
    let Some(transform) = transform else { return pooled::interval(&runs, warmup, survey, goal) };
    let mut evidence = transform.evidence();
    runs.iter().for_each(|run| evidence.add(run.settled(warmup, 1.0).values));
    evidence.require_enough()?;
    let apply = |run: &Stretch| run.values.iter().map(|&x| transform.apply(x)).collect();
    let values: Vec<Vec<f64>> = runs.iter().map(apply).collect();
    let runs: Vec<_> =
        runs.iter().zip(&values).map(|(&run, values)| Stretch { values, ..run }).collect();
    Ok(evidence.finish(pooled::interval(&runs, warmup, survey, goal)?))
}

/// FIRQUEST's interval, where it applies. It takes the batches of all replications as alike.
fn firquest(
    request: &Request,
    goal: &Goal,
    source: &mut Source,
    survey: &Survey,
    registry: &Registry,
) -> Option<Interval> {
    let about = source.extent();
    let is_plain = survey.period.is_none() && !about.is_weighted && about.has_one_length();
    if goal.target.p().is_none() || !is_plain {
        return None;
    }
    let settings =
        vec![("warmup".into(), survey.warmup.values.into()), ("guarded".into(), false.into())];
    let request = Request { procedure: Some("firquest".into()), settings, ..request.clone() };
    let goal = goal.with_precision(Precision::NONE);
    run_procedure(&request, &goal, source, false, registry).ok()?.result.ok()
}

/// `between`, widened to hold `within`.
fn hull(between: Interval, within: &Interval) -> Interval {
    // Limits that were moved in to the range of the data stay there.
    if between.warnings.contains(&Warning::OutsideData) {
        return between;
    }
    let (lower, upper) = (between.lower.min(within.lower), between.upper.max(within.upper));
    Interval { lower, upper, ..between }
}

/// Fails with what the survey holds against the outcome, or adds its warnings.
fn review(
    outcome: &mut Outcome,
    request: &Request,
    source: &mut Source,
    is_free: bool,
) -> Result<(), Stop> {
    let survey = source.survey(request)?;
    let about = source.extent();
    if let Some(stop) = survey.lost_order.as_ref().map(|lost| &lost.stop).or(survey.stall.as_ref())
    {
        return Err(stop.clone());
    }
    // A constant stretch is a step too, but its own refusal says more.
    if matches!(outcome.result, Ok(_) | Err(Stop::TestsFailed(_)))
        && let Some(stop) = steps::refusal(&survey.steps, outcome.result.as_ref().ok(), &about)
    {
        return Err(stop);
    }
    let Ok(interval) = &mut outcome.result else { return Ok(()) };
    let cuts_cycle = |period: f64| (interval.batch_size as f64) < PERIODS_IN_A_SAFE_BATCH * period;
    let cycle = (!is_free && survey.period.is_some_and(cuts_cycle)).then_some(Warning::Cycle);
    for warning in survey.warnings().chain(cycle) {
        if !interval.warnings.contains(&warning) {
            interval.warnings.push(warning);
        }
    }
    if outcome.goal.target == Target::Mean {
        outcome.remark = warn_of_tail(interval, source, &about)?;
    }
    Ok(())
}

/// Warns if the variance may be infinite, and gives a sentence on the tail.
fn warn_of_tail(
    interval: &mut Interval,
    source: &mut Source,
    about: &About,
) -> Result<Option<String>, Stop> {
    let runs = source.runs(Target::Mean)?;
    let warmup = interval.warmup / about.series;
    let settled: Vec<&[f64]> = runs.iter().map(|run| run.settled(warmup, 1.0).values).collect();
    let Some(tail) = heavy_tail(&settled) else { return Ok(None) };
    // These would blame the one large value that such a tail is bound to give.
    interval.warnings.retain(|w| !matches!(w, Warning::Outlier | Warning::FewEffectiveValues));
    interval.warnings.push(Warning::HeavyTail);
    Ok(Some(format!(
        "the {} tail has an index of about {}; a variance needs more than 2, and a mean more than 1",
        if tail.is_upper { "upper" } else { "lower" },
        significant(tail.index, 2)
    )))
}
