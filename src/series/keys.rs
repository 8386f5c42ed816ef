//! A key for each resident value, so that counting against a level reads a quarter of the bytes.
//!
//! Keys keep the order of the values but may tie where those differ. So they can say which few
//! values to read, and never what a result is.

use super::memory_budget::MemoryBudget;
use crate::kernel::{
    BLOCK, CACHE_LINE, Extremes, Key, KeyBlock, KeyScale, count_keys_below, keys_below,
    prefer_huge_pages, prefetch, set_bits, vectorized,
};
use std::ops::Range;

/// The least and greatest keys of `BLOCK` blocks, which make a group.
#[derive(Clone, Copy)]
struct GroupExtremes {
    least: KeyBlock,
    greatest: KeyBlock,
}

/// What the keys of a block take.
const BYTES_PER_BLOCK: usize = size_of::<KeyBlock>() + 2 * size_of::<Key>();

#[derive(Default)]
pub(super) struct Keys {
    /// `None` until keys are wanted for this path.
    pub scale: Option<KeyScale>,
    /// The keys follow `padding` others, so that blocks start on cache lines. A type aligned to
    /// them would do, but the allocator could not grow its vector without a copy.
    padded: Vec<Key>,
    padding: usize,
    groups: Vec<GroupExtremes>,
    /// The most blocks that have had keys, which stay allocated between paths.
    peak: usize,
}

/// A scale on which the bulk of values like `sample` have many different keys.
pub(super) fn scale_for(sample: &[f64]) -> KeyScale {
    /// How far from the median the keys reach. That is past a Pareto(2) law's 0.999-quantile.
    const QUARTILE_RANGES: f64 = 40.0;
    let mut sorted: Vec<f64> = sample.iter().step_by(sample.len().div_ceil(256)).copied().collect();
    sorted.sort_unstable_by(f64::total_cmp);
    let quartile = |quarters: usize| sorted[(sorted.len() - 1) * quarters / 4];
    let factors = [quartile(3) - quartile(1), quartile(4) - quartile(0)]
        .map(|spread| f64::from(Key::MAX) / (QUARTILE_RANGES * spread));
    let factor = factors.into_iter().find(|factor| factor.is_normal()).unwrap_or(1.0);
    KeyScale { centre: quartile(2), factor }
}

/// The bits for those of the 64 places from `base` that lie in `range`, which reaches them.
#[inline(always)]
fn bits_within(range: &Range<usize>, base: usize) -> u64 {
    !0 << range.start.saturating_sub(base) & !0 >> (base + BLOCK).saturating_sub(range.end)
}

impl Keys {
    pub fn clear(&mut self) {
        self.scale = None;
        self.padded.truncate(self.padding);
        self.groups.clear();
    }

    #[inline(always)]
    pub fn blocks(&self) -> &[KeyBlock] {
        self.padded[self.padding..].as_chunks().0
    }

    fn reserve(&mut self, count: usize) {
        if self.padded.len() + count > self.padded.capacity() {
            self.padded.reserve(count + CACHE_LINE);
            prefer_huge_pages(&self.padded);
            let padding =
                self.padded.as_ptr().addr().wrapping_neg() % CACHE_LINE / size_of::<Key>();
            self.padded.splice(..self.padding, std::iter::repeat_n(0, padding));
            self.padding = padding;
        }
    }

    /// Gives keys to the whole blocks of the next `values`, if keys are wanted and there is room.
    pub fn extend(&mut self, values: &[f64], extremes: &[Extremes], budget: &MemoryBudget) {
        let Some(scale) = self.scale else { return };
        let blocks = values.as_chunks::<BLOCK>().0;
        let done = self.blocks().len();
        let new_bytes = (done + blocks.len()).saturating_sub(self.peak) * BYTES_PER_BLOCK;
        if !budget.may_keep(new_bytes) || budget.check(new_bytes).is_err() {
            return;
        }
        budget.add_resident(new_bytes);
        self.peak = self.peak.max(done + blocks.len());
        self.reserve(blocks.len() * BLOCK);
        let blank = GroupExtremes { least: [0; BLOCK], greatest: [0; BLOCK] };
        self.groups.resize((done + blocks.len()).div_ceil(BLOCK), blank);
        vectorized(
            #[inline(always)]
            || {
                for (index, (values, extremes)) in (done..).zip(blocks.iter().zip(extremes)) {
                    let group = &mut self.groups[index / BLOCK];
                    group.least[index % BLOCK] = scale.key(extremes.min);
                    group.greatest[index % BLOCK] = scale.key(extremes.max);
                    self.padded.extend_from_slice(&scale.keys(values));
                }
            },
        );
    }

