//! The results in the papers' layout, and the comparison with the published figures.

use super::numbers::{figure, percent, with_error};
use super::sheet::{RECONSTRUCTION, Sheet, Style, Text};
use crate::base::text::{counted, gathered, grouped, significant};
use crate::base::{Target, Value};
use crate::evaluate::comparison::{Row, Verdict};
use crate::evaluate::{Evaluation, Measure, Summary};
use crate::procedure::Provenance;
use crate::registry::Registry;
use crate::spec::{Cell, Part};
use std::sync::LazyLock;

const SHOWN: [(Measure, &str); 9] = [
    (Measure::Truth, ">Truth"),
    (Measure::Coverage, ">Coverage (%)"),
    (Measure::MeanEstimate, ">Estimate"),
    (Measure::Bias, ">Bias"),
    (Measure::MeanAbsError, ">Abs. error"),
    (Measure::HalfLength, ">Half-length"),
    (Measure::RelativeHalfLength, ">Relative (%)"),
    (Measure::BatchSize, ">Batch size"),
    (Measure::SampleSize, ">Sample size"),
];

pub(super) fn target(cell: &Cell) -> String {
    match cell.goal.target {
        Target::Quantile(p) => p.value().to_string(),
        other => other.to_string(),
    }
}

pub(super) fn precision(cell: &Cell) -> String {
    cell.goal.precision.value().map_or(String::new(), |_| cell.goal.precision.to_string())
}

pub(super) fn is_reconstruction(procedure: &Part) -> bool {
    static BUILT_IN: LazyLock<Registry> = LazyLock::new(Registry::builtin);
    let Some(kind) = BUILT_IN.procedures.iter().find(|kind| kind.name == procedure.kind) else {
        return false;
    };
    // These settings turn a published procedure into a reconstructed one.
    let is_rebuilt = |(name, value): &(String, Value)| match name.as_str() {
        "folds" => value.as_number().is_some_and(|folds| folds > 0.0),
        "jackknife" => *value == Value::Flag(true),
        "warmup" => value.as_text().is_some_and(|rule| rule.contains("schruben")),
        _ => false,
    };
    matches!(kind.source, Provenance::Reconstruction(_))
        || !procedure.is_command() && procedure.settings.iter().any(is_rebuilt)
}

/// A procedure's `name`, with the mark of a reconstruction if it is one.
pub(super) fn marked(procedure: &Part, mut name: String) -> String {
    name.extend(is_reconstruction(procedure).then_some(RECONSTRUCTION));
    name
}

pub(super) fn runs((least, most): (usize, usize)) -> String {
    if least == most { grouped(most) } else { format!("{}–{}", grouped(least), grouped(most)) }
}

/// The number of replications that `summaries` have, in words.
pub(super) fn replications<'s>(summaries: impl Iterator<Item = &'s Summary> + Clone) -> String {
    let counts = summaries.map(|summary| summary.replications);
    match (counts.clone().min().unwrap_or(0), counts.max().unwrap_or(0)) {
        (least, most) if least < most => {
            format!("{} to {}", grouped(least), counted(most, "replication"))
        }
        (_, most) => counted(most, "replication"),
    }
}

pub(super) fn unless_zero(count: usize) -> String {
    if count == 0 { String::new() } else { grouped(count) }
}

/// The per cent of intervals that lie under the truth, and over it.
fn misses(summary: &Summary) -> String {
    let [under, over] =
        summary.misses.map(|count| percent(count as f64 / summary.intervals() as f64));
    summary.get(Measure::Coverage).map_or(String::new(), |_| format!("{under} / {over}"))
}

fn ours(summary: &Summary, measure: Measure) -> String {
    match (summary.get(measure), summary.coverage_limits()) {
        (Some(coverage), Some((lower, upper))) if measure == Measure::Coverage => {
            format!("{} ({}–{})", percent(coverage.value), percent(lower), percent(upper))
        }
        (Some(size), _) if measure == Measure::BatchSize && size.value == 0.0 => String::new(),
        (measured, _) => measured.map(|measured| with_error(measure, measured)).unwrap_or_default(),
    }
}

