//! The procedures that `harness analyze` uses when none is named, and the same for the library.

use crate::{Data, Goal, Interval, Registry, Stop, Target, Value};

pub(crate) type Choice = (&'static str, Vec<(&'static str, Value)>);

/// For a sample of which all is to be used. `docs/choosing-a-procedure.md` gives the evidence.
pub(crate) fn for_sample(target: Target, series: usize) -> Choice {
    let warmup = ("warmup", "auto".into());
    match (target, series) {
        (Target::Mean, 1) => ("heidelberger_welch", vec![warmup]),
        (Target::Mean, _) => ("replication_deletion", vec![warmup]),
        (Target::Quantile(_), 1) => ("fquest", vec![warmup]),
        (Target::Quantile(_), _) => ("firquest", vec![warmup]),
    }
}

/// For a source that can be read for as long as needed.
pub(crate) fn for_stream(target: Target) -> Choice {
    (if target == Target::Mean { "spsts" } else { "sqsts" }, Vec::new())
}

/// An interval from all of `values`, by the procedure and checks of `harness analyze FILE`.
///
/// A precision that the values cannot meet gives [`Stop::NeedsMoreData`].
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
    let (kind, mut settings) = for_sample(goal.target, 1);
    settings.extend([("samples", values.len().max(1).into()), ("guarded", true.into())]);
    let procedure = Registry::builtin().procedure(kind, &settings)?;
    let unlimited = goal.with_precision(crate::Precision::NONE);
    let interval = procedure.run(&mut Data::from_values(values.to_vec())?, &unlimited)?;
    require_precision(&interval, &goal)?;
    Ok(interval)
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
    let (kind, mut settings) = for_stream(goal.target);
    settings.push(("guarded", true.into()));
    let interval = Registry::builtin()
        .procedure(kind, &settings)?
        .run(&mut Data::from_iterator(values), &goal)?;
    require_precision(&interval, &goal)?;
    Ok(interval)
}

/// Says how many values the goal's precision would take, if `interval` falls short of it.
pub(crate) fn require_precision(interval: &Interval, goal: &Goal) -> Result<(), Stop> {
    let allowed = goal.precision.allowed_half_length(interval.estimate);
    // The allowance is for limits that were rounded when they were formed.
    if interval.half_length() <= allowed + 2.0 * f64::EPSILON * (allowed + interval.estimate.abs())
    {
        return Ok(());
    }
    if allowed == 0.0 {
        return Err(Stop::RelativeToZero);
    }
    let ratio = interval.half_length() / allowed;
    let kept = interval.sample_size.saturating_sub(interval.warmup) as f64;
    Err(Stop::NeedsMoreData {
        needed: interval.warmup + (kept * ratio * ratio).min(1e18).ceil() as usize,
    })
}
