//! Sorting values that are spread about evenly, as those of a narrow slice are.

use crate::kernel::{Bracket, smaller, vectorized};

#[derive(Default)]
pub(super) struct Ranking {
    entries: Vec<Entry>,
    spare: Vec<Entry>,
    counts: Vec<u32>,
    /// The key of x is about (x − `low`) × `scale`.
    low: f64,
    scale: f64,
}

#[derive(Clone, Copy, Default)]
#[repr(align(8))]
struct Entry {
    /// A coarse image of the value.
    key: u32,
    time: u32,
}

pub(super) const BYTES_EACH: usize = 2 * size_of::<Entry>();

/// The most bits of a key that one radix pass takes.
const DIGIT_BITS: u32 = 11;
const TOP_KEY: f64 = ((1 << (2 * DIGIT_BITS)) - 1) as f64;
/// So few are sorted by comparison alone.
const FEW: usize = 12;

impl Ranking {
    /// Makes ready for values inside `bracket`.
    pub fn start(&mut self, bracket: Bracket) {
        self.entries.clear();
        self.low = bracket.low;
        self.scale = TOP_KEY / (bracket.high - bracket.low);
    }

    /// Enters those of `values` whose bits are set. The first of `values` is at `time`.
    #[inline(always)]
    pub fn enter(&mut self, values: &[f64], mut bits: u64, time: usize) {
        /// Adding this leaves a small number's nearest integer in the low bits.
        const ROUNDER: f64 = (1u64 << 52) as f64;
        let Self { low, scale, .. } = *self;
        self.entries.extend((0..bits.count_ones()).map(|_| {
            let offset = bits.trailing_zeros() as usize;
            bits &= bits - 1;
            // `smaller` also turns the NaN from an empty or overflowing range into the top key.
            let key = smaller((values[offset] - low) * scale, TOP_KEY) + ROUNDER;
            Entry { key: key.to_bits() as u32, time: (time + offset) as u32 }
        }));
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// The times entered, in order of their `values`: two radix passes on the top of the key, then
    /// a comparison sort of the few that tie there.
    pub fn sorted(&mut self, values: &[f64]) -> impl ExactSizeIterator<Item = usize> {
        let unsorted_bits = if self.len() <= FEW {
            2 * DIGIT_BITS
        } else {
            vectorized(
                #[inline(always)]
                || self.sort_by_key(),
            )
        };
        let entries = &mut self.entries[..];
        let tie = |a: &Entry, b: &Entry| (a.key ^ b.key) >> unsorted_bits == 0;
        let value = |entry: &Entry| values[entry.time as usize];
        let mut from = 0;
        while let Some(offset) = entries[from..].array_windows().position(|[a, b]| tie(a, b)) {
            let rest = &mut entries[from + offset..];
            let equal = rest.iter().take_while(|entry| tie(entry, &rest[0])).count();
            rest[..equal].sort_unstable_by(|a, b| value(a).total_cmp(&value(b)));
            from += offset + equal;
        }
        entries.iter().map(|entry| entry.time as usize)
    }

    /// Sorts by enough of the top bits to part most keys, and returns how many bits are left.
    #[inline(always)]
    fn sort_by_key(&mut self) -> u32 {
        let count = self.len();
        let bits = ((count.ilog2() + 7) / 2).min(DIGIT_BITS);
        let unsorted_bits = 2 * (DIGIT_BITS - bits);
        self.spare.resize(self.spare.len().max(count), Entry::default());
        let entries = &mut self.entries[..];
        let spare = &mut self.spare[..count];
        let low_digit = |key: u32| (key >> unsorted_bits & ((1 << bits) - 1)) as usize;
        let high_digit = |key: u32| (key >> (unsorted_bits + bits)) as usize;
        self.counts.clear();
        self.counts.resize(2 << bits, 0);
        let (low, high) = self.counts.split_at_mut(1 << bits);
        in_groups(
            entries,
            #[inline(always)]
            |group| {
                for entry in group {
                    low[low_digit(entry.key)] += 1;
                    high[high_digit(entry.key)] += 1;
                }
            },
        );
        distribute(entries, spare, low, low_digit);
        distribute(spare, entries, high, high_digit);
        unsorted_bits
    }
}

#[inline(always)]
fn distribute(from: &[Entry], to: &mut [Entry], counts: &mut [u32], digit: impl Fn(u32) -> usize) {
    let mut total = 0;
    for count in counts.iter_mut() {
        (*count, total) = (total, total + *count);
    }
    in_groups(
        from,
        #[inline(always)]
        |group| {
            let mut slots = [0; GROUP];
            for (slot, entry) in slots.iter_mut().zip(group) {
                let next = &mut counts[digit(entry.key)];
                *slot = *next;
                *next += 1;
            }
            for (slot, entry) in slots.into_iter().zip(group) {
                to[slot as usize] = *entry;
            }
        },
    );
}

const GROUP: usize = 4;

/// Loads a few entries before any is used, because some systems hold back a load until the
/// addresses of all earlier stores are known.
#[inline(always)]
fn in_groups(entries: &[Entry], mut visit: impl FnMut(&[Entry])) {
    let (groups, rest) = entries.as_chunks::<GROUP>();
    for &group in groups {
        visit(&group);
    }
    visit(rest);
}
