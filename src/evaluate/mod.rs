//! What the replications say: summaries, and comparisons with a published table or a baseline.

pub(crate) mod comparison;
pub(crate) mod published;
pub(crate) mod regression;
pub(crate) mod significance;
mod summary;
#[cfg(test)]
mod tests;

pub(crate) use summary::{Measure, Measured, Summary};

use crate::failure::Result;
use crate::spec::{Cell, Design};
use crate::study::folder::Run;
use comparison::Comparison;

/// A run with all that is derived from it.
pub(crate) struct Evaluation<'a> {
    pub run: &'a Run,
    pub design: &'a Design,
    /// One for each cell.
    pub summaries: Vec<Summary>,
    pub comparison: Option<Comparison>,
}

impl<'a> Evaluation<'a> {
    pub fn new(run: &'a Run) -> Result<Self> {
        let design = &run.design;
        let summaries: Vec<_> = design
            .cells
            .iter()
            .map(|cell| Summary::new(run.results.of(cell.key).values(), cell.truth))
            .collect();
        let comparison = published::read(design)?.map(|table| Comparison::new(&table, &summaries));
        Ok(Self { run, design, summaries, comparison })
    }

    /// The cells that have replications, with their numbers.
    pub fn cells(&self) -> impl Iterator<Item = (usize, &'a Cell, &Summary)> + Clone {
        let all = self.design.cells.iter().zip(&self.summaries).enumerate();
        all.map(|(index, (cell, summary))| (index, cell, summary))
            .filter(|(_, _, summary)| summary.replications > 0)
    }

    pub fn published(&self, cell: usize, measure: Measure) -> Option<&comparison::Row> {
        self.comparison
            .as_ref()?
            .rows
            .iter()
            .find(|row| row.cell == cell && row.figure.measure == measure)
    }

    /// The cell whose coverage is furthest below, or least above, its nominal level.
    pub fn weakest_cell(&self) -> Option<usize> {
        let margins = self.cells().filter_map(|(index, cell, summary)| {
            Some((index, summary.value(Measure::Coverage)? - cell.goal.confidence.level()))
        });
        margins.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(index, _)| index)
    }
}
