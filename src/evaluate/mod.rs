//! What the replications say: summaries, and comparisons with a published table or a baseline.

pub(crate) mod comparison;
pub(crate) mod published;
pub(crate) mod regression;
pub(crate) mod significance;
mod summary;
#[cfg(test)]
mod tests;

pub use summary::Measured;
pub(crate) use summary::{Measure, Summary};

use crate::base::failure::Result;
use crate::spec::{Cell, Design};
use crate::study::Run;
use comparison::Comparison;

/// A run with all that is derived from it.
pub(crate) struct Evaluation {
    pub run: Run,
    /// One for each cell.
    pub summaries: Vec<Summary>,
    pub comparison: Option<Comparison>,
}

impl Evaluation {
    pub fn new(run: Run) -> Result<Self> {
        let design = &run.design;
        let summaries: Vec<_> = design
            .cells
            .iter()
            .map(|cell| Summary::new(run.results.of(cell.key).values(), cell.truth))
            .collect();
        let comparison = published::read(design)?.map(|table| Comparison::new(&table, &summaries));
        Ok(Self { run, summaries, comparison })
    }

    pub fn design(&self) -> &Design {
        &self.run.design
    }

    /// The cells that have replications, with their numbers.
    pub fn cells(&self) -> impl Iterator<Item = (usize, &Cell, &Summary)> + Clone {
        let all = self.design().cells.iter().zip(&self.summaries).enumerate();
        all.map(|(index, (cell, summary))| (index, cell, summary))
            .filter(|(_, _, summary)| summary.replications > 0)
    }

    pub fn published(&self, cell: usize, measure: Measure) -> Option<&comparison::Row> {
        let rows = &self.comparison.as_ref()?.rows;
        // The rows are in the order of their cells.
        let from = rows.partition_point(|row| row.cell < cell);
        rows[from..]
            .iter()
            .take_while(|row| row.cell == cell)
            .find(|row| row.figure.measure == measure)
    }

    /// The cell whose coverage is furthest below, or least above, its nominal level.
    pub fn weakest_cell(&self) -> Option<usize> {
        let margins = self.cells().filter_map(|(index, cell, summary)| {
            Some((index, summary.value(Measure::Coverage)? - cell.goal.confidence.level()))
        });
        margins.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(index, _)| index)
    }
}
