//! What the driver needs of anything that makes data.

use crate::analysis::input::Dataset;
use crate::base::failure::{Failure, Result};

/// The first `rows` of the first `runs` of a system.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Amount {
    pub runs: usize,
    /// `None` for whole runs.
    pub rows: Option<usize>,
}

/// How far an order for data has got.
pub(super) struct Reached {
    /// What every system of the order has by now.
    pub amount: Amount,
    /// Whether a run has ended before it gave the rows that were wanted.
    pub has_ended: bool,
}

/// A system's name, and each swept parameter with its value there.
#[derive(Clone)]
pub(super) struct Label {
    pub name: String,
    pub settings: Vec<(String, String)>,
}

/// Run i of every system has the same seed.
pub(super) trait Simulator {
    fn labels(&self) -> Vec<Label>;

    /// Works towards `wanted` of each of `systems`. It comes back after a moment, done or not.
    fn advance(&mut self, systems: &[usize], wanted: Amount) -> Result<Reached>;

    /// At least an `amount` that has been reached. Rows beyond it are for the caller to cut.
    fn dataset(&mut self, system: usize, amount: Amount) -> Result<Dataset>;

    /// No more data of `system` will be wanted.
    fn release(&mut self, _system: usize) {}

    /// What to say of a run that has still given nothing, if there is one.
    fn silence(&mut self) -> Option<Failure> {
        None
    }
}
