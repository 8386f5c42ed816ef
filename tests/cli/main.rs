//! The `harness` program, run as a user runs it.
//!
//! The ignored tests need Python with NumPy, SimPy and jsonschema, and R. CI runs them too.

mod analyze;
mod check;
#[cfg(unix)]
mod commands;
mod compare;
mod data_shapes;
mod docs;
mod formats;
#[cfg(unix)]
mod histograms;
mod interruption;
mod research;
mod run;
mod running;
mod sandbox;
mod shards;
mod tools;
