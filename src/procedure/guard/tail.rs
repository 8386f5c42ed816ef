//! Checks of a quantile on the scale of probability: how often, and when, it is exceeded.

use super::{Window, drift};
use crate::base::{Goal, Interval, Probability, Stop, Warning};
use crate::procedure::shared::{batch_fractions, standard_error};
use crate::series::Series;
use crate::stats::mean;

/// A tail worth fewer independent values than this gets a warning.
const FEW_IN_TAIL: f64 = 10.0;
/// Exceedances in fewer of the 64 batches than this are refused.
pub(crate) const LEAST_BATCHES_IN_TAIL: usize = 6;

/// Refuses a quantile that is exceeded in only `in_tail` of `batches`.
fn refuse_bursts(in_tail: usize, batches: usize, goal: &Goal) -> Result<(), Stop> {
    if in_tail < LEAST_BATCHES_IN_TAIL.min(batches) {
        return Err(Stop::TestsFailed(format!(
            "all values beyond the {} fall in {in_tail} of {batches} batches, so one or two rare \
             events decide it. Run at least ten times as long",
            goal.target
        )));
    }
    Ok(())
}

/// Whether the tail is worth few independent values, given the standard error of its share.
fn is_thin(p: Probability, error: f64) -> bool {
    let independent_values = p.tail() * (1.0 - p.tail()) / (error * error);
    independent_values * p.tail() < FEW_IN_TAIL
}

pub(super) fn for_quantile(
    result: Result<Interval, Stop>,
    window: &mut Window,
    p: Probability,
    goal: &Goal,
) -> Result<Interval, Stop> {
    let range = window.range.clone();
    let quantile = Series::pooled_order_statistic(window.sections, range.clone(), |n| p.rank(n))?;
    let under =
        window.profile(64, |series, batches| batch_fractions(series, batches, |x| x < quantile))?;
    let up_to = window
        .profile(64, |series, batches| batch_fractions(series, batches, |x| x <= quantile))?;
    let values = window.values() as f64;
    let count = window.sections.len();

    let in_tail = if p.value() > 0.5 {
        under.iter().filter(|&&share| share < 1.0 - 1e-12).count()
    } else {
        up_to.iter().filter(|&&share| share > 0.0).count()
    };
    refuse_bursts(in_tail, under.len(), goal)?;
    let above: Vec<f64> = up_to.iter().map(|share| 1.0 - share).collect();
    let mut warnings = drift::check(&above, &goal.target.to_string())?;

    let coarse_error = |shares: &[f64]| {
        standard_error(
            &shares.chunks_exact(shares.len().div_ceil(16)).map(mean).collect::<Vec<_>>(),
        )
    };
    let error = coarse_error(&under).max(coarse_error(&up_to));
    warnings.extend(is_thin(p, error).then_some(Warning::FewEffectiveValues));

    let tied = mean(&up_to) - mean(&under);
    let interval = if tied > 2.5 / values && tied > 0.5 * error {
        // Woodruff's (1952) interval needs no density: it maps p ± t × error back to values.
        let reach =
            goal.confidence.t(15.0) * error.max((p.tail() * (1.0 - p.tail()) / values).sqrt());
        let mut at = |rank: f64| {
            Series::pooled_order_statistic(window.sections, range.clone(), |_| rank as usize)
        };
        let lower = at(values * (p.value() - reach))?;
        let upper = at((values * (p.value() + reach)).ceil())?;
        warnings.push(Warning::Ties);
        Interval::new(quantile, lower, upper)
            .on_batches(crate::base::Batches::ending(range.clone(), 16))
            .on_sample(range.start * count, range.end * count)
    } else {
        result?
    };
    Ok(warnings.into_iter().fold(interval, |interval, warning| interval.warn_if(true, warning)))
}
