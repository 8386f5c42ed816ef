//! What a plot shows, apart from how it is drawn.

pub(crate) type Point = (f64, f64);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Ink {
    /// One of a few colours that people with colour blindness can tell apart.
    Colour(usize),
    Black,
    Grey,
}

pub(crate) const COLOURS: usize = 8;

#[derive(Clone, Debug)]
pub(crate) enum Shape {
    Line(Vec<Point>),

    Whisker(Point, Point),
    Dot(Point),
    /// A hollow mark, for a figure that is not ours.
    Diamond(Point),
    Area(Vec<Point>),
    /// A dashed line across the panel at this y.
    Level(f64),
    /// The same at this x.
    Upright(f64),
    /// A band across the panel between two y.
    Stripe(f64, f64),
    /// The same between two x.
    Shade(f64, f64),
}

#[derive(Clone, Debug)]
pub(super) struct Mark {
    pub shape: Shape,
    pub ink: Ink,
    /// Pixels by which to move it, so that series at one position do not hide each other.
    pub nudge: Point,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Spacing {
    #[default]
    Linear,
    Log,
    /// For probabilities: it spreads both tails.
    Logit,
    /// Named positions 0, 1, 2, … from the top.
    Rows(Vec<String>),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Axis {
    pub label: String,
    pub spacing: Spacing,
    /// Where to put ticks, if not at round numbers.
    pub ticks: Vec<f64>,
    /// Whether all panels have the same range on it.
    pub shared: bool,
}

impl Axis {
    pub fn new(label: &str, spacing: Spacing) -> Self {
        Self { label: label.into(), spacing, ..Self::default() }
    }

    pub fn linear(label: &str) -> Self {
        Self::new(label, Spacing::Linear)
    }

    pub fn shared(self) -> Self {
        Self { shared: true, ..self }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Panel {
    pub(super) title: String,
    pub(super) x: Axis,
    pub(super) y: Axis,
    pub(super) marks: Vec<Mark>,
}

impl Panel {
    pub fn new(title: impl Into<String>, x: Axis, y: Axis) -> Self {
        Self { title: title.into(), x, y, marks: Vec::new() }
    }

    pub fn add(&mut self, shape: Shape, ink: Ink) {
        self.add_nudged(shape, ink, (0.0, 0.0));
    }

    pub fn add_nudged(&mut self, shape: Shape, ink: Ink, nudge: Point) {
        self.marks.push(Mark { shape, ink, nudge });
    }

    /// Every x and every y that must be in view.
    pub(super) fn coordinates(&self) -> (Vec<f64>, Vec<f64>) {
        let mut xs = Vec::new();
        let mut ys = Vec::new();
        for mark in &self.marks {
            let points = match &mark.shape {
                Shape::Line(points) | Shape::Area(points) => points.clone(),
                &Shape::Whisker(from, to) => vec![from, to],
                &Shape::Dot(point) | &Shape::Diamond(point) => vec![point],
                &Shape::Level(y) => vec![(f64::NAN, y)],
                &Shape::Upright(x) => vec![(x, f64::NAN)],
                &Shape::Stripe(from, to) => vec![(f64::NAN, from), (f64::NAN, to)],
                &Shape::Shade(from, to) => vec![(from, f64::NAN), (to, f64::NAN)],
            };
            xs.extend(points.iter().map(|point| point.0));
            ys.extend(points.iter().map(|point| point.1));
        }
        (xs, ys)
    }
}

/// How an entry of the legend looks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Key {
    Dot,
    Diamond,
    Line,
    Dashes,
    Area,
}

#[derive(Clone, Debug)]
pub(crate) struct Figure {
    pub(super) title: String,
    pub(super) legend: Vec<(String, Key, Ink)>,
    pub(super) panels: Vec<Panel>,
    /// The most panels side by side.
    pub(super) columns: usize,
}

impl Figure {
    pub fn new(title: impl Into<String>, columns: usize, mut panels: Vec<Panel>) -> Self {
        panels.retain(|panel| !panel.marks.is_empty());
        Self {
            title: title.into(),
            legend: Vec::new(),
            columns: columns.min(panels.len()).max(1),
            panels,
        }
    }

    pub fn key(mut self, name: impl Into<String>, key: Key, ink: Ink) -> Self {
        self.legend.push((name.into(), key, ink));
        self
    }

    /// A key for each of `names`, in the colours of their positions.
    pub fn keys(self, names: &[String], key: Key) -> Self {
        let named = names.iter().enumerate().filter(|(_, name)| !name.is_empty());
        named.fold(self, |figure, (index, name)| figure.key(name, key, Ink::Colour(index)))
    }
}
