//! The scorecard, as tables, as `scorecard.csv` and as `pairs.csv`.

use super::numbers::{level, percent};
use super::sheet::{Sheet, Style, Text};
use super::tables::{marked, runs};
use crate::base::text::{grouped, significant};
use crate::evaluate::scorecard::{Contest, Duel, Entrant};
use crate::evaluate::{Evaluation, Measured};
use crate::spec::{Design, Part};
use crate::table::{Table, Values, to_csv};

/// What the procedures of a contest had in common, in words.
pub(super) fn terms(design: &Design, contest: &Contest) -> String {
    let goal = contest.goal;
    let mut text = goal.target.to_string();
    text +=
        &contest.budget.map_or(String::new(), |count| format!(" from {} values", grouped(count)));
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

fn places([best, worst]: [usize; 2]) -> String {
    if best == worst { best.to_string() } else { format!("{best}–{worst}") }
}

fn row(design: &Design, contest: &Contest, entrant: &Entrant) -> Vec<Text> {
    let is_reference = entrant.procedure == contest.reference;
    let gain = entrant.coverage_gain.map(|Measured { value, se }| match se {
        _ if is_reference => "ref.".into(),
        Some(se) => format!("{:+.1}±{}", 100.0 * value, percent(se)),
        None => format!("{:+.1}", 100.0 * value),
    });
    let doubt = if entrant.is_borderline { "?" } else { "" };
    let is_uneven = contest.entrants.iter().any(|other| other.cells.len() != entrant.cells.len());
    let failed = |share: f64| if share < 0.0005 { "<0.1".into() } else { percent(share) };
    let fields = [
        entrant.rank.map(places),
        Some(marked(&design.procedures[entrant.procedure], name(design, entrant.procedure))),
        entrant.validity.map(|validity| format!("{}{doubt}", validity.name())),
        Some(runs(entrant.runs)),
        is_uneven.then(|| entrant.cells.len().to_string()),
        entrant.mean_coverage.map(percent),
        entrant.least_coverage.filter(|_| design.processes.len() > 1).map(percent),
        (entrant.failed > 0).then(|| failed(entrant.failed_share)),
        gain,
        entrant.data.filter(|_| contest.budget.is_none()).map(ratio),
        entrant.half_length.map(ratio),
        entrant.score.map(ratio),
    ];
    let mut row = fields.map(|field| Text::from(field.unwrap_or_default()));
    row[2].style = if entrant.is_valid() { Style::Plain } else { Style::Marked };
    row.into()
}

const HEADINGS: [&str; 12] = [
    ">Rank",
    "Procedure",
    "Verdict",
    ">Runs",
    ">Processes",
    ">Covers",
    ">Least",
    ">Failed",
    ">Gain",
    ">Data",
    ">Length",
    ">Score",
];

/// How to read the scorecard.
pub(super) const KEY: &str = "The verdict is \"undercovers\" if a procedure misses over 1.5 times as often as \
    its level allows, or 3 times as often on one process. It is \"often fails\" if over 10% of its runs give no \
    interval, or 30% on one process. Such procedures rank last. A question mark says that more runs could change the verdict. Covers, Least \
    and Failed are in per cent. Gain is the coverage minus that of the reference procedure. Data, Length and \
    Score are ratios to the reference, and less is better. The score charges for length and for misses. A \
    rank is a range where procedures cannot be told apart.";

/// Our own methods on the processes on which their constants were chosen, and on the rest.
fn tuning(evaluation: &Evaluation) -> Option<Sheet> {
    let design = evaluation.design();
    let is_ours =
        |entrant: &&Entrant| design.procedures[entrant.procedure].kind.starts_with("block_score");
    let mut rows = Vec::new();
    for contest in evaluation
        .contests
        .iter()
        .filter(|contest| contest.entrants.iter().any(|own| is_ours(&own)))
    {
        for (part, which) in
            contest.split_by_tuning(evaluation).iter().flatten().zip(["tuned on", "others"])
        {
            rows.extend(part.entrants.iter().filter(is_ours).map(|entrant| {
                let fields = [
                    Some(terms(design, contest)),
                    Some(name(design, entrant.procedure)),
                    Some(format!("{} {which}", entrant.cells.len())),
                    entrant.rank.map(places),
                    entrant.mean_coverage.map(percent),
                    entrant.least_coverage.map(percent),
                ];
                fields.map(|field| Text::from(field.unwrap_or_default())).to_vec()
            }));
        }
    }
    let title = "Where block_score was tuned, and elsewhere";
    (!rows.is_empty()).then(|| {
        Sheet::new(title, &["Goal", "Procedure", "Processes", ">Rank", ">Covers", ">Least"], rows)
    })
}

/// A sheet for each contest. On a single process they are small, and share one.
pub(super) fn sheets(evaluation: &Evaluation) -> Vec<Sheet> {
    let design = evaluation.design();
    let rows = |contest: &Contest| -> Vec<_> {
        contest.entrants.iter().map(|entrant| row(design, contest, entrant)).collect()
    };
    let contests = evaluation.contests.iter();
    if design.processes.len() > 1 || contests.len() < 2 {
        let title = |contest| format!("Scorecard: {}", terms(design, contest));
        let sheets = contests.map(|contest| Sheet::new(title(contest), &HEADINGS, rows(contest)));
        return sheets.chain(tuning(evaluation)).collect();
    }
    let with_terms = |contest| {
        let terms = Text::from(terms(design, contest));
        rows(contest).into_iter().map(move |row| [vec![terms.clone()], row].concat())
    };
    let headings = [&["Goal"][..], &HEADINGS].concat();
    vec![Sheet::new("Scorecard", &headings, contests.flat_map(with_terms).collect())]
}

fn columns_of_terms<T>(rows: &[(&Contest, T)]) -> Table {
    let columns = [
        ("target", Values::text(rows, |(c, _)| c.goal.target.name())),
        ("p", Values::numbers(rows, |(c, _)| c.goal.target.p())),
        ("precision", Values::text(rows, |(c, _)| c.goal.precision.name())),
        ("precision_value", Values::numbers(rows, |(c, _)| c.goal.precision.value())),
        ("confidence", Values::numbers(rows, |(c, _)| Some(c.goal.confidence.level()))),
        ("samples", Values::counts(rows, |(c, _)| c.budget)),
    ];
    columns.map(|(name, values)| (name.into(), values)).into()
}

const PAIRED_COLUMNS: [&str; 4] =
    ["coverage_gain", "data_ratio", "half_length_ratio", "score_ratio"];

pub(super) fn pairs_csv(evaluation: &Evaluation) -> Option<Vec<u8>> {
    let design = evaluation.design();
    let duels = evaluation
        .contests
        .iter()
        .flat_map(|c| c.duels(evaluation).into_iter().map(move |duel| (c, duel)));
    let rows: &[(&Contest, Duel)] = &duels.collect::<Vec<_>>();
    let mut table = columns_of_terms(rows);
    let process = |duel: &Duel| duel.process.map_or("all".into(), |at| design.processes[at].name());
    table.extend([
        ("x".into(), Values::numbers(rows, |(c, _)| c.goal.target.x())),
        ("procedure".into(), Values::text(rows, |(_, duel)| name(design, duel.procedures[0]))),
        ("reference".into(), Values::text(rows, |(_, duel)| name(design, duel.procedures[1]))),
        ("process".into(), Values::text(rows, |(_, duel)| process(duel))),
        ("replications".into(), Values::counts(rows, |(_, duel)| Some(duel.replications))),
    ]);
    for (at, name) in PAIRED_COLUMNS.into_iter().enumerate() {
        table.push((
            name.into(),
            Values::numbers(rows, |(_, duel)| Some(duel.figures[at]?.0.value)),
        ));
        table.push((
            format!("{name}_se"),
            Values::numbers(rows, |(_, duel)| duel.figures[at]?.0.se),
        ));
        table.push((format!("{name}_p"), Values::numbers(rows, |(_, duel)| duel.figures[at]?.1)));
    }
    (!rows.is_empty()).then(|| to_csv(table))
}

pub(super) fn csv(evaluation: &Evaluation) -> Option<Vec<u8>> {
    let design = evaluation.design();
    let pairs = evaluation.contests.iter().flat_map(|c| c.entrants.iter().map(move |e| (c, e)));
    let rows = &pairs.collect::<Vec<_>>()[..];
    let columns = [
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
    let mut table = columns_of_terms(rows);
    table.extend(columns.map(|(name, values)| (name.into(), values)));
    let paired = |e: &Entrant| [e.coverage_gain, e.data, e.half_length, e.score];
    for (at, name) in PAIRED_COLUMNS.into_iter().enumerate() {
        table.push((name.into(), Values::numbers(rows, |(_, e)| Some(paired(e)[at]?.value))));
        table.push((format!("{name}_se"), Values::numbers(rows, |(_, e)| paired(e)[at]?.se)));
    }
    let is_rebuilt =
        |e: &Entrant| super::tables::is_reconstruction(&design.procedures[e.procedure]);
    table.extend([
        ("x".into(), Values::numbers(rows, |(c, _)| c.goal.target.x())),
        ("verdict".into(), Values::text(rows, |(_, e)| e.validity.map_or("", |own| own.name()))),
        ("borderline".into(), Values::counts(rows, |(_, e)| Some(e.is_borderline.into()))),
        ("replications".into(), Values::counts(rows, |(_, e)| Some(e.runs.0))),
        ("reconstruction".into(), Values::counts(rows, |(_, e)| Some(is_rebuilt(e).into()))),
    ]);
    (!rows.is_empty()).then(|| to_csv(table))
}
