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
mod agreement;
mod answer;
mod attempt;
mod auto;
#[cfg(feature = "input")]
mod columns;
mod course;
mod defaults;
#[cfg(feature = "input")]
mod files;
mod groups;
mod input;
mod order;
mod pooled;
mod request;
mod shorthand;
mod source;
mod steadiness;
mod steps;
mod stored;
mod stretch;
mod survey;
mod time_slots;
mod verdict;

pub(crate) use about::About;
pub use answer::{Answer, Status};
pub(crate) use attempt::plain_estimate;
#[cfg(feature = "input")]
pub use columns::{Columns, run_columns};
#[cfg(feature = "input")]
pub(crate) use files::read_whole;
pub use input::Input;
pub use request::Request;
pub use shorthand::{analyze, analyze_stream};
pub(crate) use source::Source;
pub use steps::Step;
pub(crate) use verdict::attempt;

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
    // A wrong request is refused before any data are read.
    request.goals()?;
    answer_all(input.open(request, registry)?, request, registry)
}

fn answer_all<'a>(
    mut source: Source<'a>,
    request: &Request,
    registry: &Registry,
) -> Result<Analysis<'a>> {
    let goals = request.goals()?;
    let outcomes = goals.iter().map(|goal| attempt::conclude(request, goal, &mut source, registry));
    let outcomes = outcomes.collect::<Result<Vec<_>>>()?;
    // Only now is it known how much of a stream was read.
    let survey = source.survey(request)?;
    let mut about = source.close()?;
    survey.remark(&mut about, outcomes.iter().any(|outcome| outcome.result.is_ok()));
    about.notes.extend(outcomes.iter().filter_map(|outcome| outcome.remark.clone()));
    let together = (request.simultaneous && goals.len() > 1).then_some(request.confidence.level());
    let answer = |outcome| Answer::new(outcome, &about, together).with_findings(&survey);
    Ok(Analysis { answers: outcomes.into_iter().map(answer).collect(), about, source })
}
