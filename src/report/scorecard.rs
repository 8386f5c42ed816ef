//! The scorecard, as tables and as `scorecard.csv`.

use super::numbers::{level, percent};
use super::sheet::{Sheet, Style, Text};
use super::tables::unless_zero;
use crate::base::text::{grouped, significant};
use crate::evaluate::scorecard::{Contest, Entrant};
use crate::evaluate::{Evaluation, Measured};
use crate::spec::{Design, Part};
use crate::table::{Table, Values, to_csv};

/// What the procedures of a contest had in common, in words.
pub(super) fn terms(design: &Design, contest: &Contest) -> String {
    let goal = contest.goal;
    let mut text = goal.target.to_string();
    text += &contest.budget.map_or(String::new(), |count| format!(" from {}", grouped(count)));
    text += &goal.precision.value().map_or(String::new(), |_| format!(" to {}", goal.precision));
    if design.has_several_levels {
        text += &format!(" at {}", level(goal.confidence.level()));
    }
    text
}

/// A procedure's name without its budget, which the contest gives.
pub(super) fn name(design: &Design, procedure: usize) -> String {
    let part = &design.procedures[procedure];
    let swept = part.swept.iter().filter(|name| *name != "samples").cloned().collect();
    Part { swept, ..part.clone() }.name()
}

fn ratio(Measured { value, se }: Measured) -> String {
    match se {
        _ if value >= 100.0 => significant(value, 3),
        Some(se) if se >= 0.005 => format!("{value:.2}±{se:.2}"),
        _ => format!("{value:.2}"),
    }
}

fn row(design: &Design, contest: &Contest, entrant: &Entrant) -> Vec<Text> {
    let is_reference = entrant.procedure == contest.reference;
    let gain = entrant.coverage_gain.map(|Measured { value, se }| match se {
        _ if is_reference => "ref.".into(),
        Some(se) => format!("{:+.1}±{}", 100.0 * value, percent(se)),
        None => format!("{:+.1}", 100.0 * value),
    });
    let places = |[best, worst]: [usize; 2]| {
        if best == worst { best.to_string() } else { format!("{best}–{worst}") }
    };
    let fields = [
        entrant.rank.map(places),
        Some(name(design, entrant.procedure)),
        entrant.mean_coverage.map(percent),
        entrant.least_coverage.filter(|_| design.processes.len() > 1).map(percent),
        Some(format!("{}/{}", entrant.short_cells, entrant.cells.len())),
        Some(unless_zero(entrant.failed)),
        gain,
        entrant.data.filter(|_| contest.budget.is_none()).map(ratio),
        entrant.half_length.map(ratio),
        entrant.score.map(ratio),
    ];
    let mut row = fields.map(|field| Text::from(field.unwrap_or_default()));
    row[4].style = if entrant.short_cells > 0 { Style::Marked } else { Style::Plain };
    row.into()
}

const HEADINGS: [&str; 10] = [
    ">Rank",
    "Procedure",
    ">Covers",
    ">Least",
    ">Below",
    ">Failed",
    ">Gain",
    ">Data",
    ">Length",
    ">Score",
];

/// A sheet for each contest. On a single process they are small, and share one.
pub(super) fn sheets(evaluation: &Evaluation) -> Vec<Sheet> {
    let design = evaluation.design();
    let rows = |contest: &Contest| -> Vec<_> {
        contest.entrants.iter().map(|entrant| row(design, contest, entrant)).collect()
    };
    let contests = evaluation.contests.iter();
    if design.processes.len() > 1 || contests.len() < 2 {
        let title = |contest| format!("Scorecard: {}", terms(design, contest));
        return contests
            .map(|contest| Sheet::new(title(contest), &HEADINGS, rows(contest)))
            .collect();
    }
    let with_terms = |contest| {
        let terms = Text::from(terms(design, contest));
        rows(contest).into_iter().map(move |row| [vec![terms.clone()], row].concat())
    };
    let headings = [&["Goal"][..], &HEADINGS].concat();
    vec![Sheet::new("Scorecard", &headings, contests.flat_map(with_terms).collect())]
}

pub(super) fn csv(evaluation: &Evaluation) -> Option<Vec<u8>> {
    let design = evaluation.design();
    let pairs = evaluation.contests.iter().flat_map(|c| c.entrants.iter().map(move |e| (c, e)));
    let rows = &pairs.collect::<Vec<_>>()[..];
    let columns = [
        ("target", Values::text(rows, |(c, _)| c.goal.target.name())),
        ("p", Values::numbers(rows, |(c, _)| c.goal.target.p())),
        ("precision", Values::text(rows, |(c, _)| c.goal.precision.name())),
        ("precision_value", Values::numbers(rows, |(c, _)| c.goal.precision.value())),
        ("confidence", Values::numbers(rows, |(c, _)| Some(c.goal.confidence.level()))),
        ("samples", Values::counts(rows, |(c, _)| c.budget)),
        ("procedure", Values::text(rows, |(_, e)| name(design, e.procedure))),
        ("reference", Values::text(rows, |(c, _)| name(design, c.reference))),
        ("best_rank", Values::counts(rows, |(_, e)| Some(e.rank?[0]))),
        ("worst_rank", Values::counts(rows, |(_, e)| Some(e.rank?[1]))),
        ("cells", Values::counts(rows, |(_, e)| Some(e.cells.len()))),
        ("mean_coverage", Values::numbers(rows, |(_, e)| e.mean_coverage)),
        ("least_coverage", Values::numbers(rows, |(_, e)| e.least_coverage)),
        ("cells_below_nominal", Values::counts(rows, |(_, e)| Some(e.short_cells))),
        ("failed", Values::counts(rows, |(_, e)| Some(e.failed))),
    ];
    let mut table: Table = columns.map(|(name, values)| (name.into(), values)).into();
    let paired = |e: &Entrant| [e.coverage_gain, e.data, e.half_length, e.score];
    let names = ["coverage_gain", "data_ratio", "half_length_ratio", "score_ratio"];
    for (at, name) in names.into_iter().enumerate() {
        table.push((name.into(), Values::numbers(rows, |(_, e)| Some(paired(e)[at]?.value))));
        table.push((format!("{name}_se"), Values::numbers(rows, |(_, e)| paired(e)[at]?.se)));
    }
    table.push(("x".into(), Values::numbers(rows, |(c, _)| c.goal.target.x())));
    (!rows.is_empty()).then(|| to_csv(table))
}
