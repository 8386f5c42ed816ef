//! Signed areas under the standardized time series of a batch's quantile.
//!
//! With q(k) the quantile of the first k of m values, the area is m^(−3/2) Σ w(k/m) k (q(m) − q(k)).
//! Summing by parts gives Σ W(k) (q(k+1) − q(k)), with W the running sum of w(k/m) k, taken from
//! k = m − 1 down. Steps that leave the quantile alone add exactly zero, so they can be skipped
//! without changing a bit.
//!
//! The walk removes values from the end. The quantile moves at most one rank a step, so it is
//! read from a small sorted window, which is cut from a wider sorted band as needed.

use super::band::{Band, Batch, Entry};
use super::order::Statistic;
use super::{Batches, QuantileRule, Series};
use crate::kernel::Bracket;
use crate::{Probability, Stop};
use std::f64::consts::{PI, TAU};
use std::ops::Range;

/// The weight function of an area estimator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Weight {
    /// √12.
    Constant,
    /// √840 (3t² − 3t + ½).
    Quadratic,
    /// √8 πj cos(2πjt).
    Cosine(u8),
}

impl Weight {
    pub(crate) const NAMES: [(&'static str, Self); 4] = [
        ("constant", Self::Constant),
        ("quadratic", Self::Quadratic),
        ("cosine1", Self::Cosine(1)),
        ("cosine2", Self::Cosine(2)),
    ];

    /// The weight at `t` in [0, 1].
    pub fn at(self, t: f64) -> f64 {
        match self {
            Self::Constant => 12f64.sqrt(),
            Self::Quadratic => 840f64.sqrt() * (3.0 * t * (t - 1.0) + 0.5),
            Self::Cosine(j) => 8f64.sqrt() * PI * f64::from(j) * libm::cos(TAU * f64::from(j) * t),
        }
    }
}

impl Series<'_> {
    /// The signed area of each batch, for the `p`-quantile. Each has variance about σ².
    pub fn signed_areas(
        &mut self,
        batches: Batches,
        p: Probability,
        weight: Weight,
    ) -> Result<Vec<f64>, Stop> {
        let quantiles = self.batch_quantiles(batches, p, QuantileRule::OrderStatistic)?;
        if u32::try_from(batches.size).is_err() {
            return Err(Stop::OutOfMemory);
        }
        let size = batches.size as f64;
        let mut running_weights = Vec::new();
        let mut reach = None;
        self.remembered(Statistic::Area(weight), p, batches, |series, index, _| {
            let range = batches.batch(index);
            let known_reach = match reach {
                Some(reach) => reach,
                None => series.first_reach(range.clone(), p)?,
            };
            if weight != Weight::Constant && running_weights.is_empty() {
                series.will_allocate(batches.size * size_of::<f64>())?;
                running_weights.extend((0..batches.size).scan(0.0, |sum, k| {
                    *sum += weight.at(k as f64 / size) * k as f64;
                    Some(*sum)
                }));
            }
            let (values, extremes) = series.store.contiguous(range.clone())?;
            let batch = Batch { values, extremes, start: range.start };
            let mut walk = Walk::new(&mut series.order.walker, batch, p, quantiles[index], known_reach);
            let sum = match weight {
                Weight::Constant => 3f64.sqrt() * walk.sum(|k| (k * (k + 1)) as i64 as f64),
                _ => walk.sum(|k| running_weights[k]),
            };
            reach = Some(walk.first_reach);
            Ok(sum / (size * size.sqrt()))
        })
    }

    /// How far in value the first band should reach on each side of the quantile.
    fn first_reach(&mut self, range: Range<usize>, p: Probability) -> Result<f64, Stop> {
        let (rank, ranks) = (p.rank(range.len()), band_ranks(range.len(), p));
        let low = self.order_statistic(range.clone(), rank.saturating_sub(ranks))?;
        Ok(0.5 * (self.order_statistic(range, rank + ranks)? - low))
    }
}

