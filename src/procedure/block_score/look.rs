//! One look at a run: its warm-up, its blocks and its interval.

use super::constants::Constants;
use super::variance::{LongRun, Look};
use super::{mean, quantile, share};
use crate::base::text::significant;
use crate::base::{Batches, Goal, Stop, Target, Warning};
use crate::procedure::shared::sample::at_least;
use crate::procedure::shared::warmup::{Truncation, Warmup};
use crate::series::{Data, Series};
use crate::stats;
use std::ops::Range;

/// The fewest values in all, and the fewest expected beyond a quantile.
const LEAST_VALUES: f64 = 64.0;
const LEAST_BEYOND: f64 = 5.0;

/// The interval from `range` of each of `sections`. Its warm-up is that of one series.
pub(super) fn at(
    sections: &mut [Series],
    range: Range<usize>,
    goal: &Goal,
    constants: &Constants,
) -> Result<Look, Stop> {
    let count = sections.len();
    let least = match goal.target {
        Target::Quantile(p) => LEAST_VALUES.max(LEAST_BEYOND / p.tail()),
        _ => LEAST_VALUES,
    };
    // Up to half may be dropped.
    let least = (2.0 * least / count as f64).clamp(2.0, 1e18).ceil() as usize;
    at_least(&range, least)?;
    let size = (range.len() * count / constants.blocks).clamp(1, range.len() / 2);
    let whole = Batches::of_size(range.clone(), size);
    let mut means = Vec::new();
    let mut original_means = Vec::new();
    for series in sections.iter_mut() {
        if constants.find_transient || goal.target.p().is_none() {
            means.push(series.batch_means(whole)?);
        }
        if constants.find_transient && series.is_transformed() {
            original_means.push(series.original().batch_means(whole)?);
        }
    }
    let always = range.start + (constants.drop_share * range.len() as f64) as usize;
    let always = always.saturating_sub(whole.start).div_ceil(size).min(whole.count / 2);
    let transient = match (constants.find_transient, original_means.is_empty()) {
        (false, _) => Truncation::default(),
        (true, true) => transient(&means, always, constants)?,
        (true, false) => transient(&original_means, always, constants)?,
    };
    let dropped = always.max(transient.values);
    let blocks =
        Batches { start: whole.start + dropped * size, size, count: whole.count - dropped };

    let kept_means = || means.iter().flat_map(|row| &row[dropped..]).copied().collect::<Vec<_>>();
    let Look { mut interval, shortfall } = match goal.target {
        Target::Quantile(p) => quantile::look(sections, blocks, p, goal, constants)?,
        Target::Exceeds(_) => share::look(&kept_means(), size, goal, constants)?,
        Target::Mean | Target::Density(..) => mean::look(&kept_means(), goal, constants)?,
    };
    interval = interval.on_batches(blocks).warn_if(transient.at_limit, Warning::WarmupUnsettled);
    interval.batches *= count;
    // A run that is one third transient has not shown that the transient is over.
    let shortfall = shortfall.max(3.0 * transient.values as f64 / whole.count as f64);
    sections[0].note("look", blocks, || format!("shortfall {}", significant(shortfall, 3)));
    Ok(Look { interval, shortfall })
}

/// The blocks of a transient that outlasts the first `always`, from the series' block `means`.
///
/// An opening burst looks like one, and dropping it biases the estimate. A transient that stays in
/// widens the interval by about its own bias. So only a gross one is dropped.
fn transient(means: &[Vec<f64>], always: usize, constants: &Constants) -> Result<Truncation, Stop> {
    let blocks = means[0].len();
    let share = 1.0 / means.len() as f64;
    let average: Vec<f64> =
        (0..blocks).map(|at| means.iter().map(|row| share * row[at]).sum()).collect();
    let mut data = Data::from_values(average.clone()).map_err(|_| Stop::overflow())?;
    let cut = Warmup::Auto.find(data.series(), blocks)?;
    if cut.values <= always {
        return Ok(Truncation::default());
    }
    let (opening, rest) = average[always..].split_at(cut.values - always);
    let (level, scale) = (stats::mean(rest), stats::standard_deviation(rest));
    let centred: Vec<f64> = rest.iter().map(|x| (x - level) / scale).collect();
    let error = scale * (LongRun::of(&centred, constants).sum / opening.len() as f64).sqrt();
    let is_slight = (stats::mean(opening) - level).abs() < constants.transient_errors * error;
    Ok(if is_slight { Truncation::default() } else { cut })
}
