//! Lays a figure out and draws it.

use super::canvas::{self, Canvas, FONT, LETTER, LONGEST_LABEL, colour, corners, width_of};
use super::figure::{Figure, Ink, Key, Mark, Panel, Point, Shape, Spacing};
use super::scale::Scale;
use crate::base::text::shortened;
use plotters::style::RGBColor;
use plotters::style::text_anchor::HPos;

/// The part of a panel inside its axes.
struct Frame<'a> {
    left: f64,
    top: f64,
    right: f64,
    bottom: f64,
    x: &'a Scale<'a>,
    y: &'a Scale<'a>,
}

impl Frame<'_> {
    fn across(&self, x: f64) -> f64 {
        self.left + self.x.fraction(x) * (self.right - self.left)
    }

    fn down(&self, y: f64) -> f64 {
        self.bottom - self.y.fraction(y) * (self.bottom - self.top)
    }

    fn draw_axes(&self, canvas: &Canvas, panel: &Panel, outer_left: f64, labels_rows: bool) {
        let grid = RGBColor(232, 235, 239);
        let centre = 0.5 * (self.left + self.right);
        let mut ticks = self.x.ticks(((self.right - self.left) / 70.0).max(3.0) as usize);
        ticks.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut free_from = f64::MIN;
        for (value, label) in ticks {
            let x = self.across(value);
            let half = 0.5 * width_of(&label);
            canvas.line(&[(x, self.top), (x, self.bottom)], grid, 1.0, false);
            if x - half >= free_from && x + half < self.right + 18.0 {
                canvas.text(&label, (x, self.bottom + 12.0), FONT, HPos::Center, false);
                free_from = x + half + 2.0;
            }
        }
        for (value, label) in self.y.ticks(5) {
            let y = self.down(value);
            canvas.line(&[(self.left, y), (self.right, y)], grid, 1.0, false);
            if labels_rows {
                canvas.text(
                    &shortened(&label, LONGEST_LABEL),
                    (self.left - 6.0, y),
                    FONT,
                    HPos::Right,
                    false,
                );
            }
        }
        canvas.line(
            &[(self.left, self.top), (self.left, self.bottom), (self.right, self.bottom)],
            colour(Ink::Grey),
            1.0,
            false,
        );
        let room = ((self.right - self.left + 30.0) / LETTER) as usize;
        canvas.text(
            &shortened(&panel.title, room),
            (centre, self.top - 13.0),
            FONT + 1.0,
            HPos::Center,
            false,
        );
        canvas.text(
            &shortened(&panel.x.label, room),
            (centre, self.bottom + 30.0),
            FONT,
            HPos::Center,
            false,
        );
        canvas.text(
            &shortened(&panel.y.label, 40),
            (outer_left + 12.0, 0.5 * (self.top + self.bottom)),
            FONT,
            HPos::Center,
            true,
        );
    }

    fn draw_mark(&self, canvas: &Canvas, Mark { shape, ink, nudge }: &Mark) {
        let place = |points: &[Point]| -> Vec<Point> {
            let placed =
                points.iter().map(|&(x, y)| (self.across(x) + nudge.0, self.down(y) + nudge.1));
            placed.filter(|(x, y)| x.is_finite() && y.is_finite()).collect()
        };
        let ink = *ink;
        let pen = colour(ink);
        match shape {
            Shape::Line(points) => canvas.line(&place(points), pen, 1.4, false),

            &Shape::Whisker(from, to) => canvas.line(&place(&[from, to]), pen, 1.0, false),
            &Shape::Dot(point) => {
                place(&[point]).into_iter().for_each(|at| canvas.key(Key::Dot, at, ink))
            }
            &Shape::Diamond(point) => {
                place(&[point]).into_iter().for_each(|at| canvas.key(Key::Diamond, at, ink))
            }
            Shape::Area(points) => canvas.fill(&place(points), ink),
            &Shape::Level(y) => canvas.line(
                &[(self.left, self.down(y)), (self.right, self.down(y))],
                pen,
                1.0,
                true,
            ),
            &Shape::Upright(x) => canvas.line(
                &[(self.across(x), self.top), (self.across(x), self.bottom)],
                pen,
                1.0,
                true,
            ),
            // A band is never thinner than can be seen.
            &Shape::Stripe(from, to) => canvas.fill(
                &corners((self.left, self.down(from) + 0.7), (self.right, self.down(to) - 0.7)),
                ink,
            ),
            &Shape::Shade(from, to) => canvas.fill(
                &corners((self.across(from) - 0.7, self.top), (self.across(to) + 0.7, self.bottom)),
                ink,
            ),
        }
    }
}

