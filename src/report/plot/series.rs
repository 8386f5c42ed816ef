//! Panels that show one series over time.

use super::figure::{Axis, Ink, Panel, Point, Shape};
use crate::base::{Batches, Goal, Interval, Stop, Target};
use crate::kernel::Extremes;
use crate::procedure::transform::Transform;
use crate::series::{Data, QuantileRule, Series};
use crate::stats::{autocovariances, mean, standard_deviation};
use std::ops::Range;

const BUCKETS: usize = 400;
pub(crate) const DATA: Ink = Ink::Colour(0);
pub(crate) const ANSWER: Ink = Ink::Colour(1);

/// The range and mean of the path in each of a few hundred stretches, with the warm-up shaded.
pub(crate) fn path(series: &mut Series, kept: Range<usize>, unit: &str) -> Result<Panel, Stop> {
    let mut panel = Panel::new(
        "The series: its range and local mean",
        Axis::linear(unit),
        Axis::linear("Value"),
    );
    let mut lows = Vec::new();
    let mut means = Vec::new();
    let mut highs = Vec::new();
    let width = kept.end.div_ceil(BUCKETS).max(1);
    for start in (0..kept.end).step_by(width) {
        let range = start..kept.end.min(start + width);
        let mut extremes = Extremes::EMPTY;
        series
            .for_each_piece(range.clone(), |piece| extremes = extremes.join(Extremes::of(piece)))?;
        let x = 0.5 * (range.start + range.end + 1) as f64;
        lows.push((x, extremes.min));
        highs.push((x, extremes.max));
        means.push((x, series.mean(range)?));
    }
    // A wild value in the warm-up must not flatten the rest.
    let settled = kept.start.div_ceil(width).min(lows.len() - 1);
    let Extremes { min, max } = Extremes::of(
        &lows[settled..].iter().chain(&highs[settled..]).map(|point| point.1).collect::<Vec<_>>(),
    );
    for (_, y) in lows.iter_mut().chain(&mut means).chain(&mut highs).filter(|_| max > min) {
        *y = y.clamp(min - 3.0 * (max - min), max + 3.0 * (max - min));
    }
    if kept.start > 0 {
        panel.add(Shape::Shade(0.0, kept.start as f64), Ink::Grey);
    }
    panel.add(Shape::Area(lows.into_iter().chain(highs.into_iter().rev()).collect()), DATA);
    panel.add(Shape::Line(means), DATA);
    Ok(panel)
}

pub(crate) fn mark_interval(panel: &mut Panel, interval: &Interval) {
    panel.add(Shape::Stripe(interval.lower, interval.upper), ANSWER);
    panel.add(Shape::Level(interval.estimate), ANSWER);
}

pub(crate) fn mark_truth(panel: &mut Panel, truth: f64) {
    panel.add(Shape::Level(truth), Ink::Black);
}

/// The target's estimate from each batch of `kept`, with the interval if there is one.
/// `None` if the values allow no bandwidth for a density.
pub(crate) fn target_estimates(
    data: &mut Data,
    kept: Range<usize>,
    goal: &Goal,
    interval: Option<&Interval>,
) -> Result<Option<Panel>, Stop> {
    let Ok(transform) = Transform::of(goal.target, data, 1, Some(kept.end)) else {
        return Ok(None);
    };
    let panel = match transform {
        None => batch_estimates(data.series(), kept, goal, interval),
        Some(transform) => {
            let mut mapped = data.mapped(1, move |x| transform.apply(x))?;
            batch_estimates(mapped.series(), kept, goal, interval)
        }
    };
    panel.map(Some)
}

fn batch_estimates(
    series: &mut Series,
    kept: Range<usize>,
    goal: &Goal,
    interval: Option<&Interval>,
) -> Result<Panel, Stop> {
    let count = interval
        .map(|interval| interval.batches)
        .filter(|count| (4..=128).contains(count))
        .unwrap_or(32);
    let batches = Batches::ending(kept.clone(), count.min(kept.len()));
    let estimates = match goal.target {
        Target::Quantile(p) => series.batch_quantiles(batches, p, QuantileRule::OrderStatistic)?,
        _ => series.batch_means(batches)?,
    };
    let mut panel = Panel::new(
        format!("The {} in each of {} parts", goal.target, batches.count),
        Axis::linear("Part of the run"),
        Axis::linear("Estimate"),
    );
    interval.into_iter().for_each(|interval| mark_interval(&mut panel, interval));
    estimates
        .into_iter()
        .zip(1..)
        .for_each(|(estimate, batch)| panel.add(Shape::Dot((f64::from(batch), estimate)), DATA));
    Ok(panel)
}

/// The autocorrelation of the start of `kept`, as far as it is seen to die out.
pub(crate) fn autocorrelation(series: &mut Series, kept: Range<usize>) -> Result<Panel, Stop> {
    let values = series.values(kept.start..kept.end.min(kept.start + (1 << 20)))?;
    let centre = mean(values);
    let sd = standard_deviation(values);
    let mut panel = Panel::new("Autocorrelation", Axis::linear("Lag"), Axis::linear("Correlation"));
    if values.len() >= 8 && sd > 0.0 {
        let covariances = autocovariances(
            &values.iter().map(|x| (x - centre) / sd).collect::<Vec<_>>(),
            values.len() / 4,
        );
        let faded = covariances
            .iter()
            .position(|c| c.abs() < 0.02 * covariances[0])
            .unwrap_or(covariances.len());
        let lags = (2 * faded).max(20).min(covariances.len());
        panel.add(Shape::Level(0.0), Ink::Grey);
        panel.add(
            Shape::Line(
                (0..lags)
                    .step_by(lags.div_ceil(BUCKETS))
                    .map(|lag| (lag as f64, covariances[lag] / covariances[0]))
                    .collect(),
            ),
            DATA,
        );
    }
    Ok(panel)
}

/// Welch's (1983) plot of `average`, the mean over replications at each time. The moving average
/// reaches `window` values to each side, or as far as the start.
pub(crate) fn welch(average: &[f64], window: usize, warmup: usize) -> Panel {
    let mut panel = Panel::new(
        format!("Welch's plot, window ±{window}"),
        Axis::linear("Observation"),
        Axis::linear("Mean over replications"),
    );
    let end = average.len().saturating_sub(window);
    let curve = |reach: usize| -> Vec<Point> {
        let times = (0..end).step_by(end.div_ceil(BUCKETS).max(1));
        times
            .map(|time| {
                (time as f64 + 1.0, mean(&average[time - reach.min(time)..=time + reach.min(time)]))
            })
            .collect()
    };
    if warmup > 0 {
        panel.add(Shape::Shade(0.0, warmup as f64), Ink::Grey);
    }
    panel.add(Shape::Line(curve(0)), Ink::Grey);
    panel.add(Shape::Line(curve(window)), DATA);
    panel
}

/// The mean over `sections` of each of their first `length` values.
pub(crate) fn ensemble_average(sections: &mut [Series], length: usize) -> Result<Vec<f64>, Stop> {
    let mut average = vec![0.0; length];
    let share = 1.0 / sections.len() as f64;
    for series in sections {
        average.iter_mut().zip(series.values(0..length)?).for_each(|(sum, x)| *sum += share * x);
    }
    Ok(average)
}
