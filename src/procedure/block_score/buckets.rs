//! What the width of the buckets adds to an interval from histograms.
//!
//! The interval is first found as if every value were at the mean of its bin. Its lower limit then moves
//! to where it would be with every value at its bin's lower bound, and its upper limit likewise.

use super::pool;
use super::spread::Look;
use crate::base::{Goal, Interval, Stop, Target, Warning};
use crate::series::Run;
use crate::stats::invert_increasing;

/// The buckets are said to limit an interval when they make up this much of it.
const MOSTLY: f64 = 0.5;

fn bins<'r>(runs: &'r [Run]) -> impl Iterator<Item = (f64, [f64; 2], f64)> + 'r {
    runs.iter().flat_map(|run| run.weighted().zip(run.bounds())).map(|((x, w), own)| (x, *own, w))
}

/// The furthest that the value can be which has the rank of `limit`, on `side` 0 (below) or 1.
fn rounded_outward(runs: &[Run], limit: f64, side: usize) -> f64 {
    let sign = if side == 0 { 1.0 } else { -1.0 };
    let outside: f64 = bins(runs).filter(|(x, ..)| sign * x < sign * limit).map(|(.., w)| w).sum();
    // Only a bin that reaches past the limit can carry it further out.
    let reaching = bins(runs).filter(|(_, bounds, _)| sign * bounds[side] < sign * limit);
    let mut edges: Vec<(f64, f64)> = reaching.map(|(_, own, w)| (sign * own[side], w)).collect();
    edges.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let mut passed = 0.0;
    let is_reached = |(_, weight): &&(f64, f64)| {
        passed += weight;
        passed > outside * (1.0 + 1e-12)
    };
    edges.iter().find(is_reached).map_or(limit, |(edge, _)| sign * edge)
}

/// The quantile if each bin's values were spread evenly over it. It is between `lower` and `upper`.
fn interpolated(runs: &[Run], p: f64, [lower, upper]: [f64; 2]) -> f64 {
    let total: f64 = bins(runs).map(|(.., weight)| weight).sum();
    let below: f64 = bins(runs).filter(|(_, own, _)| own[1] < lower).map(|(.., w)| w).sum();
    let near: Vec<_> =
        bins(runs).filter(|(_, own, _)| own[1] >= lower && own[0] <= upper).collect();
    let share_up_to = |x: f64| {
        let part = |&(_, [from, to], weight): &(f64, [f64; 2], f64)| {
            weight * if x >= to { 1.0 } else { ((x - from) / (to - from)).max(0.0) }
        };
        (below + near.iter().map(part).sum::<f64>()) / total
    };
    invert_increasing(share_up_to, p, lower, upper)
}

/// How far the mean of `effect` could be below and above that of the bins' means.
fn slack(runs: &[Run], effect: impl Fn(f64) -> f64) -> [f64; 2] {
    let excludes_lower = runs.iter().filter_map(|run| run.histograms).any(|own| own.excludes_lower);
    let total: f64 = bins(runs).map(|(.., weight)| weight).sum();
    [0, 1].map(|side| {
        let gap = |(x, bounds, weight): (f64, [f64; 2], f64)| {
            let bound =
                if side == 0 && excludes_lower { bounds[0].next_up() } else { bounds[side] };
            weight / total * (effect(bound) - effect(x)).abs()
        };
        bins(runs).map(gap).sum()
    })
}

/// Widens `look`, if `runs` are histograms.
pub(super) fn allow_for(look: &mut Look, runs: &[Run], goal: &Goal) -> Result<(), Stop> {
    if runs.iter().all(|run| run.histograms.is_none()) {
        return Ok(());
    }
    let has_exact_sums =
        runs.iter().filter_map(|run| run.histograms).all(|own| own.block_size.is_some());
    let Interval { estimate, lower, upper, .. } = look.interval;
    let by = |[below, above]: [f64; 2]| [lower - below, upper + above];
    let limits = match goal.target {
        Target::Quantile(_) => [rounded_outward(runs, lower, 0), rounded_outward(runs, upper, 1)],
        Target::Exceeds(x) => {
            by(slack(runs, |value| f64::from(value > x.value()))).map(|x| x.clamp(0.0, 1.0))
        }
        Target::Mean | Target::TailMean(_) if has_exact_sums => [lower, upper],
        Target::Mean => by(slack(runs, |value| value)),
        Target::TailMean(p) => {
            let edge = pool::of(runs).quantile(p)?;
            let beyond =
                |value: f64| if p.value() >= 0.5 { value.max(edge) } else { value.min(edge) };
            by(slack(runs, |value| beyond(value) / p.tail()))
        }
        Target::Density(..) => {
            return Err(Stop::TestsFailed("a density needs the values themselves, and these are in buckets; ask for a chance or a quantile".into()));
        }
    };
    if limits.iter().any(|limit| limit.abs() >= f64::MAX) {
        return Err(Stop::TestsFailed(format!(
            "the {} depends on a bucket that has no bound; record with buckets that reach further",
            goal.target
        )));
    }
    let interval = &mut look.interval;
    [interval.lower, interval.upper] = limits;
    if let Target::Quantile(p) = goal.target
        && bins(runs).any(|(x, [from, to], _)| x == estimate && from < to)
    {
        // These ties come from the buckets, and not from the values.
        interval.warnings.retain(|warning| *warning != Warning::Ties);
        if !runs.iter().filter_map(|run| run.histograms).any(|own| own.is_labelled) {
            interval.estimate = interpolated(runs, p.value(), limits);
        }
    }
    look.rounding = (interval.half_length() - (0.5 * upper - 0.5 * lower)).max(0.0);
    interval.warnings.extend(
        (look.rounding > MOSTLY * interval.half_length()).then_some(Warning::CoarseBuckets),
    );
    Ok(())
}
