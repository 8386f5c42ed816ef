//! Which of an array's first two axes runs along the chains.
//!
//! ArviZ stores chains × draws and emcee draws × walkers. Neighbouring draws are correlated and
//! neighbouring chains are not, so the data usually tell.

use super::Problem;
use crate::stats::{mean, standard_deviation};

/// The names by which the user can say which axis numbers the chains.
pub const NAMES: [&str; 2] = ["axis0", "axis1"];
/// The variables that are looked at.
const MOST_VARIABLES: usize = 8;
/// A correlation that is this many standard errors from zero, and at least the second, is real.
const EVIDENT: (f64, f64) = (5.0, 0.05);
/// An axis that is this many times shorter than the other is the chains, unless the data deny it.
const FAR_SHORTER: usize = 10;

/// For each of the two axes, the mean size of the correlation between neighbours along it.
fn correlations(
    value: &impl Fn([usize; 3]) -> f64,
    [first, second, variables]: [usize; 3],
) -> [f64; 2] {
    let of_variable = |variable: usize| {
        let cells = (0..first).flat_map(|a| (0..second).map(move |b| [a, b, variable]));
        let all: Vec<f64> = cells.clone().map(value).collect();
        let (centre, scale) = (mean(&all), standard_deviation(&all));
        let score = |cell| (value(cell) - centre) / scale;
        let along = |axis: usize| {
            let with_last = cells.clone().filter(|cell| cell[axis] > 0).map(|cell| {
                let mut last = cell;
                last[axis] -= 1;
                score(cell) * score(last)
            });
            mean(&with_last.collect::<Vec<_>>()).abs()
        };
        Some([along(0), along(1)]).filter(|both| both.iter().all(|size| size.is_finite()))
    };
    let found: Vec<[f64; 2]> = (0..variables.min(MOST_VARIABLES)).filter_map(of_variable).collect();
    [0, 1].map(|axis| found.iter().map(|both| both[axis]).sum::<f64>() / found.len().max(1) as f64)
}

/// The axis that numbers the chains. It is an error if the data show draws along both.
///
/// Where they show no correlation, either reading is sound, and the shorter axis is taken.
pub fn chain_axis(value: impl Fn([usize; 3]) -> f64, shape: [usize; 3]) -> Result<usize, Problem> {
    let (shorter, longer) = (shape[0].min(shape[1]), shape[0].max(shape[1]));
    let shorter_axis = usize::from(shape[0] > shape[1]);
    if shorter < 2 {
        return Ok(shorter_axis);
    }
    let noise = (EVIDENT.0 / ((shorter - 1) as f64 * longer as f64).sqrt()).max(EVIDENT.1);
    let sizes = correlations(&value, shape);
    let draws = usize::from(sizes[1] > sizes[0]);
    match sizes.map(|size| size > noise) {
        [false, false] => Ok(shorter_axis),
        [true, true] if FAR_SHORTER * shorter <= longer => Ok(shorter_axis),
        // Chains that start together are alike too, but less so than the draws of each.
        [true, true] if 1.0 - sizes[1 - draws] < 2.0 * (1.0 - sizes[draws]) => {
            Err(Problem::WhichAxis)
        }
        _ => Ok(1 - draws),
    }
}
