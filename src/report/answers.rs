//! What `analyze` prints.

use super::answer_table;
use super::numbers::{level, to_within};
use crate::analysis::{Analysis, Answer, Finding, Severity};
use crate::base::Interval;
use crate::base::text::{counted, distinct_by, grouped, significant, wrapped};

type Line = (&'static str, String);

fn interval_lines(interval: &Interval, answer: &Answer) -> [Line; 4] {
    let half = interval.half_length();
    let [estimate, lower, upper] =
        [interval.estimate, interval.lower, interval.upper].map(|x| to_within(x, half, 2));
    let share = percentage(half, interval).map_or(String::new(), |share| format!(", {share}"));
    let confidence = level(answer.confidence);
    let half = significant(half, 3);

    let unit = if answer.time_slot.is_some() { "time slot" } else { "value" };
    let used = answer.sample_size.unwrap_or(0);
    let total = if answer.time_slot.is_some() { used } else { answer.observations };
    let used = used.saturating_sub(answer.warmup.unwrap_or(0));
    let batches = match (interval.batches, answer.batch_size) {
        (1.., Some(size @ 2..)) => {
            // The size is rounded down, which is plain to see in small batches of unequal runs.
            let usual = (used + interval.batches / 2) / interval.batches;
            let is_rough = answer.replications > 1 && usual == size + 1 && size < 20;
            let size = if is_rough { format!("about {usual}") } else { grouped(size) };
            format!(", in {} batches of {size}", grouped(interval.batches))
        }
        _ => String::new(),
    };
    [
        ("estimate", estimate),
        (
            "interval",
            format!("[{lower}, {upper}] at {confidence} confidence (half-length {half}{share})"),
        ),
        ("warm-up", format!("{} dropped", counted(answer.warmup.unwrap_or(0), unit))),
        ("data used", format!("{} of {}{batches}", grouped(used), counted(total, unit))),
    ]
}

/// A precision is about the further limit, so the half-length can seem to meet one that is missed.
fn further_limit(interval: &Interval) -> Line {
    let reach = interval.longer_arm();
    let share = percentage(reach, interval).map_or(String::new(), |share| format!(" ({share})"));
    (
        "precision",
        format!("the further limit is {}{share} from the estimate", significant(reach, 3)),
    )
}

/// `distance` over the estimate, unless that is too near zero or too large to mean anything.
fn percentage(distance: f64, interval: &Interval) -> Option<String> {
    let share = 100.0 * distance / interval.estimate.abs();
    (0.001..1000.0).contains(&share).then(|| format!("{}%", significant(share, 2)))
}

/// Whether a finding is about the data, and so is the same for every target.
fn is_remark(finding: &Finding) -> bool {
    let is_own = finding.has_code() || matches!(finding, Finding::Unfinished(_));
    !is_own && finding.severity() != Severity::Problem
}

fn label(finding: &Finding) -> &'static str {
    match finding.severity() {
        Severity::Note => "note",
        Severity::Warning => "warning",
        Severity::Problem => "problem",
    }
}

impl Analysis<'_> {
    /// Whether the answers are for several columns or groups, and so are shown as a table.
    pub fn is_table(&self) -> bool {
        self.answers[0].column.is_some() || !self.answers[0].group.is_empty()
    }

    /// What was assumed or is doubtful in the data, which [`to_text`](Self::to_text) leaves out.
    pub fn remarks(&self) -> Vec<&Finding> {
        if self.is_table() {
            return self.remarks.iter().collect();
        }
        let all = self.answers.iter().flat_map(|answer| &answer.findings);
        distinct_by(all.filter(|one| is_remark(one)), |one| one.message().to_string())
    }

    fn block(&self, answer: &Answer, is_shown: fn(&Finding) -> bool) -> String {
        let mut lines = Vec::new();
        if let Some(interval) = &answer.interval {
            lines.extend(interval_lines(interval, answer));
        } else {
            let read = counted(answer.observations, "value");
            let observed = |x| {
                format!(
                    "{} in the {read} read, which may be far from the true value",
                    significant(x, 5)
                )
            };
            lines.extend(answer.estimate.map(|x| ("observed", observed(x))));
            lines.push(("interval", "none".into()));
        }
        let is_imprecise =
            answer.findings.iter().any(|one| matches!(one, Finding::Imprecise { .. }));
        lines.extend(answer.interval.as_ref().filter(|_| is_imprecise).map(further_limit));
        lines.extend(
            answer
                .time_slot
                .map(|slot| ("weights", format!("by time, in slots of {}", significant(slot, 4)))),
        );
        lines.extend(answer.verdict.map(|_| ("verdict", super::digest::verdict_cell(answer))));
        lines.push(("procedure", answer.procedure.into()));
        let shown = answer.findings.iter().filter(|finding| is_shown(finding));
        lines.extend(
            shown.map(|finding| (label(finding), finding.message().spelled(self.spelling))),
        );

        let link = if answer.p.is_some() && answer.target != "quantile" || answer.x.is_some() {
            "in"
        } else {
            "of"
        };
        let row = if self.is_table() {
            format!("{} in ", answer_table::row_name(answer))
        } else {
            String::new()
        };
        let heading = format!("The {} {link} {row}{}", self.target_name(answer), self.name);
        lines.iter().fold(heading, |block, (name, text)| {
            block + "\n" + &wrapped(&format!("  {name:10} {text}"), 13)
        })
    }

    pub(super) fn target_name(&self, answer: &Answer) -> String {
        if answer.is_ratio && answer.measure.is_none() {
            "ratio".into()
        } else {
            answer.goal.target.to_string()
        }
    }

    /// One of the answers in words, with every remark on its data.
    pub fn describe(&self, answer: &Answer) -> String {
        self.block(answer, |_| true)
    }

    /// The sentence that ends the text, if the intervals hold together.
    pub fn closing(&self) -> Option<String> {
        let together = self.answers[0].simultaneous_confidence?;
        Some(format!("Together the intervals have at least {} confidence.", level(together)))
    }

    /// What `harness analyze` prints.
    pub fn to_text(&self) -> String {
        let blocks = match self.is_table() {
            true => answer_table::blocks(self),
            false => self
                .answers
                .iter()
                .map(|answer| self.block(answer, |one| !is_remark(one)))
                .collect(),
        };
        blocks
            .into_iter()
            .chain(self.verdict_sentence().map(|sentence| wrapped(&sentence, 0)))
            .chain(self.closing())
            .collect::<Vec<_>>()
            .join("\n\n")
    }

    /// What `harness analyze --json` prints.
    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(&self.answers).unwrap_or_default()
    }
}
