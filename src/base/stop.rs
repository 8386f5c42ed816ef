//! Why there is no interval.

use super::text::grouped;

/// A number outside its range, or a request that cannot be served. The text gives the remedy.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Invalid(pub(crate) String);

/// Why a procedure ended without an interval.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Stop {
    /// The data ended too soon.
    #[error("the data are too few; about {} values are needed", grouped(*needed))]
    NeedsMoreData {
        /// The total length wanted, over all series.
        needed: usize,
    },
    /// The procedure asked for more than `max_samples`.
    #[error("about {} values are needed, above the limit of {}", grouped(*needed), grouped(*limit))]
    SampleLimit {
        /// The total length wanted, over all series.
        needed: usize,
        /// The limit in force.
        limit: usize,
    },
    /// The data have no variation where the procedure needs some.
    #[error("{0}")]
    Degenerate(String),
    /// A relative precision around zero, which no sample size meets.
    #[error("the target is zero, or too near it for a relative precision; ask for an absolute one")]
    RelativeToZero,
    /// The data failed the procedure's tests.
    #[error("{0}")]
    TestsFailed(String),
    /// A value is not a finite number, or a source of data is malformed.
    #[error("{0}")]
    BadData(String),
    /// An external command crashed, hung or printed nonsense.
    #[error("{0}")]
    Command(String),
    /// The request itself is wrong.
    #[error(transparent)]
    Invalid(#[from] Invalid),
    /// The work does not fit in the memory allowed. A study never stores this as a result.
    #[error("the memory allowed is too little")]
    OutOfMemory,
    /// The user interrupted the work. A study never stores this as a result.
    #[error("interrupted")]
    Interrupted,
}

impl Stop {
    pub(crate) fn overflow() -> Self {
        Self::BadData("the values are too large to compute with; divide them by a constant".into())
    }

    /// A stable name, as in the `status` column of result tables.
    pub fn code(&self) -> &'static str {
        match self {
            Self::NeedsMoreData { .. } => "needs_more_data",
            Self::SampleLimit { .. } => "sample_limit",
            Self::Degenerate(_) => "degenerate",
            Self::RelativeToZero => "relative_to_zero",
            Self::TestsFailed(_) => "tests_failed",
            Self::BadData(_) => "bad_data",
            Self::Command(_) => "command_failed",
            Self::Invalid(_) => "invalid",
            Self::OutOfMemory => "out_of_memory",
            Self::Interrupted => "interrupted",
        }
    }
}