/// A published figure with the digits that were printed.
pub(super) fn as_printed(row: &Row) -> String {
    let measure = row.figure.measure;
    let value = row.figure.value;
    let unit = row.figure.unit;
    let scale = if [Measure::Coverage, Measure::RelativeHalfLength].contains(&measure) {
        100.0
    } else {
        1.0
    };
    match -crate::base::text::magnitude(1.5 * unit * scale) {
        decimals @ 1..=12 => format!("{:.*}", decimals as usize, value * scale),
        _ => figure(measure, value),
    }
}

/// A sheet for each process and precision, with a row for each cell and its published row below.
pub(super) fn results(evaluation: &Evaluation) -> Vec<Sheet> {
    let design = evaluation.design();
    let sheet = |mut cells: Vec<(usize, &Cell, &Summary)>| {
        let process = cells[0].1.process;
        let precision = cells[0].1.goal.precision;
        cells.sort_by(|a, b| {
            a.1.goal.target.p().unwrap_or(0.0).total_cmp(&b.1.goal.target.p().unwrap_or(0.0))
        });
        let count = replications(cells.iter().map(|cell| cell.2));
        let is_uneven = cells.iter().any(|cell| cell.2.replications != cells[0].2.replications);
        let mut rows = Vec::new();
        for (index, cell, summary) in cells {
            let mut row: Vec<Text> = vec![
                index.to_string().into(),
                target(cell).into(),
                marked(design.procedure_of(cell), design.procedure_name(cell)).into(),
            ];
            row.extend(SHOWN.map(|(measure, _)| ours(summary, measure).into()));
            if let Some(error) = cell.truth_error {
                row[3] = format!("{} ± {}", row[3].text, significant(error, 2)).into();
            }
            if evaluation.is_short[index] {
                row[4] = Text::styled(format!("{} low", row[4].text), Style::Marked);
            }
            row.insert(5, misses(summary).into());
            let runs = if is_uneven { summary.replications } else { 0 };
            row.extend(
                [summary.failed, summary.warned, runs].map(|count| unless_zero(count).into()),
            );
            let found = evaluation.detections(cell).unwrap_or_default();
            row.extend(
                [found.false_alarms, found.power]
                    .map(|share| share.map(percent).unwrap_or_default().into()),
            );
            rows.push(row);
            let published = SHOWN.map(|(measure, _)| evaluation.published(index, measure));
            if published.iter().any(Option::is_some) {
                let quote = |row: &Row| {
                    Text::styled(
                        as_printed(row),
                        if row.verdict == Verdict::Agrees { Style::Quoted } else { Style::Marked },
                    )
                };
                let mut row = vec!["".into(), "".into(), Text::styled("published", Style::Quoted)];
                row.extend(published.map(|row| row.map_or("".into(), quote)));
                row.insert(5, "".into());
                row.extend([""; 5].map(Text::from));
                rows.push(row);
            }
        }
        let mut headings = [
            &[">Cell", "Target", "Procedure"][..],
            &SHOWN.map(|(_, heading)| heading),
            &[">Failed", ">Warned", ">Runs", ">False alarms (%)", ">Power (%)"],
        ]
        .concat();
        headings.insert(5, ">Under / over");
        let precision = precision
            .value()
            .map_or("no precision requirement".into(), |_| format!("precision {precision}"));
        Sheet::new(
            format!("{}, {precision}, {count}", design.processes[process].name()),
            &headings,
            rows,
        )
    };
    gathered(evaluation.cells(), |(_, cell, _)| (cell.process, cell.goal.precision))
        .into_iter()
        .map(sheet)
        .collect()
}

