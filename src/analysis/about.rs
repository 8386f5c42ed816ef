//! The facts about the data that every answer repeats.

/// A stream may never end. This many values take 800 MB.
pub(super) const MOST_FROM_A_STREAM: usize = 100_000_000;

/// What was read.
#[derive(Clone, Default)]
pub(crate) struct About {
    pub name: String,
    pub series: usize,
    /// What messages call each stored series.
    pub names: Vec<String>,
    /// Values in the shortest series, after `dropped`.
    pub length: usize,
    /// The same for each stored series. It is empty if all have `length`.
    pub lengths: Vec<usize>,
    /// Whether longer series are used to their ends.
    pub uses_all: bool,
    /// Whether each value has a weight of its own.
    pub is_weighted: bool,
    /// Whether another column seems to count how often each value occurred.
    pub has_counts: bool,
    /// By `--warmup`, from each series.
    pub dropped: usize,
    /// Values read, over all series.
    pub observations: usize,
    /// If values are read on demand, the most that may be.
    pub live_limit: Option<usize>,
    /// With time weights: the time that one value of the series stands for.
    pub slot: Option<f64>,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

impl About {
    /// The values that the analysis can use, with those that `--warmup` drops.
    pub fn usable(&self) -> usize {
        if self.uses_all && self.slot.is_none() {
            return self.observations;
        }
        self.observations.min((self.length + self.dropped) * self.series)
    }

    pub fn length_of(&self, series: usize) -> usize {
        self.lengths.get(series).copied().unwrap_or(self.length)
    }

    pub fn has_one_length(&self) -> bool {
        self.lengths.iter().all(|&length| length == self.length)
    }

    /// Whether the default interval comes from groups of values, even with no cycle.
    pub fn is_grouped(&self) -> bool {
        self.series > 1 || self.is_weighted
    }
}
