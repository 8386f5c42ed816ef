//! Estimates of the variance parameter against the batch size.

use super::Plot;
use super::figure::{Axis, COLOURS, Figure, Ink, Key, Panel, Shape, Spacing};
use crate::base::text::{distinct, gathered};
use crate::evaluate::{Evaluation, Measure, Summary};
use crate::spec::{Cell, Part};

type Point<'e> = (usize, &'e Cell, &'e Summary);

pub(super) fn plot(evaluation: &Evaluation) -> Option<Plot> {
    let design = evaluation.design();
    // A line joins the variants that differ only in how the sample is cut.
    let line_of = |cell: &Cell| {
        let part = design.procedure_of(cell);
        let mut swept = part.swept.clone();
        swept.retain(|name| !["batch_size", "batches", "samples"].contains(&name.as_str()));
        // The user's only swept constant may set the batch size under any name.
        swept.retain(|_| !part.is_command() || part.swept.len() > 1);
        Part { swept, ..part.clone() }.name()
    };
    let size = |summary: &Summary| summary.value(Measure::BatchSize).unwrap_or(0.0);
    let has_estimates = |(_, _, summary): &Point| {
        summary.get(Measure::VarianceEstimate).is_some() && size(summary) > 0.0
    };
    let mut lines = gathered(evaluation.cells().filter(has_estimates), |(_, cell, _)| {
        (cell.process, cell.goal, line_of(cell))
    });
    lines.iter_mut().for_each(|line| line.sort_by(|a, b| size(a.2).total_cmp(&size(b.2))));
    lines.retain(|line| size(line[0].2) < size(line[line.len() - 1].2));
    let mut names = distinct(lines.iter().map(|line| line_of(line[0].1)));
    let left_out = match names.len() > COLOURS {
        true => format!(" Only the first {COLOURS} estimators are drawn; the table has them all."),
        false => String::new(),
    };
    names.truncate(COLOURS);
    let panel = |lines: &[Vec<Point>], measure: Measure, label: &str| {
        let first = lines[0][0].1;
        let title = format!("{}, {}", design.process_of(first).name(), first.goal.target);
        let mut panel =
            Panel::new(title, Axis::new("Batch size", Spacing::Log), Axis::linear(label));
        for line in lines {
            let Some(ink) =
                names.iter().position(|name| *name == line_of(line[0].1)).map(Ink::Colour)
            else {
                continue;
            };
            let points: Vec<_> =
                line.iter().filter_map(|(.., own)| Some((size(own), own.get(measure)?))).collect();
            for (x, y) in &points {
                let reach = 2.0 * y.se.unwrap_or(0.0);
                panel.add(Shape::Whisker((*x, y.value - reach), (*x, y.value + reach)), ink);
                panel.add(Shape::Dot((*x, y.value)), ink);
            }
            if !points.is_empty() {
                panel.add(Shape::Line(points.iter().map(|(x, y)| (*x, y.value)).collect()), ink);
            }
        }
        if let Some(exact) = first.true_variance.filter(|_| measure == Measure::VarianceEstimate) {
            panel.add(Shape::Level(exact), Ink::Black);
        }
        panel
    };
    let panels =
        gathered(lines, |line| (line[0].1.process, line[0].1.goal)).into_iter().flat_map(|lines| {
            [
                panel(&lines, Measure::VarianceEstimate, "Mean estimate"),
                panel(&lines, Measure::VarianceRmse, "Root mean squared error"),
            ]
        });
    Figure::new("Estimates of the variance parameter", 2, panels.collect())
        .keys(&names, Key::Line)
        .key("exact", Key::Dashes, Ink::Black)
        .captioned(&format!("The gap to the dashed line is the bias. The whiskers reach two standard errors each way.{left_out}"))
}
