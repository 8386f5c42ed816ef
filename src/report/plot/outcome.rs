//! Results side by side: each with its interval, its change from a baseline, and the limits.

use super::figure::{Axis, Figure, Ink, Key, Panel, Shape, Spacing};
use crate::analysis::{Answer, Compared, Limit, Requirement, Verdict};
use crate::base::text::{distinct, gathered, shortened};
use crate::report::parts::{Part, with_unit};

const USUAL: Ink = Ink::Colour(0);
const MISSED: Ink = Ink::Colour(1);
const MET: Ink = Ink::Colour(2);

/// An estimate with its lower and upper limit, if there is one, and its ink.
type Bar = (Option<[f64; 3]>, Ink);

/// Where the bars stand: in named rows, or along an axis if the names are numbers.
struct Places {
    names: Vec<String>,
    along: Option<(String, Vec<f64>)>,
}

impl Places {
    /// `column` is the one whose values the names are.
    fn new(names: Vec<String>, column: Option<&String>) -> Self {
        let number = |name: &String| name.parse::<f64>().ok().filter(|x| x.is_finite());
        let numbers =
            names.iter().map(number).collect::<Option<Vec<_>>>().filter(|all| all.len() > 2);
        Self { along: column.cloned().zip(numbers), names }
    }

    /// `marks` are lines at values on the scale of the bars.
    fn panel(&self, title: String, label: &str, bars: &[Bar], marks: &[(f64, Ink)]) -> Panel {
        let ends = || {
            bars.iter().filter_map(|(bar, _)| *bar).flatten().chain(marks.iter().map(|mark| mark.0))
        };
        let (least, most) = (ends().fold(f64::INFINITY, f64::min), ends().fold(0.0, f64::max));
        let spacing =
            if least > 0.0 && most > 50.0 * least { Spacing::Log } else { Spacing::Linear };
        let scale = Axis::new(label, spacing);
        let mut panel = match &self.along {
            Some((column, numbers)) => {
                let ticks = if numbers.len() <= 12 { numbers.clone() } else { Vec::new() };
                Panel::new(title, Axis { ticks, ..Axis::linear(column) }, scale)
            }
            None => Panel::new(
                title,
                scale,
                Axis::new(
                    "",
                    Spacing::Rows(self.names.iter().map(|name| shortened(name, 40)).collect()),
                ),
            ),
        };
        let point = |at: usize, value: f64| {
            self.along.as_ref().map_or((value, at as f64), |(_, all)| (all[at], value))
        };
        for &(value, ink) in marks {
            panel.add(
                if self.along.is_some() { Shape::Level(value) } else { Shape::Upright(value) },
                ink,
            );
        }
        let drawn =
            || bars.iter().enumerate().filter_map(|(at, (bar, ink))| Some((at, (*bar)?, *ink)));
        if self.along.is_some() {
            let mut curve: Vec<_> =
                drawn().map(|(at, [estimate, ..], _)| point(at, estimate)).collect();
            curve.sort_by(|a, b| a.0.total_cmp(&b.0));
            panel.add(Shape::Line(curve), Ink::Grey);
        }
        for (at, [estimate, lower, upper], ink) in drawn() {
            panel.add(Shape::Line(vec![point(at, lower), point(at, upper)]), ink);
            panel.add(Shape::Dot(point(at, estimate)), ink);
        }
        panel
    }
}

fn ink(verdict: Option<Verdict>) -> Ink {
    match verdict {
        Some(Verdict::Met) => MET,
        Some(Verdict::Missed) => MISSED,
        _ => USUAL,
    }
}

fn own_bar(answer: &Answer) -> Option<[f64; 3]> {
    answer.interval.as_ref().map(|interval| [interval.estimate, interval.lower, interval.upper])
}

/// The unit, if all of `answers` have the same one.
fn unit<'a>(answers: impl Iterator<Item = &'a Answer>) -> String {
    match &distinct(answers.map(|answer| with_unit("", answer)))[..] {
        [only] => only.trim().into(),
        _ => "in the unit of each".into(),
    }
}

fn with_verdict_keys(figure: Figure, is_judged: bool) -> Figure {
    let keys = [
        ("met", Key::Dot, MET),
        ("undecided", Key::Dot, USUAL),
        ("missed", Key::Dot, MISSED),
        ("limit", Key::Dashes, MISSED),
    ];
    keys.into_iter()
        .filter(|_| is_judged)
        .fold(figure, |figure, (name, key, ink)| figure.key(name, key, ink))
}

