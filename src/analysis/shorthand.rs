//! One interval in one line.

use super::{Request, Source, attempt};
use crate::base::{Goal, Interval, Stop};
use crate::registry::Registry;
use crate::series::Data;

/// An interval from all of `values`, by the procedure and checks of `harness analyze FILE`.
///
/// A precision that the values cannot meet gives [`Stop::NeedsMoreData`]. [`run`](super::run)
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
    by_default(Source::of(Data::from_values(values.to_vec())?, values.len()), goal, false)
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
    by_default(Source::of(Data::from_iterator(values), 0), goal, true)
}

fn by_default(mut source: Source, goal: Goal, reads_on: bool) -> Result<Interval, Stop> {
    let registry = Registry::without_auto();
    attempt(&Request::default(), &goal, &mut source, reads_on, &registry)?.into_interval()
}
