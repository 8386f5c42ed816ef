//! The figure of `analyze --plot`.

use super::answer::Answer;
use super::plain_estimate;
use super::source::{About, Source};
use crate::failure::{Failure, Result};
use crate::report::plot::distribution::Histogram;
use crate::report::plot::series::{self, ANSWER, DATA};
use crate::report::plot::{Figure, Ink, Key};
use crate::{Goal, Interval, Registry, defaults};

/// The default procedure's interval for `goal`, or else the plain estimate.
fn landmark(
    goal: Goal,
    source: &mut Source,
    about: &About,
    registry: &Registry,
) -> Result<Result<Interval, f64>> {
    let (kind, mut settings) = defaults::for_sample(goal.target, about.series);
    settings.extend([("samples", (about.length * about.series).into()), ("guarded", true.into())]);
    settings.extend(
        registry.procedure_kind(kind)?.series_parameter.map(|name| (name, about.series.into())),
    );
    let data = source.data(goal.target);
    Ok(match registry.procedure(kind, &settings)?.run(data, &goal) {
        Ok(interval) => Ok(interval),
        Err(_) => Err(plain_estimate(data, about, goal.target)?),
    })
}

pub(super) fn figure(
    answers: &[Answer],
    source: &mut Source,
    about: &About,
    registry: &Registry,
) -> Result<Figure> {
    if about.length == 0 {
        return Err(Failure::input("no values were read, so there is nothing to plot"));
    }
    let intervals = || answers.iter().filter_map(|answer| answer.interval.as_ref());
    let warmup = intervals()
        .map(|interval| interval.warmup / about.series)
        .max()
        .unwrap_or(0)
        .min(about.length - 1);
    let (kept, target) = (warmup..about.length, answers[answers.len() - 1].goal.target);
    let mut unit = if about.slot.is_some() { "Time slot" } else { "Observation" }.to_owned();
    unit += if about.dropped > 0 { " after --warmup" } else { "" };
    unit += if about.series > 1 { ", in the first file" } else { "" };

    let mut panels = vec![series::path(source.data(target).series(), kept.clone(), &unit)?];
    intervals().for_each(|interval| series::mark_interval(&mut panels[0], interval));
    for Answer { goal, interval, .. } in answers {
        panels.push(series::batch_estimates(
            source.data(goal.target).series(),
            kept.clone(),
            goal,
            interval.as_ref(),
        )?);
    }
    panels.push(series::autocorrelation(source.data(target).series(), kept.clone())?);
    if about.series > 1 {
        let average =
            series::ensemble_average(source.data(target).sections(about.series)?, about.length)?;
        panels.push(series::welch(&average, about.length / 100, warmup));
    }
    let outer = Goal::quantile(0.95)?;
    if let Some(histogram) = Histogram::new(source.data(outer.target).series(), kept)? {
        let goals = [Goal::quantile(0.05)?, Goal::mean(), outer]
            .map(|goal| goal.with_confidence(answers[0].goal.confidence));
        let marks = goals
            .into_iter()
            .map(|goal| landmark(goal, source, about, registry))
            .collect::<Result<Vec<_>>>()?;
        panels.extend([histogram.kernel_density(), histogram.risk_and_error(&marks)]);
    }
    Ok(Figure::new(about.name.replace('`', ""), 2, panels)
        .key("data", Key::Area, DATA)
        .key("warm-up", Key::Area, Ink::Grey)
        .key("estimate", Key::Dashes, ANSWER)
        .key("interval", Key::Area, ANSWER))
}
