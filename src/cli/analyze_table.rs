//! The answers of `analyze` as rows: a table to read, or CSV.

use crate::analysis::{About, Answer, Status};
use crate::base::text::{distinct, shortened, significant, wrapped};
use crate::report::numbers::{level, to_within};
use crate::table::{Values, to_csv};

/// A row for each answer.
pub(super) fn csv(answers: &[Answer]) -> Vec<u8> {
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
    ];
    to_csv(columns.into_iter().map(|(name, values)| (name.into(), values)).collect())
}

fn status(answer: &Answer) -> &'static str {
    match answer.status {
        Status::Ok => "ok",
        Status::NeedsMoreData => "needs_more_data",
        Status::TestsFailed => "tests_failed",
    }
}

fn name(answer: &Answer) -> String {
    shortened(answer.column.as_deref().unwrap_or_default(), 32)
}

fn cells(answer: &Answer) -> [String; 6] {
    let [estimate, lower, upper] = match &answer.interval {
        Some(interval) => [interval.estimate, interval.lower, interval.upper]
            .map(|x| to_within(x, interval.half_length(), 2)),
        None => ["-"; 3].map(String::from),
    };
    let warnings = answer.interval.iter().flat_map(|interval| &interval.warnings);
    let codes = warnings.filter(|warning| warning.asks_for_action()).map(|warning| warning.code());
    let problem = (answer.status != Status::Ok).then(|| status(answer));
    let remarks = problem.into_iter().chain(codes).collect::<Vec<_>>().join(", ");
    let r_hat = answer.r_hat.map_or("-".into(), |r_hat| significant(r_hat, 4));
    [name(answer), estimate, lower, upper, r_hat, remarks]
}

fn table(answers: &[&Answer], about: &About) -> String {
    let head = ["column", "estimate", "lower", "upper", "R-hat", "remarks"].map(String::from);
    let rows: Vec<_> = [head].into_iter().chain(answers.iter().map(|a| cells(a))).collect();
    let width = |at: usize| rows.iter().map(|row| row[at].chars().count()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..5).map(width).collect();
    let (target, confidence) = (answers[0].goal.target, level(answers[0].confidence));
    let mut text =
        format!("The {target} of each column in {}, at {confidence} confidence", about.name);
    for row in &rows {
        let mut line = format!("\n  {:1$}", row[0], widths[0]);
        for at in 1..if about.series > 1 { 5 } else { 4 } {
            line += &format!("  {:>1$}", row[at], widths[at]);
        }
        text += format!("{line}  {}", row[5]).trim_end();
    }
    text
}

/// A table for each target, and then what there is to say about each column.
pub(super) fn text(answers: &[Answer], about: &About) -> String {
    let targets = distinct(answers.iter().map(|answer| answer.goal.target));
    let of_target = |target| {
        table(&answers.iter().filter(|a| a.goal.target == target).collect::<Vec<_>>(), about)
    };
    let mut blocks: Vec<String> = targets.into_iter().map(of_target).collect();
    let is_shown = |sentence: &&String| {
        about.notes.contains(sentence)
            || about.warnings.contains(sentence)
            || sentence.starts_with("R-hat is")
            || **sentence == crate::base::Warning::CautiousInterval.to_string()
    };
    let remarks = distinct(answers.iter().flat_map(|answer| {
        let sentences = answer.warnings.iter().chain(&answer.notes).filter(|s| !is_shown(s));
        sentences.map(|sentence| wrapped(&format!("{}: {sentence}", name(answer)), 2))
    }));
    blocks.extend((!remarks.is_empty()).then(|| remarks.join("\n")));
    blocks.join("\n\n")
}
