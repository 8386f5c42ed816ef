//! A stream that is read in short turns, so that the user sees progress and can stop it.

use super::feed::{Dataset, Feed};
use crate::analysis::answer::Answer;
use crate::analysis::watch::Watch;
use crate::base::failure::Result;
use crate::base::text::counted;
use std::time::{Duration, Instant};

/// The rows of a turn are doubled or halved so that it takes about this long.
const TURN: Duration = Duration::from_millis(100);

pub(in crate::analysis) struct Watched<'w> {
    feed: &'w mut dyn Feed,
    watch: &'w mut Watch,
    /// The answers from the data so far.
    analyse: &'w dyn Fn(Dataset) -> Option<Vec<Answer>>,
    /// The most rows that are ever read of a stream.
    most: usize,
    rows: usize,
    turn: usize,
    shown: Instant,
    /// Whether rows were wanted and not read.
    pub is_cut: bool,
}

impl<'w> Watched<'w> {
    pub fn new(
        feed: &'w mut dyn Feed,
        watch: &'w mut Watch,
        analyse: &'w dyn Fn(Dataset) -> Option<Vec<Answer>>,
        most: usize,
    ) -> Self {
        Self { feed, watch, analyse, most, rows: 0, turn: 8, shown: Instant::now(), is_cut: false }
    }

    fn show(&mut self) {
        if self.shown.elapsed() >= TURN && self.feed.open_rows().is_some() {
            self.watch.preview(|| (self.analyse)(self.feed.dataset().ok()?));
            self.watch.show(|| counted(self.rows * self.feed.streams(), "value"));
            self.shown = Instant::now();
        }
    }
}

impl Feed for Watched<'_> {
    fn read_all(&mut self) -> Result<()> {
        if self.feed.is_live() {
            self.read_to(self.most)?;
        }
        if self.is_cut { Ok(()) } else { self.feed.read_all() }
    }

    fn read_to(&mut self, rows: usize) -> Result<()> {
        while self.rows < rows && (self.rows == 0 || self.feed.open_rows().is_some()) {
            if self.is_cut {
                break;
            }
            let start = Instant::now();
            let is_full_turn = self.rows + self.turn <= rows;
            self.rows = rows.min(self.rows + self.turn);
            let outcome = self.feed.read_to(self.rows);
            self.is_cut = self.watch.cancel.is_requested();
            match outcome {
                Err(_) if self.is_cut && self.feed.values().is_empty() => {
                    return Err(self.watch.nothing_came());
                }
                outcome => outcome?,
            }
            if start.elapsed() > TURN {
                self.turn = self.turn.div_ceil(2);
            } else if is_full_turn {
                self.turn *= 2;
            }
            self.show();
        }
        Ok(())
    }

    fn is_one_plain_series(&mut self) -> Result<bool> {
        let is_plain = self.feed.is_one_plain_series();
        is_plain.map_err(|fault| self.watch.ending().map_or(fault, |_| self.watch.nothing_came()))
    }

    fn open_rows(&self) -> Option<usize> {
        self.feed.open_rows().filter(|_| !self.is_cut)
    }

    fn dataset(&mut self) -> Result<Dataset> {
        self.feed.dataset()
    }

    fn is_live(&self) -> bool {
        self.feed.is_live()
    }

    fn stops_unasked(&self) -> bool {
        self.feed.stops_unasked()
    }

    fn streams(&self) -> usize {
        self.feed.streams()
    }

    fn values(&self) -> &[f64] {
        self.feed.values()
    }
}
