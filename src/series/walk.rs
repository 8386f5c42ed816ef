//! Following the quantile of a batch as values are removed from its end.
//!
//! The quantile moves at most one rank a step, so it is followed along a linked list of the
//! values in a band around it. Bit masks say at which steps it can move; the rest cost nothing.

use super::band::{Band, Batch, Sides};
use super::list::{DOWN, UP};
use super::memory_budget::MemoryBudget;
use crate::base::{Probability, Stop};
use crate::kernel::{BLOCK, vectorized};
use std::hint::select_unpredictable;

/// Bit k says whether the rank ⌈kp⌉ is less than ⌈(k + 1)p⌉.
#[derive(Default)]
struct Falls {
    fixed: u64,
    /// The first word is for k below 0, as a batch may start within a block.
    words: Vec<u64>,
}

impl Falls {
    fn cover(&mut self, length: usize, p: Probability) {
        if self.fixed != p.fixed {
            self.fixed = p.fixed;
            self.words.clear();
        }
        let falls = |k: u64| k.wrapping_add(1).wrapping_mul(p.fixed) < p.fixed;
        let word = |index: usize| {
            let first = ((index * BLOCK) as u64).wrapping_sub(BLOCK as u64);
            (0..BLOCK as u64)
                .fold(0, |word, bit| word | u64::from(falls(first.wrapping_add(bit))) << bit)
        };
        self.words.extend((self.words.len()..length / BLOCK + 4).map(word));
    }

    /// The bits for `block` of a batch that starts `lead` values into block 0.
    #[inline(always)]
    fn of_block(&self, block: usize, lead: usize) -> u64 {
        self.words[block + 1] << lead | self.words[block] >> 1 >> (BLOCK - 1 - lead)
    }
}

/// Buffers that last from one walk to the next.
#[derive(Default)]
pub(super) struct Walker {
    band: Band,
    falls: Falls,
}

pub(super) struct Walk<'a> {
    walker: &'a mut Walker,
    budget: &'a MemoryBudget,
    /// The k values that remain.
    batch: Batch<'a>,
    /// The rank of the quantile in the band.
    rank: i32,
    quantile: f64,
    total: f64,
}

impl<'a> Walk<'a> {
    /// `quantile` is the batch's, and `reach` about how far it will soon move.
    pub fn new(
        walker: &'a mut Walker,
        budget: &'a MemoryBudget,
        batch: Batch<'a>,
        p: Probability,
        quantile: f64,
        reach: f64,
    ) -> Result<Self, Stop> {
        let length = batch.values.len();
        walker.band.prepare(length, budget)?;
        walker.falls.cover(length, p);
        let below = walker.band.start(batch, quantile, reach, budget)?;
        let rank = (p.rank(length) - 1 - below) as i32;
        Ok(Self { walker, budget, batch, rank, quantile, total: 0.0 })
    }

    /// Σ `running_weight`(k) (q(k + 1) − q(k)), from the greatest k down to 1.
    pub fn sum(mut self, running_weight: impl Fn(usize) -> f64 + Copy) -> Result<f64, Stop> {
        while vectorized(
            #[inline(always)]
            || self.leaves_band(running_weight),
        ) {
            let band = &mut self.walker.band;
            let direction = if self.rank < 0 { DOWN } else { UP };
            band.widen(self.batch, direction, self.budget)?;
            let quantile = band.list.values[band.list.place(self.rank)];
            self.total += running_weight(self.batch.values.len()) * (self.quantile - quantile);
            self.quantile = quantile;
        }
        Ok(self.total)
    }

    /// Removes values until one remains, or until a step takes the quantile out of the band.
    /// That step is not yet in the total.
    #[inline(always)]
    fn leaves_band(&mut self, running_weight: impl Fn(usize) -> f64) -> bool {
        let Walker { band, falls } = &mut *self.walker;
        let origin = band.list.place(0);
        let lowest = band.list.place(band.list.ranks.start);
        let mut place = band.list.place(self.rank);
        let sorted = &band.list.values[lowest..][..band.list.ranks.len()];
        let links = &mut band.list.links[..];
        let ranks = &band.ranks[..];
        let mut quantile = self.quantile;
        let mut total = self.total;
        let lead = self.batch.start % BLOCK;
        let sides = &band.sides[..self.batch.blocks().len()];
        let mut remaining = !0 >> (sides.len() * BLOCK - lead - self.batch.values.len());
        for (block, &Sides { below, inside }) in sides.iter().enumerate().rev() {
            let falls = falls.of_block(block, lead);
            let mut steps = ((below ^ falls) | inside) & remaining;
            remaining = !0;
            if block == 0 {
                steps &= !1 << lead;
            }
            let last = (block + 1) * BLOCK - 1 - lead;
            while steps != 0 {
                // Not `ilog2`, which becomes an instruction that is slow on AMD's CPUs.
                let back = steps.leading_zeros();
                let bit = 1 << 63 >> back;
                steps ^= bit;
                let k = last - back as usize;
                let fall = falls & bit != 0;
                let neighbour = links[place][if fall { DOWN } else { UP }] as usize;
                if inside & bit == 0 {
                    place = neighbour;
                } else {
                    let removed = origin.wrapping_add_signed(ranks[k] as isize);
                    let [up, down] = links[removed];
                    links[up as usize][DOWN] = down;
                    links[down as usize][UP] = up;
                    let moves = ((removed < place) != fall) | (removed == place);
                    place = select_unpredictable(moves, neighbour, place);
                }
                let Some(&next) = sorted.get(place.wrapping_sub(lowest)) else {
                    self.batch.values = &self.batch.values[..k];
                    self.rank = place.wrapping_sub(origin) as i32;
                    self.quantile = quantile;
                    self.total = total;
                    return true;
                };
                total += running_weight(k) * (quantile - next);
                quantile = next;
            }
        }
        self.total = total;
        false
    }
}
