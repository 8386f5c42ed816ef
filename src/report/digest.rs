//! A result as people read it: the conclusion first, then a figure, tables and cautions.

use super::html::render;
use super::plot::Plot;
use super::sheet::{Sheet, markdown};
use crate::analysis::{Answer, Finding, Severity, Verdict};
use crate::base::Spelling;
use crate::base::text::{counted, distinct, gathered, listed, shortest, wrapped};
use minijinja::context;

/// A caution names this many of its rows, and counts the rest.
const MOST_NAMED: usize = 4;
/// A long line is better than names that cannot be told apart.
const WIDEST_NAME: usize = 48;
/// A page has the diagnostics of this many series.
pub(super) const MOST_DIAGNOSED: usize = 12;

pub(super) struct Digest {
    pub title: String,
    pub conclusion: Vec<String>,
    pub sheets: Vec<Sheet>,
    pub cautions: Vec<String>,
}

impl Digest {
    pub fn to_text(&self) -> String {
        let paragraph = |sentences: &[String]| {
            sentences.iter().map(|one| wrapped(one, 2)).collect::<Vec<_>>().join("\n")
        };
        let blocks = [paragraph(&self.conclusion)].into_iter();
        let blocks = blocks
            .chain(self.sheets.iter().map(|sheet| sheet.to_text_within(usize::MAX, WIDEST_NAME)));
        let blocks = blocks.chain([paragraph(&self.cautions)]).filter(|block| !block.is_empty());
        blocks.collect::<Vec<_>>().join("\n\n")
    }

    /// `remarks` are about all rows. The terminal gets them on standard error instead.
    pub fn to_markdown(&self, remarks: &[String]) -> String {
        let items =
            remarks.iter().chain(&self.cautions).map(|one| format!("- {}\n", markdown(one)));
        let blocks = self.conclusion.iter().map(|sentence| markdown(sentence) + "\n");
        let blocks = blocks.chain(self.sheets.iter().map(Sheet::to_markdown));
        blocks.chain([items.collect()]).collect::<Vec<_>>().join("\n").trim_end().into()
    }

    /// The conclusion, the figure and the tables, with no style of their own, for a notebook.
    pub fn to_html_fragment(&self, figure: &str) -> String {
        // As an image it scales to the cell, and its text cannot act in the page.
        let figure = figure.replace('%', "%25").replace('#', "%23").replace('\n', " ");
        let values = context! { verdict => self.conclusion, sheets => self.sheets, figure };
        render(concat!(include_str!("table.html"), include_str!("digest_fragment.html")), values)
    }

    /// `diagnostics` are those of some of `series`.
    pub fn to_html(
        &self,
        remarks: &[String],
        figure: &str,
        diagnostics: &[Plot],
        series: usize,
    ) -> String {
        let values = context! {
            title => self.title,
            scale => if series == 1 { "One series".into() } else { format!("{series} series") },
            version => env!("CARGO_PKG_VERSION"),
            verdict => self.conclusion,
            sheets => self.sheets,
            cautions => remarks.iter().chain(&self.cautions).collect::<Vec<_>>(),
            figure, diagnostics,
            is_cut => series > MOST_DIAGNOSED,
        };
        render(
            concat!(
                include_str!("table.html"),
                include_str!("page_top.html"),
                include_str!("digest.html")
            ),
            values,
        )
    }
}

pub(super) fn sentences<'f>(
    findings: impl IntoIterator<Item = &'f Finding>,
    spelling: Spelling,
) -> Vec<String> {
    let sentence =
        |finding: &Finding| finding.message().spelled(spelling).replace(char::is_control, " ");
    distinct(findings.into_iter().map(sentence))
}

/// Each warning and problem that is not among the `shared`, with the names of its rows.
pub(super) fn cautions<'a>(
    rows: impl Iterator<Item = (String, &'a Answer)>,
    shared: &[Finding],
    spelling: Spelling,
) -> Vec<String> {
    let said = rows.flat_map(|(name, answer)| {
        let is_own = |one: &&Finding| one.severity() != Severity::Note && !shared.contains(one);
        let own = sentences(answer.findings.iter().filter(is_own), spelling);
        own.into_iter().map(move |sentence| (sentence, name.clone()))
    });
    let line = |same: Vec<(String, String)>| {
        let mut names: Vec<String> =
            same.iter().take(MOST_NAMED).map(|(_, name)| name.clone()).collect();
        names
            .extend((same.len() > MOST_NAMED).then(|| format!("{} more", same.len() - MOST_NAMED)));
        format!("{}: {}", names.join("; "), same[0].0)
    };
    gathered(distinct(said), |(sentence, _)| sentence.clone()).into_iter().map(line).collect()
}

/// A verdict for a table, with the data that would decide it.
pub(super) fn verdict_cell(answer: &Answer) -> String {
    let more = answer.data_to_decide.map(|growth| format!(" (needs {}× data)", times(growth)));
    let is_suspect = answer.seems_missed && answer.verdict == Some(Verdict::Undecided);
    let more = if is_suspect { Some(" (seems missed)".into()) } else { more };
    answer
        .verdict
        .map_or(String::new(), |verdict| verdict.name().to_owned() + &more.unwrap_or_default())
}

fn times(growth: f64) -> String {
    shortest(if growth < 10.0 { growth } else { growth.ceil() })
}

/// What became of a `requirement` in those of `answers` that it is about.
pub(super) fn verdict_sentence<'a>(
    requirement: &str,
    answers: impl Iterator<Item = &'a Answer>,
) -> Option<String> {
    let judged: Vec<&Answer> = answers.filter(|answer| answer.verdict.is_some()).collect();
    let count =
        |verdict: Verdict| judged.iter().filter(|answer| answer.verdict == Some(verdict)).count();
    let outcome = match judged[..] {
        [] => return None,
        [only] if only.verdict != Some(Verdict::Undecided) => format!("{}.", only.verdict?.name()),
        [Answer { data_to_decide: Some(growth), .. }] => {
            format!("undecided. About {} times as much data should decide it.", times(*growth))
        }
        [only] if only.seems_missed => "undecided, but it seems to be missed: all the evidence is beyond the limit, though it is too weak for a verdict.".into(),
        [only] if only.interval.is_none() => "undecided, because there is no interval.".into(),
        [only] if only.warnings.is_empty() => "undecided, because the estimate is too near the limit.".into(),
        [_] => "undecided, because a warning casts doubt on the interval.".into(),
        _ => {
            let found = [Verdict::Missed, Verdict::Undecided, Verdict::Met].into_iter().filter(|one| count(*one) > 0);
            let parts: Vec<_> = found.map(|one| format!("{} in {}", one.name(), counted(count(one), "row"))).collect();
            format!("{}.", listed(&parts, "and"))
        }
    };
    Some(format!("The requirement, {requirement}, is {outcome}"))
}

/// `names` without a long start that all of them have, which ends at a separator.
pub(super) fn without_common_start(names: Vec<String>) -> Vec<String> {
    let Some(first) = names.first() else { return names };
    let is_shared = |end: &usize| {
        names.iter().all(|name| name.len() > *end && name.starts_with(&first[..*end]))
    };
    let mut ends = first.rmatch_indices(['/', '.', ':']).map(|(at, _)| at + 1);
    let is_long =
        names.iter().any(|name| name.len() > 32) && names.iter().any(|name| name != first);
    match ends.find(is_shared).filter(|_| is_long) {
        Some(end) => names.iter().map(|name| format!("…{}", &name[end..])).collect(),
        None => names,
    }
}
