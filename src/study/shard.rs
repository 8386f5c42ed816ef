//! A share of a study's replications, for one machine.

use std::fmt;

/// Every N-th replication, starting from I. It is parsed from `I/N`, such as `0/4`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Shard {
    pub(crate) index: usize,
    pub(crate) count: std::num::NonZeroUsize,
}

impl Shard {
    pub(crate) fn holds(self, replication: usize) -> bool {
        replication % self.count == self.index
    }

    /// Its folder within the folder of the whole study.
    pub(crate) fn folder(self, whole: &std::path::Path) -> std::path::PathBuf {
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