/// The estimates of the variance parameter, in a sheet for each process. Those that a t interval merely
/// implies are shown only where the exact value is known, or where the batches are swept.
pub(super) fn variances(evaluation: &Evaluation) -> Vec<Sheet> {
    let design = evaluation.design();
    let is_shown = |(_, cell, summary): &(usize, &Cell, &Summary)| {
        let procedure = design.procedure_of(cell);
        let sweeps_batches = procedure.swept.iter().any(|name| name.starts_with("batch"));
        let is_fixed = crate::evaluate::scorecard::budget(evaluation, cell).is_some();
        summary.get(Measure::VarianceEstimate).is_some()
            && (procedure.is_command()
                || sweeps_batches
                || is_fixed && cell.true_variance.is_some())
    };
    let line = |&(_, cell, summary): &(usize, &Cell, &Summary)| {
        let names = [target(cell), marked(design.procedure_of(cell), design.procedure_name(cell))];
        let measures =
            [Measure::BatchSize, Measure::TrueVariance].into_iter().chain(Measure::OF_VARIANCE);
        let error = summary.get(Measure::VarianceEstimate).and_then(|own| own.se);
        let variance = error.map(|se| significant(se * se * summary.intervals() as f64, 3));
        names
            .into_iter()
            .chain(measures.map(|measure| ours(summary, measure)))
            .chain([variance.unwrap_or_default()])
            .map(Text::from)
            .collect()
    };
    let sheet = |cells: Vec<(usize, &Cell, &Summary)>| {
        let count = replications(cells.iter().map(|cell| cell.2));
        let title =
            format!("Variance parameter of {}, {count}", design.process_of(cells[0].1).name());
        let headings = [
            "Target",
            "Procedure",
            ">Batch size",
            ">Exact",
            ">Mean estimate",
            ">Bias",
            ">Root mean squared error",
            ">Variance",
        ];
        Sheet::new(title, &headings, cells.iter().map(line).collect())
    };
    gathered(evaluation.cells().filter(is_shown), |(_, cell, _)| cell.process)
        .into_iter()
        .map(sheet)
        .collect()
}

/// The published figures with one of `verdicts`.
pub(super) fn compared(evaluation: &Evaluation, title: &str, verdicts: &[Verdict]) -> Sheet {
    let design = evaluation.design();
    let line = |row: &Row| {
        let measure = row.figure.measure;
        let published = row.figure.value;
        let difference = row.ours.map(|ours| match measure {
            Measure::Coverage => format!("{:+.1} points", 100.0 * (ours.value - published)),
            _ if published == 0.0 => String::new(),
            _ => format!("{:+.1}%", 100.0 * (ours.value / published - 1.0)),
        });
        let fields = [
            row.cell.to_string(),
            design.describe(&design.cells[row.cell]),
            measure.name().into(),
            row.ours.map_or("no interval".into(), |ours| with_error(measure, ours)),
            as_printed(row),
            difference.unwrap_or_default(),
            row.z.map(|z| format!("{:.1}", z.clamp(-1e6, 1e6))).unwrap_or_default(),
            row.verdict.name().into(),
            row.figure.note.clone(),
        ];
        fields.map(Text::from).to_vec()
    };
    let rows = evaluation
        .comparison
        .iter()
        .flat_map(|comparison| &comparison.rows)
        .filter(|row| verdicts.contains(&row.verdict));
    Sheet::new(
        title,
        &[
            ">Cell",
            "Setting",
            "Measure",
            ">Ours",
            ">Published",
            ">Difference",
            ">z",
            "Verdict",
            "Note",
        ],
        rows.map(line).collect(),
    )
}

pub(super) fn comparison(evaluation: &Evaluation) -> Vec<Sheet> {
    let parts = [
        ("Figures that differ", &[Verdict::Differs, Verdict::Misprint][..]),
        ("Figures that agree, as far as this run can tell", &[Verdict::Agrees]),
    ];
    parts
        .into_iter()
        .map(|(title, verdicts)| compared(evaluation, title, verdicts))
        .filter(|sheet| !sheet.is_empty())
        .collect()
}
