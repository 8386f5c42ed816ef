//! What `compare` prints and writes.

use super::answer_table;
use super::digest::{self, Digest};
use super::numbers::{level, to_within};
use super::parts::{Part, requirement_words, with_unit};
use super::plot::{self, outcome};
use super::sheet::{Sheet, Style, Text};
use crate::analysis::{Answer, Compared, Comparison, Direction, Finding, Verdict};
use crate::base::text::{counted, distinct, gathered, listed, shortened};
use crate::base::{Better, Interval, Target};
use crate::table::{Values, to_csv};

/// With more changes than this, the conclusion counts them.
const MOST_TOLD: usize = 5;

/// The estimate and the limits, each with as many digits as the interval deserves.
fn figures(interval: &Interval, scale: impl Fn(f64) -> f64) -> [String; 3] {
    let all = [interval.estimate, interval.lower, interval.upper].map(scale);
    let half = (0.5 * (all[2] - all[1]).abs()).max(1e-9 * all[0].abs());
    all.map(|x| to_within(x, half, 1))
}

fn signed(figure: String) -> String {
    if figure.starts_with(['-', '0']) && !figure.starts_with("0.") {
        figure
    } else {
        format!("+{figure}")
    }
}

/// A system's name within a sentence, where a bare number would read as a result.
fn in_prose(name: &str, named_by: &[String]) -> String {
    match named_by {
        [column] if name.parse::<f64>().is_ok() => format!("{column}={name}"),
        _ => shortened(name, 60),
    }
}

impl Compared {
    /// The word for a change to the side `direction`.
    fn word(&self, direction: Direction) -> &'static str {
        let is_higher = direction == Direction::Higher;
        let is_speed =
            self.answer.x.is_none() && self.answer.measure.as_ref().is_some_and(|one| one.is_speed);
        match self.better.map(|better| (better == Better::Higher) == is_higher) {
            Some(true) if is_speed => "faster",
            Some(false) if is_speed => "slower",
            _ if is_higher => "higher",
            _ => "lower",
        }
    }

    /// Its change in per cent, or else in the units of the values; times `sign`.
    fn change_figures(&self, sign: f64) -> Option<[String; 3]> {
        let change = self.change.as_ref()?;
        // The direction is that of the difference, and figures that seem to deny it would puzzle.
        let agrees = |ratio: &&Interval| ratio.covers(1.0) == change.difference.covers(0.0);
        Some(match change.ratio.as_ref().filter(agrees) {
            Some(ratio) => figures(ratio, |x| sign * 100.0 * (x - 1.0)).map(|figure| figure + "%"),
            None => figures(&change.difference, |x| sign * x)
                .map(|figure| with_unit(&figure, &self.answer)),
        })
    }

    fn sentence(&self, named_by: &[String]) -> String {
        let [system, baseline] = [&self.system, &self.baseline].map(|own| in_prose(own, named_by));
        let direction = self.direction.unwrap_or(Direction::Unclear);
        let sign = if direction == Direction::Lower { -1.0 } else { 1.0 };
        let Some([size, from, to]) = self.change_figures(sign) else {
            return format!(
                "{system} cannot be compared with {baseline}, since one of them has no interval."
            );
        };
        match direction {
            Direction::Unclear => {
                format!(
                    "{system} is not clearly different from {baseline} ({} to {}).",
                    signed(from),
                    signed(to)
                )
            }
            Direction::Higher => format!(
                "{system} is {size} {} than {baseline} ({from} to {to}).",
                self.word(direction)
            ),
            Direction::Lower => format!(
                "{system} is {size} {} than {baseline} ({to} to {from}).",
                self.word(direction)
            ),
        }
    }
}

