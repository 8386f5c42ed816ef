//! The answers of `analyze` as rows: a table to read, or CSV.

use super::numbers::{level, to_within};
use crate::analysis::{Analysis, Answer, Finding, Severity, Status};
use crate::base::text::{distinct, gathered, listed, shortened, significant, wrapped};
use crate::table::{Values, to_csv};

pub(crate) fn csv(answers: &[Answer]) -> Vec<u8> {
    to_csv(columns(answers))
}

/// A row for each answer. Each column of a group comes last, under its name after `group_`.
pub(super) fn columns(answers: &[Answer]) -> crate::table::Table {
    let text = |cell: fn(&Answer) -> String| Values::text(answers, cell);
    let number = |cell: fn(&Answer) -> Option<f64>| Values::numbers(answers, cell);
    let count = |cell: fn(&Answer) -> Option<usize>| Values::counts(answers, cell);
    let columns = [
        ("column", text(|answer| answer.column.clone().unwrap_or_default())),
        ("target", text(|answer| answer.target.into())),
        ("p", number(|answer| answer.p)),
        ("status", text(|answer| status(answer).into())),
        ("estimate", number(|answer| answer.estimate)),
        ("lower", number(|answer| answer.lower)),
        ("upper", number(|answer| answer.upper)),
        ("half_length", number(|answer| answer.half_length)),
        ("confidence", number(|answer| Some(answer.confidence))),
        ("observations", count(|answer| Some(answer.observations))),
        ("warmup", count(|answer| answer.warmup)),
        ("r_hat", number(|answer| answer.r_hat)),
        ("period", number(|answer| answer.period)),
        ("procedure", text(|answer| answer.procedure.into())),
        ("warning_codes", text(|answer| answer.warning_codes.join(" "))),
        ("reason", text(|answer| answer.reason.clone().unwrap_or_default())),
        ("x", number(|answer| answer.x)),
        ("standard_error", number(|answer| answer.standard_error)),
        ("effective_size", number(|answer| answer.effective_size)),
        ("unit", text(|answer| answer.unit.clone().unwrap_or_default())),
        ("verdict", text(|answer| answer.verdict.map_or("", |verdict| verdict.name()).into())),
        ("data_to_decide", number(|answer| answer.data_to_decide)),
    ];
    let groups = group_columns(answers).into_iter().map(|name| {
        (format!("group_{name}"), Values::text(answers, |answer| value_in(answer, name).to_owned()))
    });
    let unfinished = answers.iter().any(|answer| answer.unfinished.is_some()).then(|| {
        ("unfinished", text(|answer| answer.unfinished.map_or("", |cause| cause.name()).into()))
    });
    let columns = columns.into_iter().chain(unfinished);
    columns.map(|(name, values)| (name.into(), values)).chain(groups).collect()
}

fn group_columns(answers: &[Answer]) -> Vec<&str> {
    distinct(answers.iter().flat_map(|answer| &answer.group).map(|(column, _)| column.as_str()))
}

fn value_in<'a>(answer: &'a Answer, column: &str) -> &'a str {
    answer.group.iter().find(|(own, _)| own == column).map_or("", |(_, value)| value)
}

fn status(answer: &Answer) -> &'static str {
    match answer.status {
        Status::Ok => "ok",
        Status::NeedsMoreData => "needs_more_data",
        Status::TestsFailed => "tests_failed",
    }
}

/// The group and the column of an answer, as `design=A, wait`.
pub(super) fn row_name(answer: &Answer) -> String {
    let group = answer.group.iter().map(|(column, value)| format!("{column}={value}"));
    shortened(&group.chain(answer.column.clone()).collect::<Vec<_>>().join(", "), 60)
}

/// The values of its group, if they are `wanted`, and its column.
pub(super) fn subject(answer: &Answer, wanted: bool) -> String {
    let group = answer.group.iter().filter(|_| wanted).map(|(_, value)| value.as_str());
    group.chain(answer.column.as_deref()).collect::<Vec<_>>().join(", ")
}

/// A word or two for an answer that calls for a look at its sentences.
pub(super) fn flag(answer: &Answer) -> Option<&'static str> {
    match &answer.interval {
        None => Some("no interval"),
        Some(_) if answer.status != Status::Ok => Some("imprecise"),
        Some(interval) => interval.is_warned().then_some("warning"),
    }
}

