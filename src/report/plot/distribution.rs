//! Panels that show the distribution of a series as a whole.

use super::Plot;
use super::figure::{Axis, Figure, Ink, Key, Panel, Point, Shape};
use super::series::{ANSWER, DATA};
use crate::base::{Interval, Stop};
use crate::random::Stream;
use crate::registry::Registry;
use crate::series::{Data, Series};
use crate::spec::{Design, Part};
use std::ops::Range;

/// Counts in equal bins over the bulk of a series.
pub(crate) struct Histogram {
    low: f64,
    width: f64,
    /// Shares of all values, those outside the bins included.
    shares: Vec<f64>,
    count: usize,
    /// The spread in bins, by Silverman's robust rule.
    spread: f64,
}

const BINS: usize = 480;

impl Histogram {
    /// `None` if the bulk of the values are equal.
    pub fn new(series: &mut Series, range: Range<usize>) -> Result<Option<Self>, Stop> {
        let count = range.len();
        let mut at =
            |p: f64| series.order_statistic(range.clone(), (p * count as f64).ceil() as usize);
        let low = at(0.0005)?;
        let first = at(0.25)?;
        let third = at(0.75)?;
        let high = at(0.995)?;
        let width = high / BINS as f64 - low / BINS as f64;
        if width <= 0.0 {
            return Ok(None);
        }
        let mut shares = vec![0.0; BINS];
        series.for_each_piece(range, |piece| {
            for x in piece.iter().filter(|x| (low..=high).contains(*x)) {
                shares[(((x - low) / width) as usize).min(BINS - 1)] += 1.0 / count as f64;
            }
        })?;
        let moment = |power: i32| {
            shares
                .iter()
                .zip(0..)
                .map(|(share, bin)| share * f64::from(bin).powi(power))
                .sum::<f64>()
        };
        let sd = (moment(2) / moment(0) - (moment(1) / moment(0)).powi(2)).max(0.0).sqrt();
        let spread = if third > first { sd.min((third - first) / width / 1.34) } else { sd };
        Ok(Some(Self { low, width, shares, count, spread }))
    }

    fn edge(&self, bin: f64) -> f64 {
        self.low + self.width * bin
    }

    /// The outline of bars that each join `joined` bins.
    fn bars(&self, joined: usize) -> Vec<Point> {
        let bar = |(index, shares): (usize, &[f64])| {
            let height = shares.iter().sum::<f64>() / (self.width * joined as f64);
            [index, index + 1].map(|edge| (self.edge((edge * joined) as f64), height))
        };
        [(self.low, 0.0)]
            .into_iter()
            .chain(self.shares.chunks(joined).enumerate().flat_map(bar))
            .chain([(self.edge(BINS as f64), 0.0)])
            .collect()
    }

    /// A Gaussian kernel estimate, with Silverman's bandwidth.
    pub fn kernel_density(&self) -> Panel {
        let bandwidth = (0.9 * self.spread * libm::pow(self.count as f64, -0.2)).max(1.5);
        let density = |at: f64| {
            let terms = self
                .shares
                .iter()
                .zip(0..)
                .map(|(share, bin)| (share, (at - f64::from(bin) - 0.5) / bandwidth));
            terms.map(|(share, z)| share * libm::exp(-0.5 * z * z)).sum::<f64>()
                / (std::f64::consts::TAU.sqrt() * bandwidth * self.width)
        };
        let mut panel =
            Panel::new("Kernel density", Axis::linear("Value"), Axis::linear("Density"));
        panel.add(Shape::Level(0.0), Ink::Grey);
        panel.add(
            Shape::Line(
                (0..=BINS)
                    .step_by(2)
                    .map(|bin| (self.edge(bin as f64), density(bin as f64)))
                    .collect(),
            ),
            DATA,
        );
        panel
    }

    /// Nelson's (2008) measure of risk and error: the histogram shows the risk, and the intervals
    /// for the mean and the two outer quantiles show the error.
    pub fn risk_and_error(&self, marks: &[Result<Interval, f64>]) -> Panel {
        let mut panel = Panel::new(
            "Histogram, with 5% point, mean and 95% point",
            Axis::linear("Value"),
            Axis::linear("Density"),
        );
        panel.add(Shape::Area(self.bars(if self.count < 2000 { 24 } else { 8 })), DATA);
        for mark in marks {
            mark.iter().for_each(|interval| {
                panel.add(Shape::Shade(interval.lower, interval.upper), ANSWER)
            });
            panel.add(
                Shape::Upright(
                    mark.as_ref().map_or_else(|&estimate| estimate, |interval| interval.estimate),
                ),
                ANSWER,
            );
        }
        panel
    }
}

/// For a study of few processes: a long path's histogram against the exact distribution.
pub(super) fn marginals(design: &Design, registry: &Registry) -> Option<Plot> {
    const KEPT: Range<usize> = 100_000..2_100_000;
    const JOINED: usize = 3;
    let panel = |part: &Part| {
        let process = design
            .build_process(part, registry)
            .ok()
            .filter(|process| process.cdf(0.0).is_some())?;
        let histogram = Histogram::new(
            Data::from_process(&*process, Stream::new(design.seed, 0)).series(),
            KEPT,
        )
        .ok()??;
        // An atom at the lowest value would dwarf the rest, so the first bar is left out.
        let has_atom = process.cdf(histogram.low)? > 0.01;
        let skipped = usize::from(has_atom);
        let exact = |bar: usize| {
            let [from, to] = [bar, bar + 1].map(|edge| histogram.edge((edge * JOINED) as f64));
            Some((0.5 * (from + to), (process.cdf(to)? - process.cdf(from)?) / (to - from)))
        };
        let mut bars = histogram.bars(JOINED).split_off(2 * skipped);
        bars[0].1 = 0.0;
        let title = if has_atom {
            format!("{}, without its atom at {}", part.name(), histogram.low)
        } else {
            part.name()
        };
        let mut panel = Panel::new(title, Axis::linear("Value"), Axis::linear("Density"));
        panel.add(Shape::Area(bars), DATA);
        panel.add(Shape::Line((skipped..BINS / JOINED).filter_map(exact).collect()), ANSWER);
        Some(panel)
    };
    let parts =
        design.processes.iter().filter(|part| design.processes.len() <= 3 && !part.is_users());
    Figure::new("Steady-state distribution", 3, parts.filter_map(panel).collect())
        .key("simulated", Key::Area, DATA)
        .key("exact", Key::Line, ANSWER)
        .captioned("A histogram of two million values of one path, against the exact density from which the true values come.")
}
