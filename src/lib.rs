//! Confidence intervals for steady-state simulation output, and a test bed that measures how
//! often they cover the truth.
//!
//! - [`analyze`] and [`analyze_stream`] give an interval from a slice or an iterator.
//! - A [`Recorder`] takes any number of values from a running model, in a fixed size.
//! - [`analysis`] does all that `harness analyze` does, from values, replications or files.
//! - `experiment` runs, loads, checks and merges whole studies.
//! - A [`Registry`] builds any process or procedure by name, to run on [`Data`].
//! - To add your own, implement [`Procedure`] or [`Process`] and register its kind. `run_cli` then
//!   gives the whole `harness` program with it.
//!
//! | Feature | Adds |
//! |---|---|
//! | None | Processes, procedures and [`analysis`] of values in memory. It builds in seconds |
//! | `serde` | Saving and loading a [`Recorder`] |
//! | `input` | Readers for data files, apart from Parquet and Arrow |
//! | `study` | Those two, `experiment`, reports and plots. It needs polars |
//! | `cli`, the default | `run_cli` and the program |
//!
//! Outside `run_cli` the library prints nothing, and changes nothing that the whole process shares.

// The lower rooms hold helpers that only the upper ones call.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

// The plain implementation, which the unit tests share with the benchmarks, names the crate.
#[cfg(test)]
extern crate self as steady_harness;
#[cfg(test)]
#[path = "../benches/plain/mod.rs"]
mod plain;
#[cfg(test)]
mod test_support;

// `docs/architecture.md` gives the order in which these may use each other.
pub mod analysis;
mod base;
#[cfg(feature = "cli")]
mod cli;
#[cfg(feature = "study")]
mod command;
mod dataset;
#[cfg(feature = "study")]
mod evaluate;
#[cfg(feature = "study")]
pub mod experiment;
#[cfg(feature = "input")]
#[doc(hidden)]
pub mod input;
mod kernel;
mod procedure;
mod process;
mod random;
mod registry;
#[cfg(feature = "study")]
mod report;
mod series;
#[cfg(feature = "study")]
mod spec;
pub mod stats;
#[cfg(feature = "study")]
mod study;
#[cfg(feature = "input")]
mod system;
#[cfg(feature = "study")]
mod table;

pub use analysis::{analyze, analyze_stream};
pub use base::failure::{Cause, Failure};
pub use base::parameters::Parameter;
pub use base::{
    Batches, Cancel, Confidence, Control, DensityEstimator, Goal, Interval, Invalid, Keyword,
    Mention, Message, Notice, Parameters, Point, Precision, Probability, Progress, Spelling, Stop,
    Target, Value, Warning,
};
#[cfg(feature = "cli")]
pub use cli::{run_cli, run_cli_with};
pub use dataset::Recorder;
pub use kernel::InstructionSet;
pub use procedure::stopping::sectioning::Sectioning;
pub use procedure::{ConfiguredProcedure, Procedure, ProcedureKind, Sampling, Targets};
pub use process::{Generator, Process, ProcessKind};
pub use random::{STREAM_VERSION, Stream};
pub use registry::{Kind, Registry, Role};
pub use series::{Data, QuantileRule, Series, Weight};
