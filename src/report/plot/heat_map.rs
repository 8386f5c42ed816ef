//! Coverage as colour, procedure against process.

use super::Plot;
use super::canvas::{self, Canvas, FONT, LONGEST_LABEL, corners, width_of};
use crate::base::text::{distinct, shortened};
use crate::evaluate::scorecard::Contest;
use crate::evaluate::{Evaluation, Measure};
use crate::report::numbers::level;
use crate::report::scorecard::{name, terms};
use crate::report::tables::marked;
use plotters::style::RGBColor;
use plotters::style::text_anchor::HPos;

const TILE: (f64, f64) = (39.0, 21.0);
const MOST_CONTESTS: usize = 12;
const MOST_TILES_A_SIDE: usize = 60;
/// Misses, as multiples of the nominal share, that the legend shows.
const LEGEND: [f64; 7] = [16.0, 8.0, 4.0, 2.0, 1.0, 0.5, 0.2];

/// White at the nominal level, and deeper with each doubling or halving of the misses. The ends are
/// Okabe and Ito's vermilion and sky blue, on both of which black text can be read.
fn shade(coverage: f64, nominal: f64) -> RGBColor {
    let depth = (libm::log2((1.0 - coverage) / (1.0 - nominal)) / 3.5).clamp(-1.0, 1.0);
    let end = if depth > 0.0 { [213.0, 94.0, 0.0] } else { [86.0, 180.0, 233.0] };
    let [red, green, blue] = end.map(|full| (250.0 + depth.abs() * (full - 250.0)) as u8);
    RGBColor(red, green, blue)
}

fn draw_tile(canvas: &Canvas, (x, y): (f64, f64), colour: RGBColor, text: &str) {
    canvas.paint(&corners((x + 0.7, y + 0.7), (x + TILE.0 - 0.7, y + TILE.1 - 0.7)), colour);
    canvas.text(text, (x + 0.5 * TILE.0, y + 0.5 * TILE.1), FONT - 1.0, HPos::Center, false);
}

fn draw_legend(canvas: &Canvas, nominal: f64) {
    let mut x = 12.0;
    for coverage in
        LEGEND.map(|times| 1.0 - times * (1.0 - nominal)).into_iter().filter(|c| *c > 0.0)
    {
        draw_tile(
            canvas,
            (x, 36.0),
            shade(coverage, nominal),
            level(coverage).trim_end_matches('%'),
        );
        x += TILE.0;
    }
    let text = format!("nominal {}; * clearly below it", level(nominal));
    canvas.text(&text, (x + 10.0, 36.0 + 0.5 * TILE.1), FONT, HPos::Left, false);
}

pub(super) fn plot(evaluation: &Evaluation) -> Option<Plot> {
    let design = evaluation.design();
    let name = |design, procedure: usize| {
        marked(&evaluation.design().procedures[procedure], name(design, procedure))
    };
    let is_judged =
        |contest: &&Contest| contest.entrants.iter().any(|own| own.mean_coverage.is_some());
    let judged: Vec<&Contest> = evaluation.contests.iter().filter(is_judged).collect();
    let contests = &judged[..judged.len().min(MOST_CONTESTS)];
    let entrants = || contests.iter().flat_map(|contest| &contest.entrants);
    let mut processes =
        distinct(entrants().flat_map(|e| &e.cells).map(|&at| design.cells[at].process));
    processes.sort_unstable();
    let is_large = |contest: &&Contest| contest.entrants.len() > MOST_TILES_A_SIDE;
    if !(2..=MOST_TILES_A_SIDE).contains(&processes.len()) || contests.iter().any(is_large) {
        return None;
    }
    let names: Vec<String> = processes.iter().map(|&at| design.processes[at].name()).collect();
    let left = 20.0 + entrants().map(|e| width_of(&name(design, e.procedure))).fold(0.0, f64::max);
    let top = 70.0 + names.iter().map(|name| width_of(name)).fold(0.0, f64::max);
    let rows = entrants().count() as f64 + 1.4 * contests.len() as f64;
    let size = ((left + TILE.0 * names.len() as f64 + 12.0).max(540.0), top + TILE.1 * rows + 10.0);
    let svg = canvas::draw(size, |canvas| {
        let mut title = String::from("Coverage (%)");
        if contests.len() < judged.len() {
            title += &format!(", the first {MOST_CONTESTS} of {} goals", judged.len());
        }
        canvas.text(&title, (12.0, 18.0), FONT + 4.0, HPos::Left, false);
        draw_legend(canvas, contests[0].goal.confidence.level());
        let across = |column: usize| left + TILE.0 * column as f64;
        for (column, name) in names.iter().enumerate() {
            let at = (across(column) + 0.5 * TILE.0, top);
            canvas.text(&shortened(name, LONGEST_LABEL), at, FONT, HPos::Left, true);
        }
        let mut y = top;
        for contest in contests {
            canvas.text(
                &terms(design, contest),
                (left, y + 0.85 * TILE.1),
                FONT + 1.0,
                HPos::Left,
                false,
            );
            y += 1.4 * TILE.1;
            for entrant in &contest.entrants {
                let name = shortened(&name(design, entrant.procedure), LONGEST_LABEL);
                canvas.text(&name, (left - 6.0, y + 0.5 * TILE.1), FONT, HPos::Right, false);
                for &index in entrant.cells.iter().filter(|&&at| design.cells[at].truth.is_some()) {
                    let column = processes.partition_point(|&at| at < design.cells[index].process);
                    let mark = if evaluation.is_short[index] { "*" } else { "" };
                    let (colour, text) = match evaluation.summaries[index].value(Measure::Coverage)
                    {
                        Some(share) => (
                            shade(share, contest.goal.confidence.level()),
                            format!("{:.0}{mark}", 100.0 * share),
                        ),
                        None => (RGBColor(200, 204, 209), "fails".into()),
                    };
                    draw_tile(canvas, (across(column), y), colour, &text);
                }
                y += TILE.1;
            }
        }
    });
    let caption = "The share of intervals that held the true value. Orange is below the nominal \
                   level and blue above it. A gap is a process that the procedure did not run on, or whose true value is unknown. † marks a reconstruction.";
    Some(Plot { svg, caption: caption.into() })
}
