//! A study with its results so far, in memory.

use super::witness::Witnesses;
use super::{Records, Shard};
use crate::spec::Design;
use std::collections::HashMap;

/// What wrote a folder.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Versions {
    pub program: String,
    pub stream: u32,
}

impl Versions {
    pub fn current() -> Self {
        Self { program: env!("CARGO_PKG_VERSION").into(), stream: crate::random::STREAM_VERSION }
    }
}

/// A design with the results that it has so far.
#[derive(Clone, Debug)]
pub(crate) struct Run {
    pub design: Design,
    pub results: Records,
    pub versions: Versions,
    pub shard: Option<Shard>,
    pub witnesses: Witnesses,
}

impl Run {
    pub fn new(design: Design) -> Self {
        Self {
            design,
            results: Records::default(),
            versions: Versions::current(),
            shard: None,
            witnesses: Witnesses::default(),
        }
    }

    /// Gives each t interval the estimate of the variance parameter that it implies: n (H/t)², for a
    /// half-length H from n values after the warm-up.
    pub(super) fn derive_variances(&mut self) {
        for cell in &self.design.cells {
            let mut critical_values = HashMap::new();
            for interval in
                self.results.intervals_mut(cell.key).filter(|e| e.variance_estimate.is_none())
            {
                let Some(degrees) = interval.degrees_of_freedom else { continue };
                let t = *critical_values
                    .entry(degrees.to_bits())
                    .or_insert_with(|| cell.goal.confidence.t(degrees));
                let error = interval.half_length() / t;
                let used = interval.sample_size.saturating_sub(interval.warmup) as f64;
                interval.variance_estimate =
                    Some(used * error * error).filter(|x| x.is_finite() && used > 0.0);
            }
        }
    }

    /// How many replications the cell with fewest has, and the cell with most.
    pub fn done(&self) -> (usize, usize) {
        let counts = || self.design.cells.iter().map(|cell| self.results.of(cell.key).len());
        (counts().min().unwrap_or(0), counts().max().unwrap_or(0))
    }
}
