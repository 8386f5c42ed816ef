//! One pass that answers for all levels near a rank: their order statistics, and how many values
//! of each batch lie below them. Values tied with an end of its bracket are counted, not kept.

use super::{Run, Series};
use crate::base::{Batches, Stop};
use crate::kernel::{BLOCK, Bracket, compress};

/// The most values from which a bracket is guessed. The guess affects only the time.
const MOST_SAMPLED: usize = 1 << 15;
/// A first bracket reaches this many standard errors of the sample's quantile to each side.
const FIRST_REACH: f64 = 3.5;
const PIECE: usize = 2048;

/// How many values of one batch are below a level, and how many are at most that.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Tally {
    pub below: usize,
    pub up_to: usize,
}

#[derive(Default)]
struct Row {
    below: usize,
    at_low: usize,
    inside: usize,
    at_high: usize,
}

pub(crate) struct BracketCounts {
    bracket: Bracket,
    /// For each batch of each series in turn.
    rows: Vec<Row>,
    /// The values strictly inside the bracket, in the order of `rows`.
    inside: Vec<f64>,
    /// The same, in the order that selections have left them.
    shuffled: Vec<f64>,
}

/// Blocks of values that can be counted against a bracket.
pub(crate) trait Blocks {
    fn sizes(&self) -> Vec<usize>;

    /// Evenly spaced values: about one in every `stride` times [`BLOCK`].
    fn sample(&mut self, stride: usize) -> Result<Vec<f64>, Stop>;

    /// Visits all of block `index` that may reach `bracket`, and counts the rest that is below it.
    fn scan(
        &mut self,
        index: usize,
        bracket: Bracket,
        visit: impl FnMut(&[f64]),
    ) -> Result<usize, Stop>;

    fn will_allocate(&self, _bytes: usize) -> Result<(), Stop> {
        Ok(())
    }
}

/// The `batches` of each of `sections` in turn.
pub(crate) struct SeriesBlocks<'s, 'a> {
    pub sections: &'s mut [Series<'a>],
    pub batches: Batches,
}

impl Blocks for SeriesBlocks<'_, '_> {
    fn sizes(&self) -> Vec<usize> {
        vec![self.batches.size; self.batches.count * self.sections.len()]
    }

    fn sample(&mut self, stride: usize) -> Result<Vec<f64>, Stop> {
        let mut sample = Vec::new();
        for series in self.sections.iter_mut() {
            series.require_batches(self.batches)?;
            let all = series.store.sample(self.batches.start..self.batches.end());
            sample.extend(all.iter().step_by(stride));
        }
        Ok(sample)
    }

    fn scan(
        &mut self,
        index: usize,
        bracket: Bracket,
        mut visit: impl FnMut(&[f64]),
    ) -> Result<usize, Stop> {
        let store = &mut self.sections[index / self.batches.count].store;
        store.check_interrupt()?;
        Ok(store.scan(self.batches.batch(index % self.batches.count), bracket, |_, values| {
            visit(values)
        }))
    }

    fn will_allocate(&self, bytes: usize) -> Result<(), Stop> {
        self.sections[0].will_allocate(bytes)
    }
}

impl Blocks for &[Run<'_>] {
    fn sizes(&self) -> Vec<usize> {
        self.iter().map(|block| block.values.len()).collect()
    }

    fn sample(&mut self, stride: usize) -> Result<Vec<f64>, Stop> {
        let (mut sample, mut next) = (Vec::new(), 0);
        for block in self.iter() {
            while let Some(&value) = block.values.get(next) {
                sample.push(value);
                next += stride * BLOCK;
            }
            next -= block.values.len();
        }
        Ok(sample)
    }

    fn scan(
        &mut self,
        index: usize,
        _: Bracket,
        mut visit: impl FnMut(&[f64]),
    ) -> Result<usize, Stop> {
        visit(self[index].values);
        Ok(0)
    }
}

impl BracketCounts {
    /// The counts near the `rank`-th smallest value of `blocks`, and that value.
    pub fn around(blocks: &mut impl Blocks, rank: usize) -> Result<(Self, f64), Stop> {
        let total: usize = blocks.sizes().iter().sum();
        let mut sample = blocks.sample(total.div_ceil(MOST_SAMPLED * BLOCK).max(1))?;
        let rank = rank.clamp(1, total);
        let share = rank as f64 / total as f64;
        let centre = share * sample.len() as f64;
        let mut reach = FIRST_REACH * (centre * (1.0 - share)).sqrt() + 2.0;
        loop {
            let low = sampled(&mut sample, centre - reach);
            let high = sampled(&mut sample, centre + reach);
            let mut counts = Self::within(blocks, Bracket { low, high })?;
            if let Some(level) = counts.order_statistic(rank) {
                return Ok((counts, level));
            }
            if reach > total as f64 + sample.len() as f64 {
                return Err(Stop::BadData("the values changed while they were being read".into()));
            }
            reach *= 4.0;
        }
    }

    /// The counts at `level` alone.
    pub fn at(blocks: &mut impl Blocks, level: f64) -> Result<Self, Stop> {
        Self::within(blocks, Bracket { low: level, high: level })
    }