impl Part<'_> {
    fn conclusion(&self, names_target: bool, named_by: &[String]) -> Vec<String> {
        let lead = |subject: &str| {
            let target = names_target.then(|| format!("the {}", self.target()));
            let about: Vec<_> =
                target.into_iter().chain((!subject.is_empty()).then(|| subject.into())).collect();
            if about.is_empty() { String::new() } else { format!("For {}, ", about.join(" of ")) }
        };
        let changes = self.named().filter(|(row, _)| row.direction.is_some());
        let told = |(row, subject): (&Compared, &String)| lead(subject) + &row.sentence(named_by);
        let count = changes.clone().count();
        let mut sentences: Vec<String> = changes.clone().map(told).collect();
        if count > MOST_TOLD {
            let kind = |row: &Compared| match row.direction {
                _ if row.change.is_none() => "without an interval",
                Some(Direction::Unclear) | None => "not clearly different",
                Some(direction) => row.word(direction),
            };
            let tally = |same: &Vec<&str>| {
                format!("{} {} {}", same.len(), if same.len() == 1 { "is" } else { "are" }, same[0])
            };
            let tallies: Vec<_> = gathered(changes.clone().map(|(row, _)| kind(row)), |kind| *kind)
                .iter()
                .map(tally)
                .collect();
            let (target, baseline) = (self.target(), shortened(&self.rows[0].baseline, 60));
            sentences = vec![format!(
                "Against the {target} of {baseline}, out of {count} results {}.",
                listed(&tallies, "and")
            )];
            let missed = changes.filter(|(row, _)| row.answer.verdict == Some(Verdict::Missed));
            sentences.extend(missed.take(MOST_TOLD).map(told));
        }
        let contests = gathered(
            self.named().filter(|(row, _)| row.could_be_best.is_some()),
            |(_, subject)| *subject,
        );
        for contest in contests.iter().filter(|_| contests.len() <= MOST_TOLD) {
            sentences.extend(
                best_sentences(contest, named_by)
                    .into_iter()
                    .map(|sentence| lead(contest[0].1) + &sentence),
            );
        }
        sentences
    }

    fn sheet(&self, named_by: &[String], is_paired: bool) -> Sheet {
        let own = |row: &Compared| {
            let interval = row.answer.interval.as_ref().map(|interval| figures(interval, |x| x));
            interval.map_or(["-".into(), String::new()], |[estimate, lower, upper]| {
                [with_unit(&estimate, &row.answer), format!("{lower} to {upper}")]
            })
        };
        let change = |row: &Compared| {
            let style = if matches!(row.direction, Some(Direction::Higher | Direction::Lower)) {
                Style::Marked
            } else {
                Style::Plain
            };
            let none = if row.direction.is_some() { "-" } else { "baseline" };
            row.change_figures(1.0).map_or([none.into(), "".into()], |all| {
                let [size, from, to] = all.map(signed);
                [Text::styled(size, style), format!("{from} to {to}").into()]
            })
        };
        let difference = |row: &Compared| {
            let change = row.change.as_ref().filter(|change| change.ratio.is_some());
            change.map_or(String::new(), |change| {
                let [size, from, to] = figures(&change.difference, |x| x).map(signed);
                format!("{size} ({from} to {to})")
            })
        };
        let remarks = |rows: &[&Compared]| -> Text {
            let row = rows[rows.len() - 1];
            let best = [(row.could_be_best, "could be best"), (row.within_margin, "within margin")];
            let best = best
                .into_iter()
                .filter(|(holds, _)| *holds == Some(true))
                .map(|(_, words)| words.to_owned());
            let flags =
                rows.iter().filter_map(|row| answer_table::flag(&row.answer)).map(String::from);
            let all =
                [digest::verdict_cell(&row.answer)].into_iter().chain(best).chain(distinct(flags));
            all.filter(|words| !words.is_empty()).collect::<Vec<_>>().join(", ").into()
        };
        let first = self.rows[0];
        let subjects = gathered(self.named(), |(_, subject)| *subject);
        let design = if is_paired { ", paired" } else { "" };
        let title = format!(
            "The {}, at {} confidence{design}",
            self.target(),
            level(first.answer.confidence)
        );
        let systems = distinct(self.rows.iter().map(|row| &row.system));
        // Two systems with many benchmarks stand side by side.
        if let [baseline, system] = systems[..]
            && subjects.len() > 1
            && first.could_be_best.is_none()
        {
            let line = |pair: &Vec<(&Compared, &String)>| {
                let (before, after) = (pair[0].0, pair[1].0);
                let estimates = [before, after].map(|row| own(row)[0].as_str().into());
                [pair[0].1.as_str().into()]
                    .into_iter()
                    .chain(estimates)
                    .chain(change(after))
                    .chain([remarks(&[before, after])])
                    .collect()
            };
            let [baseline, system] = [baseline, system]
                .map(|name| format!(">{}", shortened(name.trim_start_matches('>'), 16)));
            let headings = ["name", &baseline, &system, ">change", ">its interval", "remarks"];
            return Sheet::new(title, &headings, subjects.iter().map(line).collect());
        }
        let line = |(row, subject): (&Compared, &String)| {
            let names =
                [subject.clone(), row.system.clone()].into_iter().chain(own(row)).map(Text::from);
            let difference = if subjects.len() > 1 { String::new() } else { difference(row) };
            names.chain(change(row)).chain([difference.into(), remarks(&[row])]).collect()
        };
        let system = if named_by.is_empty() { "system".into() } else { named_by.join(", ") };
        let headings = [
            "name",
            system.trim_start_matches('>'),
            ">estimate",
            ">its interval",
            ">change",
            ">its interval",
            ">difference",
            "remarks",
        ];
        Sheet::new(title, &headings, self.named().map(line).collect())
    }
}

