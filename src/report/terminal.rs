//! What `run` and `report` print.

use super::numbers::{figure, percent, with_error};
use super::sheet::{Sheet, Text};
use super::tables::{as_printed, precision, replications, target, unless_zero};
use crate::base::text::wrapped;
use crate::base::text::{gathered, shortened, significant};
use crate::evaluate::comparison::Verdict;
use crate::evaluate::{Evaluation, Measure, Summary};
use crate::spec::{Cell, Design};
use std::path::Path;

const MOST_CELLS_UNDER_A_SCORECARD: usize = 60;
/// A sample size in three digits.
fn brief(size: f64) -> String {
    match size {
        ..9_999.5 => format!("{size:.0}"),
        ..999_500.0 => format!("{}k", significant(size / 1e3, 3)),
        ..999_500_000.0 => format!("{}M", significant(size / 1e6, 3)),
        _ => format!("{}G", significant(size / 1e9, 3)),
    }
}

pub(crate) fn results(evaluation: &Evaluation, folder: &Path) -> String {
    let design = evaluation.design();
    let (_, most) = evaluation.run.done();
    let is_uneven = evaluation.cells().any(|(.., summary)| summary.replications < most);
    let has_short = evaluation.is_short.contains(&true);
    let line = |(index, cell, summary): (usize, &Cell, &Summary)| {
        let ours = |measure| summary.value(measure).map(|value| figure(measure, value));
        let paper = |measure, show: fn(f64) -> String| {
            evaluation.published(index, measure).map(|row| {
                show(row.figure.value) + if row.verdict == Verdict::Agrees { " " } else { "*" }
            })
        };
        let coverage = summary.get(Measure::Coverage).map(|coverage| {
            if coverage.se == Some(0.0) {
                format!("{} ± 0.0", percent(coverage.value))
            } else {
                with_error(Measure::Coverage, coverage)
            }
        });
        let fields = [
            Some(index.to_string()),
            Some(design.procedure_name(cell)),
            Some(target(cell)),
            Some(precision(cell)),
            coverage.map(|text| {
                text + if evaluation.is_short[index] {
                    "!"
                } else if has_short {
                    " "
                } else {
                    ""
                }
            }),
            evaluation.published(index, Measure::Coverage).map(|row| {
                as_printed(row) + if row.verdict == Verdict::Agrees { " " } else { "*" }
            }),
            ours(Measure::MeanAbsError).or_else(|| ours(Measure::MeanEstimate)),
            ours(Measure::HalfLength),
            summary.value(Measure::SampleSize).map(brief),
            paper(Measure::SampleSize, brief),
            Some(unless_zero(summary.failed)),
            Some(unless_zero(if is_uneven { summary.replications } else { 0 })),
        ];
        fields.map(|field| Text::from(field.unwrap_or_default())).to_vec()
    };
    let mut blocks = vec![format!(
        "{} ({})",
        shortened(&design.title, 75),
        replications(evaluation.cells().map(|cell| cell.2))
    )];
    let scorecard = super::scorecard::sheets(evaluation);
    blocks.extend(scorecard.iter().map(Sheet::to_text));
    if !scorecard.is_empty() {
        blocks.push(wrapped(super::scorecard::KEY, 0));
        blocks.extend(scorecard.iter().find_map(Sheet::footnote).map(String::from));
    }
    let lists_cells =
        scorecard.is_empty() || evaluation.cells().count() <= MOST_CELLS_UNDER_A_SCORECARD;
    for cells in gathered(evaluation.cells().filter(|_| lists_cells), |(_, cell, _)| {
        (cell.process, cell.truth.is_some())
    }) {
        let process = cells[0].1.process;
        let has_truth = cells[0].1.truth.is_some();
        let rows = cells.into_iter().map(line);
        let error = if has_truth { ">abs.error" } else { ">estimate" };
        let headings = [
            ">cell",
            "procedure",
            "target",
            ">prec.",
            ">coverage %",
            ">paper ",
            error,
            ">half-len.",
            ">samples",
            ">paper ",
            ">failed",
            ">runs",
        ];
        let title = if design.processes.len() > 1 {
            design.processes[process].name()
        } else {
            String::new()
        };
        blocks.push(Sheet::new(title, &headings, rows.collect()).to_text());
    }
    let mut closing: Vec<_> =
        super::findings::details(evaluation).iter().map(|sentence| wrapped(sentence, 2)).collect();
    if blocks[1..].iter().any(|block| block.contains('*')) && evaluation.comparison.is_some() {
        closing.insert(
            0,
            "* marks a published figure that differs from ours. comparison.csv has every figure."
                .into(),
        );
    }
    if !lists_cells {
        closing.insert(0, "The report and summary.csv have each cell.".into());
    } else if has_short {
        closing.insert(0, "! marks a coverage that is clearly below the nominal level.".into());
    }
    blocks.extend((!closing.is_empty()).then(|| closing.join("\n")));
    let conclusion =
        super::findings::conclusion(evaluation).into_iter().map(|sentence| wrapped(&sentence, 2));
    let report = format!("Report: {}", folder.join(super::PAGE).display());
    blocks.push(conclusion.chain([report]).collect::<Vec<_>>().join("\n"));
    blocks.join("\n\n")
}

/// The cells that a run would compute.
pub(crate) fn cells(design: &Design, cells: &[usize]) -> String {
    let line = |&index: &usize| {
        let cell = &design.cells[index];
        let truth = cell.truth.map(|truth| figure(Measure::Truth, truth)).unwrap_or_default();
        [
            index.to_string(),
            design.process_of(cell).name(),
            design.procedure_name(cell),
            target(cell),
            precision(cell),
            truth,
        ]
        .map(Text::from)
        .to_vec()
    };
    Sheet::new(
        "",
        &[">cell", "process", "procedure", "target", ">precision", ">truth"],
        cells.iter().map(line).collect(),
    )
    .to_text()
}
