//! Confidence intervals for steady-state simulation output, and a test bed that measures how
//! often they cover the truth.
//!
//! - [`analyze`] and [`analyze_stream`] give an interval from a slice or an iterator.
//! - A [`Registry`] builds any process or procedure by name, to run on [`Data`].
//! - To add your own, implement [`Procedure`] or [`Process`] and register its kind. With the
//!   default feature `cli`, `run_cli` then gives the whole `harness` program with it.
//!
//! With `default-features = false` the crate has no tables, plots or command line, and builds
//! in seconds.

// The plain implementation, which the unit tests share with the benchmarks, names the crate.
#[cfg(test)]
extern crate self as steady_harness;
#[cfg(test)]
#[path = "../benches/plain/mod.rs"]
mod plain;

#[cfg(feature = "cli")]
mod cli;
#[cfg(feature = "cli")]
mod command;
mod defaults;
#[cfg(feature = "cli")]
mod evaluate;
#[cfg(feature = "cli")]
mod failure;
#[cfg(feature = "cli")]
mod frame;
mod goal;
#[cfg(feature = "input")]
#[doc(hidden)]
pub mod input;
mod kernel;
mod outcome;
mod parameters;
mod procedure;
mod process;
mod random;
mod registry;
#[cfg(feature = "cli")]
mod report;
mod series;
#[cfg(feature = "cli")]
mod spec;
pub mod stats;
#[cfg(feature = "cli")]
mod study;
#[cfg(feature = "cli")]
mod system;
#[cfg(test)]
mod test_support;
mod text;

#[cfg(feature = "cli")]
pub use cli::run_cli;
pub use defaults::{analyze, analyze_stream};
pub use goal::{Confidence, Goal, Invalid, Precision, Probability, Target};
pub use kernel::InstructionSet;
pub use outcome::{Interval, Stop, Warning};
pub use parameters::{Parameters, Value};
pub use procedure::stopping::sectioning::Sectioning;
pub use procedure::{ConfiguredProcedure, Procedure, ProcedureKind, Sampling, Targets};
pub use process::{Generator, Process, ProcessKind};
pub use random::{STREAM_VERSION, Stream};
pub use registry::Registry;
pub use series::{Batches, Data, QuantileRule, Series, Weight};