    fn within(blocks: &mut impl Blocks, bracket: Bracket) -> Result<Self, Stop> {
        let count = blocks.sizes().len();
        let mut rows = Vec::with_capacity(count);
        let mut inside = Vec::new();
        let mut buffer = [0.0; PIECE];
        for index in 0..count {
            let mut row = Row::default();
            let before = inside.len();
            let passed_over = blocks.scan(index, bracket, |values| {
                for piece in values.chunks(PIECE) {
                    let (below, kept) = compress(piece, bracket, &mut buffer);
                    row.below += below;
                    for &x in &buffer[..kept] {
                        if x == bracket.low {
                            row.at_low += 1;
                        } else if x == bracket.high {
                            row.at_high += 1;
                        } else {
                            inside.push(x);
                        }
                    }
                }
            })?;
            row.below += passed_over;
            row.inside = inside.len() - before;
            rows.push(row);
            // The values and their copy, in these counts and in those for a limit beyond them.
            blocks.will_allocate(4 * inside.capacity() * size_of::<f64>())?;
        }
        Ok(Self { bracket, rows, shuffled: inside.clone(), inside })
    }

    /// Whether `level` is within the bracket.
    pub fn reaches(&self, level: f64) -> bool {
        (self.bracket.low..=self.bracket.high).contains(&level)
    }

    fn sum(&self, part: impl Fn(&Row) -> usize) -> usize {
        self.rows.iter().map(part).sum()
    }

    /// The `rank`-th smallest value, if it is within the bracket.
    pub fn order_statistic(&mut self, rank: usize) -> Option<f64> {
        let index = rank.checked_sub(self.sum(|row| row.below) + 1)?;
        let level = match index.checked_sub(self.sum(|row| row.at_low)) {
            None => self.bracket.low,
            Some(index) if index < self.inside.len() => {
                *self.shuffled.select_nth_unstable_by(index, f64::total_cmp).1
            }
            Some(index) if index < self.inside.len() + self.sum(|row| row.at_high) => {
                self.bracket.high
            }
            Some(_) => return None,
        };
        // Adding zero turns −0 into 0, so the sign does not depend on which tie was found.
        Some(level + 0.0)
    }

    /// The tally of each batch at `level`, which must be within the bracket.
    pub fn tallies(&self, level: f64) -> Vec<Tally> {
        let mut rest = &self.inside[..];
        let tally = |row: &Row| {
            let (inside, later) = rest.split_at(row.inside);
            rest = later;
            let under = inside.iter().filter(|&&x| x < level).count();
            let at_most = inside.iter().filter(|&&x| x <= level).count();
            let low_ties = if level > self.bracket.low { row.at_low } else { 0 };
            let high_ties = if level == self.bracket.high { row.at_high } else { 0 };
            Tally {
                below: row.below + low_ties + under,
                up_to: row.below + row.at_low + at_most + high_ties,
            }
        };
        self.rows.iter().map(tally).collect()
    }
}

/// The value at `place` in the sorted `sample`; infinite outside it.
fn sampled(sample: &mut [f64], place: f64) -> f64 {
    if place < 0.0 {
        f64::NEG_INFINITY
    } else if place as usize >= sample.len() {
        f64::INFINITY
    } else {
        *sample.select_nth_unstable_by(place as usize, f64::total_cmp).1
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::series::{Data, Limits};
    use crate::test_support::{queue, seeded};
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(seeded(200))]
        #[test]
        fn levels_and_tallies_are_those_of_sorted_values(
            draws in prop::collection::vec(0..1000_u32, 40..3000),
            levels in prop::sample::select(vec![1, 2, 7, 1000]),
            share in 0.0..1.0,
        ) {
            let values: Vec<f64> = draws.iter().map(|draw| f64::from(draw % levels)).collect();
            let batches = Batches::ending(3..values.len(), 5);
            let mut sorted = values[batches.start..].to_vec();
            sorted.sort_by(f64::total_cmp);
            let index = (share * sorted.len() as f64) as usize;
            let mut data = Data::from_values(values.clone()).unwrap();
            let (counts, level) = BracketCounts::around(&mut SeriesBlocks { sections: data.sections(1).unwrap(), batches }, index + 1).unwrap();
            prop_assert_eq!(level, sorted[index]);
            let tally = |batch: &[f64]| Tally {
                below: batch.iter().filter(|&&x| x < level).count(),
                up_to: batch.iter().filter(|&&x| x <= level).count(),
            };
            let plain: Vec<Tally> = values[batches.start..].chunks(batches.size).map(tally).collect();
            prop_assert_eq!(counts.tallies(level), plain);
        }
    }

    #[test]
    fn an_atom_larger_than_the_memory_is_counted() {
        let process = queue("mm1", 0.3);
        let mut data = Data::empty(Limits { bytes: 16 << 20, lean: true, ..Limits::default() });
        data.restart(&*process, crate::random::Stream::new(1, 0));
        let batches = Batches::ending(0..5_000_000, 512);
        let (counts, level) = BracketCounts::around(
            &mut SeriesBlocks { sections: data.sections(1).unwrap(), batches },
            2_000_000,
        )
        .unwrap();
        let zeros: usize = counts.tallies(level).iter().map(|tally| tally.up_to).sum();
        assert!(level == 0.0 && (zeros as f64 / 5e6 - 0.7).abs() < 0.005);
    }
}
