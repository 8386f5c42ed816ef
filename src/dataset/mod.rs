//! The user's data in one form, whatever they came from.
//!
//! A reader gives an [`Output`] for each column of each group, with a [`Recording`] for each
//! replication. [`Sample::of`] then settles missing values, caps, times and weights, for files and
//! arrays alike.

mod histograms;
mod recorder;
mod rows;
mod sample;
mod selection;
mod time_slots;

pub use recorder::Recorder;
pub(crate) use recorder::{Budget, Condenser, Focus};
pub(crate) use rows::Preparation;
pub(crate) use sample::Sample;
pub use selection::{ReadOptions, Selection};

pub use crate::base::Recording;
use crate::base::failure::Result;

/// The columns that name a group, each with its value.
pub(crate) type GroupLabel = Vec<(String, String)>;

/// One column of one group: the data behind one row of answers.
#[derive(Clone)]
pub(crate) struct Output {
    pub group: GroupLabel,
    pub column: Option<String>,
    /// An error here does not stop the other outputs.
    pub replications: Result<Vec<Recording>>,
}

impl Output {
    pub fn is_benchmark(&self) -> bool {
        self.replications.iter().flatten().any(|one| one.measure.is_some())
    }
}
