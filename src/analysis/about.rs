//! The facts about the data that every answer repeats.

/// A stream may never end. This many values take 800 MB.
pub(super) const MOST_FROM_A_STREAM: usize = 100_000_000;

/// What was read.
#[derive(Clone, Default)]
pub(crate) struct About {
    pub name: String,
    pub series: usize,
    /// Values in each series, after `dropped`.
    pub length: usize,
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
        self.observations.min((self.length + self.dropped) * self.series)
    }
}
