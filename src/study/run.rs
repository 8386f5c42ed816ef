//! A study with its results so far, in memory.

use super::witness::Witnesses;
use super::{Records, Shard};
use crate::spec::Design;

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

    /// How many replications the cell with fewest has, and the cell with most.
    pub fn done(&self) -> (usize, usize) {
        let counts = || self.design.cells.iter().map(|cell| self.results.of(cell.key).len());
        (counts().min().unwrap_or(0), counts().max().unwrap_or(0))
    }
}
