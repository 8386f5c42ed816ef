//! The distribution-free interval for a quantile of independent values.

use crate::procedure::shared::sample::{at_least, fixed};
use crate::stats::{beta_cdf, invert_increasing};
use crate::{Interval, ProcedureKind, QuantileRule, Sampling, Targets};

pub(crate) const KIND: ProcedureKind = ProcedureKind::new(
    "order_statistics",
    "The binomial interval; it assumes independence and is here as a caution",
    Targets::Quantiles,
    Sampling::Fixed,
    |p| {
        fixed(p, |series, range, goal| {
            let (p, count) = (goal.probability()?, range.len());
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
.reconstructing("The textbook interval", "");

/// The highest rank whose order statistic exceeds the `p`-quantile with chance at most `risk`.
fn lower_rank(count: usize, p: f64, risk: f64) -> usize {
    let n = count as f64;
    let exceeds = |rank: f64| 1.0 - beta_cdf(p, rank, n + 1.0 - rank);
    invert_increasing(exceeds, risk, 1.0, n) as usize
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_median_of_100_lies_between_ranks_40_and_61() {
        assert_eq!(super::lower_rank(100, 0.5, 0.025), 40);
    }
}
