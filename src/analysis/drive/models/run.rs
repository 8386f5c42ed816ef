//! One run between two threads: a worker fetches its lines, and the driver reads them as a table.

use super::output::Output;
use crate::analysis::input::Table;
use crate::base::failure::{Cause, Failure, Result};
use crate::base::{Message, message};
use crate::command::lock;
use crate::input::{Problem, ReadError, Reader, Reading};
use std::collections::VecDeque;
use std::io::{self, Cursor, Read};
use std::sync::{Arc, Mutex};
use std::time::Instant;

/// A worker stops when this many bytes wait to be read. The driver then fetches the rest itself.
const MOST_WAITING_BYTES: usize = 64 << 20;
/// More lines than this that are no rows come from a filter, and not from a header.
const MOST_HEADER_LINES: usize = 64;

#[derive(Default)]
struct Fetched {
    waiting: VecDeque<Vec<u8>>,
    waiting_bytes: usize,
    lines: usize,
    /// Those of them that the driver had to fetch, since other lines held no rows.
    extra_lines: usize,
    end: Option<Result<()>>,
}

/// The part of a run that both threads see.
pub(super) struct Shared {
    output: Mutex<Output>,
    fetched: Mutex<Fetched>,
}

impl Shared {
    pub fn has(&self, lines: usize) -> bool {
        let fetched = lock(&self.fetched);
        fetched.end.is_some()
            || fetched.lines >= lines
            || fetched.waiting_bytes >= MOST_WAITING_BYTES
    }

    /// Fetches until there are `lines`, or until its `turn` has ended.
    pub fn fetch(&self, lines: usize, turn: Option<Instant>) {
        let mut output = lock(&self.output);
        while !self.has(lines) && turn.is_none_or(|end| Instant::now() < end) {
            let missing = lines - lock(&self.fetched).lines;
            let next = output.next_lines(missing);
            let mut fetched = lock(&self.fetched);
            match next {
                Ok(Some((bytes, count))) => {
                    fetched.lines += count;
                    fetched.waiting_bytes += bytes.len();
                    fetched.waiting.push_back(bytes);
                }
                end => fetched.end = Some(end.map(drop)),
            }
        }
        output.pause(true);
    }
}

/// What the reader reads.
struct Tap {
    shared: Arc<Shared>,
    current: Cursor<Vec<u8>>,
}

impl Read for Tap {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        loop {
            if let count @ 1.. = self.current.read(out)? {
                return Ok(count);
            }
            let mut fetched = lock(&self.shared.fetched);
            if let Some(bytes) = fetched.waiting.pop_front() {
                fetched.waiting_bytes -= bytes.len();
                self.current = Cursor::new(bytes);
            } else if let Some(end) = &fetched.end {
                return end.as_ref().map(|()| 0).map_err(|_| io::ErrorKind::BrokenPipe.into());
            } else {
                let more = 1 + fetched.extra_lines / 4;
                fetched.extra_lines += more;
                let lines = fetched.lines + more;
                drop(fetched);
                self.shared.fetch(lines, None);
            }
        }
    }
}

enum Stage {
    Unread,
    Open(Box<Reader>),
    /// A run in which no row counts has no table.
    Closed(Option<Table>),
}

pub(super) struct Run {
    pub shared: Arc<Shared>,
    /// Whether a worker has it.
    pub is_busy: bool,
    name: String,
    stage: Stage,
    /// The rows that have been read.
    rows: usize,
    /// The rows and the lines that they took, when the lines last ran out.
    density: (usize, usize),
    /// What it had said on standard error when it was closed.
    complaints: String,
}

impl Run {
    pub fn new(name: String, output: Output) -> Self {
        let shared = Arc::new(Shared { output: Mutex::new(output), fetched: Mutex::default() });
        Self {
            shared,
            is_busy: false,
            name,
            stage: Stage::Unread,
            rows: 0,
            density: (0, 0),
            complaints: String::new(),
        }
    }

    /// The lines that are likely to hold `rows`.
    pub fn lines_for(&self, rows: usize) -> usize {
        match self.density {
            (read, lines) if lines <= read + MOST_HEADER_LINES => rows + lines.saturating_sub(read),
            (read, lines) => (rows as f64 * lines as f64 / read.max(1) as f64) as usize,
        }
    }

    pub fn is_closed(&self) -> bool {
        matches!(self.stage, Stage::Closed(_))
    }

    pub fn is_ready_for(&self, rows: usize) -> bool {
        self.is_closed() || !self.is_busy && self.shared.has(self.lines_for(rows))
    }

