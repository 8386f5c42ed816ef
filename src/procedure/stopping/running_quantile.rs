//! The exact quantile of a growing sample, from two heaps.

use crate::base::Probability;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

#[derive(Clone)]
pub(super) struct RunningQuantile {
    p: Probability,
    lower: BinaryHeap<i64>,
    upper: BinaryHeap<Reverse<i64>>,
}

/// Maps the bits of a double to an integer with the same order, and back.
fn ordered(bits: i64) -> i64 {
    bits ^ (bits >> 63 & i64::MAX)
}

impl RunningQuantile {
    pub fn new(p: Probability) -> Self {
        Self { p, lower: BinaryHeap::new(), upper: BinaryHeap::new() }
    }

    pub fn insert(&mut self, value: f64) {
        let key = ordered(value.to_bits() as i64);
        if self.lower.peek().is_some_and(|&top| key < top) {
            self.lower.push(key);
        } else {
            self.upper.push(Reverse(key));
        }
    }

    /// Order statistic ⌈kp⌉ of the k values so far.
    pub fn quantile(&mut self) -> f64 {
        let rank = self.p.rank(self.lower.len() + self.upper.len());
        while self.lower.len() > rank {
            self.upper.extend(self.lower.pop().map(Reverse));
        }
        while self.lower.len() < rank
            && let Some(Reverse(key)) = self.upper.pop()
        {
            self.lower.push(key);
        }
        self.lower.peek().map_or(f64::NAN, |&key| f64::from_bits(ordered(key) as u64))
    }
}
