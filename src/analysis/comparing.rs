//! What a request says about comparing systems.

use super::requirement::Limit;
use crate::base::Better;

/// The options that only a comparison has.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Comparing {
    /// The name of the system with which the others are compared. By default it is the first.
    pub baseline: Option<String>,
    /// Whether the systems share their random numbers, or took turns.
    pub paired: bool,
    /// The most that a system may be worse than the baseline.
    pub no_worse_than: Option<Limit>,
    /// Which side is better, where the format does not say.
    pub better: Option<Better>,
    /// Asks which systems could be the lowest, or the highest.
    pub best: Option<Better>,
    /// The gap to the best that does not matter.
    pub margin: Option<Limit>,
    /// Whether runs that cannot be aligned are compared as independent ones, and not refused.
    pub(super) may_stay_unpaired: bool,
}
