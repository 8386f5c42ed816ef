//! Text, lines and patches in pixels, drawn as SVG by plotters.

use super::figure::{Ink, Key, Point};
use plotters::coord::Shift;
use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

/// Plotters places marks at whole units, so a pixel is given several.
const UNITS: f64 = 3.0;
pub const FONT: f64 = 12.0;
/// The width of an average character.
pub const LETTER: f64 = 6.8;
pub const LONGEST_LABEL: usize = 52;
/// Okabe and Ito's palette, with a darker yellow.
const PALETTE: [(u8, u8, u8); super::figure::COLOURS] = [
    (0, 114, 178),
    (213, 94, 0),
    (0, 158, 115),
    (204, 121, 167),
    (230, 159, 0),
    (86, 180, 233),
    (120, 94, 40),
    (60, 60, 60),
];

pub fn colour(ink: Ink) -> RGBColor {
    let (red, green, blue) = match ink {
        Ink::Colour(index) => PALETTE[index % PALETTE.len()],
        Ink::Black => (27, 31, 36),
        Ink::Grey => (130, 138, 147),
    };
    RGBColor(red, green, blue)
}

/// No less than the width in DejaVu Sans, the widest of the usual fonts.
pub fn width_of(text: &str) -> f64 {
    let width = |letter| match letter {
        ' ' | ',' | '.' | 'i' | 'j' | 'l' | 'f' | 't' | 'r' | '(' | ')' => 5.0,
        'm' | 'M' | 'W' | '%' | '@' => 12.0,
        'w' | '=' | '+' | '#' | '&' | '<' | '>' | 'A'..='Z' => 10.1,
        ..='\u{7f}' => 7.7,
        _ => 12.0,
    };
    text.chars().take(LONGEST_LABEL).map(width).sum()
}

/// Draws in pixels. Drawing into a string cannot fail, so results are not passed on.
pub struct Canvas<'a>(DrawingArea<SVGBackend<'a>, Shift>);

fn units((x, y): Point) -> (i32, i32) {
    ((x * UNITS).round() as i32, (y * UNITS).round() as i32)
}

impl Canvas<'_> {
    pub fn text(&self, text: &str, at: Point, size: f64, anchor: HPos, upright: bool) {
        // Plotters divides a font's size by 1.24.
        let font = ("sans-serif", 1.24 * size * UNITS).into_font().transform(if upright {
            FontTransform::Rotate270
        } else {
            FontTransform::None
        });
        let style = font.color(&colour(Ink::Black)).pos(Pos::new(anchor, VPos::Center));
        let _ =
            self.0.draw(&Text::new(text.replace(['\u{fffe}', '\u{ffff}'], ""), units(at), style));
    }

    pub fn line(&self, points: &[Point], colour: RGBColor, width: f64, dashed: bool) {
        let (points, style): (Vec<_>, _) = (
            points.iter().copied().map(units).collect(),
            colour.stroke_width((width * UNITS) as u32),
        );
        let _ = if dashed {
            self.0.draw(&DashedPathElement::new(points, 21, 15, style))
        } else {
            self.0.draw(&PathElement::new(points, style))
        };
    }

    pub fn paint(&self, points: &[Point], colour: RGBColor) {
        let _ = self
            .0
            .draw(&Polygon::new(points.iter().copied().map(units).collect::<Vec<_>>(), colour));
    }

    pub fn fill(&self, points: &[Point], ink: Ink) {
        let _ = self.0.draw(&Polygon::new(
            points.iter().copied().map(units).collect::<Vec<_>>(),
            colour(ink).mix(0.25),
        ));
    }

    pub fn key(&self, key: Key, (x, y): Point, ink: Ink) {
        match key {
            Key::Dot => drop(self.0.draw(&Circle::new(
                units((x, y)),
                (3.0 * UNITS) as i32,
                colour(ink).filled(),
            ))),
            Key::Diamond => self.line(
                &[
                    (x, y - 5.0),
                    (x + 5.0, y),
                    (x, y + 5.0),
                    (x - 5.0, y),
                    (x, y - 5.0),
                    (x + 5.0, y),
                ],
                colour(ink),
                1.4,
                false,
            ),
            Key::Line | Key::Dashes => {
                self.line(&[(x - 10.0, y), (x + 10.0, y)], colour(ink), 1.7, key == Key::Dashes)
            }
            Key::Area => self.fill(&corners((x - 9.0, y - 6.0), (x + 9.0, y + 6.0)), ink),
        }
    }
}

pub fn corners(from: Point, to: Point) -> [Point; 4] {
    [from, (to.0, from.1), to, (from.0, to.1)]
}

/// The SVG of what `paint` draws on a white sheet.
pub fn draw((width, height): Point, paint: impl FnOnce(&Canvas)) -> String {
    let mut svg = String::new();
    let size = units((width, height));
    let canvas = Canvas(
        SVGBackend::with_string(&mut svg, (size.0 as u32, size.1 as u32)).into_drawing_area(),
    );
    let _ = canvas.0.fill(&WHITE);
    paint(&canvas);
    drop(canvas);
    let pixels = format!("width=\"{}\" height=\"{}\"", width.round(), height.round());
    svg.replacen(&format!("width=\"{}\" height=\"{}\"", size.0, size.1), &pixels, 1)
        .replace(" opacity=\"1\"", "")
}
