//! The limit of a stopping rule's standardized error, beside Student's t.

use super::figure::{Axis, Figure, Ink, Key, Panel, Shape};
use crate::stats::t_cdf;
use crate::study::calibration::Calibration;

pub(crate) fn limiting_densities(calibrations: &[Calibration]) -> Figure {
    let panel = |calibration: &Calibration| {
        let degrees = calibration.statistic.degrees(calibration.batches);
        let title = format!("{}, {} batches", calibration.statistic.name(), calibration.batches);
        let curve = |density: &dyn Fn(f64) -> f64| {
            (-50..=50).map(|step| f64::from(step) / 10.0).map(|x| (x, density(x))).collect()
        };
        let mut panel =
            Panel::new(title, Axis::linear("Standardized error"), Axis::linear("Density").shared());
        panel.add(Shape::Line(curve(&|x| calibration.density(x))), Ink::Colour(0));
        panel.add(
            Shape::Line(curve(&|x| (t_cdf(x + 1e-4, degrees) - t_cdf(x - 1e-4, degrees)) / 2e-4)),
            Ink::Colour(1),
        );
        panel
    };
    let names = ["Z/√T, at the stopping time".into(), "Student's t, at a fixed time".into()];
    Figure::new("The two limiting densities", 3, calibrations.iter().map(panel).collect())
        .keys(&names, Key::Line)
}
