//! Panels and marks for what the checks of the data found: a cycle, steps and replications.

use super::figure::{Axis, Ink, Panel, Shape};
use super::series::{DATA, mark_interval};
use crate::analysis::{Answer, Step};
use crate::base::text::significant;
use crate::base::{Batches, Stop};
use crate::dataset::Sample;
use crate::series::Series;
use crate::stats::mean;

pub(super) const FOUND: Ink = Ink::Colour(2);
const PHASES: usize = 200;
const STRETCHES: usize = 50;
/// More lines than this hide each other. Those that disagree are always drawn.
const MOST_REPLICATIONS: usize = 64;

/// Draws each level on the path, and a line at each step between them.
pub(super) fn mark_steps(path: &mut Panel, steps: &[Step], sample: &Sample) {
    let (Some(first), Some(last)) = (steps.first(), steps.last()) else { return };
    let mut levels = vec![(0.0, first.before)];
    for step in steps {
        let place = (step.place - sample.dropped) as f64 / sample.values_in(sample.units()) as f64
            * sample.units() as f64;
        path.add(Shape::Upright(place), FOUND);
        levels.extend([(place, step.before), (place, step.after)]);
    }
    levels.push((sample.shortest() as f64, last.after));
    path.add(Shape::Line(levels), FOUND);
}

/// The mean of `values` at each phase of `period`.
pub(super) fn cycle(values: &[f64], period: f64, unit: f64) -> Panel {
    let count = (period as usize).clamp(1, PHASES);
    let mut phases = vec![Vec::new(); count];
    for (index, &x) in values.iter().enumerate() {
        let phase = ((index as f64 + 0.5) / period).fract();
        phases[((phase * count as f64) as usize).min(count - 1)].push(x);
    }
    let title = format!("The cycle, of period {}", significant(period * unit, 4));
    let mut panel = Panel::new(title, Axis::linear("Place in the period"), Axis::linear("Mean"));
    let width = period * unit / count as f64;
    let seen = phases.iter().zip(0..).filter(|(phase, _)| !phase.is_empty());
    let points = seen.map(|(phase, at)| (width * (f64::from(at) + 0.5), mean(phase)));
    panel.add(Shape::Line(points.collect()), DATA);
    panel
}

/// A line of batch means for each replication, with those in `odd` marked.
pub(super) fn replications(
    sections: &mut [Series],
    odd: &[usize],
    answers: &[Answer],
    sample: &Sample,
) -> Result<Panel, Stop> {
    let mut panel =
        Panel::new("Each replication", Axis::linear("Observation"), Axis::linear("Batch mean"));
    let lengths: Vec<usize> = sample.levels().iter().map(|run| run.len()).collect();
    let longest = lengths.iter().copied().max().unwrap_or(0);
    let usual = (0..sample.count().min(MOST_REPLICATIONS)).filter(|index| !odd.contains(index));
    for index in usual.chain(odd.iter().copied()) {
        let length = lengths[index];
        let size = longest.div_ceil(STRETCHES).min(length);
        let means =
            sections[index].batch_means(Batches { start: 0, size, count: length / size })?;
        let points =
            means.into_iter().zip(0..).map(|(y, at)| (size as f64 * (f64::from(at) + 0.5), y));
        panel.add(Shape::Line(points.collect()), if odd.contains(&index) { FOUND } else { DATA });
    }
    let of_mean = answers.iter().filter(|answer| answer.p.is_none());
    of_mean
        .flat_map(|answer| &answer.interval)
        .for_each(|interval| mark_interval(&mut panel, interval));
    Ok(panel)
}
