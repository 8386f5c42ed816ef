//! Finding the few keys that hold a rank, from counts alone.
//!
//! The count below a key rises about smoothly with it, so the secant method needs few counts.

use super::select::Ranks;
use crate::kernel::Key;
use std::ops::Range;

/// A key, and how many are below it.
#[derive(Clone, Copy)]
pub(super) struct Level {
    pub key: Key,
    pub below: usize,
}

/// The keys from one level up to another.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub low: Level,
    pub high: Level,
}

impl Span {
    pub fn keys(self) -> Range<Key> {
        self.low.key..self.high.key
    }

    pub fn count(self) -> usize {
        self.high.below - self.low.below
    }
}

/// After this many counts the secant method has failed, and halving takes over.
const SECANT_STEPS: usize = 12;

/// About the slope at the median, on the scale that keys have.
const FIRST_SLOPE: f64 = 1600.0;

/// What the searches in earlier batches suggest for the next. It affects only the time.
#[derive(Default)]
pub(super) struct Search {
    /// About where their ranks were.
    start: Option<f64>,
    /// By how many keys the rank would move if it went through all the values at that pace.
    slope: Option<f64>,
}

impl Search {
    /// A narrow span that holds `ranks` of `total` keys.
    pub fn enclose(
        &mut self,
        ranks: Ranks,
        total: usize,
        mut count_below: impl FnMut(Key) -> usize,
    ) -> Span {
        let all = Span {
            low: Level { key: Key::MIN, below: 0 },
            high: Level { key: Key::MAX, below: total },
        };
        let start = self.start.unwrap_or(0.0);
        let slope = self.slope.unwrap_or(FIRST_SLOPE);
        // So many values cost less to read than one more count.
        let few = 12 + ranks.first.min(total - ranks.last) / 512;
        let mut first = None;
        let span = narrow(ranks, few, all, start, slope / total as f64, &mut |key| {
            let below = count_below(key);
            first.get_or_insert(Level { key, below });
            below
        });
        let found = 0.5 * (f64::from(span.low.key) + f64::from(span.high.key));
        if let Some(first) = first {
            let share = (ranks.first as f64 - first.below as f64) / total as f64;
            let seen = (found - f64::from(first.key)) / share;
            if seen > 0.0 && seen.is_finite() {
                self.slope = Some((slope * (slope * seen).sqrt()).sqrt());
            }
        }
        self.start = Some(self.start.map_or(found, |start| start + (found - start) / 8.0));
        span
    }
}

/// Narrows `span` to a `few` values, from a first `guess` of the key, and a first `slope` in keys per rank.
fn narrow(
    ranks: Ranks,
    few: usize,
    mut span: Span,
    mut guess: f64,
    mut slope: f64,
    count_below: &mut impl FnMut(Key) -> usize,
) -> Span {
    let mut previous: Option<Level> = None;
    for step in 0.. {
        if span.count() <= few || span.low.key + 1 == span.high.key {
            break;
        }
        let (low, high) = (f64::from(span.low.key), f64::from(span.high.key));
        if step >= SECANT_STEPS || !(low - 1.0..=high + 1.0).contains(&guess) {
            guess = 0.5 * (low + high);
        }
        let key = (guess as Key).clamp(span.low.key + 1, span.high.key - 1);
        let level = Level { key, below: count_below(key) };
        if level.below <= ranks.first {
            span.low = level;
        } else if level.below > ranks.last {
            span.high = level;
        } else {
            // The level parts the two ranks.
            let mut one = |rank: usize, span: Span| {
                narrow(Ranks { first: rank, last: rank }, few, span, guess, slope, count_below)
            };
            return Span {
                low: one(ranks.first, Span { high: level, ..span }).low,
                high: one(ranks.last, Span { low: level, ..span }).high,
            };
        }
        if let Some(previous) = previous.replace(level) {
            let secant = (f64::from(key) - f64::from(previous.key))
                / (level.below as f64 - previous.below as f64);
            slope = secant.abs().min(4.0 * slope);
        }
        // Aiming a little past the ranks brings in the farther end of the span.
        let low_is_farther = ranks.first - span.low.below > span.high.below - ranks.last;
        let past = few as f64 / 4.0 * slope + 0.5;
        guess = f64::from(key)
            + slope * (ranks.last as f64 - level.below as f64)
            + if low_is_farther { -past } else { past };
    }
    span
}