/// Lines in which the first `left` columns stand to the left, and the last is as long as it likes.
pub(super) fn aligned(rows: &[Vec<String>], left: usize) -> String {
    let width = |at: usize| rows.iter().map(|row| row[at].chars().count()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..rows[0].len() - 1).map(width).chain([0]).collect();
    let line = |row: &Vec<String>| {
        let cell = |(at, cell): (usize, &String)| match at < left {
            true => format!("  {cell:0$}", widths[at]),
            false => format!("  {cell:>0$}", widths[at]),
        };
        format!("\n{}", row.iter().enumerate().map(cell).collect::<String>().trim_end())
    };
    rows.iter().map(line).collect()
}

/// The codes of what is wrong with an answer, or doubtful in it.
pub(super) fn remarks(answer: &Answer) -> String {
    let warnings = answer.interval.iter().flat_map(|interval| &interval.warnings);
    let codes = warnings.filter(|warning| warning.asks_for_action()).map(|warning| warning.code());
    let problem = (answer.status != Status::Ok).then(|| status(answer));
    let verdict = answer.verdict.map(|_| super::digest::verdict_cell(answer));
    verdict.as_deref().into_iter().chain(problem).chain(codes).collect::<Vec<_>>().join(", ")
}

fn table(answers: &[&Answer], analysis: &Analysis) -> String {
    let groups = group_columns(&analysis.answers);
    let has_columns = answers[0].column.is_some();
    let has_r_hat = answers.iter().any(|answer| answer.r_hat.is_some());
    let names: Vec<&str> = groups.iter().copied().chain(has_columns.then_some("column")).collect();
    let figures = ["estimate", "lower", "upper"].into_iter().chain(has_r_hat.then_some("R-hat"));
    let has_units = answers.iter().any(|answer| answer.unit.is_some() && answer.x.is_none());
    let head = names
        .iter()
        .copied()
        .chain(figures)
        .chain(has_units.then_some("unit"))
        .chain(["remarks"])
        .map(|name| shortened(name, 32));
    let cells = |answer: &&Answer| {
        let labels =
            groups.iter().map(|column| value_in(answer, column)).chain(answer.column.as_deref());
        let limits = answer.interval.as_ref().map_or(["-"; 3].map(String::from), |interval| {
            [interval.estimate, interval.lower, interval.upper]
                .map(|x| to_within(x, interval.half_length(), 2))
        });
        let r_hat =
            has_r_hat.then(|| answer.r_hat.map_or("-".into(), |r_hat| significant(r_hat, 4)));
        labels
            .map(|label| shortened(label, if has_units { 80 } else { 32 }))
            .chain(limits)
            .chain(r_hat)
            .chain(has_units.then(|| shortened(answer.unit.as_deref().unwrap_or_default(), 16)))
            .chain([remarks(answer)])
            .collect()
    };
    let rows: Vec<Vec<String>> =
        [head.collect()].into_iter().chain(answers.iter().map(cells)).collect();
    let subject = if has_columns { "each column in " } else { "" };
    let by = if groups.is_empty() {
        String::new()
    } else {
        format!(" for each {}", listed(&groups, "and"))
    };
    let (target, confidence) = (analysis.target_name(answers[0]), level(answers[0].confidence));
    format!(
        "The {target} of {subject}{}{by}, at {confidence} confidence{}",
        analysis.name,
        aligned(&rows, names.len())
    )
}

/// A table for each target, and then each sentence with the rows that it is about.
pub(super) fn blocks(analysis: &Analysis) -> Vec<String> {
    let by_target = gathered(&analysis.answers, |answer| answer.goal.target);
    let mut blocks: Vec<String> =
        by_target.iter().map(|answers| table(answers, analysis)).collect();
    let is_new = |finding: &&Finding| {
        let is_harmless = finding.has_code() && finding.severity() == Severity::Note;
        !is_harmless
            && !matches!(finding, Finding::RHat { .. })
            && !analysis.remarks.contains(finding)
    };
    let said = analysis.answers.iter().flat_map(|answer| {
        answer
            .findings
            .iter()
            .filter(is_new)
            .map(|one| (one.message().spelled(analysis.spelling), row_name(answer)))
    });
    let rows = distinct(analysis.answers.iter().map(row_name)).len();
    let line = |same: Vec<(String, String)>| {
        let names: Vec<&str> = same.iter().map(|(_, name)| name.as_str()).collect();
        let about =
            if names.len() == rows && rows > 1 { "All rows".into() } else { names.join("; ") };
        wrapped(&format!("{about}: {}", same[0].0), 2)
    };
    let lines: Vec<String> =
        gathered(distinct(said), |(sentence, _)| sentence.clone()).into_iter().map(line).collect();
    blocks.extend((!lines.is_empty()).then(|| lines.join("\n")));
    blocks
}
