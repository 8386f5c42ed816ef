//! Two or more systems side by side: all that `harness compare` does.
//!
//! Each system is first analysed alone. `systems.rs` lines their answers up, `change.rs` and
//! `pairing.rs` give the interval for each change, and `best.rs` rules systems out.

mod best;
mod change;
mod kind;
mod pairing;
#[cfg(feature = "input")]
mod paths;
mod rows;
mod systems;

pub(super) use kind::KIND;
#[cfg(feature = "study")]
pub(super) use paths::SAVED_RUNS;
#[cfg(feature = "input")]
pub use paths::System;
pub use rows::{Compared, Comparison, Direction, compare};
pub(super) use systems::find_baseline;
