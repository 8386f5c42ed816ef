//! The quantile interval of ArviZ and posterior, from the effective sample size of indicators.
//!
//! Let N be the effective size of the series 1(Xᵢ ≤ ŷ). With a and b the outer quantiles of
//! Beta(Np + 1, N(1 − p) + 1), the limits are the order statistics ⌊na⌋ and ⌈nb⌉.
//!
//! Source: Vehtari et al. (2021), as ArviZ computes it.

use crate::base::Interval;
use crate::kernel::vectorized;
use crate::procedure::shared::no_variation;
use crate::procedure::shared::sample::{at_least, fixed};
use crate::procedure::{ProcedureKind, Sampling, Targets};
use crate::series::QuantileRule;
use crate::stats::{autocovariances, beta_quantile};

pub(crate) const KIND: ProcedureKind = ProcedureKind::new(
    "indicator_ess",
    "Order statistics chosen by the effective sample size of the indicators x ≤ estimate",
    Targets::Quantiles,
    Sampling::Fixed,
    |parameters| {
        fixed(parameters, |series, range, goal| {
            let p = goal.probability()?;
            let count = range.len() as f64;
            at_least(&range, (2.0 / p.tail()).clamp(16.0, 1e15) as usize)?;
            let estimate = series.quantile(range.clone(), p, QuantileRule::OrderStatistic)?;
            // The Fourier transform, if it comes to that, holds padded complex copies.
            series.will_allocate(range.len() * 32)?;
            let size = effective_size(series.values(range.clone())?, estimate)
                .ok_or_else(|| no_variation(goal, estimate))?;
            let rank = |level| {
                count * beta_quantile(level, size * p.value() + 1.0, size * (1.0 - p.value()) + 1.0)
            };
            let upper_tail = goal.confidence.upper_tail();
            let lower = series.order_statistic(range.clone(), rank(1.0 - upper_tail) as usize)?;
            Ok(Interval::new(
                estimate,
                lower,
                series.order_statistic(range, rank(upper_tail).ceil() as usize)?,
            ))
        })
    },
)
.reconstructing("Vehtari et al. (2021), as in ArviZ", "");

/// Up to this lag, counting bits is cheaper than a Fourier transform.
const COUNTED_LAGS: usize = 8192;

/// Half of the series as indicators, whose autocovariances are asked for in order of lag.
struct Half {
    bits: Vec<u64>,
    length: usize,
    mean: f64,
    /// Ones among the first and last `lag` indicators, which have no partner at that lag.
    unpaired: u64,
    transformed: Vec<f64>,
}

impl Half {
    fn new(values: &[f64], threshold: f64) -> Self {
        let word = |part: &[f64]| {
            part.iter().rev().fold(0, |word, &x| word << 1 | u64::from(x <= threshold))
        };
        let bits: Vec<u64> = values.chunks(64).map(word).chain([0]).collect();
        let ones: f64 = bits.iter().map(|word| f64::from(word.count_ones())).sum();
        Self {
            bits,
            length: values.len(),
            mean: ones / values.len() as f64,
            unpaired: 0,
            transformed: Vec::new(),
        }
    }

    fn bit(&self, index: usize) -> u64 {
        self.bits[index / 64] >> (index % 64) & 1
    }

    fn autocovariance(&mut self, lag: usize) -> f64 {
        if lag >= COUNTED_LAGS {
            if self.transformed.is_empty() {
                let centred: Vec<f64> =
                    (0..self.length).map(|i| self.bit(i) as f64 - self.mean).collect();
                self.transformed = autocovariances(&centred, self.length);
            }
            return self.transformed[lag];
        }
        if lag > 0 {
            self.unpaired += self.bit(lag - 1) + self.bit(self.length - lag);
        }
        let later = &self.bits[lag / 64..];
        let shift = lag % 64;
        let pairs = vectorized(
            #[inline(always)]
            || {
                let mut pairs = 0;
                for ((word, low), high) in self.bits.iter().zip(later).zip(&later[1..]) {
                    pairs +=
                        u64::from((word & (low >> shift | high << 1 << (63 - shift))).count_ones());
                }
                pairs
            },
        );
        let n = self.length as f64;
        let mean = self.mean;
        (pairs as f64 + mean * self.unpaired as f64 - (n + lag as f64) * mean * mean) / n
    }
}

/// Geyer's initial monotone sequence estimate, on the two halves as separate chains.
fn effective_size(values: &[f64], threshold: f64) -> Option<f64> {
    let length = values.len() / 2;
    let mut halves =
        [&values[..length], &values[values.len() - length..]].map(|h| Half::new(h, threshold));
    let between = 0.5 * (halves[0].mean - halves[1].mean) * (halves[0].mean - halves[1].mean);
    let mut autocovariance =
        |lag| 0.5 * (halves[0].autocovariance(lag) + halves[1].autocovariance(lag));
    let variance = autocovariance(0);
    let within = variance * length as f64 / (length as f64 - 1.0);
    let total = variance + between;
    if total <= 0.0 {
        return None;
    }
    let mut correlation = |lag| 1.0 - (within - autocovariance(lag)) / total;
    let mut even = 1.0;
    let mut odd = correlation(1);
    let mut lag = 1;
    let mut time = -1.0;
    let mut ceiling = f64::INFINITY;
    while lag + 3 < length && even + odd > 0.0 {
        ceiling = ceiling.min(even + odd);
        time += 2.0 * ceiling;
        even = correlation(lag + 1);
        odd = correlation(lag + 2);
        lag += 2;
    }
    let count = 2.0 * length as f64;
    Some(count / (time + even.max(0.0)).max(1.0 / libm::log10(count)))
}
