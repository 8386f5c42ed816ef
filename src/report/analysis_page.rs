//! The answers of `analyze` as a page, as Markdown and as a picture.

use super::answer_table::{flag, row_name, subject};
use super::digest::{self, Digest};
use super::numbers::{level, to_within};
use super::parts::{requirement_words, with_unit};
use super::plot::{self, outcome};
use super::sheet::{Sheet, Text};
use crate::analysis::{Analysis, Answer};
use crate::base::failure::Result;
use crate::base::text::gathered;

impl Analysis<'_> {
    /// The sentence on the requirement, if there is one.
    pub fn verdict_sentence(&self) -> Option<String> {
        digest::verdict_sentence(
            &requirement_words(&self.requirement, &self.answers[0]),
            self.answers.iter(),
        )
    }

    /// Each answer with a short name for its group and column.
    fn named(&self) -> Vec<(String, &Answer)> {
        let names = self.answers.iter().map(|answer| subject(answer, true)).collect();
        digest::without_common_start(names).into_iter().zip(&self.answers).collect()
    }

    fn digest(&self) -> Digest {
        let figures = |answer: &Answer| {
            let interval = answer.interval.as_ref()?;
            Some(
                [interval.estimate, interval.lower, interval.upper]
                    .map(|x| to_within(x, interval.half_length(), 1)),
            )
        };
        let named = self.named();
        let told = |(name, answer): &(String, &Answer)| {
            let of =
                if name.is_empty() { String::new() } else { format!(" for {}", row_name(answer)) };
            let result =
                figures(answer).map_or("has no interval".into(), |[estimate, lower, upper]| {
                    format!("is {} ({lower} to {upper})", with_unit(&estimate, answer))
                });
            format!("The {}{of} {result}.", self.target_name(answer))
        };
        let mut conclusion: Vec<String> = named.iter().map(told).collect();
        if named.len() > 6 {
            let answered = self.answers.iter().filter(|answer| answer.interval.is_some());
            let warned = answered.clone().filter(|answer| flag(answer).is_some()).count();
            conclusion = vec![format!(
                "Of {} rows, {} have an interval, {warned} of them with a caution.",
                named.len(),
                answered.count()
            )];
        }
        conclusion.extend(self.verdict_sentence().into_iter().chain(self.closing()));
        let line = |(name, answer): &(String, &Answer)| {
            let [estimate, lower, upper] = figures(answer).unwrap_or(["-"; 3].map(String::from));
            let (unit, flag) = (with_unit("", answer), flag(answer).unwrap_or_default().into());
            let cells = [
                name.clone(),
                self.target_name(answer),
                estimate,
                lower,
                upper,
                unit.trim().into(),
                digest::verdict_cell(answer),
                flag,
            ];
            cells.map(Text::from).to_vec()
        };
        let headings =
            ["name", "target", ">estimate", ">lower", ">upper", "unit", "verdict", "remarks"];
        let title = format!("Intervals at {} confidence", level(self.answers[0].confidence));
        let rows = named.iter().map(|(name, answer)| {
            (if name.is_empty() { self.target_name(answer) } else { name.clone() }, *answer)
        });
        Digest {
            title: self.name.replace('`', ""),
            conclusion,
            sheets: vec![Sheet::new(title, &headings, named.iter().map(line).collect())],
            cautions: digest::cautions(
                rows,
                &self.remarks().into_iter().cloned().collect::<Vec<_>>(),
                self.spelling,
            ),
        }
    }

    fn outcome_figure(&self) -> String {
        let by_target = gathered(self.named(), |(_, answer)| answer.goal.target);
        let parts: Vec<_> =
            by_target.into_iter().map(|rows| (self.target_name(rows[0].1), rows)).collect();
        outcome::of_answers(self.name.replace('`', ""), &parts, &self.requirement).to_svg()
    }

    /// The picture of `harness analyze --plot`, as SVG: one series with its diagnostics, or the
    /// intervals of several.
    pub fn to_svg(&mut self) -> Result<String> {
        match &self.examined[..] {
            [Some(only)] => Ok(plot::of_series(&self.answers, only, &self.name)?.to_svg()),
            _ => Ok(self.outcome_figure()),
        }
    }

    /// The conclusion, the table and the cautions, for a pull request.
    pub fn to_markdown(&self) -> String {
        self.digest().to_markdown(&digest::sentences(self.remarks(), self.spelling))
    }

    /// The conclusion, the table and the figure, to stand within another page.
    pub fn to_html_fragment(&self) -> String {
        self.digest().to_html_fragment(&self.outcome_figure())
    }

    /// One page that needs no other file.
    pub fn to_html(&self) -> String {
        let named = self.named();
        let outputs = named.chunks(named.len() / self.examined.len()).zip(&self.examined);
        let series = outputs.map(|(rows, examined)| {
            let name =
                if rows[0].0.is_empty() { self.name.replace('`', "") } else { rows[0].0.clone() };
            (name, rows.iter().map(|(_, answer)| (*answer).clone()).collect(), examined.as_ref())
        });
        let diagnostics = plot::diagnostics(series.collect(), digest::MOST_DIAGNOSED);
        let remarks = digest::sentences(self.remarks(), self.spelling);
        self.digest().to_html(&remarks, &self.outcome_figure(), &diagnostics, self.examined.len())
    }
}
