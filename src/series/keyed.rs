//! Order statistics from counts of keys, which leave only a few values to read.
//!
//! Each gives `None` if the series has no keys there, or if they tell too few values apart.

use super::Series;
use super::keys::Keys;
use super::search::Span;
use super::select::Position;
use crate::base::{Batches, Probability};
use crate::kernel::{BLOCK, Key, vectorized};
use std::ops::Range;

/// Fewer values than this cost less to read than to search.
const SHORTEST: usize = 256;

fn is_narrow(span: Span, total: usize) -> bool {
    span.count() <= BLOCK + total / 8
}

impl Series<'_> {
    /// The value at `position` among those at `range`.
    pub(super) fn select_by_keys(
        &mut self,
        range: Range<usize>,
        p: Probability,
        position: Position,
    ) -> Option<f64> {
        if range.len() <= SHORTEST {
            return None;
        }
        let (keys, values) = self.store.keyed(range.clone())?;
        let count_below = |limit| keys.count_below(range.clone(), limit);
        let search = self.order.searches.entry((p.value().to_bits(), 1)).or_default();
        let span = search.enclose(position.ranks(), range.len(), count_below);
        if !is_narrow(span, range.len()) {
            return None;
        }
        let places = &mut self.order.places;
        keys.find(range, span.keys(), values, places);
        let read = |candidates: &mut [f64]| {
            candidates.iter_mut().zip(&*places).for_each(|(slot, &place)| *slot = values[place]);
        };
        self.order.selector.select_among(position, span.low.below, read, span.count()).ok()
    }

    /// The value at `position` among the columns' maxima of `sign` times the values in `rows`.
    pub(super) fn select_maximum_by_keys(
        &mut self,
        rows: Batches,
        sign: f64,
        p: Probability,
        position: Position,
    ) -> Option<f64> {
        let budget = self.store.budget().clone();
        let (keys, values) = self.store.keyed(rows.start..rows.end())?;
        let [reaching, passing] = &mut self.order.columns;
        let places = &mut self.order.places;
        let words = rows.size.div_ceil(BLOCK) + 2;
        budget.claim(2 * words.saturating_sub(reaching.capacity()) * size_of::<u64>()).ok()?;
        // The keys of the negated values, in effect, are the complements.
        let from = |limit: Key| if sign > 0.0 { limit..Key::MAX } else { Key::MIN..!limit };
        let count_below = |limit| rows.size - mark_columns(keys, rows, from(limit), reaching);
        let search = self.order.searches.entry((p.value().to_bits(), rows.count)).or_default();
        let span = search.enclose(position.ranks(), rows.size, count_below);
        if !is_narrow(span, rows.size) {
            return None;
        }
        mark_columns(keys, rows, from(span.high.key), passing);
        let read = |candidates: &mut [f64]| {
            let mut found = Vec::new();
            let inside = if sign > 0.0 { span.keys() } else { !span.high.key..!span.low.key };
            for row in 0..rows.count {
                let range = rows.batch(row);
                keys.find(range.clone(), inside.clone(), values, places);
                for &place in &*places {
                    let bit = place - range.start + BLOCK;
                    if passing[bit / BLOCK] >> (bit % BLOCK) & 1 == 0 {
                        found.push((bit, sign * values[place]));
                    }
                }
            }
            found.sort_unstable_by_key(|&(column, _)| column);
            for (place, column) in candidates.iter_mut().zip(found.chunk_by(|a, b| a.0 == b.0)) {
                *place = column.iter().fold(f64::NEG_INFINITY, |top, &(_, x)| top.max(x));
            }
        };
        self.order.selector.select_among(position, span.low.below, read, span.count()).ok()
    }
}

/// Sets bit `BLOCK + j` of `marks` if column j of `rows` has a key in `wanted`, and counts those.
fn mark_columns(keys: &Keys, rows: Batches, wanted: Range<Key>, marks: &mut Vec<u64>) -> usize {
    marks.clear();
    marks.resize(rows.size.div_ceil(BLOCK) + 2, 0);
    for row in 0..rows.count {
        let range = rows.batch(row);
        keys.for_each_mask(
            range.clone(),
            wanted.clone(),
            #[inline(always)]
            |first, mask| {
                let bit = first + BLOCK - range.start;
                let shifted = u128::from(mask) << (bit % BLOCK);
                marks[bit / BLOCK] |= shifted as u64;
                marks[bit / BLOCK + 1] |= (shifted >> BLOCK) as u64;
            },
        );
    }
    vectorized(
        #[inline(always)]
        || marks.iter().map(|word| word.count_ones() as usize).sum(),
    )
}
