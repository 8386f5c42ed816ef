//! Running a study, and keeping its results safe.

pub(crate) mod calibration;
pub(crate) mod folder;
mod journal;
pub(crate) mod manifest;
pub(crate) mod merge;
pub(crate) mod pilot;
pub(crate) mod progress;
mod record;
pub(crate) mod resume;
mod rows;
pub(crate) mod runner;

pub(crate) use record::{Estimate, Record, Results};

use std::fmt;

/// Every `count`-th replication, starting from `index`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Shard {
    pub index: usize,
    pub count: std::num::NonZeroUsize,
}

impl Shard {
    pub fn holds(self, replication: usize) -> bool {
        replication % self.count == self.index
    }

    /// Its folder within the folder of the whole study.
    pub fn folder(self, whole: &std::path::Path) -> std::path::PathBuf {
        whole.join("shards").join(format!("{}-of-{}", self.index, self.count))
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

impl std::str::FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let shard = text.split_once('/').and_then(|(index, count)| {
            Some(Self { index: index.parse().ok()?, count: count.parse().ok()? })
        });
        shard
            .filter(|shard| shard.index < shard.count.get())
            .ok_or("write I/N with I from 0 to N − 1, such as 0/4")
    }
}
