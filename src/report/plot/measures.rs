//! A measure across the cells of a study.

use super::Plot;
use super::figure::{Axis, COLOURS, Figure, Ink, Key, Panel, Shape, Spacing};
use crate::base::text::{distinct, distinct_numbers};
use crate::evaluate::{Evaluation, Measure, Summary};
use crate::spec::{Cell, Design};

/// Beyond this many cells only coverage is plotted cell by cell.
const MANY_CELLS: usize = 150;

/// One cell's place in a figure.
struct Entry {
    panel: String,
    series: String,
    /// Its position on the other axis, or the name of its row.
    x: f64,
    row: String,
    value: f64,
    limits: Option<(f64, f64)>,
    published: Option<f64>,
    nominal: Option<f64>,
}

/// What the horizontal axis varies.
#[derive(Clone, Copy, PartialEq)]
enum Against {
    Order,
    Precision,
    Nothing,
}

fn joined(parts: &[String]) -> String {
    parts.iter().filter(|part| !part.is_empty()).cloned().collect::<Vec<_>>().join(", ")
}

/// `describe(cell)` if it differs between the cells of the design, and otherwise nothing.
fn if_varied(design: &Design, describe: impl Fn(&Cell) -> String) -> impl Fn(&Cell) -> String {
    let first = design.cells.first().map(&describe);
    let varied = design.cells.iter().any(|cell| Some(describe(cell)) != first);
    move |cell| if varied { describe(cell) } else { String::new() }
}

fn precision_name(cell: &Cell) -> String {
    cell.goal
        .precision
        .value()
        .map_or("no precision requirement".into(), |_| format!("precision {}", cell.goal.precision))
}

fn entries(evaluation: &Evaluation, measure: Measure, against: Against) -> Vec<Entry> {
    let design = evaluation.design();
    let scale = if measure == Measure::Coverage { 100.0 } else { 1.0 };
    let process = if_varied(design, |cell| design.process_of(cell).name());
    let target = if_varied(design, |cell| cell.goal.target.to_string());
    let precision = if_varied(design, precision_name);
    let precision_kind =
        if_varied(design, |cell| format!("{} precision", cell.goal.precision.name()));
    let entry = |(index, cell, summary): (usize, &Cell, &Summary)| {
        let measured = summary.get(measure)?;
        let name = design.procedure_name(cell);
        let mut row = String::new();
        let label = &design.procedure_of(cell).label;
        let (panel, series, x) = match against {
            Against::Order => {
                (joined(&[process(cell), precision(cell)]), name, cell.goal.target.p()?)
            }
            Against::Precision => (
                joined(&[process(cell), target(cell), precision_kind(cell)]),
                name,
                cell.goal.precision.value()?,
            ),
            Against::Nothing => {
                row.clone_from(label);
                let precision =
                    cell.goal.precision.value().map_or(String::new(), |_| precision(cell));
                (
                    joined(&[process(cell), target(cell)]),
                    joined(&[name[label.len()..].trim().into(), precision]),
                    0.0,
                )
            }
        };
        let around = measured.se.map(|se| {
            ((measured.value - 1.96 * se).max(0.2 * measured.value), measured.value + 1.96 * se)
        });
        let limits = if measure == Measure::Coverage { summary.coverage_limits() } else { around };
        Some(Entry {
            panel,
            series,
            x,
            row,
            value: scale * measured.value,
            limits: limits.map(|(lower, upper)| (scale * lower, scale * upper)),
            published: evaluation.published(index, measure).map(|row| scale * row.figure.value),
            nominal: (measure == Measure::Coverage).then(|| scale * cell.goal.confidence.level()),
        })
    };
    evaluation.cells().filter_map(entry).collect()
}

/// The quantity that all cells have and that varies, if there are few enough curves to draw.
fn choose_axis(evaluation: &Evaluation) -> Against {
    let cells = || evaluation.cells().map(|(_, cell, _)| cell);
    let varies = |get: fn(&Cell) -> Option<f64>| {
        cells().all(|cell| get(cell).is_some())
            && distinct_numbers(cells().filter_map(get)).len() > 1
    };
    if distinct(cells().map(|cell| evaluation.design().procedure_name(cell))).len() > COLOURS {
        Against::Nothing
    } else if varies(|cell| cell.goal.target.p()) {
        Against::Order
    } else if varies(|cell| cell.goal.precision.value()) {
        Against::Precision
    } else {
        Against::Nothing
    }
}

