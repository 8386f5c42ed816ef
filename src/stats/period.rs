//! Finding the period of a cycle under noise.
//!
//! A cycle makes lines in the periodogram, while correlation only bends it. A line is an ordinate of
//! the Hann-tapered periodogram that is r times the level of its neighbours. For a level that is
//! worth m independent ordinates, noise does that with chance (1 + r/m)^(−m). The period is the
//! shortest of which the lines are harmonics.
//!
//! A long series is looked at through several windows, each of longer block means than the last.

use super::periodogram::{WINDOW, periodogram};
use super::standard_deviation;
use crate::kernel::{quick_mean, sum_of, vectorized};
use std::borrow::Cow;
use std::f64::consts::LN_2;
use std::ops::Range;

/// Each window's blocks are at most this many times as long as the last's.
const ZOOM: usize = 64;
/// With fewer cycles, a line cannot be told from slow wandering.
const LEAST_CYCLES: f64 = 4.5;
/// The chance of a false line, which each ordinate shares in inverse proportion to its frequency.
const LEVEL: f64 = 1e-4;
/// A ratio that is enough however few the neighbours.
const UNMISTAKABLE: f64 = 400.0;
/// The taper's side lobes have under this share of their line's power.
const SIDE_LOBE: f64 = 2e-3;

/// The steps of one cycle, to each side of an ordinate, within which its neighbours lie.
const NEIGHBOURS: std::ops::RangeInclusive<usize> = 3..=32;
/// The ordinates that are screened together.
const TILE: usize = 16;

#[derive(Clone, Copy)]
struct Line {
    /// In cycles for each value.
    frequency: f64,
    /// How far that may be off.
    tolerance: f64,
    amplitude: f64,
}

/// The period of `values`, if they have one. It is a whole number wherever one fits.
pub(crate) fn find_period(values: &[f64]) -> Option<f64> {
    let widest = values.len().div_ceil(WINDOW);
    let mut found = lines(values, 1);
    let mut block = 1;
    while block < widest {
        block = widest.min(block * ZOOM);
        let coarse = lines(values, block);
        // A fast cycle shows in block means as a false slow one, which moves with the block.
        let again = if coarse.is_empty() { Vec::new() } else { lines(values, block + 1) };
        found.extend(coarse.into_iter().filter(|line| {
            again.iter().any(|other| {
                (other.frequency - line.frequency).abs() <= other.tolerance + line.tolerance
            })
        }));
    }
    let strongest = found.iter().fold(0.0, |top, line| line.amplitude.max(top));
    found.retain(|line| (line.amplitude / strongest).powi(2) > SIDE_LOBE);
    found.sort_by(|a, b| a.frequency.total_cmp(&b.frequency));
    let lowest = *found.first()?;
    let divisors = (1..=12)
        .map(f64::from)
        .take_while(|divisor| lowest.frequency / divisor * values.len() as f64 >= LEAST_CYCLES);
    let mut fundamentals = divisors.filter_map(|divisor| {
        let (frequency, tolerance) = (lowest.frequency / divisor, lowest.tolerance / divisor);
        sharpened(Line { frequency, tolerance, amplitude: strongest }, &found)
    });
    let line = fundamentals
        .next()
        .or_else(|| found.iter().copied().find(|line| line.amplitude > 0.3 * strongest))?;
    let whole = (1.0 / line.frequency).round();
    // A slip of one value over the whole series is too small to matter.
    let slip = line.frequency / values.len() as f64;
    let fits = (1.0 / whole - line.frequency).abs() <= line.tolerance.max(slip);
    // Values that merely alternate have their own warning.
    Some(if fits { whole } else { 1.0 / line.frequency }).filter(|period| *period > 2.5)
}

/// `base` made more exact by its harmonics, if they have nearly all the power of `lines`.
fn sharpened(mut base: Line, lines: &[Line]) -> Option<Line> {
    let mut balance = 0.0;
    for line in lines {
        let order = (line.frequency / base.frequency).round();
        let slack = line.tolerance + order * base.tolerance;
        let fits = (line.frequency - order * base.frequency).abs() <= slack;
        if fits && slack < 0.25 * base.frequency && line.tolerance / order < base.tolerance {
            base.frequency = line.frequency / order;
            base.tolerance = line.tolerance / order;
        }
        balance += (line.amplitude / base.amplitude).powi(2) * if fits { 1.0 } else { -9.0 };
    }
    (balance > 0.0).then_some(base)
}

