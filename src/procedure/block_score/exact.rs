//! The exact intervals of independent values, for a quantile and for a chance.

use super::pool::{self, Pool};
use super::spread::Look;
use crate::base::{Confidence, Goal, Interval, Probability, Stop, Warning};
use crate::procedure::quantile::order_statistics::lower_rank;
use crate::procedure::shared::no_variation;
use crate::series::Run;
use crate::stats::beta_quantile;

/// The fewest independent values whose extremes bound the `p`-quantile on both sides.
pub(super) fn least_to_bound(p: Probability, level: Confidence) -> f64 {
    (libm::log(1.0 - level.upper_tail()) / libm::log1p(-p.tail())).ceil()
}

/// The innermost order statistics that leave a binomial chance of at most α/2 on each side.
pub(super) fn limits(
    pool: &mut dyn Pool,
    p: Probability,
    level: Confidence,
) -> Result<(f64, f64), Stop> {
    let (count, risk) = (pool.count(), 1.0 - level.upper_tail());
    let lower = lower_rank(count, p.value(), risk);
    let upper = count + 1 - lower_rank(count, 1.0 - p.value(), risk);
    Ok((pool.level(lower as f64)?, pool.level(upper as f64)?))
}

fn look(interval: Interval, count: usize, standard_error: f64) -> Look {
    Look {
        effective_size: Some(count as f64),
        caution: 1.0,
        ..Look::new(interval, standard_error, 0.0)
    }
}

pub(super) fn quantile(runs: &[Run], p: Probability, goal: &Goal) -> Result<Look, Stop> {
    let mut pool = pool::of(runs);
    let estimate = pool.quantile(p)?;
    let (lower, upper) = limits(&mut *pool, p, goal.confidence)?;
    if lower == upper && pool.level(1.0)? == pool.level(pool.count() as f64)? {
        return Err(no_variation(goal, estimate));
    }
    let interval = Interval::new(estimate, lower, upper).warn_if(lower == upper, Warning::Ties);
    let error = interval.half_length() / goal.confidence.z();
    Ok(look(interval, pool.count(), error))
}

/// The interval of Clopper and Pearson (1934).
pub(super) fn chance(runs: &[Run], threshold: f64, goal: &Goal) -> Look {
    let above: f64 = runs.iter().map(|run| run.weight_where(|x| x > threshold)).sum();
    let count = Run::denominator_of(runs);
    let risk = 1.0 - goal.confidence.upper_tail();
    let least =
        |hits: f64| if hits > 0.0 { beta_quantile(risk, hits, count - hits + 1.0) } else { 0.0 };
    let share = above / count;
    let interval = Interval::new(share, least(above), 1.0 - least(count - above));
    look(interval, count as usize, (share * (1.0 - share) / count).sqrt())
}
