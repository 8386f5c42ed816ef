//! Quantiles of batches, and the memory of earlier answers that makes them cheap.

use super::memory_budget::MemoryBudget;
use super::prefix::Prefix;
use super::search::Search;
use super::select::{Position, Selector};
use super::{Series, Weight};
use crate::base::{Batches, Probability, Stop};
use crate::kernel::Bracket;
use std::collections::HashMap;
use std::ops::Range;
use std::rc::Rc;

/// Which number is called the p-quantile of k values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum QuantileRule {
    /// Order statistic ⌈kp⌉.
    OrderStatistic,
    /// Linear interpolation at rank kp + ½, as in Sequest and Sequem.
    Interpolated,
}

impl QuantileRule {
    fn position(self, p: Probability, count: usize) -> Position {
        match self {
            Self::OrderStatistic => Position::at(p.rank(count) - 1),
            Self::Interpolated => Position::of_rank(count as f64 * p.value() + 0.5, count),
        }
    }
}

/// A statistic of one batch.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Statistic {
    Quantile(QuantileRule),
    QuantileOfMaxima { rows: usize },
    Area(Weight),
}

#[derive(Default)]
pub(super) struct Workspace {
    pub selector: Selector,
    pub walker: super::walk::Walker,
    /// All −∞ between uses.
    pub maxima: Vec<f64>,
    /// A bit for each column of a group, twice over.
    pub columns: [Vec<u64>; 2],
    /// Where the candidates for an order statistic are.
    pub places: Vec<usize>,
    /// By p, and by the rows of a group, which are 1 without maxima.
    pub searches: HashMap<(u64, usize), Search>,
    prefix: Prefix,
    /// By statistic, p, first value and batch size. Cells on one path repeat much of each
    /// other's work: a run with a precision begins as the run without.
    results: HashMap<(Statistic, u64, usize, usize), Vec<Option<f64>>>,
}

impl Workspace {
    pub fn new(budget: Rc<MemoryBudget>) -> Self {
        Self { selector: Selector::new(budget), ..Self::default() }
    }

    pub fn forget_results(&mut self) {
        self.results.clear();
        self.searches.clear();
        self.prefix.forget();
    }
}

impl<'a> Series<'a> {
    /// `statistic` of each batch, computing only those not yet known.
    pub(super) fn remembered(
        &mut self,
        statistic: Statistic,
        p: Probability,
        batches: Batches,
        compute: impl FnMut(&mut Self, usize) -> Result<f64, Stop>,
    ) -> Result<Vec<f64>, Stop> {
        self.remembered_at(statistic, p, batches, 0..batches.count, compute)
    }

    /// The same for only the batches at `indexes`, in that order.
    pub(super) fn remembered_at(
        &mut self,
        statistic: Statistic,
        p: Probability,
        batches: Batches,
        indexes: impl ExactSizeIterator<Item = usize>,
        mut compute: impl FnMut(&mut Self, usize) -> Result<f64, Stop>,
    ) -> Result<Vec<f64>, Stop> {
        self.require_batches(batches)?;
        let key = (statistic, p.value().to_bits(), batches.start, batches.size);
        let mut known = self.order.results.remove(&key).unwrap_or_default();
        known.resize(known.len().max(batches.count), None);
        let mut values = Vec::with_capacity(indexes.len());
        for index in indexes {
            if known[index].is_none() {
                self.store.check_interrupt()?;
                known[index] = Some(compute(self, index)?);
            }
            values.extend(known[index]);
        }
        self.order.results.insert(key, known);
        Ok(values)
    }

    /// The exact `p`-quantile of each batch.
    pub fn batch_quantiles(
        &mut self,
        batches: Batches,
        p: Probability,
        rule: QuantileRule,
    ) -> Result<Vec<f64>, Stop> {
        let position = rule.position(p, batches.size.max(1));
        if batches.count == 1 {
            return self.remembered(Statistic::Quantile(rule), p, batches, |series, _| {
                series.select_in_prefix(batches.batch(0), p, position)
            });
        }
        self.remembered(Statistic::Quantile(rule), p, batches, |series, index| {
            let range = batches.batch(index);
            if let Some(value) = series.select_by_keys(range.clone(), p, position) {
                return Ok(value);
            }
            let store = &mut series.store;
            let selector = &mut series.order.selector;
            let guess = selector
                .guess(store.sample(range.clone()), position.index as f64 / batches.size as f64);
            selector.select(position, guess, |bracket, collector| {
                store.collect(range.clone(), bracket, collector)
            })
        })
    }

    /// The exact `p`-quantile of the values at `range`.
    pub fn quantile(
        &mut self,
        range: Range<usize>,
        p: Probability,
        rule: QuantileRule,
    ) -> Result<f64, Stop> {
        Ok(self.batch_quantiles(Batches::ending(range, 1), p, rule)?[0])
    }

    /// The `rank`-th smallest of the values at `range`. A rank outside them gives the nearest.
    pub fn order_statistic(&mut self, range: Range<usize>, rank: usize) -> Result<f64, Stop> {
        Self::pooled_order_statistic(std::slice::from_mut(self), range, |_| rank)
    }

    /// An order statistic of the values at `range` in all of `sections` together. `rank` gives
    /// its rank from their number.
    pub(crate) fn pooled_order_statistic(
        sections: &mut [Self],
        range: Range<usize>,
        rank: impl FnOnce(usize) -> usize,
    ) -> Result<f64, Stop> {
        for series in sections.iter_mut() {
            series.require_batches(Batches::ending(range.clone(), 1))?;
        }
        let count = range.len() * sections.len();
        let index = rank(count).clamp(1, count) - 1;
        let mut selector = std::mem::take(&mut sections[0].order.selector);
        let guess =
            selector.guess(sections[0].store.sample(range.clone()), index as f64 / count as f64);
        let value = selector.select(Position::at(index), guess, |bracket, collector| {
            for series in sections.iter_mut() {
                series.store.collect(range.clone(), bracket, collector);
            }
        });
        sections[0].order.selector = selector;
        value
    }

    fn select_in_prefix(
        &mut self,
        range: Range<usize>,
        p: Probability,
        position: Position,
    ) -> Result<f64, Stop> {
        let store = &mut self.store;
        let Workspace { selector, prefix, .. } = &mut self.order;
        if prefix.extend(store, range.clone())
            && let Some(value) = selector.select_in(position, &mut prefix.collector)
        {
            return Ok(value);
        }
        let guess = selector.guess(store.sample(range.clone()), p.value());
        let room = 2.0 * (guess.high - guess.low);
        prefix.restart(
            store,
            range.clone(),
            Bracket { low: guess.low - room, high: guess.high + room },
        );
        match selector.select_in(position, &mut prefix.collector) {
            Some(value) => Ok(value),
            None => selector.select(position, guess, |bracket, collector| {
                store.collect(range.clone(), bracket, collector)
            }),
        }
    }
}
