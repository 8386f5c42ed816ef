//! Plots, as SVG.

mod analysis;
mod calibration;
mod canvas;
mod check;
pub(crate) mod distribution;
mod figure;
mod findings;
mod heat_map;
pub(crate) mod image;
mod intervals;
mod measures;
pub(super) mod outcome;
mod scale;
pub(crate) mod series;
mod svg;
mod variance;

pub(crate) use analysis::{diagnostics, of_series};
pub(crate) use calibration::{costs, limiting_densities, stopping_times};
pub(crate) use check::before_and_after;
pub(crate) use figure::{Figure, Ink, Key};

use crate::evaluate::{Evaluation, Measure};
use crate::registry::Registry;

/// More panels than this cannot be read, and are left out.
const MOST_PANELS: usize = 36;

#[derive(serde::Serialize)]
pub(crate) struct Plot {
    pub svg: String,
    pub caption: String,
}

impl Figure {
    /// The figure as a plot, unless it is empty.
    fn captioned(mut self, caption: &str) -> Option<Plot> {
        if self.panels.len() > MOST_PANELS {
            self.title += &format!(" (the first {MOST_PANELS} of {} panels)", self.panels.len());
            self.panels.truncate(MOST_PANELS);
        }
        (!self.panels.is_empty()).then(|| Plot { svg: self.to_svg(), caption: caption.into() })
    }
}

/// Every plot that a study may have.
pub(super) const NAMES: [&str; 11] = [
    "heat_map",
    "coverage",
    "coverage_cost",
    "sample_size",
    "run_length",
    "half_length",
    "error",
    "coverage_function",
    "zip",
    "marginal",
    "variance",
];

/// The plots, in the order of their names. `zipped` is the cell for the zip plot.
pub(super) fn of_study(
    evaluation: &Evaluation,
    zipped: Option<usize>,
    registry: &Registry,
) -> [Option<Plot>; NAMES.len()] {
    [
        heat_map::plot(evaluation),
        measures::plot(evaluation, Measure::Coverage),
        measures::coverage_against_cost(evaluation),
        measures::plot(evaluation, Measure::SampleSize),
        measures::run_length(evaluation),
        measures::plot(evaluation, Measure::HalfLength),
        measures::plot(evaluation, Measure::MeanAbsError),
        intervals::coverage_functions(evaluation),
        zipped.and_then(|cell| intervals::zip(evaluation, cell)),
        distribution::marginals(evaluation.design(), registry),
        variance::plot(evaluation),
    ]
}
