//! Selection among few values. It narrows bit masks and moves nothing, so it vectorises.

use crate::kernel::{BLOCK, Bracket, classify, vectorized};

/// The most values that [`two_ranks`] takes.
pub(super) const FEW: usize = BLOCKS * BLOCK;
const BLOCKS: usize = 4;

/// The values at ranks `first` and `last`, counted from 0.
pub(super) fn two_ranks(values: &[f64], first: usize, last: usize) -> Bracket {
    match values.len().div_ceil(BLOCK) {
        1 => in_blocks::<1>(values, first, last),
        2 => in_blocks::<2>(values, first, last),
        _ => in_blocks::<BLOCKS>(values, first, last),
    }
}

fn in_blocks<const N: usize>(values: &[f64], first: usize, last: usize) -> Bracket {
    let mut blocks = [[f64::INFINITY; BLOCK]; N];
    blocks.as_flattened_mut()[..values.len()].copy_from_slice(values);
    vectorized(
        #[inline(always)]
        || {
            // The candidates for each rank. Until a pivot parts them, both ranks narrow together.
            let ranks = [first, last];
            let mut candidates = [[!0u64; N]; 2];
            let mut found = [None; 2];
            let mut turn = 0u32;
            loop {
                let open = match found {
                    [Some(low), Some(high)] => return Bracket { low, high },
                    [low, _] => candidates[usize::from(low.is_some())],
                };
                // Neighbours are alike, so the pivot is taken from a different place each time.
                turn = turn.wrapping_add(39);
                let block = (0..N).max_by_key(|&block| open[block].count_ones()).unwrap_or(0);
                let bit = open[block].rotate_right(turn).trailing_zeros().wrapping_add(turn);
                let pivot = blocks[block][bit as usize % BLOCK];
                let mut sides = [(0, 0); N];
                let mut below = 0;
                let mut equal = 0;
                for (side, block) in sides.iter_mut().zip(&blocks) {
                    *side = classify(block, Bracket { low: pivot, high: pivot });
                    below += side.0.count_ones() as usize;
                    equal += side.1.count_ones() as usize;
                }
                for ((rank, candidates), found) in
                    ranks.into_iter().zip(&mut candidates).zip(&mut found)
                {
                    if rank.wrapping_sub(below) < equal {
                        *found = Some(pivot);
                    }
                    let flip = if rank < below { 0 } else { !0 };
                    for (word, (less, same)) in candidates.iter_mut().zip(sides) {
                        *word &= (less ^ flip) & !same;
                    }
                }
            }
        },
    )
}
