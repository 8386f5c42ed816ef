//! Intervals from your own data: all that `harness analyze` does.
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

mod about;
mod answer;
mod attempt;
mod defaults;
#[cfg(feature = "input")]
mod files;
mod input;
mod request;
mod shorthand;
mod source;
mod stored;
mod time_slots;

pub(crate) use about::About;
pub use answer::{Answer, Status};
pub(crate) use attempt::{attempt, plain_estimate};
#[cfg(feature = "input")]
pub(crate) use files::read_whole;
pub use input::Input;
pub use request::Request;
pub use shorthand::{analyze, analyze_stream};
pub(crate) use source::Source;

#[cfg(feature = "input")]
pub use crate::input::ReadOptions;

use crate::base::failure::Result;
use crate::registry::Registry;

/// The answers to a [`Request`], with the data that they came from.
pub struct Analysis<'a> {
    pub(crate) answers: Vec<Answer>,
    pub(crate) about: About,
    pub(crate) source: Source<'a>,
}

impl Analysis<'_> {
    /// One for each target, in the order asked.
    pub fn answers(&self) -> &[Answer] {
        &self.answers
    }
}

/// Answers `request` from `input`, with the procedures in `registry`.
///
/// Data that are too few or have no steady state give an [`Answer`] that says so. An error means
/// that the data could not be read, or that the request is wrong.
pub fn run<'a>(input: Input<'a>, request: &Request, registry: &Registry) -> Result<Analysis<'a>> {
    let goals = request.goals()?;
    let mut source = input.open(request, registry)?;
    let outcomes = goals.iter().map(|goal| attempt::conclude(request, goal, &mut source, registry));
    let outcomes = outcomes.collect::<Result<Vec<_>>>()?;
    // Only now is it known how much of a stream was read.
    let about = source.close()?;
    let together = (request.simultaneous && goals.len() > 1).then_some(request.confidence.level());
    let answers = outcomes.into_iter().map(|outcome| Answer::new(outcome, &about, together));
    Ok(Analysis { answers: answers.collect(), about, source })
}