    /// The rows that can be read without waiting, as far as can be told.
    pub fn rows_at_hand(&self) -> usize {
        const SPARE_LINES: usize = 2;
        let fetched = lock(&self.shared.fetched);
        if matches!(fetched.end, Some(Ok(()))) {
            return usize::MAX;
        }
        let lines = fetched.lines.saturating_sub(SPARE_LINES);
        let rows = lines as f64 * lines as f64 / self.lines_for(lines).max(1) as f64;
        self.rows.max(rows as usize)
    }

    /// Reads the first `rows`, and says whether the run has ended before them.
    pub fn read_to(&mut self, rows: usize, reading: &Reading) -> Result<bool> {
        let extra_before = lock(&self.shared.fetched).extra_lines;
        let outcome = match std::mem::replace(&mut self.stage, Stage::Closed(None)) {
            Stage::Unread => {
                let tap = Tap { shared: self.shared.clone(), current: Cursor::default() };
                Reader::from_source(&self.name, Box::new(tap), reading)
            }
            Stage::Open(reader) => Ok(*reader),
            closed => {
                self.stage = closed;
                return Ok(self.rows < rows);
            }
        };
        let mut reader = outcome.map_err(|error| self.failure(&error))?;
        let outcome = reader.read_to(rows).map(drop);
        self.rows = reader.rows();
        if let Fetched { lines, extra_lines, .. } = *lock(&self.shared.fetched)
            && extra_lines > extra_before
        {
            self.density = (self.rows, lines);
        }
        self.stage = Stage::Open(reader.into());
        match outcome {
            // A condition may leave nothing of a run, which then adds nothing.
            Err(error) if matches!(error.problem(), Problem::NoMatch(_)) => self.close(false),
            Err(error) => return Err(self.failure(&error)),
            Ok(()) if self.rows < rows => self.close(true),
            Ok(()) => {}
        }
        Ok(self.rows < rows)
    }

    /// Makes the saved output visible, now that it counts.
    pub fn show(&self) -> Result<()> {
        lock(&self.shared.output).saved.iter_mut().try_for_each(|saved| saved.show())
    }

    /// Stops the run, and keeps what has been read.
    pub fn close(&mut self, has_rows: bool) {
        self.stage = Stage::Closed(self.table().filter(|_| has_rows));
        if let Ok(mut output) = self.shared.output.try_lock() {
            self.complaints.extend(output.printer.take().map(|mut own| own.complaints()));
        }
    }

    pub fn table(&mut self) -> Option<Table> {
        match &mut self.stage {
            Stage::Unread => None,
            Stage::Open(reader) => Some(Table::of(reader)),
            Stage::Closed(table) => table.clone(),
        }
    }

    /// The failure of the run itself, if it has one.
    pub fn own_failure(&self) -> Option<Failure> {
        let failure = lock(&self.shared.fetched).end.clone()?.err()?;
        let message = message!(self.name.as_str(), ": ", failure.message().clone());
        Some(Failure { message, ..failure })
    }

    /// Why the run could not be read. A wrong option is the user's fault, and all else the run's.
    fn failure(&self, error: &ReadError) -> Failure {
        let own = self.own_failure();
        let mut output = lock(&self.shared.output);
        let is_cut_short = |own: &Failure| error.is_io() || own.cause() != Cause::Cancelled;
        if let Some(own) = own.filter(is_cut_short) {
            return own;
        }
        if error.problem().is_about_options() {
            return Failure::input(error.message());
        }
        output.saved.iter_mut().for_each(|saved| saved.discard());
        let complaints = output.printer.as_mut().map(|printer| printer.complaints());
        Failure::system(message!(error.message(), complaints.unwrap_or_default()))
    }

    /// The failure of a run whose output could be read, but has this `fault`.
    pub fn rejection(&self, fault: Message) -> Failure {
        let mut output = lock(&self.shared.output);
        output.saved.iter_mut().for_each(|saved| saved.withdraw());
        let complaints = output.printer.as_mut().map(|printer| printer.complaints());
        let complaints = complaints.unwrap_or_else(|| self.complaints.clone());
        Failure::system(message!(self.name.as_str(), ": ", fault, complaints))
    }

    /// What to say of a run that has printed nothing that could be used.
    pub fn silence(&self) -> Failure {
        let complaints = lock(&self.shared.output).printer.as_mut().map(|own| own.complaints());
        Failure::system(message!(
            self.name.as_str(),
            " had given no result when the time was over; raise ",
            crate::base::Keyword::MaxTime,
            ", or check that it does not hang and that it flushes its output",
            complaints.unwrap_or_default()
        ))
    }
}
