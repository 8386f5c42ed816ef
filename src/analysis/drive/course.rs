//! The amounts of data at which one question is looked at, and the risk that each look may take.

use super::simulator::Amount;
use crate::analysis::request::Request;
use crate::analysis::running::Unfinished;

/// The least data on which a question may be settled.
#[derive(Clone, Copy)]
pub(super) struct FirstLook {
    /// Of whole runs.
    runs: usize,
    /// Of streams, over all of them. Whole runs in a steady state may also stop at so many.
    values: usize,
}

impl FirstLook {
    /// A short interval from few data is often short by luck, and nothing else guards against that.
    pub const FOR_PRECISION: Self = Self { runs: 20, values: 65_536 };
    pub const FOR_VERDICT: Self = Self { runs: 10, values: 16_384 };
    pub const FOR_SELECTION: Self = Self { runs: 10, values: 2048 };
}

/// Independent values show their spread from this many.
const FIRST_OF_INDEPENDENT: usize = 1024;

/// A verdict is looked for again when the data have grown by this factor.
pub(super) const VERDICT_GROWTH: f64 = 1.5;

pub(super) struct Course {
    /// Those that are still being run.
    pub systems: Vec<usize>,
    pub reached: Amount,
    pub wanted: Amount,
    /// Those that could have settled the question.
    pub looks: usize,
    pub unfinished: Option<Unfinished>,
    first: FirstLook,
    /// Whether only the spread between whole runs counts.
    counts_runs: bool,
    most_runs: usize,
    most_rows: usize,
    most_values: usize,
}

impl Course {
    pub fn new(systems: Vec<usize>, first: FirstLook, request: &Request) -> Self {
        let running = &request.running;
        let (most_runs, streams) = (running.most_runs(), running.copies());
        let most_rows = request.max_samples.unwrap_or(request.most_from_a_stream() / streams);
        let values = match request.independent {
            true => first.values.min(FIRST_OF_INDEPENDENT),
            false => first.values,
        };
        let dropped = request.warmup.unwrap_or(0).saturating_add(request.cooldown);
        let rows = dropped.saturating_add(values.div_ceil(streams)).min(most_rows);
        let are_whole = request.terminating || running.measures_time;
        let wanted = match are_whole {
            true => Amount { runs: first.runs.min(most_runs), rows: None },
            false => Amount { runs: streams, rows: Some(rows) },
        };
        Self {
            systems,
            reached: Amount::default(),
            wanted,
            looks: 0,
            unfinished: None,
            first: FirstLook { values, ..first },
            counts_runs: are_whole || request.between,
            most_runs,
            most_rows,
            most_values: running.max_runs.map_or(request.most_from_a_stream(), |_| usize::MAX),
        }
    }

    /// Asks for more whole runs if those so far, with their `values`, are too few to settle anything.
    pub fn fill_first_look(&mut self, values: usize) -> bool {
        let runs = self.first.runs.min(self.most_runs);
        let has_values = !self.counts_runs && values >= self.first.values;
        let is_short = self.wanted.rows.is_none() && self.wanted.runs < runs && !has_values;
        if is_short {
            self.wanted.runs = runs;
        }
        is_short
    }

    /// The share of α that the next look may spend: 4/((j + 3)(j + 4)) at look j. These add up to 1,
    /// so the chance that any look ever errs is at most α.
    pub fn next_share(&mut self) -> f64 {
        self.looks += 1;
        let look = self.looks as f64;
        4.0 / ((look + 3.0) * (look + 4.0))
    }

    /// Asks for `factor` times the data, of which a system has `values`. False at a cap.
    pub fn grow(&mut self, factor: f64, values: usize) -> bool {
        let grown = |count: usize| (count as f64 * factor).ceil().min(1e15) as usize;
        let Amount { runs, rows } = self.reached;
        let fit = (self.most_values / (values / runs).max(1)).max(runs);
        let cap = match rows {
            Some(_) => Unfinished::MaxSamples,
            None => Unfinished::MaxRuns,
        };
        self.wanted = match rows {
            Some(rows) => Amount { runs, rows: Some(grown(rows).min(self.most_rows)) },

            None => Amount { runs: grown(runs).min(self.most_runs).min(fit), rows },
        };
        self.unfinished = (self.wanted == self.reached).then_some(cap);
        self.unfinished.is_none()
    }

    /// The most values that a stream may reach, over all its copies.
    pub fn limit(&self) -> usize {
        self.wanted.rows.map_or(usize::MAX, |_| self.most_rows.saturating_mul(self.wanted.runs))
    }
}
