//! The limits of a stopping rule: its stopping time, its standardized error and its cost.

use super::figure::{Axis, Figure, Ink, Key, Panel, Shape};
use crate::base::Confidence;
use crate::base::text::distinct;
use crate::procedure::stopping::sts_rule::Statistic;
use crate::stats::t_cdf;
use crate::study::calibration::Calibration;

fn title(calibration: &Calibration) -> String {
    format!("{}, {} batches", calibration.statistic.name(), calibration.batches)
}

/// Dong and Glynn's Figure 2.
pub(crate) fn limiting_densities(calibrations: &[Calibration]) -> Figure {
    let panel = |calibration: &Calibration| {
        let degrees = calibration.statistic.degrees(calibration.batches);
        let curve = |density: &dyn Fn(f64) -> f64| {
            (-50..=50).map(|step| f64::from(step) / 10.0).map(|x| (x, density(x))).collect()
        };
        let mut panel = Panel::new(
            title(calibration),
            Axis::linear("Standardized error"),
            Axis::linear("Density").shared(),
        );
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

/// Their Figure 1: a histogram of T for each rule, all on the same bins.
pub(crate) fn stopping_times(calibrations: &[Calibration]) -> Figure {
    const BINS: usize = 40;
    let all_times: Vec<_> = calibrations.iter().map(Calibration::sorted_times).collect();
    let longest = all_times.iter().map(|times| times[times.len() * 199 / 200]).fold(0.0, f64::max);
    let width = longest / BINS as f64;
    let panel = |(calibration, times): (&Calibration, &Vec<f64>)| {
        let share_to =
            |time: f64| times.partition_point(|t| *t <= time) as f64 / times.len() as f64;
        let mut outline = vec![(0.0, 0.0)];
        for bin in 0..BINS {
            let [from, to] = [bin, bin + 1].map(|edge| edge as f64 * width);
            let density = (share_to(to) - share_to(from)) / width;
            outline.extend([(from, density), (to, density)]);
        }
        outline.push((longest, 0.0));
        let mut panel = Panel::new(
            format!("{}, step {:e}", title(calibration), calibration.step),
            Axis::linear("Stopping time T"),
            Axis::linear("Density"),
        );
        panel.add(Shape::Area(outline.clone()), Ink::Colour(0));
        panel.add(Shape::Line(outline), Ink::Colour(0));
        panel.add(Shape::Upright(calibration.median_time().0), Ink::Black);
        panel
    };
    let panels = calibrations.iter().zip(&all_times).map(panel).collect();
    Figure::new("When the rule stops on Brownian motion", 3, panels).key(
        "median",
        Key::Dashes,
        Ink::Black,
    )
}

/// Their Figure 3: u² E\[T\] at each of `levels`, with a panel for each number of batches.
pub(crate) fn costs(calibrations: &[Calibration], levels: &[Confidence]) -> Figure {
    let curve = |cost: &dyn Fn(Confidence) -> f64| -> Vec<_> {
        levels.iter().map(|&level| (level.level(), cost(level))).collect()
    };
    let ink = |statistic: Statistic| Ink::Colour(statistic as usize);
    let panel = |batches: usize| {
        let mut panel = Panel::new(
            format!("{batches} batches"),
            Axis::linear("Confidence level"),
            Axis::linear("Cost, u² E[T]"),
        );
        panel.add(Shape::Line(curve(&|level| level.z().powi(2))), Ink::Grey);
        for calibration in calibrations.iter().filter(|other| other.batches == batches) {
            let points = curve(&|level| calibration.cost(level).0);
            points
                .iter()
                .for_each(|&point| panel.add(Shape::Dot(point), ink(calibration.statistic)));
            panel.add(Shape::Line(points), ink(calibration.statistic));
        }
        panel
    };
    let panels = distinct(calibrations.iter().map(|one| one.batches)).into_iter().map(panel);
    let mut figure = Figure::new("Mean run length, in units of σ²/ε²", 3, panels.collect());
    for statistic in distinct(calibrations.iter().map(|one| one.statistic)) {
        figure = figure.key(statistic.name(), Key::Line, ink(statistic));
    }
    figure.key("z², with σ known", Key::Line, Ink::Grey)
}
