//! Sorting values that are spread about evenly, as those of a narrow band are.

use crate::kernel::{Bracket, Extremes, smaller, vectorized};

#[derive(Default)]
pub(super) struct Ranking {
    pub sorted: Vec<f64>,
    /// Where each of the given values is in `sorted`.
    pub ranks: Vec<u32>,
    entries: Vec<Entry>,
    spare: Vec<Entry>,
    counts: Vec<u32>,
}

#[derive(Clone, Copy, Default)]
#[repr(align(8))]
struct Entry {
    /// A coarse image of the value.
    key: u32,
    place: u32,
}

/// The most bits of a key that one radix pass takes.
const DIGIT_BITS: u32 = 11;

impl Ranking {
    /// Sorts `values`, which lie inside `bracket`: two radix passes on a coarse key, then a
    /// comparison sort of the few equal keys.
    pub fn rank(&mut self, values: &[f64], bracket: Bracket) {
        let count = values.len();
        let bits = ((count.max(1).ilog2() + 7) / 2).min(DIGIT_BITS);
        self.entries.resize(count, Entry::default());
        self.spare.resize(count, Entry::default());
        self.sorted.resize(count, 0.0);
        self.ranks.resize(count, 0);
        let entries = &mut self.entries[..];
        let spare = &mut self.spare[..];
        vectorized(
            #[inline(always)]
            || set_keys(values, bracket, 2 * bits, entries),
        );

        let low_digit = |key: u32| (key & ((1 << bits) - 1)) as usize;
        let high_digit = |key: u32| (key >> bits) as usize;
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

        let value = |entry: &Entry| values[entry.place as usize];
        let mut from = 0;
        while let Some(offset) =
            entries[from..].windows(2).position(|pair| pair[0].key == pair[1].key)
        {
            let rest = &mut entries[from + offset..];
            let equal = rest.iter().take_while(|entry| entry.key == rest[0].key).count();
            rest[..equal].sort_unstable_by(|a, b| value(a).total_cmp(&value(b)));
            from += offset + equal;
        }
        for (slot, entry) in self.sorted.iter_mut().zip(&*entries) {
            *slot = value(entry);
        }
        let ranks = &mut self.ranks[..];
        let mut rank = 0;
        in_groups(
            entries,
            #[inline(always)]
            |group| {
                for entry in group {
                    ranks[entry.place as usize] = rank;
                    rank += 1;
                }
            },
        );
    }
}

#[inline(always)]
fn set_keys(values: &[f64], bracket: Bracket, bits: u32, entries: &mut [Entry]) {
    /// Adding this leaves a small number's nearest integer in the low bits.
    const ROUNDER: f64 = (1u64 << 52) as f64;
    let bounded = (bracket.high - bracket.low).is_finite();
    let range = if bounded {
        Extremes { min: bracket.low, max: bracket.high }
    } else {
        Extremes::of(values)
    };
    let top = f64::from((1u32 << bits) - 1);
    let scale = top / (range.max - range.min);
    for (place, (entry, x)) in entries.iter_mut().zip(values).enumerate() {
        // `smaller` also turns the NaN from an empty or overflowing range into `top`.
        let key = smaller((x - range.min) * scale, top) + ROUNDER;
        *entry = Entry { key: key.to_bits() as u32, place: place as u32 };
    }
}

#[inline]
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