/// The lines of the last means of `block` values that fill a window.
fn lines(values: &[f64], block: usize) -> Vec<Line> {
    let count = (values.len() / block).min(WINDOW);
    let last = &values[values.len() - count * block..];
    let points = if block == 1 {
        Cow::Borrowed(last)
    } else {
        last.chunks_exact(block).map(quick_mean).collect()
    };
    let (centre, length) = (quick_mean(&points), count as f64);
    let variance = sum_of(&points, |x| (x - centre) * (x - centre)) / (length - 1.0);
    let scale = if (1e-200..1e200).contains(&variance) {
        variance.sqrt()
    } else {
        standard_deviation(&points)
    };
    if count < 64 || !(scale > 0.0 && scale.is_finite()) {
        return Vec::new();
    }
    let power = periodogram(&points, centre, scale);
    // Padding puts this many ordinates in each step of one cycle.
    let stretch = power.len() as f64 / length;
    let mut neighbours = Vec::new();
    let line_at = |bin: usize| {
        let [before, peak, after] = [power[bin - 1], power[bin], power[bin + 1]].map(f64::from);
        // Rounding error alone makes lines in a series without noise.
        if peak <= before || peak < after || peak < 1e-6 * length {
            return None;
        }
        let cycles = bin as f64 / stretch;
        neighbours.clear();
        for distance in *NEIGHBOURS.start()..=((cycles / 2.0) as usize).clamp(6, *NEIGHBOURS.end())
        {
            let offset = (distance as f64 * stretch + 0.5) as usize;
            neighbours.extend(power.get(bin + offset).copied().map(f64::from));
            neighbours.extend((bin > offset).then(|| f64::from(power[bin - offset])));
        }
        // Unless half of them are far below the peak, their median is not worth finding.
        let middle = neighbours.len() / 2;
        if neighbours.iter().filter(|&&other| 16.0 * other < peak).count() <= middle {
            return None;
        }
        let ratio = peak * LN_2 / *neighbours.select_nth_unstable_by(middle, f64::total_cmp).1;
        let worth = neighbours.len() as f64 / 3.0;
        if ratio < UNMISTAKABLE.min(worth * (libm::pow(cycles / LEVEL, 1.0 / worth) - 1.0)) {
            return None;
        }
        // The top of a parabola through the three logarithms.
        let [left, right] = [before, after].map(|side| libm::log((side / peak).max(1e-12)));
        let top = bin as f64 + 0.5 * (left - right) / (left + right);
        let span = length * block as f64;
        Some(Line {
            frequency: top / stretch / span,
            tolerance: (0.03 + 2.0 / ratio.sqrt()) / span,
            amplitude: scale * (peak.sqrt() / length),
        })
    };
    let bins = (LEAST_CYCLES * stretch).ceil() as usize..power.len() / 2;
    worth_a_look(&power, bins, stretch).into_iter().flatten().filter_map(line_at).collect()
}

/// The tiles of `bins` that may hold a line.
///
/// With all its neighbours, a line is over 16 times their median, and so half of them are under a
/// sixteenth of it. That is counted for a whole tile at once.
fn worth_a_look(power: &[f32], bins: Range<usize>, stretch: f64) -> Vec<Range<usize>> {
    let offsets: Vec<usize> =
        NEIGHBOURS.map(|distance| (distance as f64 * stretch + 0.5) as usize).collect();
    let (reach, first_with_all) =
        (offsets[offsets.len() - 1], 2.0 * *NEIGHBOURS.end() as f64 * stretch);
    let mut tiles = Vec::new();
    vectorized(
        #[inline(always)]
        || {
            for start in bins.clone().step_by(TILE) {
                let tile = start..bins.end.min(start + TILE);
                if (start as f64) < first_with_all + 1.0 || start + TILE + reach > power.len() {
                    tiles.push(tile);
                    continue;
                }
                let row = |from: usize| -> &[f32; TILE] {
                    power[from..].first_chunk().unwrap_or(&[0.0; TILE])
                };
                let bounds = row(start).map(|peak| peak / 16.0);
                let mut counts = [0_u32; TILE];
                for offset in &offsets {
                    let (below, above) = (row(start - offset), row(start + offset));
                    for i in 0..TILE {
                        counts[i] +=
                            u32::from(below[i] < bounds[i]) + u32::from(above[i] < bounds[i]);
                    }
                }
                if counts.into_iter().fold(0, u32::max) as usize > offsets.len() {
                    tiles.push(tile);
                }
            }
        },
    );
    tiles
}
