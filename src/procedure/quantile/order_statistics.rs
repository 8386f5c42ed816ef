//! The distribution-free interval for a quantile of independent values.
//!
//! The count of values below the p-quantile is Binomial(n, p). The limits are the innermost order
//! statistics at which that leaves at most α/2 on each side.

use crate::base::Interval;
use crate::procedure::shared::sample::{at_least, fixed};
use crate::procedure::{ProcedureKind, Sampling, Targets};
use crate::series::QuantileRule;
use crate::stats::beta_cdf;

pub(crate) const KIND: ProcedureKind = ProcedureKind::new(
    "order_statistics",
    "The binomial interval; it assumes independence and is here as a caution",
    Targets::Quantiles,
    Sampling::Fixed,
    |parameters| {
        fixed(parameters, |series, range, goal| {
            let p = goal.probability()?;
            let count = range.len();
            let risk = 1.0 - goal.confidence.upper_tail();
            at_least(&range, (libm::log(risk) / libm::log1p(-p.tail())).ceil().min(1e15) as usize)?;
            let lower =
                series.order_statistic(range.clone(), lower_rank(count, p.value(), risk))?;
            let upper = series.order_statistic(
                range.clone(),
                count + 1 - lower_rank(count, 1.0 - p.value(), risk),
            )?;
            Ok(Interval::new(
                series.quantile(range, p, QuantileRule::OrderStatistic)?,
                lower,
                upper,
            ))
        })
    },
)
.reconstructing("the binomial interval of statistics textbooks", "");

/// The highest rank whose order statistic exceeds the `p`-quantile with chance at most `risk`.
pub(crate) fn lower_rank(count: usize, p: f64, risk: f64) -> usize {
    let n = count as f64;
    let exceeds = |rank: f64| 1.0 - beta_cdf(p, rank, n + 1.0 - rank);
    let (mut safe, mut unsafe_from) = (1, count + 1);
    while unsafe_from - safe > 1 {
        let middle = safe.midpoint(unsafe_from);
        if exceeds(middle as f64) <= risk { safe = middle } else { unsafe_from = middle }
    }
    safe
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_median_of_100_lies_between_ranks_40_and_61() {
        assert_eq!(super::lower_rank(100, 0.5, 0.025), 40);
    }
}
