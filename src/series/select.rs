//! Exact order statistics without copying the data.
//!
//! A scan counts the values below a bracket and keeps those inside it. If the rank wanted is not
//! among those kept, the bracket moves and the scan repeats. The guess affects only the time.

use super::collector::Collector;
use super::memory_budget::MemoryBudget;
use super::small_select::{self, FEW};
use crate::base::Stop;
use crate::kernel::{BLOCK, Bracket};
use std::rc::Rc;

/// A point between two neighbouring order statistics.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Position {
    /// The lower one, counted from 0.
    pub index: usize,
    /// The weight of the upper one, in [0, 1).
    pub fraction: f64,
}

impl Position {
    pub fn at(index: usize) -> Self {
        Self { index, fraction: 0.0 }
    }

    /// The position of the 1-based `rank` among `count` values, held within their range.
    pub fn of_rank(rank: f64, count: usize) -> Self {
        let index = (rank - 1.0).clamp(0.0, (count - 1) as f64);
        Self { index: index as usize, fraction: index.fract() }
    }

    pub fn ranks(self) -> Ranks {
        Ranks { first: self.index, last: self.index + usize::from(self.fraction > 0.0) }
    }
}

/// Two order statistics, counted from 0. They may be the same.
#[derive(Clone, Copy)]
pub(super) struct Ranks {
    pub first: usize,
    pub last: usize,
}

impl Ranks {
    /// The same among the values that `collector` kept, if it kept both.
    fn within(self, collector: &mut Collector) -> Option<Self> {
        let held = collector.below..collector.below + collector.inside().len();
        (held.contains(&self.first) && held.contains(&self.last)).then(|| self.without(held.start))
    }

    fn without(self, below: usize) -> Self {
        Self { first: self.first - below, last: self.last - below }
    }
}

#[derive(Default)]
pub(super) struct Selector {
    kept: Collector,
    spare: Collector,
    sample: Vec<f64>,
    budget: Rc<MemoryBudget>,
}

impl Selector {
    pub fn new(budget: Rc<MemoryBudget>) -> Self {
        Self { budget, ..Self::default() }
    }

    /// The value at `position` among all that `scan` shows to its collector.
    pub fn select(
        &mut self,
        position: Position,
        guess: Bracket,
        scan: impl FnMut(Bracket, &mut Collector),
    ) -> Result<f64, Stop> {
        let ranks = enclose(position.ranks(), guess, &mut self.kept, scan)?;
        self.interpolate(ranks, position.fraction)
    }

    /// The value at `position`, which is among `candidates`. There are `below` smaller values.
    pub fn select_among(
        &mut self,
        position: Position,
        below: usize,
        candidates: impl FnOnce(&mut [f64]),
        count: usize,
    ) -> Result<f64, Stop> {
        candidates(self.kept.refill(count, &self.budget)?);
        self.interpolate(position.ranks().without(below), position.fraction)
    }

    /// The value at `position` among all that `seen` was shown, if it kept that value.
    pub fn select_in(&mut self, position: Position, seen: &mut Collector) -> Option<f64> {
        seen.check().ok()?;
        let ranks = position.ranks().within(seen)?;
        let ranks = narrow(seen.inside(), ranks, &mut self.kept, &mut self.sample, &self.budget);
        self.interpolate(ranks.ok()?, position.fraction).ok()
    }

    fn interpolate(&mut self, ranks: Ranks, fraction: f64) -> Result<f64, Stop> {
        let Bracket { low, high } = self.among_kept(ranks)?;
        let value = if fraction > 0.0 { low + fraction * (high - low) } else { low };
        // Adding zero turns −0 into 0, so the sign does not depend on which tie was found.
        Ok(value + 0.0)
    }

    /// A bracket that probably holds the `p`-quantile of the values from which `sample` came.
    pub fn guess(&mut self, sample: &[f64], p: f64) -> Bracket {
        if sample.len() < 4 {
            return Bracket::ALL;
        }
        probable_bracket(p, p, sample.len(), |ranks| {
            let ranks = narrow(sample, ranks, &mut self.kept, &mut self.sample, &self.budget);
            ranks.and_then(|ranks| self.among_kept(ranks)).unwrap_or(Bracket::ALL)
        })
    }