fn value_axis(measure: Measure) -> Axis {
    match measure {
        Measure::Coverage => Axis::linear("Coverage (%)"),
        Measure::SampleSize => Axis::new("Mean sample size", Spacing::Log),
        Measure::HalfLength => Axis::new("Mean half-length", Spacing::Log),
        _ => Axis::new("Mean absolute error", Spacing::Log),
    }
}

fn figure(title: &str, mut entries: Vec<Entry>, measure: Measure, against: Against) -> Figure {
    let settings = distinct(entries.iter().map(|entry| entry.series.clone())).len();
    if against == Against::Nothing && (settings > COLOURS || entries.len() <= 24) {
        entries.iter_mut().for_each(|entry| {
            entry.row = format!("{} {}", entry.row, std::mem::take(&mut entry.series)).trim().into()
        });
    }
    entries.sort_by(|a, b| a.x.total_cmp(&b.x));
    let series = distinct(entries.iter().map(|entry| entry.series.clone()));
    let rows = distinct(entries.iter().map(|entry| entry.row.clone()));
    let ticks = distinct_numbers(entries.iter().map(|entry| entry.x));
    let values = Axis { shared: entries.len() <= MANY_CELLS, ..value_axis(measure) };
    let (x, y) = match against {
        Against::Order => (Axis { ticks, ..Axis::new("p", Spacing::Logit).shared() }, values),
        Against::Precision => {
            (Axis { ticks, ..Axis::new("Precision ε", Spacing::Log).shared() }, values)
        }
        Against::Nothing => (values, Axis::new("", Spacing::Rows(rows.clone()))),
    };
    let panel = |title: &String| {
        let mut panel = Panel::new(title, x.clone(), y.clone());
        let here: Vec<&Entry> = entries.iter().filter(|entry| entry.panel == *title).collect();
        for level in distinct_numbers(here.iter().filter_map(|entry| entry.nominal)) {
            panel.add(
                if against == Against::Nothing {
                    Shape::Upright(level)
                } else {
                    Shape::Level(level)
                },
                Ink::Black,
            );
        }
        for (index, name) in series.iter().enumerate() {
            let ink = Ink::Colour(index);
            let mut curve = Vec::new();
            for entry in here.iter().filter(|entry| entry.series == *name) {
                let row = rows.iter().position(|row| *row == entry.row).unwrap_or(0) as f64;
                let at = |value| {
                    if against == Against::Nothing { (value, row) } else { (entry.x, value) }
                };
                let peers = distinct(
                    here.iter().filter(|other| other.row == entry.row).map(|other| &other.series),
                );
                let offset = peers.iter().position(|peer| *peer == name).unwrap_or(0) as f64
                    - 0.5 * (peers.len() - 1) as f64;
                let offset = offset * (16.0 / peers.len() as f64).min(5.0);
                let nudge = if against == Against::Nothing { (0.0, offset) } else { (offset, 0.0) };
                let whisker =
                    entry.limits.map(|(lower, upper)| Shape::Whisker(at(lower), at(upper)));
                let marks = [
                    whisker,
                    Some(Shape::Dot(at(entry.value))),
                    entry.published.map(|value| Shape::Diamond(at(value))),
                ];
                marks.into_iter().flatten().for_each(|shape| panel.add_nudged(shape, ink, nudge));
                curve.push((at(entry.value), nudge));
            }
            if against != Against::Nothing && curve.len() > 1 {
                panel.add_nudged(
                    Shape::Line(curve.iter().map(|(point, _)| *point).collect()),
                    ink,
                    curve[0].1,
                );
            }
        }
        panel
    };
    let panels: Vec<Panel> =
        distinct(entries.iter().map(|entry| &entry.panel)).into_iter().map(panel).collect();
    let mut figure = Figure::new(title, if [2, 4].contains(&panels.len()) { 2 } else { 3 }, panels)
        .keys(&series, Key::Dot);
    if entries.iter().any(|entry| entry.published.is_some()) {
        figure = figure.key("published", Key::Diamond, Ink::Black);
    }
    if measure == Measure::Coverage {
        figure.key("nominal level", Key::Dashes, Ink::Black)
    } else {
        figure
    }
}

