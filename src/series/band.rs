//! The values of a batch that lie near its quantile, sorted.

use super::runs;
use crate::kernel::{BLOCK, Bracket, Extremes, classify};

/// A batch, with the extremes of the blocks of the whole series.
#[derive(Clone, Copy)]
pub(super) struct Batch<'a> {
    pub values: &'a [f64],
    pub extremes: &'a [Extremes],
    /// The index in the series of the batch's first value.
    pub start: usize,
}

impl Batch<'_> {
    /// The block that holds value `index` of the batch, and where in the batch that block starts.
    #[inline]
    pub fn block_of(&self, index: usize) -> (Extremes, usize) {
        let block = (self.start + index) / BLOCK;
        (self.extremes[block], (block * BLOCK).saturating_sub(self.start))
    }
}

/// A value and its place in the batch. Equal values are ordered by place.
#[derive(Clone, Copy, Default)]
pub(super) struct Entry {
    pub value: f64,
    pub place: u32,
    /// A coarse image of the value, for sorting.
    key: u32,
}

#[derive(Default)]
pub(super) struct Band {
    pub entries: Vec<Entry>,
    /// How many values are below the band.
    pub below: usize,
    spare: Vec<Entry>,
    counts: Vec<u32>,
    runs: Vec<std::ops::Range<usize>>,
}

impl Band {
    /// Takes those of the first `length` values that are inside `bracket`, in order of place.
    pub fn gather(&mut self, batch: Batch, length: usize, bracket: Bracket) {
        self.entries.clear();
        self.below = runs::find(batch.extremes, batch.start..batch.start + length, bracket, &mut self.runs);
        for (index, run) in self.runs.iter().enumerate() {
            runs::look_ahead(batch.values, batch.start, &self.runs, index);
            let (first, end) = (run.start - batch.start, run.end - batch.start);
            for from in (first..end).step_by(BLOCK) {
                let (below, mut inside) = classify(&batch.values[from..end.min(from + BLOCK)], bracket);
                self.below += below.count_ones() as usize;
                self.entries.extend((0..inside.count_ones()).map(|_| {
                    let place = from + inside.trailing_zeros() as usize;
                    inside &= inside - 1;
                    Entry { value: batch.values[place], place: place as u32, key: 0 }
                }));
            }
        }
    }

    /// A stable sort by value: two radix passes on a coarse key, then the few equal keys.
    pub fn sort(&mut self) {
        let by_value = |a: &Entry, b: &Entry| (a.value + 0.0).total_cmp(&(b.value + 0.0));
        let count = self.entries.len();
        if count < 32 {
            return self.entries.sort_by(by_value);
        }
        let bits = ((count.ilog2() + 7) / 2).min(12);
        let digits = 1usize << bits;
        let range = (self.entries.iter())
            .fold(Extremes::EMPTY, |all, e| all.join(Extremes { min: e.value, max: e.value }));
        let top = (digits * digits - 1) as u32;
        let scale = f64::from(top) / (range.max - range.min);
        self.counts.clear();
        self.counts.resize(2 * digits, 0);
        let (low, high) = self.counts.split_at_mut(digits);
        for entry in &mut self.entries {
            entry.key = (((entry.value - range.min) * scale) as u32).min(top);
            low[entry.key as usize & (digits - 1)] += 1;
            high[entry.key as usize >> bits] += 1;
        }
        if self.spare.len() < count {
            self.spare.resize(count, Entry::default());
        }
        let spare = &mut self.spare[..count];
        distribute(&self.entries, spare, low, |key| key as usize & (digits - 1));
        distribute(spare, &mut self.entries, high, |key| key as usize >> bits);
        for run in self.entries.chunk_by_mut(|a, b| a.key == b.key).filter(|run| run.len() > 1) {
            run.sort_by(by_value);
        }
    }
}

#[inline]
fn distribute(from: &[Entry], to: &mut [Entry], counts: &mut [u32], digit: impl Fn(u32) -> usize) {
    let mut total = 0;
    for count in counts.iter_mut() {
        (*count, total) = (total, total + *count);
    }
    for entry in from {
        let slot = &mut counts[digit(entry.key)];
        to[*slot as usize] = *entry;
        *slot += 1;
    }
}
