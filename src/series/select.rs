//! Exact order statistics without copying the data.
//!
//! A scan counts the values below a bracket and keeps those inside it. If the rank wanted is not
//! among those kept, the bracket moves and the scan repeats. The guess affects only the time.

use crate::kernel::{Bracket, Collector};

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

    fn last(self) -> usize {
        self.index + usize::from(self.fraction > 0.0)
    }

    fn without(self, below: usize) -> Self {
        Self { index: self.index - below, ..self }
    }
}

#[derive(Default)]
pub(super) struct Selector {
    kept: Collector,
    spare: Collector,
    sample: Vec<f64>,
}

/// Below this many values, narrowing further costs more than the standard selection.
const FEW: usize = 200;

impl Selector {
    /// The value at `position` among all that `scan` shows to its collector.
    pub fn select(
        &mut self,
        position: Position,
        guess: Bracket,
        scan: impl FnMut(Bracket, &mut Collector),
    ) -> f64 {
        let mut position = enclose(position, guess, &mut self.kept, scan);
        while self.kept.inside().len() > FEW {
            let values = &*self.kept.inside();
            let count = values.len();
            let guess = guess_in(values, position.index as f64 / count as f64, &mut self.sample);
            position = enclose(position, guess, &mut self.spare, |b, spare| spare.take(values, b));
            std::mem::swap(&mut self.kept, &mut self.spare);
            if self.kept.inside().len() > count / 4 * 3 {
                break; // Ties, which no bracket separates.
            }
        }
        let (_, lower, above) = self.kept.inside().select_nth_unstable_by(position.index, f64::total_cmp);
        let mut value = *lower;
        if position.fraction > 0.0 {
            value += position.fraction * (above.iter().fold(f64::INFINITY, |a, &b| a.min(b)) - value);
        }
        // Adding zero turns −0 into 0, so the sign does not depend on which tie was found.
        value + 0.0
    }

    /// The value at `position`, if it is among `middle` and the values that `ends` kept.
    pub fn select_among(&mut self, position: Position, middle: &[f64], ends: &mut Collector) -> Option<f64> {
        let (below, ends) = (ends.below, &*ends.inside());
        let count = middle.len() + ends.len();
        if position.index < below || position.last() >= below + count {
            return None;
        }
        let position = position.without(below);
        let guess = if middle.len() > FEW { guess_in(middle, position.index as f64 / count as f64, &mut self.sample) } else { Bracket::ALL };
        Some(self.select(position, guess, |bracket, collector| {
            collector.take(middle, bracket);
            collector.take(ends, bracket);
        }))
    }
}

fn guess_in(values: &[f64], p: f64, sample: &mut Vec<f64>) -> Bracket {
    sample.clear();
    sample.extend(values.iter().step_by(values.len() / (values.len().isqrt() / 3).clamp(16, 512)));
    bracket_from_sample(sample, p, 0.8)
}

/// A bracket that probably holds the `p`-quantile of the values from which `sample` came.
pub(super) fn bracket_from_sample(sample: &mut [f64], p: f64, caution: f64) -> Bracket {
    sample.sort_unstable_by(f64::total_cmp);
    let size = sample.len() as f64;
    let margin = 2.0 * caution * (size * p * (1.0 - p)).sqrt() + 0.5;
    let (low, high) = (p * size - margin, p * size + margin);
    Bracket {
        low: if low < 0.0 { f64::NEG_INFINITY } else { sample[low as usize] },
        high: sample.get(high as usize).copied().unwrap_or(f64::INFINITY),
    }
}

/// Scans until `collector` holds `position`, and returns the position among the values held.
fn enclose(
    position: Position,
    mut bracket: Bracket,
    collector: &mut Collector,
    mut scan: impl FnMut(Bracket, &mut Collector),
) -> Position {
    let mut stride = bracket.high - bracket.low;
    for attempt in 1.. {
        collector.clear();
        scan(bracket, collector);
        let held = collector.below..collector.below + collector.inside().len();
        if held.contains(&position.index) && held.contains(&position.last()) {
            break;
        }
        let old = bracket;
        let patient = attempt <= 3 && stride > 0.0 && stride.is_finite();
        if position.index < held.start {
            bracket.low = if patient { old.low - stride } else { f64::NEG_INFINITY };
        } else if position.index >= held.end {
            bracket.low = old.high;
        }
        if position.last() >= held.end {
            bracket.high = if patient { old.high + stride } else { f64::INFINITY };
        } else if position.last() < held.start {
            bracket.high = old.low;
        }
        stride *= 3.0;
    }
    position.without(collector.below)
}
