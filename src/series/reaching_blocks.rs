//! Which stretches of a series must be read to count its values against a bracket.

use crate::kernel::{BLOCK, Bracket, Extremes, classify, flatten};
use std::ops::Range;

/// Blocks judged at once. No run crosses a multiple of this, which is also the length of a chunk.
const GROUP: usize = 32;
/// In blocks. Short runs keep the look-ahead a steady distance in front.
const LONGEST_RUN: usize = 4;

/// Sets `runs` to the parts of `range` whose blocks reach `bracket`, and returns how many of the
/// other values are below it.
pub(super) fn find(
    extremes: &[Extremes],
    range: Range<usize>,
    bracket: Bracket,
    runs: &mut Vec<Range<usize>>,
) -> usize {
    // Block `i` of a group has bit `2i` for its least value and bit `2i + 1` for its greatest.
    const EVEN: u64 = 0x5555_5555_5555_5555;
    runs.clear();
    if range.is_empty() {
        return 0;
    }
    let first = range.start / BLOCK;
    let last = (range.end - 1) / BLOCK;
    let mut count = 0;
    for base in (first / GROUP * GROUP..=last).step_by(GROUP) {
        let (below, inside) =
            classify(flatten(&extremes[base..extremes.len().min(base + GROUP)]), bracket);
        let wanted = (EVEN << (2 * first.saturating_sub(base)))
            & (!0 >> (2 * (base + GROUP - 1).saturating_sub(last)));
        let wholly_below = below >> 1 & wanted;
        count += wholly_below.count_ones() as usize * BLOCK;
        let mut read = 3 * ((below | inside) & wanted & !wholly_below);
        while read != 0 {
            let from = read.trailing_zeros() as usize;
            let filled = read | (read - 1);
            let to = (filled.trailing_ones() as usize).min(from + 2 * LONGEST_RUN);
            read &= !1 << (to - 1);
            runs.push(
                range.start.max((base + from / 2) * BLOCK)..range.end.min((base + to / 2) * BLOCK),
            );
        }
    }
    let outside =
        |block: usize, values: usize| usize::from(extremes[block].max < bracket.low) * values;
    count
        - outside(first, range.start - first * BLOCK)
        - outside(last, (last + 1) * BLOCK - range.end)
}

/// Starts loading a later run, since scattered blocks otherwise wait on memory in turn.
#[inline]
pub(super) fn look_ahead(values: &[f64], offset: usize, runs: &[Range<usize>], index: usize) {
    if let Some(run) = runs.get(index + 3) {
        crate::kernel::prefetch(
            values.get(run.start - offset..run.end - offset).unwrap_or_default(),
        );
    }
}
