//! Systems that share their random numbers, or took turns.

use super::change::{Change, Side, from_arms, mapped};
use crate::analysis::plan::Method;
use crate::analysis::stages::Examined;
use crate::base::text::{counted, distinct, grouped};
use crate::base::{Goal, Keyword, Message, Stop, Target, message};
use crate::dataset::Sample;
use crate::procedure::block_score::{Look, Paired};
use crate::series::Run;

/// Timed runs end at their last events, so their spans are only nearly equal.
const MOST_GAP_IN_TIME: f64 = 0.02;
/// So few differences may be equal merely because the values were rounded.
const FEWEST_ALIKE: f64 = 8.0;

/// What tells a replication from the others: the last number in its label or in its file's name.
fn key(name: &str) -> &str {
    let own = name.split(" in ").next().unwrap_or(name);
    let is_label = own.len() < name.len();
    let own = if is_label { own } else { own.rsplit(['/', '\\']).next().unwrap_or(own) };
    let stem = if is_label { own } else { own.rsplit_once('.').map_or(own, |(stem, _)| stem) };
    let number = stem.rsplit(|c: char| !c.is_ascii_digit()).find(|digits| !digits.is_empty());
    number.map_or(stem, |digits| digits.trim_start_matches('0'))
}

/// For each replication of `a`, the place of its partner in `b`.
fn partners(a: &Sample, b: &Sample) -> Result<Vec<usize>, Message> {
    if a.count() != b.count() {
        let (one, other) = (counted(a.count(), "replication"), b.count());
        return Err(message!("one has {one} and the other {other}"));
    }
    let [own, others] =
        [a, b].map(|sample| sample.names.iter().map(|name| key(name)).collect::<Vec<_>>());
    let is_numbered = |keys: &[&str]| distinct(keys).len() == keys.len();
    if a.count() == 1 || !is_numbered(&own) || !is_numbered(&others) {
        return Ok((0..a.count()).collect());
    }
    let places: std::collections::HashMap<&str, usize> = others.into_iter().zip(0..).collect();
    let partner = |(key, name): (&&str, &String)| {
        places.get(key).copied().ok_or_else(|| message!("{name} has no partner with its number"))
    };
    own.iter().zip(&a.names).map(partner).collect()
}

/// Both systems in common blocks, or why they cannot be aligned. `None` if they are too short.
pub(super) fn aligned<'e>(systems: [&'e Examined; 2]) -> Result<Option<Paired<'e>>, Message> {
    let [a, b] = systems.map(|system| &system.sample);
    let order = partners(a, b)?;
    let own_runs = [a.runs(), b.runs()];
    let runs = [own_runs[0].clone(), order.iter().map(|&at| own_runs[1][at]).collect()];
    let span = |run: Run, sample: &Sample| run.len() as f64 * sample.slot.unwrap_or(1.0);
    let allowed = if a.slot.is_some() { MOST_GAP_IN_TIME } else { 0.0 };
    // Replications are paired as wholes, so they may differ in length.
    let (one, other) = (span(runs[0][0], a), span(runs[1][0], b));
    if a.count() == 1 && (one - other).abs() > allowed * one {
        let [one, other] = [one, other].map(|span| grouped(span.round() as usize));
        let unit = if a.slot.is_some() { "units of time" } else { "values" };
        return Err(message!("one has {one} {unit} and the other {other}"));
    }
    let layouts = systems.map(|system| system.diagnosis.layout(&system.sample, &system.method));
    let [Ok(first), Ok(second)] = layouts else { return Ok(None) };
    // The longer warm-up holds for both.
    let kept = [&first, &second].map(|layout| layout.kept_units() as f64 / layout.units as f64);
    let leader = usize::from(kept[1] < kept[0]);
    let Method::Blocks { estimator, .. } = &systems[leader].method else {
        return Err(message!(
            "only the default method can pair them, and not ",
            Keyword::Procedure
        ));
    };
    if leader == 0 {
        return Ok(Some(Paired::new(estimator, &first, [&runs[0], &runs[1]], 0)));
    }
    let mut in_order_of_second = runs[0].clone();
    order.iter().zip(&runs[0]).for_each(|(&at, run)| in_order_of_second[at] = *run);
    Ok(Some(Paired::new(estimator, &second, [&in_order_of_second, &own_runs[1]], 1)))
}

/// The change from the first of `sides` to the second.
///
/// A mean has the interval of the differences of its blocks, and its ratio that of the differences
/// of their shares. Any other target joins the two intervals, allowing for their correlation.
pub(super) fn change(paired: &Paired, sides: [&Side; 2], goal: &Goal) -> Result<Change, Stop> {
    let [first, second] = paired.looks(goal)?;
    let on_common = |look: Look, side: &Side| Side {
        rounding: look.rounding_share(),
        interval: look.interval,
        standard_error: look.standard_error,
        ..side.clone()
    };
    let degrees = first.degrees.min(second.degrees);
    let (a, b) = (on_common(first, sides[0]), on_common(second, sides[1]));
    let influences = paired.influences(goal.target)?;
    let blocks = (influences[0].len() as f64).min(degrees + 1.0);
    if goal.target != Target::Mean || a.rounding + b.rounding > 0.0 {
        return Ok(from_arms(&a, &b, paired.correlation(&influences, goal), degrees));
    }
    let difference = match paired.combined(&influences, [-1.0, 1.0], goal) {
        // The difference was the same in all b blocks. By the rule of three it may still vary in a
        // share 3/b of them, and there the systems are taken to be independent.
        Err(Stop::Degenerate(_)) if blocks > FEWEST_ALIKE => {
            let share = -libm::log(1.0 - goal.confidence.level()) / blocks;
            let [a, b] = [a, b].map(|side| side.scaled(share.min(1.0).sqrt()));
            return Ok(from_arms(&a, &b, 0.0, degrees));
        }
        difference => difference?,
    };
    let (baseline, system) = (a.interval.estimate, b.interval.estimate);
    let ratio = a.logarithm().and(b.logarithm()).map(|_| {
        match paired.combined(&influences, [-1.0 / baseline, 1.0 / system], goal) {
            Ok(shares) => {
                let centre = shares.interval.estimate;
                mapped(&shares.interval, |x| system / baseline * libm::exp(x - centre))
            }
            // One system is an exact multiple of the other.
            Err(_) => crate::base::Interval::symmetric(system / baseline, 0.0),
        }
    });
    let critical_value = difference.interval.half_length() / difference.standard_error;
    Ok(Change {
        difference: difference.interval,
        ratio,
        degrees: difference.degrees,
        critical_value,
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_replication_is_known_by_its_last_number() {
        for (name, key) in [
            ("v2/run_007.csv", "7"),
            ("v2/seed12_b.h5", "12"),
            ("rep=3 in day9.csv", "3"),
            ("site=north in day9.csv", "site=north"),
            ("v2/monday.csv", "monday"),
            ("replication 10", "10"),
        ] {
            assert_eq!(super::key(name), key);
        }
    }
}
