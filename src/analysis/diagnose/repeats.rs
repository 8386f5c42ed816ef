//! Data that are there twice: a run that repeats itself, or runs that share their random numbers.
//!
//! A few short patterns of each run are looked for everywhere else. A match counts only if it is a
//! good part of a run, and too intricate to be chance or a plain cycle.

use crate::base::text::distinct_numbers;
use crate::kernel::count_where;
use crate::stats::{mean, standard_deviation};
use std::collections::{HashMap, HashSet};
use std::ops::Range;

/// A pattern is this many changes of value, so each shifts its hash by four bits.
const PATTERN: usize = 16;
/// The improbability, in nats, that a match needs beyond the number of places that were tried.
const EVIDENT: f64 = 12.0;
/// A value with more digits than people round to is this improbable by itself.
const MANY_DIGITS: f64 = 10.0;

/// To look for the last values of more patterns than this would take longer than to hash everything.
const MOST_SCREENED: usize = 9;

/// `length` values that stand at both `places`, each a run and an index in it.
pub(super) struct Repeat {
    pub places: [(usize, usize); 2],
    pub length: usize,
}

/// Calls `visit` at each change of value, with a hash of the last changes and their distances.
fn for_each_pattern(values: &[f64], mut visit: impl FnMut(usize, u64)) {
    let (mut hash, mut since) = (0_u64, 0);
    for (at, pair) in values.windows(2).enumerate() {
        since += 1;
        if pair[0] != pair[1] {
            let mixed =
                (pair[1].to_bits().rotate_left(32) ^ since).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            hash = (hash << (64 / PATTERN)).wrapping_add(mixed ^ mixed >> 32);
            since = 0;
            visit(at + 1, hash);
        }
    }
}

/// The place from which the patterns after `end` follow, if that is after `floor`.
fn opening_before(values: &[f64], floor: usize, end: usize) -> usize {
    let mut changes = (floor + 1..end).rev().filter(|&at| values[at] != values[at - 1]);
    changes.nth(PATTERN).unwrap_or(floor)
}

/// The last pattern before `end`, with its place.
fn pattern_before(values: &[f64], end: usize) -> Option<(usize, u64)> {
    let start = opening_before(values, 0, end);
    let mut last = None;
    for_each_pattern(&values[start..end], |at, hash| last = Some((start + at, hash)));
    last
}

/// The parts of `values` that hold every pattern which ends in one of `endings`.
fn parts_with(values: &[f64], endings: &[f64]) -> Vec<Range<usize>> {
    const CHUNK: usize = 256;
    if endings.len() > MOST_SCREENED {
        return std::iter::once(0..values.len()).collect();
    }
    let endings: [f64; MOST_SCREENED] =
        std::array::from_fn(|at| endings.get(at).copied().unwrap_or(f64::NAN));
    let mut parts: Vec<Range<usize>> = Vec::new();
    for (chunk, start) in values.chunks(CHUNK).zip((0..).step_by(CHUNK)) {
        if count_where(chunk, |x| {
            endings.iter().fold(false, |found, ending| found | (x == *ending))
        }) > 0
        {
            let floor = parts.last().map_or(0, |last| last.end);
            let (from, to) = (opening_before(values, floor, start), start + chunk.len());
            match parts.last_mut().filter(|_| from == floor) {
                Some(last) => last.end = to,
                None => parts.push(from..to),
            }
        }
    }
    parts
}

/// The entropy of the ups and downs of `values`, each given the two before it.
fn intricacy(values: &[f64]) -> f64 {
    let turn = |pair: &[f64]| usize::from(pair[1] > pair[0]) + usize::from(pair[1] >= pair[0]);
    let mut counts = [[0.0; 3]; 9];
    for four in values.windows(4).take(10_000) {
        counts[3 * turn(&four[..2]) + turn(&four[1..3])][turn(&four[2..])] += 1.0;
    }
    let entropy = |row: &[f64; 3]| {
        let terms = row.iter().filter(|count| **count > 0.0);
        terms.map(|count| count * libm::log(row.iter().sum::<f64>() / count)).sum::<f64>()
    };
    counts.iter().map(entropy).sum()
}

/// How improbable it is that another run has just these values.
fn rarity(values: &[f64]) -> f64 {
    let distinct: HashSet<u64> = values.iter().take(64).map(|x| x.to_bits()).collect();
    let has_many_digits = |bits: &&u64| format!("{:e}", f64::from_bits(**bits)).len() > 9;
    let long = distinct.iter().filter(has_many_digits).count() as f64;
    let short = distinct.len() as f64 - long;
    long * MANY_DIGITS + short * libm::log(short.max(1.0))
}

/// The whole match that holds both `places`.
fn extended(runs: &[&[f64]], places: [(usize, usize); 2]) -> Repeat {
    let [(before, after), (other_before, other_after)] =
        places.map(|(run, at)| runs[run].split_at(at));
    let back =
        before.iter().rev().zip(other_before.iter().rev()).take_while(|(a, b)| a == b).count();
    let on = after.iter().zip(other_after).take_while(|(a, b)| a == b).count();
    Repeat { places: places.map(|(run, at)| (run, at - back)), length: back + on }
}

/// The first turn of `values`, if they go round and round, and else all of them.
fn one_turn(values: &[f64]) -> &[f64] {
    let opening = &values[..values.len().min(64)];
    let again = (1..=values.len() / 2)
        .find(|&at| values[at..].starts_with(&opening[..opening.len().min(values.len() - at)]));
    again.filter(|&at| values.starts_with(&values[at..])).map_or(values, |at| &values[..at])
}

