//! A table that gives most values their bucket without a search.
//!
//! The span of the edges is cut into equal cells. A cell that holds no edge lies within one bucket.

use super::grid::{Grid, LANES};
use crate::kernel::{larger, smaller, vectorized};

/// The most values that are looked up at once.
pub(super) const BATCH: usize = 256;
/// The entry of a cell that holds an edge.
const SPLIT: u16 = u16::MAX;
/// Adding this leaves a small number, rounded, in the last bits of the sum.
const ROUNDER: f64 = (1_u64 << 52) as f64;

#[derive(Clone, Debug)]
pub(super) struct Lookup {
    cells: Cells,
    /// The bucket of each cell.
    table: Vec<u16>,
}

#[derive(Clone, Copy, Debug)]
struct Cells {
    first_edge: f64,
    per_unit: f64,
    most_steps: f64,
}

impl Cells {
    /// It never falls as `value` rises. The first edge has a cell to itself, since many series
    /// often take their least value, as waits of zero do.
    #[inline(always)]
    fn of(self, value: f64) -> u16 {
        let steps =
            smaller(larger((value - self.first_edge) * self.per_unit, 0.0), self.most_steps);
        (steps + ROUNDER).to_bits() as u16
            + u16::from(value >= self.first_edge)
            + u16::from(value > self.first_edge)
    }
}

impl Lookup {
    /// With about `size` cells.
    pub fn new(grid: &Grid, size: usize) -> Self {
        let size = size.clamp(64, 1 << 14);
        let edges = grid.edges();
        let [first_edge, last_edge] =
            [edges.first(), edges.last()].map(|edge| *edge.unwrap_or(&0.0));
        let most_steps = (size - 3) as f64;
        let per_unit = (most_steps / (last_edge - first_edge)).clamp(f64::MIN_POSITIVE, f64::MAX);
        let cells = Cells { first_edge, per_unit, most_steps };
        let mut table = Vec::with_capacity(size);
        for (edge, bucket_below) in edges.iter().zip(0..) {
            let [before, own] = [edge.next_down(), *edge].map(|x| usize::from(cells.of(x)));
            table.resize(table.len().max(own), bucket_below);
            table.resize(table.len().max(before + 1), SPLIT);
        }
        table.resize(size, edges.len() as u16);
        // The last cell reaches to the largest double, for which the grid may have a bucket of its own.
        table[usize::from(cells.of(f64::MAX))] = SPLIT;
        Self { cells, table }
    }

    /// The bucket in `grid` of each of `values`, which are finite and at most [`BATCH`].
    pub fn buckets(&self, grid: &Grid, values: &[f64]) -> [u16; BATCH] {
        let (cells, mut found) = (self.cells, [0; BATCH]);
        vectorized(
            #[inline(always)]
            || found.iter_mut().zip(values).for_each(|(cell, &value)| *cell = cells.of(value)),
        );
        // The values in split cells are listed without a branch, since none could be predicted.
        let (mut unsure, mut count) = ([0_u8; BATCH], 0);
        for (at, entry) in found[..values.len()].iter_mut().enumerate() {
            *entry = self.table[usize::from(*entry)];
            unsure[count % BATCH] = at as u8;
            count += usize::from(*entry == SPLIT);
        }
        for places in &unsure.as_chunks::<LANES>().0[..count.div_ceil(LANES)] {
            let buckets = grid.buckets_of(places.map(|at| values[usize::from(at)]));
            for (&at, bucket) in places.iter().zip(buckets) {
                found[usize::from(at)] = bucket as u16;
            }
        }
        found
    }
}

#[cfg(test)]
mod tests {
    use super::super::Focus;
    use super::*;
    use crate::test_support::seeded;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(seeded(300))]
        #[test]
        fn it_gives_the_buckets_of_the_search(
            draws in prop::collection::vec(-40..1000_i32, 1..BATCH / 4),
            shape in 0..5_usize,
            size in 0..3000_usize,
        ) {
            let shaped = |draw: f64| {
                [draw, draw.max(0.0), 1e7 + 1e-9 * draw, libm::exp(0.7 * draw), 1.7e305 * draw][shape]
            };
            let points = draws.iter().map(|&draw| (shaped(f64::from(draw)), 1.0));
            let grid = Grid::fitted(points.clone().collect(), 1e6, 256, &Focus::default());
            let around = |(x, _): (f64, f64)| [x.next_down(), x, x.next_up(), -0.9 * x];
            let values: Vec<f64> = points.flat_map(around).chain([f64::MAX, f64::MIN]).collect();
            let found = Lookup::new(&grid, size).buckets(&grid, &values);
            for (value, bucket) in values.into_iter().zip(found) {
                prop_assert_eq!([usize::from(bucket)], grid.buckets_of([value]), "{}", value);
            }
        }
    }
}
