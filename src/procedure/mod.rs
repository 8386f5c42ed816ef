//! Interval procedures, a file each. None contains threads, files or vector instructions.

mod batch_size;
pub(crate) mod block_score;
mod configured;
pub(crate) mod guard;
mod kind;
pub(crate) mod mean;
pub(crate) mod quantile;
pub(crate) mod selection;
pub(crate) mod shared;
pub(crate) mod stopping;
#[cfg(test)]
mod tests;
pub(crate) mod transform;

pub use configured::ConfiguredProcedure;
pub(crate) use kind::{Checks, Provenance, Subject};
pub use kind::{ProcedureKind, Sampling, Targets};

use crate::base::{Goal, Interval, Stop};
use crate::series::Data;

/// A way to get a confidence interval from series that grow on demand.
///
/// `examples/custom_procedure.rs` implements one.
pub trait Procedure: Send + Sync {
    /// Reads as much of `data` as it needs. The same data and goal must give the same result.
    fn run(&self, data: &mut Data, goal: &Goal) -> Result<Interval, Stop>;

    /// Why these settings cannot serve `goal`, if they cannot. A spec is refused with it.
    fn objection(&self, _goal: &Goal) -> Option<String> {
        None
    }
}