/// How many ranks a band should hold on each side: about as far as the quantile will wander.
fn band_ranks(length: usize, p: Probability) -> usize {
    let tail = length as f64 * p.tail();
    (0.15 * tail).min(25.0 * tail.sqrt()) as usize + 48
}

/// Buffers that last from one walk to the next.
#[derive(Default)]
pub(super) struct Walker {
    band: Band,
    window: Vec<f64>,
}

struct Walk<'a> {
    batch: Batch<'a>,
    p: Probability,
    band: &'a mut Band,
    /// The remaining values of the band's entries in `span`, sorted.
    window: &'a mut Vec<f64>,
    span: Range<usize>,
    /// k, the number of values that remain.
    length: usize,
    /// The fractional part of k × p, in units of 2⁻⁶⁴. Its borrows are the falls of ⌈kp⌉.
    fraction: u64,
    /// Where the quantile is in the window; one step outside it between moves.
    index: usize,
    quantile: f64,
    total: f64,
    reach: f64,
    /// The reach that suited the whole batch, with which to start the next.
    first_reach: f64,
    /// Removed entries passed over since the band was built.
    wasted: usize,
}

impl<'a> Walk<'a> {
    fn new(walker: &'a mut Walker, batch: Batch<'a>, p: Probability, quantile: f64, reach: f64) -> Self {
        let length = batch.values.len();
        let mut walk = Self {
            batch,
            p,
            band: &mut walker.band,
            window: &mut walker.window,
            span: 0..0,
            length,
            fraction: (length as u64).wrapping_mul(p.fixed),
            index: 0,
            quantile,
            total: 0.0,
            reach,
            first_reach: reach,
            wasted: 0,
        };
        walk.rebuild_band();
        walk.first_reach = walk.reach;
        walk
    }

    fn sum(&mut self, running_weight: impl Fn(usize) -> f64 + Copy) -> f64 {
        while self.length > 1 {
            let quiet_from = self.quiet_from();
            if quiet_from < self.length {
                self.skip_to(quiet_from, running_weight);
            } else {
                self.step_to(self.batch.block_of(self.length - 1).1.max(1), running_weight);
            }
            if self.index >= self.window.len() {
                self.move_window();
                self.record(running_weight);
            }
        }
        self.total
    }

    #[inline]
    fn record(&mut self, running_weight: impl Fn(usize) -> f64) {
        let quantile = self.window[self.index];
        self.total += running_weight(self.length) * (self.quantile - quantile);
        self.quantile = quantile;
    }

    fn edges(&self) -> (Entry, Entry) {
        (self.band.entries[self.span.start], self.band.entries[self.span.end - 1])
    }

    /// Removes values one by one until `length` remain or the quantile leaves the window.
    fn step_to(&mut self, length: usize, running_weight: impl Fn(usize) -> f64) {
        let (first, last) = self.edges();
        let (mut fraction, mut index) = (self.fraction, self.index);
        let (mut quantile, mut total, mut k) = (self.quantile, self.total, self.length);
        let (values, fixed) = (&self.batch.values[..k], self.p.fixed);
        let mut live = self.window.len();
        let mut window = &mut self.window[..];
        while k > length {
            k -= 1;
            let x = values[k];
            let mut below = x < first.value;
            // One rarely taken branch: a test of each side would be unpredictable.
            if crate::kernel::larger(first.value - x, x - last.value) <= 0.0 {
                below = x == first.value && (k as u32) < first.place;
                if !below && (x < last.value || k as u32 <= last.place) {
                    let slot = window.partition_point(|&value| value < x);
                    window.copy_within(slot + 1.., slot);
                    live -= 1;
                    window = &mut window[..live];
                }
            }
            let borrow;
            (fraction, borrow) = fraction.overflowing_sub(fixed);
            index = (index + usize::from(below)).wrapping_sub(usize::from(borrow));
            let Some(&next) = window.get(index) else { break };
            total += running_weight(k) * (quantile - next);
            quantile = next;
        }
        self.window.truncate(live);
        (self.fraction, self.index, self.quantile, self.total, self.length) =
            (fraction, index, quantile, total, k);
    }

