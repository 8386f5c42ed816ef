//! Plots of the individual intervals of a cell.

use super::Plot;
use super::figure::{Axis, COLOURS, Figure, Ink, Key, Panel, Shape};
use crate::base::Interval;
use crate::base::text::{counted, distinct, distinct_numbers};
use crate::evaluate::Evaluation;
use crate::spec::Cell;
use crate::stats::{normal_cdf, t_cdf};
use crate::study::Record;

const MOST_INTERVALS: usize = 250;

fn intervals<'e>(evaluation: &'e Evaluation, cell: &Cell) -> Vec<&'e Interval> {
    evaluation.run.results.of(cell.key).values().filter_map(Record::interval).collect()
}

/// The zip plot of Morris, White and Crowther (2019).
pub(super) fn zip(evaluation: &Evaluation, index: usize) -> Option<Plot> {
    let cell = &evaluation.design().cells[index];
    let truth = cell.truth?;
    let mut intervals = intervals(evaluation, cell);
    intervals.sort_by(|a, b| a.error_in_arms(truth).total_cmp(&b.error_in_arms(truth)));
    let mut panel = Panel::new("", Axis::linear("Interval"), Axis::linear("Rank by error (%)"));
    let stride = intervals.len().div_ceil(MOST_INTERVALS);
    if stride == 0 {
        return None;
    }
    for (rank, interval) in intervals.iter().enumerate().rev().step_by(stride) {
        let height = 100.0 * (rank + 1) as f64 / intervals.len() as f64;
        panel.add(
            Shape::Whisker((interval.lower, height), (interval.upper, height)),
            Ink::Colour(usize::from(!interval.covers(truth))),
        );
    }
    panel.add(Shape::Upright(truth), Ink::Black);
    panel.add(Shape::Level(100.0 * cell.goal.confidence.level()), Ink::Black);
    let shown = if stride > 1 { format!("One in {stride} of its") } else { "Its".into() };
    Figure::new(format!("Cell {index}: {}", evaluation.design().describe(cell)), 1, vec![panel])
        .keys(&["covers".into(), "misses".into()], Key::Line)
        .key("true value and nominal level", Key::Dashes, Ink::Black)
        .captioned(&format!(
            "A zip plot of cell {index}. {shown} {}, ranked by error relative to half-length. With nominal coverage the misses \
             start at the dashed level; a lean to one side shows bias.",
            counted(intervals.len(), "interval")
        ))
}

/// The least confidence level at which the interval would have covered.
fn covering_level(interval: &Interval, truth: f64, cell: &Cell) -> f64 {
    let arms = interval.error_in_arms(truth).min(1e6);
    let confidence = cell.goal.confidence;
    2.0 * interval.degrees_of_freedom.map_or_else(
        || normal_cdf(arms * confidence.z()),
        |degrees| t_cdf(arms * confidence.t(degrees), degrees),
    ) - 1.0
}

/// Schruben's (1980) coverage function of each fixed-sample procedure.
pub(super) fn coverage_functions(evaluation: &Evaluation) -> Option<Plot> {
    let design = evaluation.design();
    let samples = |cell: &Cell| {
        design.procedure_of(cell).setting("samples").and_then(crate::base::Value::as_number)
    };
    let mut cells: Vec<&Cell> = evaluation
        .cells()
        .filter(|(_, cell, s)| s.intervals() > 0 && cell.truth.and(samples(cell)).is_some())
        .map(|(_, cell, _)| cell)
        .collect();
    let name = |cell: &Cell| {
        let parts = [
            design.process_of(cell).name(),
            cell.goal.target.to_string(),
            design.procedure_of(cell).variation(),
        ];
        parts.join(", ").trim_end_matches([',', ' ']).to_owned()
    };
    let mut caption = "Actual against nominal coverage at every level, for fixed-sample procedures; a valid interval follows the diagonal. \
                       It is exact for t intervals. Others are rescaled from the level that was run, as if their arms were normal."
        .to_owned();
    if distinct(cells.iter().map(|cell| name(cell))).len() > COLOURS {
        let sizes = distinct_numbers(cells.iter().filter_map(|cell| samples(cell)));
        let chosen = (Some(sizes[sizes.len() / 2]), cells[0].goal.target);
        cells.retain(|cell| (samples(cell), cell.goal.target) == chosen);
        caption += " One sample size and target is shown.";
    }
    let names: Vec<String> =
        distinct(cells.iter().map(|cell| name(cell))).into_iter().take(COLOURS).collect();
    let panel = |label: &String| {
        let mut panel = Panel::new(label, Axis::linear("Nominal (%)"), Axis::linear("Actual (%)"));
        panel.add(Shape::Whisker((0.0, 0.0), (100.0, 100.0)), Ink::Black);
        for cell in cells.iter().filter(|cell| design.procedure_of(cell).label == *label) {
            let (Some(truth), Some(colour)) =
                (cell.truth, names.iter().position(|known| *known == name(cell)))
            else {
                continue;
            };
            let all = intervals(evaluation, cell);
            let levels: Vec<f64> = all
                .iter()
                .step_by(all.len().div_ceil(5000))
                .map(|interval| 100.0 * covering_level(interval, truth, cell))
                .collect();
            let nominal = (0..=18).map(|step| 5 * step).chain([92, 95, 97, 99]).map(f64::from);
            let curve = nominal.map(|x| {
                (
                    x,
                    100.0 * levels.iter().filter(|&&level| level <= x).count() as f64
                        / levels.len() as f64,
                )
            });
            panel.add(Shape::Line(curve.collect()), Ink::Colour(colour));
        }
        panel
    };
    let panels = distinct(cells.iter().map(|cell| &design.procedure_of(cell).label))
        .into_iter()
        .map(panel)
        .collect();
    Figure::new("Coverage function", 4, panels).keys(&names, Key::Line).captioned(&caption)
}
