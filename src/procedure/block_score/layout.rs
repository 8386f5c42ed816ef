//! How runs in memory are cut into a warm-up and blocks. It is the same for every target.

use super::constants::Constants;
use super::dependence::{HAND_OVER, MANY_BLOCKS, Rule};
use super::warmup::{Ensemble, gross_transient, odd_opening};
use crate::base::Stop;
use crate::procedure::shared::warmup::Truncation;
use crate::series::Run;

/// The fewest values, and the fewest periods, from which one run gives an interval.
pub(crate) const LEAST_VALUES: usize = 5;
const LEAST_PERIODS: usize = 4;
/// In fewer blocks, MSER mistakes a slow swing for a transient too often.
const LEAST_FOR_MSER: usize = 40;

pub(crate) struct Layout<'v> {
    /// What is left of each replication after its warm-up, which may be nothing.
    pub kept: Vec<Run<'v>>,
    /// The blocks of each replication in turn. Independent values have none.
    pub blocks: Vec<Run<'v>>,
    /// For each replication that has any weight: its number of blocks, and its share of the weight.
    pub replications: Vec<(usize, f64)>,
    /// The units that the data showed to be a transient, in each replication.
    pub transient: Truncation,
    /// The units of all replications, with their warm-ups.
    pub units: usize,
    /// The units in one period; 1 without a cycle.
    pub period: f64,
}

impl<'v> Layout<'v> {
    /// `levels` has one number for each unit of each of `runs`.
    pub fn of(
        runs: &[Run<'v>],
        levels: &[&[f64]],
        period: f64,
        rule: Rule,
        constants: &Constants,
    ) -> Result<Self, Stop> {
        let units = runs.iter().map(|run| run.len()).sum();
        let (blocks, replications) = (Vec::new(), Vec::new());
        let transient = Truncation::default();
        let mut layout =
            Self { kept: runs.to_vec(), blocks, replications, transient, units, period };
        let least = match rule {
            Rule::Independent if Run::count_of(runs).max(units) >= LEAST_VALUES => {
                return Ok(layout);
            }
            _ if period > 1.0 && runs.len() == 1 => (LEAST_PERIODS as f64 * period).ceil() as usize,
            Rule::Dependent => MANY_BLOCKS,
            _ => LEAST_VALUES,
        };
        if units < least {
            return Err(Stop::NeedsMoreData { needed: least });
        }
        let periods: usize = runs.iter().map(|run| run.periods(period)).sum();
        let size = (periods / constants.blocks).max(1);
        // A short run cannot spare values that show no sign of a transient.
        let is_long = rule == Rule::Dependent || periods * layout.depth() >= HAND_OVER;
        let drop_share = if is_long { constants.drop_share } else { 0.0 };
        let counts = match runs {
            _ if rule == Rule::Terminating => vec![1; runs.len()],
            [run] => vec![layout.cut_one(*run, size, drop_share, is_long, constants)?],
            _ => layout.cut_several(levels, size, drop_share, constants)?,
        };
        let total: f64 = layout.kept.iter().map(|run| run.weight()).sum();
        for (run, count) in layout.kept.iter().zip(counts).filter(|(run, _)| run.weight() > 0.0) {
            layout.blocks.extend(run.blocks(count, period));
            layout.replications.push((count, run.weight() / total));
        }
        Ok(layout)
    }

    /// Equal blocks that end where the run does. Returns their number.
    fn cut_one(
        &mut self,
        run: Run<'v>,
        size: usize,
        drop_share: f64,
        is_long: bool,
        constants: &Constants,
    ) -> Result<usize, Stop> {
        let periods = run.periods(self.period);
        let (count, spare) = (periods / size, periods % size);
        let always = ((drop_share * periods as f64) as usize).saturating_sub(spare).div_ceil(size);
        let mut dropped = always.min(count / 2);
        if constants.find_transient {
            let blocks: Vec<Run> =
                run.last_periods(count * size, self.period).blocks(count, self.period).collect();
            let means = Run::linearised_about(&blocks, || Run::later_mean_of(&[run]));
            let mut cut = if count < LEAST_FOR_MSER {
                Truncation::default()
            } else {
                gross_transient(&means, dropped, constants)?
            };
            cut.values = cut.values.max(if is_long { 0 } else { odd_opening(&means) });
            dropped = dropped.max(cut.values);
            let units = (cut.values * size) as f64 * self.period;
            self.transient = Truncation { values: units.round() as usize, ..cut };
        }
        if size == 1 && self.period == 1.0 {
            dropped = run.with_poor_buckets(dropped);
        }
        // A short run keeps its odd values too, in blocks that are only nearly equal.
        let odd = if is_long || dropped > 0 { 0 } else { spare };
        self.kept[0] = run.last_periods((count - dropped) * size + odd, self.period);
        Ok(count - dropped)
    }

    /// Nearly equal blocks that hold all of each run after its warm-up. Returns their numbers.
    fn cut_several(
        &mut self,
        levels: &[&[f64]],
        size: usize,
        drop_share: f64,
        constants: &Constants,
    ) -> Result<Vec<usize>, Stop> {
        if constants.find_transient
            && let Some(ensemble) = Ensemble::of(levels, self.period)
        {
            self.transient = ensemble.warmup()?;
        }
        for run in &mut self.kept {
            let always = (drop_share * run.len() as f64) as usize;
            *run = run.after(run.with_poor_buckets(always.max(self.transient.values)), self.period);
        }
        let count = |run: &Run| ((run.periods(self.period) + size / 2) / size).max(1);
        Ok(self.kept.iter().map(count).collect())
    }

    /// Its blocks, or if it has none each of its independent values as one.
    pub(super) fn independent_or_own_blocks(&self) -> Vec<Run<'v>> {
        let each = || self.kept.iter().flat_map(|run| run.blocks(run.len(), 1.0)).collect();
        if self.blocks.is_empty() { each() } else { self.blocks.clone() }
    }

    /// The same cuts in `runs`, each at the same share of its length. It was made from `own`.
    pub(super) fn laid_on(&self, runs: &[Run<'v>], own: &[Run]) -> Self {
        let end = |((run, own), kept): ((&Run<'v>, &Run), &Run)| {
            let keeps = (run.len() as f64 * kept.len() as f64 / own.len() as f64).round() as usize;
            run.part(run.len() - keeps..run.len())
        };
        let kept: Vec<Run> = runs.iter().zip(own).zip(&self.kept).map(end).collect();
        let counted = kept.iter().zip(&self.kept).filter(|(_, own)| own.weight() > 0.0);
        let blocks = counted.zip(&self.replications).flat_map(|((run, own), &(count, _))| {
            run.blocks(count, if run.len() == own.len() { self.period } else { 1.0 })
        });
        let (blocks, units) = (blocks.collect(), runs.iter().map(|run| run.len()).sum());
        Self { kept, blocks, units, replications: self.replications.clone(), ..*self }
    }

    /// As for a [`Run`].
    pub fn depth(&self) -> usize {
        self.kept.first().map_or(1, |run| run.depth())
    }

    /// The units that are left after the warm-ups.
    pub fn kept_units(&self) -> usize {
        self.kept.iter().map(|run| run.len()).sum()
    }

    /// The share of all units that the data showed to be a transient.
    pub fn transient_share(&self) -> f64 {
        (self.transient.values * self.kept.len()) as f64 / self.units as f64
    }
}