    /// For a quantile in a tail: how far back all values are on the near side of the window.
    fn quiet_from(&self) -> usize {
        let mut from = self.length;
        if self.p.tail() <= 0.15 {
            let (high, (first, last)) = (self.p.value() > 0.5, self.edges());
            while from > 1 && self.length - from < 4096 {
                let (block, start) = self.batch.block_of(from - 1);
                if if high { block.max >= first.value } else { block.min <= last.value } {
                    break;
                }
                from = start.max(1);
            }
        }
        from
    }

    /// Removes such values without reading them: the quantile moves by one rank at known steps.
    fn skip_to(&mut self, length: usize, running_weight: impl Fn(usize) -> f64 + Copy) {
        let (high, fixed) = (self.p.value() > 0.5, self.p.fixed);
        while self.length > length {
            let (room, pace) = if high { (!self.fraction, fixed.wrapping_neg()) } else { (self.fraction, fixed) };
            let idle = room.checked_div(pace).unwrap_or(u64::MAX);
            let left = (self.length - length) as u64;
            let steps = if idle < left { idle + 1 } else { left };
            self.length -= steps as usize;
            self.fraction = self.fraction.wrapping_sub(steps.wrapping_mul(fixed));
            if idle < left {
                self.index = self.index.wrapping_add_signed(if high { 1 } else { -1 });
                if self.index >= self.window.len() {
                    return;
                }
                self.record(running_weight);
            }
        }
    }

    /// Follows the quantile to the nearest remaining entry outside the window.
    fn move_window(&mut self) {
        let (entries, span) = (&self.band.entries, &self.span);
        let remains = |entry: &Entry| (entry.place as usize) < self.length;
        let found = if self.index == usize::MAX {
            entries[..span.start].iter().rposition(remains).map(|at| (at, span.start - 1 - at))
        } else {
            entries[span.end..].iter().position(remains).map(|passed| (span.end + passed, passed))
        };
        match found {
            Some((centre, passed)) if self.wasted < entries.len() => {
                self.wasted += passed;
                self.cut_window(centre);
            }
            _ => self.rebuild_band(),
        }
    }

    fn cut_window(&mut self, centre: usize) {
        let (entries, length) = (&self.band.entries, self.length);
        let half = (length.isqrt() / 3).clamp(8, 96);
        self.span = centre.saturating_sub(half)..entries.len().min(centre + half);
        self.window.resize(self.span.len(), 0.0);
        let (window, mut live) = (&mut self.window[..], 0);
        let mut keep = |part: &[Entry]| {
            for entry in part {
                window[live] = entry.value;
                live += usize::from((entry.place as usize) < length);
            }
            live
        };
        self.index = keep(&entries[self.span.start..centre]);
        let live = keep(&entries[centre..self.span.end]);
        self.window.truncate(live);
    }

    fn rebuild_band(&mut self) {
        let (target, wanted) = (self.p.rank(self.length) - 1, 2 * band_ranks(self.length, self.p));
        let mut reach = if self.length <= 2 * wanted { f64::INFINITY } else { self.reach };
        for attempt in 0.. {
            self.band.gather(self.batch, self.length, Bracket::around(self.quantile, reach));
            if (self.band.below..self.band.below + self.band.entries.len()).contains(&target) {
                break;
            }
            reach = if attempt < 4 && reach > 0.0 { 4.0 * reach } else { f64::INFINITY };
        }
        self.band.sort();
        let (entries, centre) = (&self.band.entries, target - self.band.below);
        self.reach = if entries.len() >= wanted {
            let last = entries.len().min(centre.saturating_sub(wanted / 2) + wanted) - 1;
            0.5 * (entries[last].value - entries[last + 1 - wanted].value)
        } else {
            reach * (wanted as f64 / entries.len() as f64).min(2.0)
        };
        self.wasted = 0;
        self.cut_window(centre);
    }
}
