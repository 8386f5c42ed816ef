//! What the tables and the figures of results have in common.

use crate::analysis::{Answer, Compared, Limit, Requirement};

/// The rows of one target, with a short name for the benchmark or column of each.
pub(super) struct Part<'c> {
    pub rows: Vec<&'c Compared>,
    /// Empty where the systems have only one thing to compare.
    pub subjects: Vec<String>,
}

impl Part<'_> {
    pub fn target(&self) -> String {
        let answer = &self.rows[0].answer;
        if answer.is_ratio && answer.measure.is_none() {
            "ratio".into()
        } else {
            answer.goal.target.to_string()
        }
    }

    pub fn named(&self) -> impl Iterator<Item = (&Compared, &String)> + Clone {
        self.rows.iter().copied().zip(&self.subjects)
    }
}

pub(super) fn with_unit(figure: &str, answer: &Answer) -> String {
    let unit = answer.unit.as_ref().filter(|_| answer.x.is_none());
    unit.map_or(figure.into(), |unit| format!("{figure} {unit}"))
}

pub(super) fn requirement_words(requirement: &Requirement, answer: &Answer) -> String {
    let bound = |(words, limit): (&str, Option<Limit>)| {
        let text = limit?.to_string();
        Some(format!(
            "{words} {}",
            if limit?.is_relative() { text } else { with_unit(&text, answer) }
        ))
    };
    let bounds = [("at least", requirement.at_least), ("at most", requirement.at_most)];
    bounds.into_iter().filter_map(bound).collect::<Vec<_>>().join(" and ")
}
