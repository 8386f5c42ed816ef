//! The values of a batch that lie near its quantile, in order, and on which side the others lie.
//!
//! A band widens by slices, each taken from the values that remain when it is needed. So a value
//! is sorted at most once, and only if the quantile comes near it before it is removed.

use super::list::{DOWN, List, UP};
use super::memory_budget::MemoryBudget;
use super::ranking::{self, Ranking};
use super::reaching_blocks;
use crate::base::Stop;
use crate::kernel::{BLOCK, Bracket, Extremes, classify, vectorized};
use std::ops::Range;

/// A batch, with the extremes of the blocks of the whole series.
#[derive(Clone, Copy)]
pub(super) struct Batch<'a> {
    pub values: &'a [f64],
    pub extremes: &'a [Extremes],
    /// The index in the series of the batch's first value.
    pub start: usize,
}

impl<'a> Batch<'a> {
    /// The extremes of the blocks that it touches.
    pub fn blocks(self) -> &'a [Extremes] {
        &self.extremes[self.start / BLOCK..(self.start + self.values.len()).div_ceil(BLOCK)]
    }

    /// Bounds on its values.
    pub fn bounds(self) -> Extremes {
        self.blocks().iter().copied().fold(Extremes::EMPTY, Extremes::join)
    }
}

/// A bit for each value of a block of the series. Bits outside the batch mean nothing.
#[derive(Clone, Copy)]
pub(super) struct Sides {
    pub below: u64,
    pub inside: u64,
}

#[derive(Default)]
pub(super) struct Band {
    pub list: List,
    /// For each time whose value is inside, its rank in the list.
    pub ranks: Vec<i32>,
    /// For each block that the batch touches.
    pub sides: Vec<Sides>,
    /// The least and greatest value that belong inside.
    limits: [f64; 2],
    /// About the distance between the limits, and never zero.
    width: f64,
    ranking: Ranking,
    runs: Vec<Range<usize>>,
    /// The fullest slice that the budget knows of.
    fullest: usize,
}

/// A new slice is this share of the width so far.
const SLICE_WIDTH: f64 = 0.5;
/// When so few values remain, a slice takes all on its side.
const FEW_LEFT: usize = 256;

impl Band {
    /// Makes room for batches of `length`.
    pub fn prepare(&mut self, length: usize, budget: &MemoryBudget) -> Result<(), Stop> {
        // The masks of a block, its run and the walk's word for it come to less than a byte a value.
        const BYTES_EACH: usize = size_of::<i32>() + 1;
        if length > self.ranks.len() {
            budget.claim((length - self.ranks.len()) * BYTES_EACH)?;
            self.ranks.resize(length, 0);
        }
        Ok(())
    }

    /// Starts with the values of `batch` within `reach` of `centre`, ranked from 0. Returns how
    /// many are below them.
    pub fn start(
        &mut self,
        batch: Batch,
        centre: f64,
        reach: f64,
        budget: &MemoryBudget,
    ) -> Result<usize, Stop> {
        let bracket = Bracket::around(centre, reach);
        self.limits[DOWN] = bracket.low;
        self.limits[UP] = bracket.high;
        self.width = (2.0 * reach).max(f64::MIN_POSITIVE);
        self.list.clear(budget)?;
        self.sides.clear();
        self.sides.extend(
            batch.blocks().iter().map(|block| Sides {
                below: if block.max < bracket.low { !0 } else { 0 },
                inside: 0,
            }),
        );
        let below = self.gather(batch, bracket, |sides, below, inside| {
            *sides = Sides { below, inside };
        });
        self.link(batch, UP, budget)?;
        Ok(below)
    }

    /// Adds at least one value of `batch` in `direction`, where there must be one.
    pub fn widen(
        &mut self,
        batch: Batch,
        direction: usize,
        budget: &MemoryBudget,
    ) -> Result<(), Stop> {
        loop {
            let step = SLICE_WIDTH * self.width;
            self.width += step;
            let old = self.limits[direction];
            let takes_all = batch.values.len() <= FEW_LEFT;
            let slice = if direction == UP {
                let high = if takes_all { batch.bounds().max } else { old + step };
                Bracket { low: old.next_up(), high: high.max(old.next_up()) }
            } else {
                let low = if takes_all { batch.bounds().min } else { old - step };
                Bracket { low: low.min(old.next_down()), high: old.next_down() }
            };
            self.limits[direction] = if direction == UP { slice.high } else { slice.low };
            self.gather(batch, slice, |sides, _, inside| {
                sides.below &= !inside;
                sides.inside |= inside;
            });
            if self.ranking.len() > 0 {
                return self.link(batch, direction, budget);
            }
            self.width *= 4.0;
        }
    }

    /// Enters the values of `batch` inside `bracket` for ranking, and counts those below it.
    /// `update` gets the masks of those below and inside, for each block that is read.
    #[inline(always)]
    fn gather(
        &mut self,
        batch: Batch,
        bracket: Bracket,
        update: impl Fn(&mut Sides, u64, u64),
    ) -> usize {
        let range = batch.start..batch.start + batch.values.len();
        let mut count = reaching_blocks::find(batch.extremes, range, bracket, &mut self.runs);
        self.ranking.start(bracket);
        vectorized(
            #[inline(always)]
            || {
                for (index, run) in self.runs.iter().enumerate() {
                    reaching_blocks::look_ahead(batch.values, batch.start, &self.runs, index);
                    for block in run.start / BLOCK..run.end.div_ceil(BLOCK) {
                        let from = run.start.max(block * BLOCK);
                        let to = run.end.min((block + 1) * BLOCK);
                        let values = &batch.values[from - batch.start..to - batch.start];
                        let (below, inside) = classify(values, bracket);
                        let sides = &mut self.sides[block - batch.start / BLOCK];
                        update(sides, below << (from % BLOCK), inside << (from % BLOCK));
                        count += below.count_ones() as usize;
                        self.ranking.enter(values, inside, from - batch.start);
                    }
                }
            },
        );
        count
    }

    /// Sorts the values entered, and puts them at the list's end in `direction`.
    fn link(&mut self, batch: Batch, direction: usize, budget: &MemoryBudget) -> Result<(), Stop> {
        let count = self.ranking.len();
        budget.claim(count.saturating_sub(self.fullest) * ranking::BYTES_EACH)?;
        self.fullest = self.fullest.max(count);
        let ranks = &mut self.ranks[..];
        let times = self.ranking.sorted(batch.values);
        self.list.extend(direction, times, budget, |rank, time| {
            ranks[time] = rank;
            batch.values[time]
        })
    }
}