impl Repeat {
    /// Only one turn of a cycle is evidence, however often it comes.
    fn matters(&self, runs: &[&[f64]], needed: f64) -> bool {
        let [(first, from), (second, to)] = self.places;
        let shorter = runs[first].len().min(runs[second].len());
        let length = if first == second { self.length.min(to - from) } else { self.length };
        let is_evident = || {
            let values = one_turn(&runs[first][from..from + length]);
            let is_whole_run = first != second && self.length == shorter;
            intricacy(values) > needed || is_whole_run && rarity(values) > needed
        };
        10 * self.length >= shorter && is_evident()
    }
}

pub(super) fn find(runs: &[&[f64]]) -> Option<Repeat> {
    let mut probes: HashMap<u64, Vec<(usize, usize)>> = HashMap::new();
    let total: usize = runs.iter().map(|run| run.len()).sum();
    // Most places are ruled out by one bit, which is faster than the map.
    let mut may_match = vec![false; (1024 * runs.len()).next_power_of_two().min(1 << 24)];
    let slot = |hash: u64, slots: usize| (hash >> 32) as usize & (slots - 1);
    for (index, run) in runs.iter().enumerate() {
        let first =
            (1..run.len()).filter(|&at| run[at] != run[at - 1]).nth(PATTERN).map(|at| at + 1);
        let ends = (1..=8).map(|eighths| run.len() * eighths / 8).chain(first);
        for (at, hash) in ends.filter_map(|end| pattern_before(run, end)) {
            let slots = may_match.len();
            may_match[slot(hash, slots)] = true;
            // Runs of rare events share their few patterns, and a few of each are enough to try.
            let places = probes.entry(hash).or_default();
            places.extend((places.len() < 4).then_some((index, at)));
        }
    }
    let needed = libm::log(total as f64 * runs.len() as f64) + EVIDENT;
    // A plain cycle matches itself everywhere, so the comparisons are rationed.
    let mut budget = 16 * total + 100_000;
    let mut found = None;
    let endings = distinct_numbers(probes.values().flatten().map(|&(run, at)| runs[run][at]));
    let parts = runs.iter().enumerate().flat_map(|(index, run)| {
        parts_with(run, &endings).into_iter().map(move |part| (index, part))
    });
    for (index, part) in parts {
        for_each_pattern(&runs[index][part.clone()], |at, hash| {
            let at = part.start + at;
            if !may_match[slot(hash, may_match.len())] || budget == 0 {
                return;
            }
            for &place in
                probes.get(&hash).into_iter().flatten().filter(|place| **place != (index, at))
            {
                let repeat = extended(runs, [place.min((index, at)), place.max((index, at))]);
                budget = budget.saturating_sub(repeat.length + 8);
                if repeat.matters(runs, needed) {
                    (found, budget) = (Some(repeat), 0);
                    break;
                }
            }
        });
    }
    found.map(|repeat| shortest_turn(runs, repeat))
}

/// A pattern that comes three times or more may have been matched with a far copy of itself.
fn shortest_turn(runs: &[&[f64]], repeat: Repeat) -> Repeat {
    let [(run, from), (other, to)] = repeat.places;
    let opening = &runs[run][from..from + repeat.length.min(64)];
    let next =
        (from + 1..to).filter(|_| run == other).find(|&at| runs[run][at..].starts_with(opening));
    let nearer = next.map(|at| extended(runs, [(run, from), (run, at)]));
    nearer.filter(|nearer| nearer.length >= repeat.length).unwrap_or(repeat)
}

/// The two runs that most clearly rise and fall together, and the correlation of their turns.
///
/// Values that alternate, or follow a short cycle, also agree when one run is shifted. Only what is
/// beyond that counts.
pub(super) fn most_correlated(runs: &[&[f64]]) -> Option<([usize; 2], f64)> {
    const WORDS: usize = 128;
    const NEIGHBOURS: usize = 32;
    let word = |part: &[f64]| {
        part.windows(2).fold(0_u32, |bits, two| bits << 1 | u32::from(two[1] > two[0]))
    };
    let turns =
        |run: &&[f64]| run.windows(33).step_by(32).take(WORDS).map(word).collect::<Vec<_>>();
    let turns: Vec<Vec<u32>> = runs.iter().map(turns).collect();
    let covariance = |a: u32, b: u32| {
        let share = |bits: u32| f64::from(bits.count_ones()) / 32.0;
        4.0 * (share(a & b) - share(a) * share(b))
    };
    let pairs = (0..runs.len())
        .flat_map(|one| (one + 1..runs.len().min(one + NEIGHBOURS)).map(move |other| [one, other]));
    let correlation = |pair: [usize; 2]| {
        let words = || turns[pair[0]].iter().zip(&turns[pair[1]]);
        let shifted = |by| words().map(|(&a, &b)| covariance(a.rotate_left(by), b)).sum::<f64>();
        let together: Vec<f64> = words().map(|(&a, &b)| covariance(a, b)).collect();
        let count = together.len() as f64;
        // The second term is the error of independent turns, in case the words agree by chance.
        let error = (standard_deviation(&together) / count.sqrt()).max(1.0 / (32.0 * count).sqrt());
        if together.len() < 2 || mean(&together) < 6.0 * error {
            return None;
        }
        let excess = mean(&together) - (2..=4).map(shifted).fold(0.0, f64::max) / count;
        (excess > 5.0 * error).then_some((pair, excess))
    };
    pairs.filter_map(correlation).max_by(|a, b| a.1.total_cmp(&b.1))
}
