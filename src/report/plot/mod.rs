//! Plots, as SVG.

mod calibration;
mod check;
pub(crate) mod distribution;
mod figure;
mod intervals;
mod measures;
mod scale;
pub(crate) mod series;
mod svg;

pub(crate) use calibration::limiting_densities;
pub(crate) use check::before_and_after;
pub(crate) use figure::{Figure, Ink, Key};

use crate::Registry;
use crate::evaluate::{Evaluation, Measure};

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

/// Every plot that a study may have, by file name. `zipped` is the cell for the zip plot.
pub(crate) fn of_study(
    evaluation: &Evaluation,
    zipped: Option<usize>,
    registry: &Registry,
) -> Vec<(&'static str, Option<Plot>)> {
    vec![
        ("coverage", measures::plot(evaluation, Measure::Coverage)),
        ("coverage_cost", measures::coverage_against_cost(evaluation)),
        ("sample_size", measures::plot(evaluation, Measure::SampleSize)),
        ("run_length", measures::run_length(evaluation)),
        ("half_length", measures::plot(evaluation, Measure::HalfLength)),
        ("error", measures::plot(evaluation, Measure::MeanAbsError)),
        ("coverage_function", intervals::coverage_functions(evaluation)),
        ("zip", zipped.and_then(|cell| intervals::zip(evaluation, cell))),
        ("marginal", distribution::marginals(evaluation.design, registry)),
    ]
}
