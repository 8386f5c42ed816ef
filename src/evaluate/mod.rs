//! What the replications say: summaries, and comparisons with a published table or a baseline.

pub(crate) mod comparison;
mod joint;
pub(crate) mod published;
pub(crate) mod regression;
pub(crate) mod scorecard;
pub(crate) mod significance;
mod summary;
#[cfg(test)]
mod tests;

use crate::process::contest;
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
    /// For each cell, whether its coverage is clearly below nominal.
    pub is_short: Vec<bool>,
    /// For each cell, how often its interval and those for the other targets all cover.
    pub joint_coverages: Vec<Option<Measured>>,
    pub comparison: Option<Comparison>,
    pub contests: Vec<scorecard::Contest>,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Detections {
    pub false_alarms: Option<f64>,
    pub power: Option<f64>,
}

impl Evaluation {
    pub fn new(run: Run) -> Result<Self> {
        let design = &run.design;
        let summaries: Vec<_> = design
            .cells
            .iter()
            .map(|cell| Summary::new(run.results.of(cell.key).values(), cell))
            .collect();
        let comparison = published::read(design)?.map(|table| Comparison::new(&table, &summaries));
        let is_short = short_cells(design, &summaries);
        let joint_coverages = joint::coverages(&run);
        let contests = Vec::new();
        let mut evaluation =
            Self { run, summaries, is_short, joint_coverages, comparison, contests };
        evaluation.contests = scorecard::contests(&evaluation);
        Ok(evaluation)
    }

    /// How far a typical cell's coverage must be below nominal to be called so four times in five.
    pub fn detectable_shortfall(&self) -> Option<f64> {
        let mut judged: Vec<_> =
            self.cells().filter(|(.., summary)| summary.get(Measure::Coverage).is_some()).collect();
        judged.sort_by_key(|(.., summary)| summary.intervals());
        let (_, cell, summary) = judged.get(judged.len() / 2)?;
        let level = comparison::LEVEL / judged.len() as f64;
        significance::detectable_shortfall(summary.intervals(), cell.goal.confidence.level(), level)
    }

    /// For a cell that compares two systems: the share of its runs whose interval says that they
    /// differ. It is the rate of false alarms if they do not, and otherwise the power to find the true side.
    pub fn detections(&self, cell: &Cell) -> Option<Detections> {
        let part = &self.design().processes[cell.process];
        let change = part.setting("change").filter(|_| part.kind == crate::process::pair::NAME)?;
        let (no_change, truth) = (f64::from(change.as_text() == Some("ratio")), cell.truth?);
        let records = self.run.results.of(cell.key);
        let intervals = records.values().filter_map(crate::study::Record::interval);
        let finds = |interval: &&crate::base::Interval| {
            interval.lower > no_change && truth >= no_change
                || interval.upper < no_change && truth <= no_change
        };
        let share = intervals.filter(finds).count() as f64 / records.len().max(1) as f64;
        Some(if truth == no_change {
            Detections { false_alarms: Some(share), power: None }
        } else {
            Detections { false_alarms: None, power: Some(share) }
        })
    }

    /// For a cell that chooses among systems: the share of its runs that chose the best, and the share
    /// that chose one within its `margin` of the best. A run that chose none counts against both.
    pub fn selections(&self, cell: &Cell) -> Option<[f64; 2]> {
        let part = &self.design().processes[cell.process];
        let number = |name| part.setting(name).filter(|_| part.kind == contest::NAME)?.as_number();
        let levels = contest::Levels {
            systems: number("systems")? as usize,
            gap: number("gap")?,
            step: number("step")?,
        };
        let margin = self
            .design()
            .procedure_of(cell)
            .setting("margin")
            .and_then(|margin| margin.as_number());
        let records = self.run.results.of(cell.key);
        let chosen =
            || records.values().filter_map(|record| Some(record.interval()?.estimate.round()));
        let is_system = |number: &f64| (0.0..levels.systems as f64).contains(number);
        Some([0.0, margin.unwrap_or(0.0)].map(|gap| {
            let is_good = |system: &f64| levels.deficit(*system as usize) <= gap;
            chosen().filter(is_system).filter(is_good).count() as f64 / records.len().max(1) as f64
        }))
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

/// By exact binomial tests, with Holm's correction for their number.
fn short_cells(design: &Design, summaries: &[Summary]) -> Vec<bool> {
    let judged: Vec<usize> =
        (0..summaries.len()).filter(|&at| summaries[at].get(Measure::Coverage).is_some()).collect();
    let p_value = |&at: &usize| {
        let level = design.cells[at].goal.confidence.level();
        significance::binomial_tail(summaries[at].covered, summaries[at].intervals(), level)
    };
    let rejected =
        significance::holm(&judged.iter().map(p_value).collect::<Vec<_>>(), comparison::LEVEL);
    let mut is_short = vec![false; summaries.len()];
    judged.into_iter().zip(rejected).for_each(|(at, rejected)| is_short[at] = rejected);
    is_short
}
