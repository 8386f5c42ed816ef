//! Following the quantile of a batch as values are removed from its end.
//!
//! The quantile moves at most one rank a step, so it is followed along a linked list of the
//! values in a band around it. Bit masks say at which steps it can move; the rest cost nothing.

use super::band::{Band, Batch, Sides};
use super::ledger::Ledger;
use super::ranking::Ranking;
use crate::base::{Probability, Stop};
use crate::kernel::{BLOCK, Bracket, vectorized};
use std::hint::select_unpredictable;
use std::ops::Range;

/// How many ranks a band should hold on each side: about as far as the quantile will wander.
pub(super) fn band_ranks(length: usize, p: Probability) -> usize {
    let tail = length as f64 * p.tail();
    (0.3 * tail).min(25.0 * tail.sqrt()) as usize + 16
}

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
    ranking: Ranking,
    /// For each rank in the band, the remaining ranks above and below it. One more closes the ring.
    links: Vec<[u32; 2]>,
    falls: Falls,
    /// The longest batch and the fullest band that the ledger knows of.
    longest: usize,
    fullest: usize,
}

const UP: usize = 0;
const DOWN: usize = 1;

impl Walker {
    /// Claims the memory for the masks of a batch of `length`.
    pub fn claim_masks(&mut self, length: usize, ledger: &Ledger) -> Result<(), Stop> {
        let blocks = (length / BLOCK).saturating_sub(self.longest / BLOCK);
        ledger
            .claim(blocks * (size_of::<Sides>() + size_of::<u64>() + size_of::<Range<usize>>()))?;
        self.longest = self.longest.max(length);
        Ok(())
    }

    /// Claims the memory for sorting and linking the band, which ties can make as long as a batch.
    fn claim_band(&mut self, ledger: &Ledger) -> Result<(), Stop> {
        const BYTES_EACH: usize = 44;
        let count = self.band.values.len();
        ledger.claim(count.saturating_sub(self.fullest) * BYTES_EACH)?;
        self.fullest = self.fullest.max(count);
        Ok(())
    }
}

pub(super) struct Walk<'a> {
    walker: &'a mut Walker,
    ledger: &'a Ledger,
    batch: Batch<'a>,
    p: Probability,
    /// k, the number of values that remain.
    length: usize,
    /// The rank of the quantile in the band.
    rank: usize,
    quantile: f64,
    total: f64,
    /// How far in value the next band should reach on each side of the quantile.
    pub reach: f64,
}

impl<'a> Walk<'a> {
    pub fn new(
        walker: &'a mut Walker,
        ledger: &'a Ledger,
        batch: Batch<'a>,
        p: Probability,
        quantile: f64,
        reach: f64,
    ) -> Result<Self, Stop> {
        let length = batch.values.len();
        walker.falls.cover(length, p);
        let mut walk =
            Self { walker, ledger, batch, p, length, rank: 0, quantile, total: 0.0, reach };
        walk.rebuild_band()?;
        Ok(walk)
    }

    /// Σ `running_weight`(k) (q(k + 1) − q(k)), from the greatest k down to 1.
    pub fn sum(mut self, running_weight: impl Fn(usize) -> f64 + Copy) -> Result<f64, Stop> {
        while vectorized(
            #[inline(always)]
            || self.leaves_band(running_weight),
        ) {
            self.rebuild_band()?;
            let quantile = self.walker.ranking.sorted[self.rank];
            self.total += running_weight(self.length) * (self.quantile - quantile);
            self.quantile = quantile;
        }
        Ok(self.total)
    }

    /// Removes values until one remains, or until a step takes the quantile out of the band.
    /// That step is not yet in the total.
    #[inline(always)]
    fn leaves_band(&mut self, running_weight: impl Fn(usize) -> f64) -> bool {
        let Walker { band, ranking, links, falls, .. } = &mut *self.walker;
        let sorted = &ranking.sorted[..];
        let mut removals = ranking.ranks.iter().rev();
        let links = &mut links[..=sorted.len()];
        let mut rank = self.rank;
        let mut quantile = self.quantile;
        let mut total = self.total;
        let lead = self.batch.start % BLOCK;
        let mut remaining = !0 >> (band.sides.len() * BLOCK - lead - self.length);
        for (block, &Sides { below, inside }) in band.sides.iter().enumerate().rev() {
            let falls = falls.of_block(block, lead);
            let mut steps = ((below ^ falls) | inside) & remaining;
            remaining = !0;
            if block == 0 {
                steps &= !1 << lead;
            }
            // Reversed, because the lowest set bit is the cheap one to find and clear.
            steps = steps.reverse_bits();
            while steps != 0 {
                let bit = BLOCK - 1 - steps.trailing_zeros() as usize;
                steps &= steps - 1;
                let k = block * BLOCK + bit - lead;
                let fall = falls >> bit & 1 == 1;
                let direction = if fall { DOWN } else { UP };
                if inside >> bit & 1 == 0 {
                    rank = links[rank][direction] as usize;
                } else if let Some(&removed) = removals.next() {
                    let removed = removed as usize;
                    let neighbour = links[rank][direction] as usize;
                    let [up, down] = links[removed];
                    links[up as usize][DOWN] = down;
                    links[down as usize][UP] = up;
                    let moves = ((removed < rank) != fall) | (removed == rank);
                    rank = select_unpredictable(moves, neighbour, rank);
                }
                let Some(&next) = sorted.get(rank) else {
                    self.length = k;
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

    fn rebuild_band(&mut self) -> Result<(), Stop> {
        let band = &mut self.walker.band;
        let target = self.p.rank(self.length) - 1;
        let wanted = 2 * band_ranks(self.length, self.p);
        let mut reach = if self.length <= 2 * wanted { f64::INFINITY } else { self.reach };
        for attempt in 0.. {
            band.gather(self.batch, self.length, Bracket::around(self.quantile, reach));
            if (band.below..band.below + band.values.len()).contains(&target) {
                break;
            }
            reach = if attempt < 4 && reach > 0.0 { 4.0 * reach } else { f64::INFINITY };
        }
        self.walker.claim_band(self.ledger)?;
        let Walker { band, ranking, links, .. } = &mut *self.walker;
        ranking.rank(&band.values, Bracket::around(self.quantile, reach));
        let sorted = &ranking.sorted;
        let count = band.values.len();
        links.clear();
        links.extend((0..count + 1).map(|rank| [(rank + 1) as u32, rank.wrapping_sub(1) as u32]));
        (links[0][DOWN], links[count][UP]) = (count as u32, 0);
        self.rank = target - band.below;
        self.reach = if count >= wanted {
            let last = count.min(self.rank.saturating_sub(wanted / 2) + wanted) - 1;
            0.5 * (sorted[last] - sorted[last + 1 - wanted])
        } else {
            reach * (wanted as f64 / count as f64).min(2.0)
        };
        Ok(())
    }
}
