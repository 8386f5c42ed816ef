//! A series as equal blocks, each of which is a histogram.
//!
//! When the blocks run out, neighbours are joined in pairs (Yeh and Schmeiser 2000). A bin keeps the
//! least, the greatest and the mean of its values. So sums stay exact, and so do atoms.

use super::grid::{Focus, Grid};
use super::lookup::{BATCH, Lookup};
use crate::base::{Bin, Histograms, Recording};
use crate::kernel::Extremes;

const MOST_BLOCKS: usize = 512;
const BUCKETS: std::ops::RangeInclusive<usize> = 64..=1024;
const USUAL_BUCKETS: usize = 256;
/// With fewer blocks a warm-up can pass unseen, so the buckets give way first.
const ENOUGH_BLOCKS: usize = 160;
/// A bin, with room for the bins of older buckets and for the work of joining them.
const BYTES_OF_A_BIN: usize = 40;
/// This keeps the table that finds a value's bucket to a small part of the memory.
const BINS_FOR_A_CELL: usize = 8;
/// A value is far from a stretch of values if it is so many times their range beyond them.
const FAR_IN_RANGES: f64 = 2.0;
/// Values that stay outside the buckets get new ones after this many blocks, and an eighth of all.
const LEAST_BLOCKS_OUTSIDE: usize = 8;

/// A bucket of the block that is being filled.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
struct Tally {
    weight: f64,
    sum: f64,
    least: f64,
    greatest: f64,
}

impl Tally {
    const EMPTY: Self = Self { weight: 0.0, sum: 0.0, least: f64::MAX, greatest: f64::MIN };

    #[inline(always)]
    fn add(&mut self, value: f64, weight: f64) {
        self.weight += weight;
        self.sum += weight * value;
        self.least = if self.least < value { self.least } else { value };
        self.greatest = if self.greatest > value { self.greatest } else { value };
    }
}

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Blocks {
    full: Vec<Vec<Bin>>,
    /// The values in each. It is a power of two, so that replications can be brought to one size.
    size: usize,
    open: Vec<Tally>,
    filled: usize,
    grid: Grid,
    /// It is made from the grid when it is first needed.
    #[cfg_attr(feature = "serde", serde(skip))]
    lookup: Option<Lookup>,
    /// The last blocks in a row whose values all lie beyond the outermost edges.
    outside: usize,
    /// The values before the series last moved away, which no later buckets need suit.
    moved_at: usize,
    /// The values before new buckets were cut for that move.
    #[cfg_attr(feature = "serde", serde(default))]
    followed_at: usize,
    focus: Focus,
    buckets: usize,
    most: usize,
    /// Whether a sum has passed the largest double.
    has_overflowed: bool,
}

/// The buckets and the blocks that fit in `bytes`.
fn layout(bytes: usize) -> (usize, usize) {
    let bins = bytes / BYTES_OF_A_BIN;
    let buckets = (bins / MOST_BLOCKS).max(USUAL_BUCKETS.min(bins / ENOUGH_BLOCKS));
    let buckets = buckets.clamp(*BUCKETS.start(), *BUCKETS.end());
    (buckets, (bins / buckets).clamp(2, MOST_BLOCKS) / 2 * 2)
}

/// The place from which `values` stay near their last eighth, if over a tenth of those that would
/// shape the buckets are far from it. Otherwise 0.
fn start_after_move(values: &[f64]) -> usize {
    let eighth = values.len() / 8;
    let Extremes { min, max } = Extremes::of(&values[values.len() - eighth..]);
    let reach = FAR_IN_RANGES * (max - min);
    let is_far = |value: &f64| *value < min - reach || *value > max + reach;
    let has_moved =
        min < max && 10 * values[eighth..].iter().filter(|x| is_far(x)).count() > values.len();
    if has_moved { values.iter().rposition(is_far).map_or(0, |last| last + 1) } else { 0 }
}

impl Blocks {
    /// Empty blocks that suit a series which opens with `values`.
    pub fn new(values: &[f64], weights: Option<&[f64]>, bytes: usize, focus: Focus) -> Self {
        let (buckets, most) = layout(bytes);
        let moved_at = start_after_move(values);
        // The very first values are the likeliest to be a transient.
        let point = |at: usize| (values[at], weights.map_or(1.0, |weights| weights[at]));
        let points = (moved_at.max(values.len() / 8)..values.len()).map(point).collect();
        let grid = Grid::fitted(points, values.len() as f64, buckets, &focus);
        Self {
            full: Vec::new(),
            size: (values.len() / most + 1).next_power_of_two(),
            open: vec![Tally::EMPTY; grid.len()],
            filled: 0,
            grid,
            lookup: None,
            outside: 0,
            moved_at,
            followed_at: 0,
            focus,
            buckets,
            most,
            has_overflowed: false,
        }
    }

    /// Whether it could have been made here. One that was loaded may be damaged.
    #[cfg(feature = "serde")]
    pub fn is_sound(&self) -> bool {
        let is_sound =
            |bin: &Bin| bin.lower <= bin.mean && bin.mean <= bin.upper && bin.weight > 0.0;
        self.grid.len().is_power_of_two()
            && self.grid.len() <= *BUCKETS.end()
            && self.open.len() == self.grid.len()
            && self.size.is_power_of_two()
            && self.filled < self.size
            && self.size < 1 << 50
            && BUCKETS.contains(&self.buckets)
            && (self.full.len() + 1..=MOST_BLOCKS).contains(&self.most)
            && self.most > 1
            && self.full.iter().flatten().all(is_sound)
    }

