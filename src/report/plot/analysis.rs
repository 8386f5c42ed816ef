//! The figure of `analyze --plot`.

use super::distribution::Histogram;
use super::figure::{Figure, Ink, Key};
use super::findings::{self, FOUND};
use super::series::{self, ANSWER, DATA};
use crate::analysis::{About, Analysis, Answer, Request, Source, attempt, plain_estimate};
use crate::base::failure::{Failure, Result};
use crate::base::text::{listed, shortened};
use crate::base::{Goal, Interval};
use crate::registry::Registry;

impl Analysis<'_> {
    /// The picture of `harness analyze --plot`, as SVG.
    pub fn to_svg(&mut self) -> Result<String> {
        Ok(figure(&self.answers, &mut self.source, &self.about)?.to_svg())
    }
}

/// The default procedure's interval for `goal`, or else the plain estimate.
fn landmark(goal: Goal, source: &mut Source, about: &About) -> Result<Result<Interval, f64>> {
    Ok(match attempt(&Request::default(), &goal, source, false, &Registry::builtin())?.result {
        Ok(interval) => Ok(interval),
        Err(_) => Err(plain_estimate(source.data(goal.target), about, goal.target)?),
    })
}

fn figure(answers: &[Answer], source: &mut Source, about: &About) -> Result<Figure> {
    if about.length == 0 {
        return Err(Failure::input("no values were read, so there is nothing to plot"));
    }
    let intervals = || answers.iter().filter_map(|answer| answer.interval.as_ref());
    let warmup = intervals()
        .map(|interval| interval.warmup / about.series)
        .max()
        .unwrap_or(0)
        .min(about.length - 1);
    let kept = warmup..about.length;
    let target = answers[answers.len() - 1].goal.target;
    let mut unit = if about.slot.is_some() { "Time slot" } else { "Observation" }.to_owned();
    unit += if about.dropped > 0 { " after --warmup" } else { "" };
    unit += if about.series > 1 { ", in the first file" } else { "" };

    let mut panels = vec![series::path(source.data(target).series(), kept.clone(), &unit)?];
    // A chance or a density is not on the scale of the values.
    let on_scale: Vec<Answer> = answers.iter().filter(|a| a.x.is_none()).cloned().collect();
    for interval in on_scale.iter().filter_map(|answer| answer.interval.as_ref()) {
        series::mark_interval(&mut panels[0], interval);
    }
    let survey = source.survey(&Request::default())?;
    findings::mark_steps(&mut panels[0], &survey.steps, about);
    if let Some(period) = survey.period {
        let values = source.data(target).series().values(kept.clone())?;
        panels.push(findings::cycle(values, period, about.slot.unwrap_or(1.0)));
    }
    let odd = survey.agreement.map(|agreement| agreement.odd).unwrap_or_default();
    if about.series > 1 {
        let sections = source.data(target).sections(about.series)?;
        panels.push(findings::replications(sections, &odd, &on_scale, about)?);
    }
    // Other intervals do not come from plain batches, which would seem to contradict them.
    let is_plain = !about.is_grouped() && survey.period.is_none();
    for Answer { goal, interval, .. } in answers.iter().filter(|_| is_plain) {
        let data = source.data(goal.target);
        panels.extend(series::target_estimates(data, kept.clone(), goal, interval.as_ref())?);
    }
    panels.push(series::autocorrelation(source.data(target).series(), kept.clone())?);
    if about.series > 1 {
        let average =
            series::ensemble_average(source.data(target).sections(about.series)?, about.length)?;
        panels.push(series::welch(&average, about.length / 100, warmup));
    }
    let outer = Goal::quantile(0.95)?;
    if !about.is_weighted
        && let Some(histogram) = Histogram::new(source.data(outer.target).series(), kept)?
    {
        let goals = [Goal::quantile(0.05)?, Goal::mean(), outer]
            .map(|goal| goal.with_confidence(answers[0].goal.confidence));
        let marks = goals
            .into_iter()
            .map(|goal| landmark(goal, source, about))
            .collect::<Result<Vec<_>>>()?;
        panels.extend([histogram.kernel_density(), histogram.risk_and_error(&marks)]);
    }
    let mut figure = Figure::new(about.name.replace('`', ""), 2, panels)
        .key("data", Key::Area, DATA)
        .key("warm-up", Key::Area, Ink::Grey)
        .key("estimate", Key::Dashes, ANSWER)
        .key("interval", Key::Area, ANSWER);
    if !survey.steps.is_empty() {
        figure = figure.key("step", Key::Line, FOUND);
    }
    if !odd.is_empty() {
        let names: Vec<String> = odd.iter().map(|&at| shortened(&about.names[at], 20)).collect();
        figure = figure.key(format!("apart: {}", listed(&names, "and")), Key::Line, FOUND);
    }
    Ok(figure)
}
