//! Evidence of which code made a cell's results, so that a merge never mixes two.
//!
//! Shards hold different replications, so their results alone cannot be compared. Each therefore
//! also computes replication 0, and keeps its fingerprint as a witness. The witness stays with the
//! results through every merge and resume, until the replication itself is among them.

use super::record::{Fingerprint, Record, Records};
use std::collections::BTreeMap;

/// A failure says little about the code, so later replications are tried, up to this many.
pub(super) const MOST_WITNESSES: usize = 4;

/// By cell key and replication, the fingerprints of results that a run does not hold.
#[derive(Clone, Debug, Default)]
pub(crate) struct Witnesses(BTreeMap<u64, BTreeMap<usize, Fingerprint>>);

impl Witnesses {
    pub(super) fn of(&self, key: u64) -> impl Iterator<Item = (usize, Fingerprint)> {
        self.0.get(&key).into_iter().flatten().map(|(&replication, &print)| (replication, print))
    }

    pub(super) fn insert(&mut self, key: u64, replication: usize, print: Fingerprint) {
        self.0.entry(key).or_default().insert(replication, print);
    }

    /// What the code that made the cell's `results` gives in `replication`, if that is known.
    pub(super) fn testimony(
        &self,
        results: &Records,
        key: u64,
        replication: usize,
    ) -> Option<Fingerprint> {
        let held = results.settled(key, replication).map(Record::fingerprint);
        held.or_else(|| self.0.get(&key)?.get(&replication).copied())
    }

    /// Drops those of cells with no results, for which any code may go on, and those now held.
    pub(super) fn prune(&mut self, results: &Records) {
        self.0.retain(|&key, prints| {
            prints.retain(|&replication, _| !results.is_settled(key, replication));
            results.has_settled(key)
        });
    }
}
