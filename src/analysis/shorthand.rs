//! Short ways to call [`run`].

use super::answer::Answer;
use super::finding::{Finding, Severity};
use super::input::Input;
use super::plan;
use super::request::Request;
use super::stages::run;
use crate::base::failure::Cause;
use crate::base::{Goal, Interval, Stop, Target};
use crate::procedure::block_score::LEAST_VALUES;
use crate::registry::Registry;
use crate::series::DEFAULT_MAX_SAMPLES;

/// An interval from all of `values`, by the procedure and checks of `harness analyze FILE`.
///
/// A precision that the values cannot meet gives [`Stop::NeedsMoreData`]. [`run`]
/// gives the interval as well, and takes several targets and other kinds of input.
///
/// ```
/// use steady_harness::{Goal, analyze};
/// # use rand::RngExt;
/// # let mut rng = steady_harness::Stream::new(1, 0).rng();
/// # let values: Vec<f64> = (0..100_000).map(|_| rng.random()).collect();
///
/// let interval = analyze(&values, Goal::quantile(0.95)?)?;
/// println!("{} in [{}, {}]", interval.estimate, interval.lower, interval.upper);
/// # assert!((interval.estimate - 0.95).abs() < 0.003);
/// # Ok::<(), steady_harness::Stop>(())
/// ```
pub fn analyze(values: &[f64], goal: Goal) -> Result<Interval, Stop> {
    if values.is_empty() {
        return Err(Stop::NeedsMoreData { needed: LEAST_VALUES });
    }
    only_interval(
        Input::values(values.to_vec()),
        goal,
        &Request::default(),
        &Registry::without_auto(),
    )
}

/// An interval from as many of `values` as it takes, like `harness analyze -`.
///
/// ```
/// use steady_harness::{Goal, Precision, analyze_stream};
/// # use rand::RngExt;
/// # let mut rng = steady_harness::Stream::new(1, 0).rng();
/// # let simulator = std::iter::repeat_with(|| rng.random::<f64>());
///
/// let goal = Goal::mean().with_precision(Precision::relative(0.001)?);
/// let interval = analyze_stream(simulator, goal)?;
/// assert!(interval.half_length() <= 0.001 * interval.estimate);
/// # Ok::<(), steady_harness::Stop>(())
/// ```
pub fn analyze_stream(values: impl IntoIterator<Item = f64>, goal: Goal) -> Result<Interval, Stop> {
    // Naming the procedure keeps a stream that ends too soon from being judged as a file.
    let mut request = Request { max_samples: Some(DEFAULT_MAX_SAMPLES), ..Request::default() };
    let sequential = plan::procedure(&request, goal.target, 1, true).0.to_owned();
    request.procedure = (!matches!(goal.target, Target::TailMean(_))).then_some(sequential);
    only_interval(Input::iterator(values), goal, &request, &Registry::without_auto())
}

/// The interval for `goal`, if it is all that was asked for. `options` has the rest of the request.
pub(super) fn only_interval(
    input: Input,
    goal: Goal,
    options: &Request,
    registry: &Registry,
) -> Result<Interval, Stop> {
    let Goal { target, confidence, precision } = goal;
    let request = Request { targets: vec![target], confidence, precision, ..options.clone() };
    interval_of(&run(input, &request, registry).map_err(stop_for)?.answers[0])
}

pub(super) fn stop_for(failure: crate::base::failure::Failure) -> Stop {
    match failure.cause() {
        Cause::Cancelled => Stop::Interrupted,
        _ => failure.stop.map_or(Stop::BadData(failure.message.to_string()), |stop| *stop),
    }
}

/// The interval of an answer that is all that was asked for, or else why it is not.
pub(super) fn interval_of(Answer { findings, interval, .. }: &Answer) -> Result<Interval, Stop> {
    let problem = findings.iter().find(|finding| finding.severity() == Severity::Problem);
    Err(match (problem, interval) {
        (None, Some(interval)) => return Ok(interval.clone()),
        (
            Some(
                &(Finding::TooFew { needed, limit, .. } | Finding::Imprecise { needed, limit, .. }),
            ),
            _,
        ) => match limit.filter(|limit| needed > *limit) {
            Some(limit) => Stop::SampleLimit { needed, limit },
            None => Stop::NeedsMoreData { needed },
        },
        (Some(Finding::Stopped(stop)), _) => stop.clone(),
        (Some(stall @ (Finding::Constant { .. } | Finding::Stuck { .. })), _) => {
            Stop::Degenerate(stall.message().to_string())
        }
        (refusal, _) => {
            Stop::TestsFailed(refusal.map(Finding::message).unwrap_or_default().to_string())
        }
    })
}

/// What `run_columns` finds.
#[cfg(feature = "input")]
pub struct Columns {
    answers: Vec<Answer>,
}

#[cfg(feature = "input")]
impl Columns {
    /// One for each column and target, column by column. [`Answer::column`] names each.
    pub fn answers(&self) -> &[Answer] {
        &self.answers
    }
}

/// Answers `request` for every column of numbers in the files, apart from clocks and counters.
///
/// A column that cannot be analysed gets answers that say why, and does not stop the others.
#[cfg(feature = "input")]
pub fn run_columns(
    paths: impl IntoIterator<Item = impl Into<std::path::PathBuf>>,
    options: &crate::dataset::ReadOptions,
    request: &Request,
    registry: &Registry,
) -> Result<Columns, crate::base::failure::Failure> {
    let options = crate::dataset::ReadOptions { all_columns: true, ..options.clone() };
    Ok(Columns { answers: run(Input::files(paths, options), request, registry)?.answers })
}
