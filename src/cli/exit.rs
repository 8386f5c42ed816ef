//! The exit codes of `harness`.

use crate::base::failure::Cause;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Exit {
    Done = 0,
    Regression = 1,
    BadInput = 2,
    NoInterval = 3,
    System = 4,
    Interrupted = 130,
}

impl From<Cause> for Exit {
    fn from(cause: Cause) -> Self {
        match cause {
            Cause::BadInput => Self::BadInput,
            Cause::System => Self::System,
            Cause::Cancelled => Self::Interrupted,
        }
    }
}