fn best_sentences(contest: &[(&Compared, &String)], named_by: &[String]) -> Vec<String> {
    let those = |holds: fn(&Compared) -> Option<bool>| {
        let rows = contest.iter().filter(|(row, _)| holds(row) == Some(true));
        let names: Vec<_> = rows.map(|(row, _)| in_prose(&row.system, named_by)).collect();
        let words = if names.len() > 2 * MOST_TOLD {
            counted(names.len(), "system")
        } else {
            listed(&names, "and")
        };
        (names.len(), words)
    };
    let (candidates, near) = (those(|row| row.could_be_best), those(|row| row.within_margin));
    let is_settled = candidates == near && candidates.0 == 1;
    let best = match candidates {
        (1, name) => format!("{name} is the best; the others are ruled out."),
        (count, _) if count == contest.len() => "no system can be ruled out as the best.".into(),
        (_, names) => format!("{names} could be the best; the others are ruled out."),
    };
    let near = contest[0].0.within_margin.filter(|_| !is_settled).map(|_| match near {
        (0, _) => {
            "no system is shown to be within the margin of the best; more data would show one."
                .into()
        }
        (count, names) => format!(
            "{names} {} within the margin of the best.",
            if count == 1 { "is" } else { "are" }
        ),
    });
    [best]
        .into_iter()
        .chain(near)
        .map(|sentence: String| {
            sentence
                .strip_prefix("no system")
                .map_or(sentence.clone(), |rest| format!("No system{rest}"))
        })
        .collect()
}

