//! Runs a simulator until the question is answered: all that the option `run` does.
//!
//! The driver takes *looks* at growing amounts of data. Each look sees the first rows of the first
//! seeds and nothing else, so no answer depends on which run happened to finish first.
//! `estimating.rs`, `deciding.rs` and `selecting.rs` each ask one kind of question. The data come
//! from the user's `models`, or in a study from the `paths` of a process.

mod course;
mod deciding;
mod driver;
mod estimating;
mod kind;
#[cfg(feature = "study")]
mod models;
mod paths;
mod progress;
mod selecting;
mod simulator;
#[cfg(test)]
mod tests;

pub(super) use kind::KIND;
#[cfg(feature = "study")]
pub use models::{Model, Printer, Sweep, analyze_runs, compare_runs};