pub(super) fn plot(evaluation: &Evaluation, measure: Measure) -> Option<Plot> {
    let (title, caption) = match measure {
        Measure::Coverage => (
            "Coverage",
            "The share of intervals that held the true value, with Wilson's 95% limits.",
        ),
        _ if evaluation.cells().count() > MANY_CELLS => return None,
        Measure::SampleSize => (
            "Sample size",
            "The mean sample size, warm-up included, with 95% limits, on a log axis.",
        ),
        Measure::HalfLength => {
            ("Half-length", "The mean half-length, with 95% limits, on a log axis.")
        }
        _ => (
            "Error",
            "The mean distance of the estimate from the true value, with 95% limits, on a log axis.",
        ),
    };
    let against = choose_axis(evaluation);
    if (measure, against) == (Measure::SampleSize, Against::Precision)
        || evaluation.cells().count() > 10 * MANY_CELLS
    {
        return None;
    }
    figure(title, entries(evaluation, measure, against), measure, against).captioned(caption)
}

/// Sample size against the precision, for the procedures that were given several.
pub(super) fn run_length(evaluation: &Evaluation) -> Option<Plot> {
    if evaluation.cells().count() > 10 * MANY_CELLS {
        return None;
    }
    let mut entries = entries(evaluation, Measure::SampleSize, Against::Precision);
    let is_drawn = distinct_numbers(entries.iter().map(|entry| entry.x)).len() > 1
        && distinct(entries.iter().map(|entry| &entry.series)).len() <= COLOURS;
    // Dong and Glynn print the length of one section, which is our batch size.
    let by_section = self::entries(evaluation, Measure::BatchSize, Against::Precision);
    for (entry, section) in
        entries.iter_mut().zip(by_section).filter(|(entry, _)| entry.published.is_none())
    {
        entry.published =
            section.published.map(|length| length * (entry.value / section.value).round());
    }
    let caption = "The mean sample size over all series against the precision, on log axes. Theory gives a slope of −2.";
    is_drawn.then(|| {
        figure("Run length", entries, Measure::SampleSize, Against::Precision).captioned(caption)
    })?
}

/// For a study of many procedures: what each pays for its coverage.
pub(super) fn coverage_against_cost(evaluation: &Evaluation) -> Option<Plot> {
    let design = evaluation.design();
    let labels = distinct(design.procedures.iter().map(|part| &part.label));
    let processes: Vec<String> = design.processes.iter().map(|part| part.name()).collect();
    let panel = |label: &&String| {
        let mut panel = Panel::new(
            *label,
            Axis::new("Mean sample size", Spacing::Log).shared(),
            Axis::linear("Coverage (%)"),
        );
        let cells: Vec<_> = evaluation
            .cells()
            .filter(|(_, cell, _)| design.procedure_of(cell).label == **label)
            .collect();
        for (process, target, level) in distinct(
            cells.iter().map(|(_, cell, _)| (cell.process, cell.goal.target, cell.goal.confidence)),
        ) {
            let on_curve = cells.iter().filter(|(_, cell, _)| {
                (cell.process, cell.goal.target, cell.goal.confidence) == (process, target, level)
            });
            let mut points: Vec<_> = on_curve
                .filter_map(|(_, _, s)| {
                    Some((s.value(Measure::SampleSize)?, 100.0 * s.value(Measure::Coverage)?))
                })
                .collect();
            points.sort_by(|a, b| a.0.total_cmp(&b.0));
            points.iter().for_each(|&point| panel.add(Shape::Dot(point), Ink::Colour(process)));
            if points.len() > 1 {
                panel.add(Shape::Line(points), Ink::Colour(process));
            }
        }
        if !panel.marks.is_empty() {
            distinct(cells.iter().map(|(_, cell, _)| cell.goal.confidence))
                .into_iter()
                .for_each(|level| panel.add(Shape::Level(100.0 * level.level()), Ink::Black));
        }
        panel
    };
    let caption = "Coverage against the data used. A line joins the cells of one process and target. Each panel has its own coverage axis.";
    (labels.len() > 3 && processes.len() <= COLOURS).then(|| {
        let figure = Figure::new("Coverage against cost", 4, labels.iter().map(panel).collect());
        figure
            .keys(&processes, Key::Dot)
            .key("nominal level", Key::Dashes, Ink::Black)
            .captioned(caption)
    })?
}