impl Figure {
    fn scales(&self) -> Vec<(Scale<'_>, Scale<'_>)> {
        let all: Vec<_> = self.panels.iter().map(Panel::coordinates).collect();
        let scales = self.panels.iter().enumerate().map(|(index, panel)| {
            let among = |shared| if shared { &all[..] } else { &all[index..=index] };
            let xs = among(panel.x.shared).iter().flat_map(|(xs, _)| xs).copied();
            let ys = among(panel.y.shared).iter().flat_map(|(_, ys)| ys).copied();
            (Scale::new(&panel.x, xs), Scale::new(&panel.y, ys))
        });
        scales.collect()
    }

    /// Where each key goes, wrapping at `width`.
    fn legend_places(&self, width: f64) -> Vec<Point> {
        let mut next = (24.0, 46.0);
        let place = |(name, ..): &(String, Key, Ink)| {
            let room = width_of(name) + 40.0;
            let at = if next.0 + room > width { (24.0, next.1 + 19.0) } else { next };
            next = (at.0 + room, at.1);
            at
        };
        self.legend.iter().map(place).collect()
    }

    pub fn to_svg(&self) -> String {
        let scales = self.scales();
        let row_names = |panel: &Panel| {
            if let Spacing::Rows(names) = &panel.y.spacing { Some(names.len()) } else { None }
        };
        let rows = self.panels.iter().filter_map(row_names).max();
        // Panels that list the same rows name them once, at the left.
        let shares_rows = rows.is_some()
            && self.panels.iter().all(|panel| panel.y.spacing == self.panels[0].y.spacing);
        let labels = scales
            .iter()
            .flat_map(|(_, y)| y.ticks(5))
            .map(|(_, label)| width_of(&label))
            .fold(0.0, f64::max);
        let (gutter, lead) = if shares_rows { (8.0, labels + 8.0) } else { (labels + 34.0, 0.0) };
        let width = if self.columns == 1 { 760.0 } else { 1100.0 };
        let cell_width = (width - lead) / self.columns as f64;
        let cell_height = 76.0
            + rows
                .map_or((0.55 * cell_width).clamp(150.0, 300.0), |rows| 22.0 * rows.max(2) as f64);
        let places = self.legend_places(width);
        let header = places.last().map_or(34.0, |at| at.1 + 14.0);
        let height = header + cell_height * self.panels.len().div_ceil(self.columns) as f64;

        canvas::draw((width, height), |canvas| {
            canvas.text(
                &shortened(&self.title, (width / 8.5) as usize),
                (12.0, 18.0),
                FONT + 4.0,
                HPos::Left,
                false,
            );
            for ((name, key, ink), at) in self.legend.iter().zip(places) {
                canvas.key(*key, at, *ink);
                canvas.text(
                    &shortened(name, LONGEST_LABEL),
                    (at.0 + 15.0, at.1),
                    FONT,
                    HPos::Left,
                    false,
                );
            }
            for (index, (panel, (x, y))) in self.panels.iter().zip(&scales).enumerate() {
                let column = index % self.columns;
                let row = index / self.columns;
                let left = lead + cell_width * column as f64;
                let top = header + cell_height * row as f64;
                let frame = Frame {
                    left: left + gutter,
                    top: top + 30.0,
                    right: left + cell_width - 20.0,
                    bottom: top + cell_height - 46.0,
                    x,
                    y,
                };
                frame.draw_axes(canvas, panel, left, !shares_rows || column == 0);
                panel.marks.iter().for_each(|mark| frame.draw_mark(canvas, mark));
            }
        })
    }
}
