//! What is kept of each replication of each cell.

use crate::{Interval, Stop};
use std::collections::BTreeMap;

const COMMAND_FAILED: &str = "command_failed";

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Estimate {
    pub estimate: f64,
    pub lower: f64,
    pub upper: f64,
    pub batch_size: usize,
    pub batches: usize,
    pub warmup: usize,
    pub sample_size: usize,
    pub degrees_of_freedom: Option<f64>,
    /// Codes separated by spaces.
    pub warnings: String,
}

impl Estimate {
    pub fn half_length(&self) -> f64 {
        0.5 * self.upper - 0.5 * self.lower
    }

    pub fn covers(&self, truth: f64) -> bool {
        (self.lower..=self.upper).contains(&truth)
    }

    /// The error as a multiple of the interval's arm on that side; above 1 for a miss.
    pub fn error_in_arms(&self, truth: f64) -> f64 {
        let arm = if truth > self.estimate {
            self.upper - self.estimate
        } else {
            self.estimate - self.lower
        };
        if truth == self.estimate { 0.0 } else { (truth - self.estimate).abs() / arm.max(0.0) }
    }

    /// Whether it has a warning that asks the user to act.
    pub fn is_warned(&self) -> bool {
        self.warnings.split_whitespace().any(|code| code != crate::Warning::CautiousInterval.code())
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Record {
    Ok(Estimate),
    Failed { status: String, reason: String },
}

impl From<Result<Interval, Stop>> for Record {
    fn from(outcome: Result<Interval, Stop>) -> Self {
        match outcome {
            Ok(Interval {
                estimate,
                lower,
                upper,
                batch_size,
                batches,
                warmup,
                sample_size,
                degrees_of_freedom,
                warnings,
            }) => {
                let warnings =
                    warnings.iter().map(|warning| warning.code()).collect::<Vec<_>>().join(" ");
                Self::Ok(Estimate {
                    estimate,
                    lower,
                    upper,
                    batch_size,
                    batches,
                    warmup,
                    sample_size,
                    degrees_of_freedom,
                    warnings,
                })
            }
            Err(stop) => Self::Failed { status: stop.code().into(), reason: stop.to_string() },
        }
    }
}

impl Record {
    pub fn estimate(&self) -> Option<&Estimate> {
        if let Self::Ok(estimate) = self { Some(estimate) } else { None }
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

    /// Every bit of the result, but not the wording of a failure.
    pub fn fingerprint(&self) -> u64 {
        let mut bytes = self.status().as_bytes().to_vec();
        if let Self::Ok(e) = self {
            let numbers = [e.estimate, e.lower, e.upper].map(f64::to_bits);
            let counts =
                [e.batch_size, e.batches, e.warmup, e.sample_size].map(|count| count as u64);
            bytes.extend(numbers.into_iter().chain(counts).flat_map(u64::to_le_bytes));
            bytes.extend(e.warnings.as_bytes());
        }
        crate::system::files::fingerprint(&bytes)
    }

    pub fn same_as(&self, other: &Self) -> bool {
        self.fingerprint() == other.fingerprint()
    }
}

/// Records by cell key and replication.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Results(BTreeMap<u64, BTreeMap<usize, Record>>);

impl Results {
    pub fn of(&self, key: u64) -> &BTreeMap<usize, Record> {
        static NONE: BTreeMap<usize, Record> = BTreeMap::new();
        self.0.get(&key).unwrap_or(&NONE)
    }

    pub fn insert(&mut self, key: u64, replication: usize, record: Record) {
        self.0.entry(key).or_default().insert(replication, record);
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
        self.of(key).get(&replication).is_some_and(|record| !record.is_command_failure())
    }

    /// Whether a cell has at least `count` t intervals, and no two differ.
    pub fn never_varies(&self, key: u64, count: usize) -> bool {
        let records = self.of(key);
        let first = records
            .values()
            .next()
            .filter(|first| first.estimate().is_some_and(|e| e.degrees_of_freedom.is_some()));
        records.len() >= count.max(3)
            && first.is_some_and(|first| records.values().all(|record| record == first))
    }

    /// Whether a cell has at least `count` records, and all are failures of a command.
    pub fn always_fails(&self, key: u64, count: usize) -> bool {
        self.of(key).len() >= count.max(1) && self.of(key).values().all(Record::is_command_failure)
    }
}
