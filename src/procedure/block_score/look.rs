//! One look at a series that grows on demand: its warm-up, its blocks and its interval.

use super::constants::Constants;
use super::dependence::Dependence;
use super::pool::Unweighted;
use super::spread::Look;
use super::warmup::gross_transient;
use super::{mean, quantile, share};
use crate::base::text::significant;
use crate::base::{Batches, Goal, Stop, Target, Warning};
use crate::procedure::shared::sample::at_least;
use crate::procedure::shared::warmup::Truncation;
use crate::series::{RunningIntegral, Series, SeriesBlocks};
use std::ops::Range;

/// The fewest values in all, and the fewest expected beyond a quantile.
const LEAST_VALUES: f64 = 64.0;
const LEAST_BEYOND: f64 = 5.0;

/// The interval from `range` of each of `sections`. Its warm-up is that of one series.
///
/// With the `sums` of a single series, only its new values are read for the means of the blocks.
/// Their last bits then differ, so that suits only a quantile, which needs them just for the warm-up.
pub(super) fn at(
    sections: &mut [Series],
    range: Range<usize>,
    goal: &Goal,
    constants: &Constants,
    mut sums: Option<&mut RunningIntegral>,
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
            means.push(match &mut sums {
                Some(sums) => sums.batch_means(series, whole)?,
                None => series.batch_means(whole)?,
            });
        }
        if constants.find_transient && series.is_transformed() {
            original_means.push(series.original().batch_means(whole)?);
        }
    }
    let always = range.start + (constants.drop_share * range.len() as f64) as usize;
    let always = always.saturating_sub(whole.start).div_ceil(size).min(whole.count / 2);
    let transient = match (constants.find_transient, original_means.is_empty()) {
        (false, _) => Truncation::default(),
        (true, true) => gross_transient(&average(&means), always, constants)?,
        (true, false) => gross_transient(&average(&original_means), always, constants)?,
    };
    let dropped = always.max(transient.values);
    let blocks =
        Batches { start: whole.start + dropped * size, size, count: whole.count - dropped };

    let kept_means = || means.iter().flat_map(|row| &row[dropped..]).copied().collect::<Vec<_>>();
    let dependence = Dependence::of_long_run(constants);
    let mut look = match goal.target {
        Target::Quantile(p) => {
            let mut pool = Unweighted::new(SeriesBlocks { sections, batches: blocks });
            quantile::look(&mut pool, p, goal, dependence)?
        }
        Target::Exceeds(_) => {
            let sides = |share: f64| [share, 1.0 - share].map(|side| (side * size as f64).round());
            share::look(kept_means().into_iter().map(sides).collect(), goal, dependence)?
        }
        _ => mean::look(&kept_means(), goal, dependence)?,
    };
    look.interval =
        look.interval.on_batches(blocks).warn_if(transient.at_limit, Warning::WarmupUnsettled);
    look.interval.batches *= count;
    // A run that is one third transient has not shown that the transient is over.
    look.shortfall = look.shortfall.max(3.0 * transient.values as f64 / whole.count as f64);
    sections[0].note("look", blocks, || format!("shortfall {}", significant(look.shortfall, 3)));
    Ok(look)
}

/// The mean over the series of each block's mean.
fn average(means: &[Vec<f64>]) -> Vec<f64> {
    let share = 1.0 / means.len() as f64;
    (0..means[0].len()).map(|at| means.iter().map(|row| share * row[at]).sum()).collect()
}
