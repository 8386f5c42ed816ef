//! The figure of `analyze --plot`.

use super::Plot;
use super::distribution::Histogram;
use super::figure::{Figure, Ink, Key};
use super::findings::{self, FOUND};
use super::series::{self, ANSWER, DATA};
use crate::analysis::{Answer, Examined};
use crate::base::failure::Result;
use crate::base::text::{listed, shortened};
use crate::base::{Goal, Target};
use crate::series::Data;

/// The figures of the first `most` of several named series, starting with those that have warnings.
pub(crate) fn diagnostics(
    mut series: Vec<(String, Vec<Answer>, Option<&Examined>)>,
    most: usize,
) -> Vec<Plot> {
    series.sort_by_key(|(_, answers, _)| answers.iter().all(|answer| answer.warnings.is_empty()));
    let plot = |(name, answers, examined): (String, Vec<Answer>, Option<&Examined>)| {
        of_series(&answers, examined?, &name).ok()?.captioned(&name)
    };
    series.into_iter().filter_map(plot).take(most).collect()
}

pub(crate) fn of_series(answers: &[Answer], examined: &Examined, name: &str) -> Result<Figure> {
    let Examined { sample, diagnosis, .. } = examined;
    // Replications of one value each are shown as one series of results.
    let is_one_each = sample.count() == sample.units();
    let series_of = |distribution| {
        let all = sample.plain_series(distribution);
        Data::from_replications(if is_one_each { vec![all.concat()] } else { all })
    };
    let (count, length) =
        if is_one_each { (1, sample.units()) } else { (sample.count(), sample.shortest()) };
    let (mut levels, mut values) = (series_of(false)?, series_of(true)?);
    let intervals = || answers.iter().filter_map(|answer| answer.interval.as_ref());
    let warmup =
        intervals().map(|interval| interval.warmup / count).max().unwrap_or(0).min(length - 1);
    let kept = warmup..length;
    let mut unit = match sample.slot {
        Some(_) => "Time slot",
        None if is_one_each && length > 1 => "Replication",
        None if sample.values_in(sample.units()) > sample.units() => "Histogram",
        None => "Observation",
    }
    .to_owned();
    unit += if sample.dropped > 0 { " after the given warm-up" } else { "" };
    unit += if count > 1 { ", in the first replication" } else { "" };

    let mut panels = vec![series::path(levels.series(), kept.clone(), &unit)?];
    // A chance or a density is not on the scale of the values.
    let on_scale: Vec<Answer> = answers.iter().filter(|a| a.x.is_none()).cloned().collect();
    for interval in on_scale.iter().filter_map(|answer| answer.interval.as_ref()) {
        series::mark_interval(&mut panels[0], interval);
    }
    findings::mark_steps(&mut panels[0], &diagnosis.steps, sample);
    if let Some(period) = diagnosis.period {
        panels.push(findings::cycle(
            levels.series().values(kept.clone())?,
            period,
            sample.slot.unwrap_or(1.0),
        ));
    }
    let odd = diagnosis.agreement.as_ref().map_or(&[][..], |agreement| &agreement.odd);
    if count > 1 {
        panels.push(findings::replications(levels.sections(count)?, odd, &on_scale, sample)?);
    }
    let has_own_values = !sample.is_weighted
        && !sample.is_ratio()
        && sample.values_in(sample.units()) == sample.units();
    // Other intervals do not come from plain batches, which would seem to contradict them.
    let is_plain = count == 1 && has_own_values && diagnosis.period.is_none() && length >= 128;
    for Answer { goal, interval, .. } in answers.iter().filter(|_| is_plain) {
        let data = match goal.target {
            Target::TailMean(_) => continue,
            Target::Mean => &mut levels,
            _ => &mut values,
        };
        panels.extend(series::target_estimates(data, kept.clone(), goal, interval.as_ref())?);
    }
    panels.push(series::autocorrelation(levels.series(), kept.clone())?);
    if count > 1 {
        let average = series::ensemble_average(levels.sections(count)?, length)?;
        panels.push(series::welch(&average, length / 100, warmup));
    }
    if has_own_values && let Some(histogram) = Histogram::new(values.series(), kept)? {
        let goals = [Goal::quantile(0.05)?, Goal::mean(), Goal::quantile(0.95)?];
        let marks =
            goals.map(|goal| examined.landmark(goal.with_confidence(answers[0].goal.confidence)));
        let marks = marks.into_iter().collect::<Result<Vec<_>>>()?;
        panels.extend([histogram.kernel_density(), histogram.risk_and_error(&marks)]);
    }
    let mut figure = Figure::new(name.replace('`', ""), 2, panels)
        .key("data", Key::Area, DATA)
        .key("warm-up", Key::Area, Ink::Grey)
        .key("estimate", Key::Dashes, ANSWER)
        .key("interval", Key::Area, ANSWER);
    if !diagnosis.steps.is_empty() {
        figure = figure.key("step", Key::Line, FOUND);
    }
    if !odd.is_empty() {
        let names: Vec<String> = odd.iter().map(|&at| shortened(&sample.names[at], 20)).collect();
        figure = figure.key(format!("apart: {}", listed(&names, "and")), Key::Line, FOUND);
    }
    Ok(figure)
}
