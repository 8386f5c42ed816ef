//! Which of several systems could be the best.
//!
//! A system is ruled out when another is clearly better, at the level α/(k − 1) on one side. The
//! truly best system has k − 1 rivals, so it is ruled out with a chance of at most α.

use super::change::Change;
use crate::analysis::requirement::{Limit, is_doubtful};
use crate::base::{Better, Confidence, Invalid};

/// The two-sided level whose limits are those one-sided ones, for `systems`.
pub(super) fn level(confidence: Confidence, systems: usize) -> Result<Confidence, Invalid> {
    Confidence::new((1.0 - 2.0 * (1.0 - confidence.level()) / (systems - 1) as f64).max(0.5))
}

#[derive(Clone, Copy)]
pub(super) struct Standing {
    pub could_be_best: bool,
    /// Whether no other system can be better by more than the margin.
    pub is_within_margin: bool,
}

/// `change` gives the change from one system to a later one, if there is an interval for it.
pub(super) fn standings<E>(
    systems: usize,
    better: Better,
    margin: Option<Limit>,
    change: impl Fn(usize, usize) -> Result<Option<Change>, E>,
) -> Result<Vec<Standing>, E> {
    let mut all = vec![Standing { could_be_best: true, is_within_margin: true }; systems];
    for (first, second) in (0..systems).flat_map(|a| (a + 1..systems).map(move |b| (a, b))) {
        let change = change(first, second)?.filter(|change| !is_doubtful(&change.difference));
        for (own, is_first) in [(first, true), (second, false)] {
            // Whether the rival is the better one when the change is positive.
            let gains_by_rise = is_first == (better == Better::Higher);
            let lead = |lower: f64, upper: f64| {
                if gains_by_rise { (lower, upper) } else { (-upper, -lower) }
            };
            let is_beaten =
                |change: &Change| lead(change.difference.lower, change.difference.upper).0 > 0.0;
            let is_near = |change: &Change| match margin? {
                Limit::Absolute(gap) => {
                    Some(lead(change.difference.lower, change.difference.upper).1 <= gap)
                }
                Limit::Relative(share) => {
                    let [lower, upper] =
                        change.ratio.as_ref().map(|r| [r.lower, r.upper])?.map(libm::log);
                    Some(lead(lower, upper).1 <= libm::log1p(share))
                }
            };
            all[own].could_be_best &= !change.as_ref().is_some_and(is_beaten);
            all[own].is_within_margin &= change.as_ref().and_then(is_near) == Some(true);
        }
    }
    Ok(all)
}
