//! The score interval for the share of values beyond a level.

use super::constants::Constants;
use super::dependence::Dependence;
use super::spread::{Look, Spread, between};
use crate::base::{Confidence, Goal, Interval, Stop};
use crate::procedure::shared::no_variation;

/// The share of the values that lie beyond one level, and its error.
pub(super) struct Share {
    pub observed: f64,
    /// v, the variance of the share over its square. There are about 1/v bursts.
    relative_variance: f64,
    pub spread: Spread,
}

impl Share {
    /// From the weight of each block beyond the level and within it. `None` if either is all.
    pub fn of(sides: &[[f64; 2]], dependence: Dependence) -> Option<Self> {
        let [total, within] = [0, 1].map(|side| sides.iter().map(|pair| pair[side]).sum::<f64>());
        if total == 0.0 || within == 0.0 {
            return None;
        }
        let (mean, size) = (total / sides.len() as f64, (total + within) / sides.len() as f64);
        let centred = |[beyond, within]: &[f64; 2]| beyond - mean * ((beyond + within) / size);
        let spread = dependence.spread(&sides.iter().map(centred).collect::<Vec<_>>());
        // Counts can agree exactly, as in a cycle, but one more value would move the share.
        let relative_variance = (spread.variance / (mean * mean)).max(1.0 / (total * total));
        Some(Self { observed: total / (total + within), relative_variance, spread })
    }

    /// The independent values that would give the share the same error.
    pub fn effective_size(&self) -> f64 {
        (1.0 - self.observed) / (self.observed * self.relative_variance)
    }

    pub fn standard_error(&self) -> f64 {
        self.observed * self.relative_variance.sqrt()
    }

    pub fn critical_value(&self, level: Confidence, constants: &Constants) -> f64 {
        let rarer_side = self.observed.min(1.0 - self.observed);
        self.spread.critical_value((rarer_side / self.standard_error()).powi(2), level, constants)
    }

    /// How many times the observed odds the true ones may be, at the upper limit if `side` is 1
    /// and the lower if it is −1. With e the standard error of the log odds, it is
    /// (1 + g t e)^(1/g), where g says how fast the error grows with the odds.
    pub fn odds_factor(&self, side: f64, q: f64, level: Confidence, constants: &Constants) -> f64 {
        let t = side * self.critical_value(level, constants);
        let error = self.relative_variance.sqrt() / (1.0 - self.observed);
        let reach = t * error;
        // Near the median the tail gives no side to lean to, so the counts' skewness does.
        let from_skewness = constants.central_lean * 2.0 * self.spread.lean / error;
        let g = -(1.0 - 2.0 * q) * constants.lean - 2.0 * q * from_skewness;
        let log_odds = if g == 0.0 {
            reach
        } else {
            libm::log1p((g * reach).max(constants.least_base - 1.0)) / g
        };
        let is_shortened = log_odds.abs() < reach.abs();
        let log_odds =
            if is_shortened { between(log_odds, reach, self.spread.caution) } else { log_odds };
        libm::exp(log_odds.min(50.0))
    }

    /// The shortfall for a tail of share `q`, if its bursts are like those beyond this level.
    pub fn shortfall(&self, q: f64, constants: &Constants) -> f64 {
        let odds = |share: f64| share / (1.0 - share);
        let per_value = self.relative_variance * odds(self.observed);
        // A cautious interval allows for a small sample itself, so a fifth as much will do. Only
        // independent replications also allow for a tail that has few bursts.
        let [small, bursty] =
            [self.spread.caution, self.spread.apart].map(|share| 1.0 - 0.8 * share);
        (bursty * (per_value / odds(q) / constants.max_tail_error.powi(2)))
            .max(small * (per_value / constants.max_share_error.powi(2)))
            .max(self.spread.shortfall)
    }
}

/// The interval for a chance, from the weight of each block above the threshold and not above it.
pub(super) fn look(
    mut sides: Vec<[f64; 2]>,
    goal: &Goal,
    dependence: Dependence,
) -> Result<Look, Stop> {
    let constants = dependence.constants;
    let above_is_rare = sides.iter().map(|[above, rest]| above - rest).sum::<f64>() <= 0.0;
    let rare = |share: f64| if above_is_rare { share } else { 1.0 - share };
    sides.iter_mut().filter(|_| !above_is_rare).for_each(|pair| pair.reverse());
    let share = Share::of(&sides, dependence).ok_or_else(|| no_variation(goal, rare(0.0)))?;
    let q = share.observed;
    let [near, far] = [-1.0, 1.0].map(|side| {
        let odds = q / (1.0 - q) * share.odds_factor(side, q, goal.confidence, constants);
        rare(odds / (1.0 + odds))
    });
    let interval = Interval::new(rare(q), near.min(far), near.max(far));
    let look = Look::new(interval, share.standard_error(), share.shortfall(q, constants));
    Ok(Look { effective_size: Some(share.effective_size()), ..look.by(&share.spread) })
}
