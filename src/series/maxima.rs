//! The maximum transformation of Heidelberger and Lewis (1984).

use super::Series;
use super::order::Statistic;
use super::select::Position;
use crate::base::{Batches, Probability, Stop};
use crate::kernel::{BLOCK, Bracket, vectorized};

/// Columns handled at once, few enough for their maxima to stay in the cache.
const COLUMNS: usize = 16_384;

impl Series<'_> {
    /// Lays each group out as `rows` rows of equal length, and estimates the `p`-quantile by
    /// interpolating the p^rows-quantile of the columns' maxima. For p below ½ it does so on the
    /// negated values. `rows` must divide the size of a group.
    pub(crate) fn quantiles_of_maxima(
        &mut self,
        groups: Batches,
        rows: usize,
        p: Probability,
    ) -> Result<Vec<f64>, Stop> {
        let (sign, high) = if p.value() < 0.5 { (-1.0, 1.0 - p.value()) } else { (1.0, p.value()) };
        let columns = groups.size / rows;
        let statistic = Statistic::QuantileOfMaxima { rows };
        let quantiles = self.remembered(statistic, p, groups, |series, index| {
            let order = libm::pow(high, rows as f64);
            let position = Position::of_rank(columns as f64 * order + 0.5, columns);
            let layout = Batches { start: groups.batch(index).start, size: columns, count: rows };
            if let Some(value) = series.select_maximum_by_keys(layout, sign, p, position) {
                return Ok(value);
            }
            // The result estimates the same quantile as the group's own values do.
            let Bracket { low, high } =
                series.order.selector.guess(series.store.sample(groups.batch(index)), p.value());
            let guess =
                if sign > 0.0 { Bracket { low, high } } else { Bracket { low: -high, high: -low } };
            series.select_among_maxima(layout, sign, position, guess)
        })?;
        Ok(quantiles.into_iter().map(|quantile| sign * quantile + 0.0).collect())
    }

    fn select_among_maxima(
        &mut self,
        rows: Batches,
        sign: f64,
        at: Position,
        guess: Bracket,
    ) -> Result<f64, Stop> {
        let store = &mut self.store;
        let maxima = &mut self.order.maxima;
        maxima.resize(COLUMNS, f64::NEG_INFINITY);
        self.order.selector.select(at, guess, |bracket, collector| {
            // A block wholly below the bracket cannot lift a maximum into it.
            let reaching = if sign > 0.0 {
                Bracket { high: f64::INFINITY, ..bracket }
            } else {
                Bracket { low: f64::NEG_INFINITY, high: -bracket.low }
            };
            for column in (0..rows.size).step_by(COLUMNS) {
                let width = COLUMNS.min(rows.size - column);
                let mut lifted = [false; COLUMNS / BLOCK];
                for row in 0..rows.count {
                    let start = rows.batch(row).start + column;
                    store.scan(start..start + width, reaching, |index, values| {
                        let from = index - start;
                        let to = index - start + values.len();
                        lifted[from / BLOCK..to.div_ceil(BLOCK)].fill(true);
                        let maxima = &mut maxima[from..to];
                        vectorized(
                            #[inline(always)]
                            || {
                                // `larger` would become a masked store, which is slow on AMD.
                                for (top, x) in maxima.iter_mut().zip(values) {
                                    *top = top.max(sign * x);
                                }
                            },
                        );
                    });
                }
                for (block, lifted) in maxima[..width].chunks_mut(BLOCK).zip(lifted) {
                    if lifted {
                        collector.take(block, bracket, store.budget());
                        block.fill(f64::NEG_INFINITY);
                    } else {
                        collector.below += block.len();
                    }
                }
            }
        })
    }
}