/// `parts` has the name of each target, with its named answers.
pub(in crate::report) fn of_answers(
    title: String,
    parts: &[(String, Vec<(String, &Answer)>)],
    requirement: &Requirement,
) -> Figure {
    let marks: Vec<_> = requirement.limits().map(|(_, limit)| (limit.value(), MISSED)).collect();
    let panel = |(target, rows): &(String, Vec<(String, &Answer)>)| {
        let column = if let [(column, _)] = &rows[0].1.group[..] { Some(column) } else { None };
        let places = Places::new(rows.iter().map(|(name, _)| name.clone()).collect(), column);
        let bars: Vec<Bar> =
            rows.iter().map(|(_, answer)| (own_bar(answer), ink(answer.verdict))).collect();
        places.panel(
            format!("The {target}"),
            &unit(rows.iter().map(|(_, answer)| *answer)),
            &bars,
            &marks,
        )
    };
    with_verdict_keys(
        Figure::new(title, 3, parts.iter().map(panel).collect()),
        requirement.is_given(),
    )
}

/// The change of each of `rows`: in per cent if all have a ratio, unless the limit is in units.
fn change_panel(places: &Places, rows: &[&Compared], unit: &str) -> Panel {
    let limits = distinct(
        rows.iter()
            .flat_map(|row| row.requirement.limits())
            .map(|(_, limit)| (limit.value().to_bits(), limit.is_relative())),
    );
    let is_relative =
        rows.iter().filter_map(|row| row.change.as_ref()).all(|change| change.ratio.is_some())
            && (limits.is_empty() || limits.iter().any(|(_, is_relative)| *is_relative));
    let (scale, factor) =
        if is_relative { (Limit::Relative(0.0), 100.0) } else { (Limit::Absolute(0.0), 1.0) };
    let bar = |row: &&Compared| {
        let interval = row.change.as_ref().and_then(|change| change.on_scale_of(scale));
        let bar = interval.map(|one| [one.estimate, one.lower, one.upper].map(|x| factor * x));
        if row.direction.is_none() {
            (Some([0.0; 3]), Ink::Black)
        } else {
            (bar, ink(row.answer.verdict))
        }
    };
    let marks = limits
        .iter()
        .filter(|(_, own)| *own == is_relative)
        .map(|(bits, _)| (factor * f64::from_bits(*bits), MISSED));
    let marks: Vec<_> = [(0.0, Ink::Black)].into_iter().chain(marks).collect();
    let bars: Vec<Bar> = rows.iter().map(bar).collect();
    places.panel(
        format!("Change from {}", rows[0].baseline),
        if is_relative { "per cent" } else { unit },
        &bars,
        &marks,
    )
}

pub(in crate::report) fn of_comparison(
    title: String,
    parts: &[Part],
    named_by: &[String],
) -> Figure {
    let mut panels = Vec::new();
    let systems = distinct(parts[0].rows.iter().map(|row| row.system.clone()));
    let has_subjects = !parts[0].subjects[0].is_empty();
    let is_side_by_side = has_subjects && systems.len() == 2;
    for part in parts {
        let shown = part.named().filter(|(row, _)| !is_side_by_side || row.direction.is_some());
        let name = |(row, subject): (&Compared, &String)| match (has_subjects, is_side_by_side) {
            (false, _) => row.system.clone(),
            (true, true) => subject.clone(),
            (true, false) => format!("{subject}: {}", row.system),
        };
        let column = if let [column] = named_by { Some(column) } else { None };
        let places = Places::new(shown.clone().map(name).collect(), column);
        let rows: Vec<&Compared> = shown.map(|(row, _)| row).collect();
        let own = |row: &&Compared| {
            let is_ruled_out = row.could_be_best == Some(false);
            let ink = if is_ruled_out {
                Ink::Grey
            } else if row.direction.is_none() {
                Ink::Black
            } else {
                ink(row.answer.verdict)
            };
            (own_bar(&row.answer), ink)
        };
        let unit = unit(rows.iter().map(|row| &row.answer));
        let bars: Vec<Bar> = rows.iter().map(own).collect();
        let mut panel = places.panel(format!("The {}", part.target()), &unit, &bars, &[]);
        if is_side_by_side {
            for (at, pair) in gathered(part.named(), |(_, subject)| *subject).iter().enumerate() {
                let Some([estimate, lower, upper]) = own_bar(&pair[0].0.answer) else { continue };
                let (y, above) = (at as f64, (0.0, -6.0));
                panel.add_nudged(Shape::Whisker((lower, y), (upper, y)), Ink::Black, above);
                panel.add_nudged(Shape::Dot((estimate, y)), Ink::Black, above);
            }
        }
        panels.extend([panel, change_panel(&places, &rows, &unit)]);
    }
    let first = parts[0].rows[0];
    let mut figure = Figure::new(title, 2, panels).key("baseline", Key::Dot, Ink::Black);
    if first.could_be_best.is_some() {
        figure = figure.key("ruled out as the best", Key::Dot, Ink::Grey);
    }
    with_verdict_keys(figure, first.requirement.is_given())
}