    pub fn count(&self) -> usize {
        self.full.len() * self.size + self.filled
    }

    /// The values are finite, and the weights positive.
    pub fn add(&mut self, mut values: &[f64], mut weights: Option<&[f64]>) {
        while !values.is_empty() {
            let room = values.len().min(self.size - self.filled);
            let part = values.split_off(..room).unwrap_or_default();
            match weights.as_mut().and_then(|weights| weights.split_off(..room)) {
                None => self.tally(part, |_| 1.0),
                Some(weights) => self.tally(part, |at| weights[at]),
            }
            self.filled += room;
            if self.filled == self.size {
                self.seal();
            }
        }
    }

    #[inline(always)]
    fn tally(&mut self, values: &[f64], weight: impl Fn(usize) -> f64) {
        let size = self.most * self.buckets / BINS_FOR_A_CELL;
        let lookup = self.lookup.get_or_insert_with(|| Lookup::new(&self.grid, size));
        for (batch, start) in values.chunks(BATCH).zip((0..).step_by(BATCH)) {
            let buckets = lookup.buckets(&self.grid, batch);
            for (at, (&value, &bucket)) in batch.iter().zip(&buckets).enumerate() {
                self.open[usize::from(bucket)].add(value, weight(start + at));
            }
        }
    }

    fn take_open(&mut self) -> Vec<Bin> {
        self.has_overflowed |= self.open.iter().any(|tally| !tally.sum.is_finite());
        let bin = |&Tally { weight, sum, least, greatest }: &Tally| Bin {
            lower: least,
            upper: greatest,
            weight,
            mean: (sum / weight).max(least).min(greatest),
        };
        let mut bins: Vec<Bin> = self.open.iter().filter(|one| one.weight > 0.0).map(bin).collect();
        bins.shrink_to_fit();
        self.open.fill(Tally::EMPTY);
        bins
    }

    fn seal(&mut self) {
        let bins = self.take_open();
        let is_outside = matches!(bins[..], [only] if only.lower < only.upper && self.grid.is_outermost(only.mean));
        // The first buckets may have been cut for values that come later.
        let counts = is_outside && self.count() > self.moved_at;
        self.outside = if counts { self.outside + 1 } else { 0 };
        self.full.push(bins);
        self.filled = 0;
        if self.outside >= LEAST_BLOCKS_OUTSIDE.max(self.full.len() / 8) {
            self.moved_at = self.count().saturating_sub(self.outside * self.size);
            self.followed_at = self.count();
            self.refit();
        }
        if self.full.len() >= self.most {
            self.refit();
            self.join_pairs();
        }
        self.keep_within_memory();
    }

    /// Cuts new buckets for the later values, since the first may be a transient. The open block must be empty.
    fn refit(&mut self) {
        let first = (self.full.len() / 4).max(self.moved_at / self.size).min(self.full.len() - 1);
        let join = |all: Vec<Bin>, some: &[Vec<Bin>]| {
            self.grid.joined(all.into_iter().chain(some.iter().flatten().copied()))
        };
        let pooled = self.full[first..].chunks(8).fold(Vec::new(), join);
        self.grid = Grid::refitted(&pooled, self.count() as f64, self.buckets, &self.focus);
        self.lookup = None;
        self.open = vec![Tally::EMPTY; self.grid.len()];
        self.outside = 0;
    }

    fn join_pairs(&mut self) {
        let mut old = std::mem::take(&mut self.full).into_iter();
        while let Some(first) = old.next() {
            match old.next() {
                Some(second) => self.full.push(self.grid.joined(first.into_iter().chain(second))),
                // The odd one becomes the start of the open block.
                None => {
                    self.filled += self.size;
                    for Bin { lower, upper, weight, mean } in first {
                        let tally = &mut self.open[self.grid.buckets_of([mean])[0]];
                        tally.add(mean, weight);
                        (tally.least, tally.greatest) =
                            (tally.least.min(lower), tally.greatest.max(upper));
                    }
                }
            }
        }
        self.size *= 2;
    }

    /// Bins from older buckets can make a block larger than its share. Neighbours are then joined.
    fn keep_within_memory(&mut self) {
        let bins: usize = self.full.iter().map(Vec::len).sum();
        if bins * size_of::<Bin>() > self.most * self.buckets * BYTES_OF_A_BIN {
            for block in self.full.iter_mut().filter(|block| block.len() > self.buckets) {
                let coarse = Grid::refitted(block, 1e6, self.buckets / 2, &self.focus);
                *block = coarse.joined(block.iter().copied());
            }
        }
    }

    pub fn shrink_to(&mut self, bytes: usize) {
        let (buckets, most) = layout(bytes);
        (self.buckets, self.most) = (self.buckets.min(buckets), self.most.min(most));
        while self.full.len() >= self.most {
            self.join_pairs();
        }
        self.keep_within_memory();
    }

    pub fn into_recording(mut self, values: usize, is_weighted: bool) -> Recording {
        let mut last = self.take_open();
        // A short last block would be far noisier than the others, so it joins the one before.
        if 2 * self.filled < self.size {
            last.extend(self.full.pop().unwrap_or_default());
        }
        self.full.push(last);
        let total: f64 = self.full.iter().flatten().map(|bin| bin.weight).sum();
        let about = Histograms {
            values_per_weight: values as f64 / total,
            block_size: Some(self.size).filter(|_| !self.has_overflowed),
            poorly_bucketed: self.followed_at,
            is_weighted,
            ..Histograms::default()
        };
        Recording::of_histograms(self.full, about)
    }
}