    /// Shows `visit` lists of those of `blocks` that have a key from `keys.start` on and a key
    /// below `keys.end`. Returns how many of the others have only smaller keys.
    #[inline(always)]
    fn sift(
        &self,
        blocks: Range<usize>,
        keys: Range<Key>,
        mut visit: impl FnMut(&[usize]),
    ) -> usize {
        // The blocks are scattered, so many are asked for before any is read.
        let mut list = [0; 2 * BLOCK];
        let mut listed = 0;
        let mut passed = 0;
        let all = self.blocks();
        for index in blocks.start / BLOCK..blocks.end.div_ceil(BLOCK) {
            let group = &self.groups[index];
            let wanted = bits_within(&blocks, index * BLOCK);
            let smaller = keys_below(&group.greatest, keys.start) & wanted;
            passed += smaller.count_ones() as usize;
            for offset in set_bits(keys_below(&group.least, keys.end) & wanted & !smaller) {
                list[listed] = index * BLOCK + offset;
                prefetch(&all[index * BLOCK + offset]);
                listed += 1;
            }
            if listed >= BLOCK {
                visit(&list[..std::mem::take(&mut listed)]);
            }
        }
        visit(&list[..listed]);
        passed
    }

    /// How many of the keys at `range` are below `limit`.
    pub fn count_below(&self, range: Range<usize>, limit: Key) -> usize {
        let blocks = self.blocks();
        vectorized(
            #[inline(always)]
            || {
                let mut count = 0;
                let passed = self.sift(
                    range.start / BLOCK..range.end / BLOCK,
                    limit..limit,
                    #[inline(always)]
                    |list| count += count_keys_below(blocks, list, limit),
                );
                let [before_start, before_end] = [
                    count_earlier_in_block(blocks, range.start, limit),
                    count_earlier_in_block(blocks, range.end, limit),
                ];
                passed * BLOCK + count + before_end - before_start
            },
        )
    }

    /// Calls `visit` with the first index of each block that may have a key in `keys`, and the
    /// mask of those that are, and are at `range`.
    #[inline(always)]
    pub fn for_each_mask(
        &self,
        range: Range<usize>,
        keys: Range<Key>,
        mut visit: impl FnMut(usize, u64),
    ) {
        let blocks = self.blocks();
        vectorized(
            #[inline(always)]
            || {
                self.sift(
                    range.start / BLOCK..range.end.div_ceil(BLOCK),
                    keys.clone(),
                    #[inline(always)]
                    |list| {
                        for &index in list {
                            let block = &blocks[index];
                            let inside =
                                keys_below(block, keys.end) & !keys_below(block, keys.start);
                            visit(index * BLOCK, inside & bits_within(&range, index * BLOCK));
                        }
                    },
                )
            },
        );
    }

    /// Sets `places` to the indexes in `range` whose keys are in `keys`, and starts loading `values`
    /// there.
    pub fn find(
        &self,
        range: Range<usize>,
        keys: Range<Key>,
        values: &[f64],
        places: &mut Vec<usize>,
    ) {
        places.clear();
        self.for_each_mask(
            range,
            keys,
            #[inline(always)]
            |first, mask| {
                for offset in set_bits(mask) {
                    prefetch(&values[first + offset..][..1]);
                    places.push(first + offset);
                }
            },
        );
    }
}

/// How many keys are below `limit` before `index` in its block.
#[inline(always)]
fn count_earlier_in_block(blocks: &[KeyBlock], index: usize, limit: Key) -> usize {
    let earlier = (1 << (index % BLOCK)) - 1;
    match blocks.get(index / BLOCK) {
        Some(block) => (keys_below(block, limit) & earlier).count_ones() as usize,
        None => 0,
    }
}