    /// The values at `ranks` among those kept.
    fn among_kept(&mut self, mut ranks: Ranks) -> Result<Bracket, Stop> {
        while self.kept.inside().len() > FEW.max(3 * (ranks.last - ranks.first)) {
            let count = self.kept.inside().len();
            ranks =
                narrow(self.kept.inside(), ranks, &mut self.spare, &mut self.sample, &self.budget)?;
            std::mem::swap(&mut self.kept, &mut self.spare);
            if self.kept.inside().len() > count / 4 * 3 {
                break; // Ties, which no bracket separates.
            }
        }
        if self.kept.inside().len() <= FEW {
            return Ok(small_select::two_ranks(self.kept.inside(), ranks.first, ranks.last));
        }
        let (_, &mut low, above) =
            self.kept.inside().select_nth_unstable_by(ranks.first, f64::total_cmp);
        let high = match ranks.last - ranks.first {
            0 => low,
            gap => *above.select_nth_unstable_by(gap - 1, f64::total_cmp).1,
        };
        Ok(Bracket { low, high })
    }
}

/// A bracket that probably holds the quantiles `from` and `to` of the values from which a sample
/// of `size` came. `values_at` selects in the sample.
fn probable_bracket(
    from: f64,
    to: f64,
    size: usize,
    values_at: impl FnOnce(Ranks) -> Bracket,
) -> Bracket {
    let count = size as f64;
    let margin = |p: f64| 1.3 * (count * p * (1.0 - p)).sqrt() + 0.5;
    let low = from * count - margin(from);
    let high = to * count + margin(to);
    let ranks =
        Ranks { first: (low as usize).min(size - 2), last: (high as usize).clamp(1, size - 1) };
    let found = values_at(ranks);
    // Past the sample, a finite end lets a miss widen the bracket instead of keeping everything.
    let width = found.high - found.low;
    let beyond = |end: f64, infinity: f64| {
        if width > 0.0 && width.is_finite() {
            end + (8.0 * width).copysign(infinity)
        } else {
            infinity
        }
    };
    Bracket {
        low: if low < 0.0 { beyond(found.low, f64::NEG_INFINITY) } else { found.low },
        high: if high < count { found.high } else { beyond(found.high, f64::INFINITY) },
    }
}

/// Puts a part of `values` that holds `ranks` in `collector`, and returns the ranks in that part.
fn narrow(
    values: &[f64],
    ranks: Ranks,
    collector: &mut Collector,
    sample: &mut Vec<f64>,
    budget: &MemoryBudget,
) -> Result<Ranks, Stop> {
    let mut guess = Bracket::ALL;
    if values.len() > FEW {
        sample.clear();
        sample.extend(
            values.iter().step_by(values.len().div_ceil(values.len().isqrt().clamp(BLOCK, FEW))),
        );
        let share = |rank: usize| rank as f64 / values.len() as f64;
        let from = share(ranks.first);
        let to = share(ranks.last);
        guess = probable_bracket(from, to, sample.len(), |ranks| {
            small_select::two_ranks(sample, ranks.first, ranks.last)
        });
    }
    enclose(ranks, guess, collector, |bracket, collector| collector.take(values, bracket, budget))
}

/// Scans until `collector` holds `ranks`, and returns the ranks among the values held.
fn enclose(
    ranks: Ranks,
    mut bracket: Bracket,
    collector: &mut Collector,
    mut scan: impl FnMut(Bracket, &mut Collector),
) -> Result<Ranks, Stop> {
    let mut stride = bracket.high - bracket.low;
    for attempt in 1.. {
        collector.clear();
        scan(bracket, collector);
        collector.check()?;
        let held = collector.below..collector.below + collector.inside().len();
        if held.contains(&ranks.first) && held.contains(&ranks.last) {
            break;
        }
        let old = bracket;
        let patient = attempt <= 3 && stride > 0.0 && stride.is_finite();
        if ranks.first < held.start {
            bracket.low = if patient { old.low - stride } else { f64::NEG_INFINITY };
        } else if ranks.first >= held.end {
            bracket.low = old.high;
        }
        if ranks.last >= held.end {
            bracket.high = if patient { old.high + stride } else { f64::INFINITY };
        } else if ranks.last < held.start {
            bracket.high = old.low;
        }
        stride *= 3.0;
    }
    Ok(ranks.without(collector.below))
}
