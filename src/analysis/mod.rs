//! Intervals from your own data: all that `harness analyze` does.
//!
//! A request passes through `input`, `plan`, `diagnose`, `estimate` and `answer`, in that order.
//! `stages.rs` calls each in turn.
//!
//! ```
//! use steady_harness::analysis::{self, Input, Request};
//! use steady_harness::{Goal, Registry, Target};
//! # use rand::RngExt;
//! # let mut rng = steady_harness::Stream::new(1, 0).rng();
//! # let waits: Vec<f64> = (0..100_000).map(|_| rng.random()).collect();
//!
//! let request = Request::new([Target::Mean, Goal::quantile(0.9)?.target]);
//! let analysis = analysis::run(Input::values(waits), &request, &Registry::builtin())?;
//! for answer in analysis.answers() {
//!     println!("{}: {:?} to {:?}", answer.target, answer.lower, answer.upper);
//! }
//! # assert!((analysis.answers()[1].estimate.unwrap() - 0.9).abs() < 0.005);
//! # Ok::<(), steady_harness::Failure>(())
//! ```

mod answer;
mod auto;
mod compare;
mod comparing;
mod diagnose;
mod drive;
mod estimate;
mod finding;
mod input;
mod options;
mod plan;
mod recorded;
mod registered;
mod request;
mod requirement;
mod running;
mod shorthand;
mod stages;
mod stream;
mod watch;
mod wording;

pub use crate::base::Better;
pub use crate::base::SharedValues;
pub use crate::dataset::{ReadOptions, Recording, Selection};
#[cfg(feature = "input")]
pub use crate::input::{Frame, FrameColumn};
pub use crate::process::Pairing;
pub use answer::{Answer, Status};
#[cfg(feature = "input")]
pub use compare::System;
pub use compare::{Compared, Comparison, Direction, compare};
pub use comparing::Comparing;
#[cfg(feature = "study")]
pub use drive::{Model, Printer, Sweep, analyze_runs, compare_runs};
pub use finding::{Finding, Severity, Step};
pub use input::Input;
pub use options::{COMPARE_OPTIONS, Declaration, OPTIONS, Options, RUN_OPTIONS, Setter};
pub use request::Request;
pub use requirement::{Limit, Requirement, Verdict};
pub use running::{Running, Unfinished};
#[cfg(feature = "input")]
pub use shorthand::{Columns, run_columns};
pub use shorthand::{analyze, analyze_stream};
pub(crate) use stages::Examined;
#[cfg(feature = "input")]
pub(crate) use stages::only_sample;
pub use stages::{Analysis, run};
