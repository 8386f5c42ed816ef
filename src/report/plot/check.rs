//! Each cell before and after a change.

use super::figure::{Axis, Figure, Ink, Key, Panel, Shape, Spacing};
use crate::evaluate::regression::{Aspect, Check, Verdict};
use crate::spec::Design;

const MOST_ROWS: usize = 80;
/// By the rank of the verdict.
const INKS: [Ink; 5] = [Ink::Colour(1), Ink::Colour(4), Ink::Colour(2), Ink::Colour(0), Ink::Grey];

pub(crate) fn before_and_after(check: &Check, design: &Design) -> Figure {
    let mut findings: Vec<_> = check.findings.iter().collect();
    findings.sort_by_key(|finding| finding.verdict.rank());
    findings.truncate(MOST_ROWS);
    findings.sort_by_key(|finding| finding.cell);
    let rows = Axis::new(
        "",
        Spacing::Rows(
            findings.iter().map(|finding| design.describe(&design.cells[finding.cell])).collect(),
        ),
    );
    let panel = |(aspect, label): (Aspect, &str)| {
        let mut panel = Panel::new("", Axis::linear(label), rows.clone());
        for (row, finding) in findings.iter().enumerate() {
            let Some(shift) = finding.shifts.iter().find(|shift| shift.aspect == aspect) else {
                continue;
            };
            let (before, after) = if aspect == Aspect::Coverage {
                (shift.before, shift.after)
            } else {
                (0.0, shift.difference)
            };
            let at = |value: f64| (100.0 * value, row as f64);
            let ink = INKS[finding.verdict.rank()];
            panel.add(Shape::Diamond(at(before)), Ink::Grey);
            panel.add(Shape::Whisker(at(before), at(after)), ink);
            panel.add(Shape::Dot(at(after)), ink);
        }
        if aspect == Aspect::Coverage && !panel.marks.is_empty() {
            let levels = crate::base::text::distinct_numbers(
                design.cells.iter().map(|cell| cell.goal.confidence.level()),
            );
            levels
                .into_iter()
                .for_each(|level| panel.add(Shape::Upright(100.0 * level), Ink::Black));
        }
        panel
    };
    let aspects = [
        (Aspect::Coverage, "Coverage (%)"),
        (Aspect::SampleSize, "Change in sample size (%)"),
        (Aspect::HalfLength, "Change in half-length (%)"),
    ];
    let figure = Figure::new("Before and after", 3, aspects.map(panel).into()).key(
        "before",
        Key::Diamond,
        Ink::Grey,
    );
    let present =
        Verdict::NAMES.into_iter().zip(INKS).enumerate().filter(|(rank, _)| check.count(*rank) > 0);
    present.fold(figure, |figure, (_, (name, ink))| {
        figure.key(format!("after: {name}"), Key::Dot, ink)
    })
}
