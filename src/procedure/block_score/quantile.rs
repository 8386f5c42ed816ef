//! The interval for a quantile: a score interval for the share beyond it, mapped back to values.
//!
//! "Beyond" and "far" are towards the nearer tail, whose share is q = min(p, 1 − p).

use super::dependence::Dependence;
use super::pool::{Pool, Split};
use super::share::Share;
use super::spread::Look;
use crate::base::{Goal, Interval, Probability, Stop, Warning};
use crate::procedure::shared::no_variation;

/// Ties matter once they hold this many standard errors of the share.
const TIES_THAT_MATTER: f64 = 0.5;

/// The blocks of all series, seen from the nearer tail.
struct Tail<'t> {
    pool: &'t mut dyn Pool,
    is_upper: bool,
    dependence: Dependence<'t>,
}

impl Tail<'_> {
    /// The value that has `beyond` others further out.
    fn level(&mut self, beyond: f64) -> Result<f64, Stop> {
        let values = self.pool.count() as f64;
        let beyond = beyond.floor().min(values - 1.0);
        self.pool.level(if self.is_upper { values - beyond } else { beyond + 1.0 })
    }

    /// The shares beyond a level: without the values that equal it, and with them.
    fn shares(&self, splits: &[Split]) -> [Option<Share>; 2] {
        [0.0, 1.0].map(|ties| {
            let sides = |split: &Split| {
                let Split { below, at, above, .. } = *split;
                let (beyond, within) = if self.is_upper { (above, below) } else { (below, above) };
                [beyond + ties * at, within + (1.0 - ties) * at]
            };
            Share::of(&splits.iter().map(sides).collect::<Vec<_>>(), self.dependence)
        })
    }

    /// The furthest value that is not beyond `level`, and whether it is the last of all.
    fn observed_within(&mut self, level: f64) -> Result<(f64, bool), Stop> {
        let splits = self.pool.splits(level)?;
        let total = |part: fn(&Split) -> f64| splits.iter().map(part).sum::<f64>();
        let (below, above) = (total(|split| split.below), total(|split| split.above));
        Ok(match self.is_upper {
            true => (self.pool.level(below + total(|split| split.at))?, above == 0.0),
            false => (self.pool.level(below + 0.01)?, below == 0.0),
        })
    }

    /// The share at the level that has about `wanted` beyond it. Ties may leave none very near.
    fn share_near(&mut self, wanted: f64) -> Result<Option<Share>, Stop> {
        let level = self.level(wanted * self.pool.count() as f64)?;
        let distance = |share: &Share| libm::log(share.observed / wanted).abs();
        let splits = self.pool.smooth_splits(level)?;
        let shares = self.shares(&splits).into_iter().flatten();
        Ok(shares.min_by(|a, b| distance(a).total_cmp(&distance(b))))
    }
}

pub(super) fn look(
    pool: &mut dyn Pool,
    p: Probability,
    goal: &Goal,
    dependence: Dependence,
) -> Result<Look, Stop> {
    let constants = dependence.constants;
    let q = p.tail();
    let values = pool.count() as f64;
    let estimate = pool.quantile(p)?;
    let splits = pool.splits(estimate)?;
    let mut tail = Tail { pool, is_upper: p.value() >= 0.5, dependence };
    let [past, from] = tail.shares(&splits);
    let Some(either) = from.as_ref().or(past.as_ref()) else {
        return Err(no_variation(goal, estimate));
    };
    let observed = |share: &Option<Share>, none| share.as_ref().map_or(none, |s| s.observed);
    let tied = observed(&from, 1.0) - observed(&past, 0.0);
    let ties: usize = splits.iter().map(|split| split.ties).sum();
    let has_ties = ties > 2 && tied > TIES_THAT_MATTER * either.standard_error();

    // The truth is further out if the share past the estimate is really more than q, and nearer
    // if the share from the estimate on is really less.
    let factor = |share: &Option<Share>, side| {
        let on_odds = |share: &Share| share.odds_factor(side, q, goal.confidence, constants);
        share.as_ref().map_or(1.0, |share| (1.0 - q) * on_odds(share) + q)
    };
    let (far_factor, near_factor) = (factor(&past, 1.0), factor(&from, -1.0));
    let near = tail.level((values * q / near_factor).ceil())?;
    let mut far = tail.level(values * q / far_factor)?;
    if q < constants.extrapolate_below && near_factor < 1.0 {
        // The data may hold nothing far enough out, so the tail is continued as an exponential.
        let continued =
            estimate + (estimate - near) * (libm::log(far_factor) / -libm::log(near_factor));
        if (continued - estimate).abs() > (far - estimate).abs() {
            far = continued;
            // A sampler that stays put repeats a value too, but never comes back to it.
            if has_ties || splits.iter().filter(|split| split.ties > 0).count() > 2 {
                let (observed, is_last) = tail.observed_within(continued)?;
                far = if has_ties || !is_last { observed } else { continued };
            }
        }
    }
    let interval =
        Interval::new(estimate, near.min(far).min(estimate), near.max(far).max(estimate));
    let is_inside_atom = interval.lower == interval.upper;

    // A level with more bursts beyond it tells better how long a burst is.
    let pilot_share = (constants.pilot_factor * q).min(0.5);
    let pilot = if pilot_share > q { tail.share_near(pilot_share)? } else { None };
    let tail_share = if is_inside_atom { either.observed.clamp(q, 0.5) } else { q };
    let shortfall = pilot.as_ref().unwrap_or(either).shortfall(tail_share, constants);
    let error = interval.half_length() / either.critical_value(goal.confidence, constants);
    let look =
        Look::new(interval.warn_if(has_ties || is_inside_atom, Warning::Ties), error, shortfall);
    Ok(Look { effective_size: Some(either.effective_size()), ..look.by(&either.spread) })
}
