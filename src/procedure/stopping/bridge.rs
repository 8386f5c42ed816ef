//! The highest point of a path above a chord, without rescanning the path.

use crate::base::Stop;
use crate::series::Series;

const FANOUT_BITS: usize = 3;
const FANOUT: usize = 1 << FANOUT_BITS;

/// The running integral at whole times, under a tree of bounds.
pub(super) struct Path {
    heights: Vec<f64>,
    /// For stretches of 8, 64, 512, … steps: how far the path rises above the stretch's own
    /// chord. That bounds its height above any line, whatever the slope.
    rises: Vec<Vec<f64>>,
}

/// The line from which heights are measured, and the whole times strictly between its ends.
#[derive(Clone, Copy)]
pub(super) struct Chord {
    start: f64,
    length: f64,
    base: f64,
    slope: f64,
    first: usize,
    last: usize,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Peak {
    pub time: usize,
    pub height: f64,
}

impl Chord {
    /// M² / (u (1 − u)), where the peak is M high and a fraction u of the way along.
    pub fn standardized(&self, peak: Peak) -> f64 {
        let along = (peak.time as f64 - self.start) / self.length;
        if peak.height > 0.0 { peak.height * peak.height / (along * (1.0 - along)) } else { 0.0 }
    }
}

impl Path {
    pub fn new() -> Self {
        Self { heights: vec![0.0], rises: vec![Vec::new(); 12] }
    }

    /// Covers the integral of the series less `origin` up to `time`.
    pub fn extend(&mut self, series: &mut Series, origin: f64, time: f64) -> Result<(), Stop> {
        let done = self.heights.len() - 1;
        let end = time.ceil() as usize;
        series.will_allocate(end.saturating_mul(10))?;
        let mut height = self.heights[done];
        series.for_each_piece(done..end, |piece| {
            self.heights.extend(piece.iter().map(|x| {
                height += x - origin;
                height
            }));
        })?;
        for level in 0..self.rises.len() {
            let width = FANOUT << (FANOUT_BITS * level);
            let child = 1 << (FANOUT_BITS * level);
            if done / width == end / width {
                break;
            }
            for node in done / width..end / width {
                let ends = &self.heights[node * width..];
                let above = |i: usize| {
                    ends[i * child] - ends[0] - (ends[width] - ends[0]) * i as f64 / FANOUT as f64
                };
                let within =
                    |i| if level == 0 { 0.0 } else { self.rises[level - 1][node * FANOUT + i] };
                let rise =
                    (0..FANOUT).map(|i| above(i).max(above(i + 1)) + within(i)).fold(0.0, f64::max);
                self.rises[level].push(rise);
            }
        }
        Ok(())
    }

    pub fn at(&self, time: f64) -> f64 {
        let from = self.heights[time as usize];
        let to = self.heights[time.ceil() as usize];
        from + (to - from) * time.fract()
    }

    pub fn chord(&self, start: f64, end: f64) -> Chord {
        let base = self.at(start);
        let length = end - start;
        let first = (start + 1e-6) as usize + 1;
        let last = (end - 1e-6) as usize;
        Chord { start, length, base, slope: (self.at(end) - base) / length, first, last }
    }

    #[inline]
    fn height(&self, chord: &Chord, time: usize) -> f64 {
        self.heights[time] - chord.base - chord.slope * (time as f64 - chord.start)
    }

    /// The point at `time` if it is above the chord, else a point of height zero.
    pub fn point(&self, chord: &Chord, time: usize) -> Peak {
        let inside = (chord.first..=chord.last).contains(&time);
        Peak { time, height: if inside { self.height(chord, time).max(0.0) } else { 0.0 } }
    }

    /// The highest point above the chord. A good `known` point lets most stretches be skipped.
    pub fn peak(&self, chord: &Chord, mut known: Peak) -> Peak {
        let level = (chord.length as usize).max(1).ilog2() as usize / FANOUT_BITS;
        self.search(chord, level.min(self.rises.len()), chord.first, chord.last, &mut known);
        known
    }

    /// Searches the times `first..=last` in stretches of 8^`level` steps.
    fn search(&self, chord: &Chord, level: usize, first: usize, last: usize, best: &mut Peak) {
        if level == 0 {
            for time in first..=last {
                let height = self.height(chord, time);
                if height > best.height {
                    *best = Peak { time, height };
                }
            }
            return;
        }
        let shift = FANOUT_BITS * level;
        for node in first >> shift..=last >> shift {
            let from = node << shift;
            let to = (node + 1) << shift;
            let bound = |rise| self.height(chord, from).max(self.height(chord, to)) + rise;
            if self.rises[level - 1].get(node).is_none_or(|&rise| bound(rise) > best.height) {
                self.search(chord, level - 1, first.max(from), last.min(to - 1), best);
            }
        }
    }
}
