//! Heidelberger and Lewis's (1984) fixed-sample method for extreme quantiles.
//!
//! The p-quantile of X is the p^c-quantile of the maximum of c independent copies. Each of L groups
//! takes the maxima of c = ⌊ln q / ln p⌋ values that lie far apart, and estimates that central
//! quantile. The result is the t interval over the groups. For p under ½ it takes minima.
//!
//! Source: Alexopoulos et al. (2018).

use crate::base::{Batches, Probability};
use crate::procedure::shared::interval_over;
use crate::procedure::shared::sample::{fixed, split};
use crate::procedure::{ProcedureKind, Sampling, Targets};

pub(crate) const KIND: ProcedureKind = ProcedureKind::new(
    "maximum_transform",
    "A t interval over central quantiles of the maxima of spaced values",
    Targets::Quantiles,
    Sampling::Fixed,
    |parameters| {
        let count = parameters.count("groups", 10, 2..=100_000, "L, the number of groups");
        let order = parameters.number(
            "order",
            0.5,
            0.01..=0.999,
            "q: a maximum is of ⌊ln q / ln p⌋ values, at least 1",
        );
        fixed(parameters, move |series, range, goal| {
            let p = goal.probability()?;
            let rows = rows_for(p, order);
            let batches = split(&range, count.saturating_mul(rows), 2)?;
            let groups = Batches { size: batches.size * rows, count, ..batches };
            Ok(interval_over(&series.quantiles_of_maxima(groups, rows, p)?, goal)
                .on_batches(groups))
        })
    },
)
.following(super::sequest_steps::PAPER, "10 groups; the quantile of order p^c is interpolated");

/// c, how many values a maximum may span for the `p`-quantile to become one of at least `order`.
pub(super) fn rows_for(p: Probability, order: f64) -> usize {
    (libm::log(order) / libm::log1p(-p.tail()) + 1e-9).clamp(1.0, 1e12) as usize
}