impl Comparison {
    pub(super) fn parts(&self) -> Vec<Part<'_>> {
        let part = |rows: Vec<_>| {
            let subject =
                |row: &&Compared| answer_table::subject(&row.answer, self.named_by.is_empty());
            let mut subjects: Vec<String> = rows.iter().map(subject).collect();
            if rows.iter().filter(|row| row.direction.is_none()).count() == 1 {
                subjects.fill(String::new());
            }
            Part { rows, subjects: digest::without_common_start(subjects) }
        };
        gathered(&self.rows, |row| row.answer.goal.target).into_iter().map(part).collect()
    }

    fn digest(&self) -> Digest {
        let parts = self.parts();
        let first = &self.rows[0];
        let names_target = parts.len() > 1 || first.answer.goal.target != Target::Mean;
        let mut conclusion: Vec<String> =
            parts.iter().flat_map(|part| part.conclusion(names_target, &self.named_by)).collect();
        if let Some(cause) = self.unfinished {
            let sentence = Finding::Unfinished(cause).message().spelled(self.spelling);
            conclusion.insert(0, format!("T{}.", &sentence[1..]));
        }
        let requirement = match self.request.comparing.no_worse_than {
            Some(limit) => format!("to be no more than {limit} worse"),
            None => format!("a change of {}", requirement_words(&first.requirement, &first.answer)),
        };
        let is_absolute = first.requirement.limits().any(|(_, limit)| !limit.is_relative());
        let requirement =
            requirement + if is_absolute { " in the units of the values" } else { "" };
        conclusion.extend(digest::verdict_sentence(
            &requirement,
            self.rows.iter().map(|row| &row.answer),
        ));
        let rows = parts
            .iter()
            .flat_map(Part::named)
            .map(|(row, subject)| (row_name(row, subject), &row.answer));
        let said =
            [&self.remarks[..], self.unfinished.map(Finding::Unfinished).as_slice()].concat();
        let mut cautions = digest::cautions(rows, &said, self.spelling);
        cautions.extend(first.answer.simultaneous_confidence.map(|together| {
            format!(
                "The intervals are widened so that all changes hold together at {} confidence.",
                level(together)
            )
        }));
        let systems = distinct(self.rows.iter().map(|row| shortened(&row.system, 40)));
        let others = if let [_, other] = &systems[..] {
            other.clone()
        } else {
            counted(systems.len() - 1, "system")
        };
        let by =
            if self.named_by.is_empty() { String::new() } else { self.named_by.join(", ") + ": " };
        Digest {
            title: format!("{by}{others} against {}", systems[0]),
            conclusion: conclusion
                .iter()
                .map(|sentence| sentence.replace(char::is_control, " "))
                .collect(),
            sheets: parts
                .iter()
                .map(|part| part.sheet(&self.named_by, self.request.comparing.paired))
                .collect(),
            cautions,
        }
    }

    /// What `harness compare` prints.
    pub fn to_text(&self) -> String {
        self.digest().to_text()
    }

    /// The same for a pull request, with the remarks.
    pub fn to_markdown(&self) -> String {
        self.digest().to_markdown(&digest::sentences(&self.remarks, self.spelling))
    }

    /// What `harness compare --json` prints.
    pub fn to_json(&self) -> String {
        format!("{:#}", serde_json::json!(self.rows))
    }

    /// The picture of `harness compare --plot`, as SVG.
    pub fn to_svg(&self) -> String {
        outcome::of_comparison(self.digest().title, &self.parts(), &self.named_by).to_svg()
    }

    /// The conclusion, the table and the figure, to stand within another page.
    pub fn to_html_fragment(&self) -> String {
        self.digest().to_html_fragment(&self.to_svg())
    }

    /// One page that needs no other file.
    pub fn to_html(&self) -> String {
        let parts = self.parts();
        let outputs = gathered(parts.iter().flat_map(Part::named), |(row, _)| row.output);
        let series = outputs.iter().map(|rows| {
            let (first, subject) = rows[0];
            let answers = rows.iter().map(|(row, _)| row.answer.clone()).collect();
            (row_name(first, subject), answers, self.examined[first.output].as_ref())
        });
        let diagnostics = plot::diagnostics(series.collect(), digest::MOST_DIAGNOSED);
        let remarks = digest::sentences(&self.remarks, self.spelling);
        self.digest().to_html(&remarks, &self.to_svg(), &diagnostics, outputs.len())
    }

    pub(crate) fn to_csv(&self) -> Vec<u8> {
        let rows = &self.rows;
        let number = |cell: fn(&Compared) -> Option<f64>| Values::numbers(rows, cell);
        let flag = |cell: fn(&Compared) -> Option<bool>| {
            Values::text(rows, |row| cell(row).map(|holds| holds.to_string()).unwrap_or_default())
        };
        let direction = |row: &Compared| {
            row.direction.map_or("", |side| ["higher", "lower", "unclear"][side as usize])
        };
        let own = [
            ("system", Values::text(rows, |row| row.system.clone())),
            ("baseline", Values::text(rows, |row| row.baseline.clone())),
            ("difference", number(|row| row.difference)),
            ("difference_lower", number(|row| row.difference_lower)),
            ("difference_upper", number(|row| row.difference_upper)),
            ("ratio", number(|row| row.ratio)),
            ("ratio_lower", number(|row| row.ratio_lower)),
            ("ratio_upper", number(|row| row.ratio_upper)),
            ("direction", Values::text(rows, direction)),
            ("could_be_best", flag(|row| row.could_be_best)),
            ("within_margin", flag(|row| row.within_margin)),
        ];
        let answers: Vec<Answer> = rows.iter().map(|row| row.answer.clone()).collect();
        to_csv(
            own.into_iter()
                .map(|(name, values)| (name.into(), values))
                .chain(answer_table::columns(&answers))
                .collect(),
        )
    }
}

pub(super) fn row_name(row: &Compared, subject: &str) -> String {
    let system = shortened(&row.system, 40);
    if subject.is_empty() { system } else { format!("{} in {system}", shortened(subject, 60)) }
}
