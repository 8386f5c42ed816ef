//! What is kept of each replication of each cell.

use crate::base::{Interval, Stop, Warning};
use std::collections::BTreeMap;

const COMMAND_FAILED: &str = "command_failed";

/// An interval's warnings as they are stored: codes separated by spaces.
pub(super) fn warning_codes(interval: &Interval) -> String {
    interval.warnings.iter().map(|warning| warning.code()).collect::<Vec<_>>().join(" ")
}

pub(super) fn parse_warnings(codes: &str) -> Result<Vec<Warning>, String> {
    let unknown =
        |code| format!("it has the warning `{code}`, which is from a later release of harness");
    codes
        .split_whitespace()
        .map(|code| Warning::from_code(code).ok_or_else(|| unknown(code)))
        .collect()
}

/// Every bit of a result, but not the wording of a failure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Fingerprint {
    /// Of all but the degrees of freedom and the variance.
    pub(super) result: u64,
    /// Their bits. `None` is from a folder whose release did not record them.
    pub(super) degrees: Option<u64>,
    /// The bits of the estimate of the variance parameter. `None` if it is still to be derived.
    pub(super) variance: Option<u64>,
}

impl Fingerprint {
    pub fn agrees_with(self, other: Self) -> bool {
        let agree =
            |ours: Option<u64>, theirs| ours.zip(theirs).is_none_or(|(a, b): (u64, u64)| a == b);
        self.result == other.result
            && agree(self.degrees, other.degrees)
            && agree(self.variance, other.variance)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Record {
    Ok(Interval),
    Failed { status: String, reason: String },
}

impl From<Result<Interval, Stop>> for Record {
    fn from(outcome: Result<Interval, Stop>) -> Self {
        match outcome {
            Ok(interval) => {
                let variance_estimate = interval.variance_estimate.filter(|x| x.is_finite());
                Self::Ok(Interval { values_wanted: None, variance_estimate, ..interval })
            }
            Err(stop) => Self::Failed { status: stop.code().into(), reason: stop.to_string() },
        }
    }
}

impl Record {
    pub fn interval(&self) -> Option<&Interval> {
        if let Self::Ok(interval) = self { Some(interval) } else { None }
    }

    pub fn status(&self) -> &str {
        if let Self::Failed { status, .. } = self { status } else { "ok" }
    }

    pub fn reason(&self) -> &str {
        if let Self::Failed { reason, .. } = self { reason } else { "" }
    }

    /// Such a failure may be the machine's doing, so it need not repeat.
    pub fn is_command_failure(&self) -> bool {
        self.status() == COMMAND_FAILED
    }

    pub fn fingerprint(&self) -> Fingerprint {
        let mut bytes = self.status().as_bytes().to_vec();
        if let Self::Ok(e) = self {
            let numbers = [e.estimate, e.lower, e.upper].map(f64::to_bits);
            let counts =
                [e.batch_size, e.batches, e.warmup, e.sample_size].map(|count| count as u64);
            bytes.extend(numbers.into_iter().chain(counts).flat_map(u64::to_le_bytes));
            bytes.extend(warning_codes(e).as_bytes());
        }
        let degrees = self.interval().and_then(|interval| interval.degrees_of_freedom);
        Fingerprint {
            result: crate::system::files::fingerprint(&bytes),
            degrees: Some(degrees.filter(|degrees| !degrees.is_nan()).map_or(0, f64::to_bits)),
            variance: self
                .interval()
                .and_then(|interval| interval.variance_estimate)
                .map(f64::to_bits),
        }
    }

    pub fn same_as(&self, other: &Self) -> bool {
        self.fingerprint().agrees_with(other.fingerprint())
    }
}

/// Records by cell key and replication.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Records(BTreeMap<u64, BTreeMap<usize, Record>>);

impl Records {
    pub fn of(&self, key: u64) -> &BTreeMap<usize, Record> {
        static NONE: BTreeMap<usize, Record> = BTreeMap::new();
        self.0.get(&key).unwrap_or(&NONE)
    }

    pub fn insert(&mut self, key: u64, replication: usize, record: Record) {
        self.0.entry(key).or_default().insert(replication, record);
    }

    pub(super) fn intervals_mut(&mut self, key: u64) -> impl Iterator<Item = &mut Interval> {
        let records = self.0.get_mut(&key).into_iter().flat_map(BTreeMap::values_mut);
        records.filter_map(
            |record| if let Record::Ok(interval) = record { Some(interval) } else { None },
        )
    }

    pub fn remove(&mut self, key: u64) {
        self.0.remove(&key);
    }

    pub fn keys(&self) -> impl Iterator<Item = u64> {
        self.0.keys().copied()
    }

    /// One past the highest replication held.
    pub fn end(&self) -> usize {
        self.0
            .values()
            .filter_map(|records| records.keys().next_back())
            .max()
            .map_or(0, |last| last + 1)
    }

    /// Whether a replication needs no more work. A command that failed gets another try, on the
    /// same stream.
    pub fn is_settled(&self, key: u64, replication: usize) -> bool {
        self.settled(key, replication).is_some()
    }

    pub fn settled(&self, key: u64, replication: usize) -> Option<&Record> {
        self.of(key).get(&replication).filter(|record| !record.is_command_failure())
    }

    pub fn has_settled(&self, key: u64) -> bool {
        self.of(key).values().any(|record| !record.is_command_failure())
    }

    /// Whether a cell has at least `count` t intervals, and no two differ.
    pub fn never_varies(&self, key: u64, count: usize) -> bool {
        let records = self.of(key);
        let first = records
            .values()
            .next()
            .filter(|first| first.interval().is_some_and(|e| e.degrees_of_freedom.is_some()));
        records.len() >= count.max(3)
            && first.is_some_and(|first| records.values().all(|record| record.same_as(first)))
    }

    /// Whether a cell has at least `count` records, and all are failures of a command.
    pub fn always_fails(&self, key: u64, count: usize) -> bool {
        self.of(key).len() >= count.max(1) && self.of(key).values().all(Record::is_command_failure)
    }
}
