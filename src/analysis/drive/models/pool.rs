//! Shares the runs that are wanted among the cores.

use super::Model;
use super::folder::Folder;
use super::output::{Output, System};
use super::run::Run;
use crate::analysis::drive::simulator::{Amount, Label, Reached, Simulator};
use crate::analysis::input::{Dataset, Form, Table, reading_for};
use crate::analysis::request::Request;
use crate::analysis::running::Running;
use crate::base::failure::{Cause, Failure, Result};
use crate::base::text::{counted, gathered, shortened};
use crate::base::{Cancel, Keyword, Measure, Message, message};
use crate::dataset::ReadOptions;
use crate::input::Reading;
use crate::random::{Stream, scatter};
use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

/// How long the driver waits before it shows its progress again.
const PATIENCE: Duration = Duration::from_millis(100);
/// Streams take turns of this length, so that all have about the same to show at any moment.
const TURN: Duration = Duration::from_millis(500);

/// A system, and the number of one of its runs.
type Key = (usize, usize);

/// The data that are wanted now.
#[derive(Default)]
struct Order {
    systems: Vec<usize>,
    amount: Amount,
    /// The runs that need a worker.
    waiting: VecDeque<Key>,
    /// Those that have not been read, in the order of their seeds.
    unread: VecDeque<Key>,
    /// The runs beyond the order that have been given to idle workers.
    ahead: usize,
    has_ended: bool,
}

pub(super) struct Pool {
    systems: Vec<Arc<System>>,
    runs: Vec<Vec<Run>>,
    order: Order,
    busy: usize,
    jobs: usize,
    finished: (Sender<Key>, Receiver<Key>),
    cancel: Cancel,
    seed: u64,
    folder: Option<Folder>,
    reading: Reading,
    running: Running,
    whole_rows: usize,
    must_end: bool,
}

impl Pool {
    pub fn new(
        models: Vec<Model>,
        options: ReadOptions,
        request: &Request,
        cancel: &Cancel,
    ) -> Result<Self> {
        if models.is_empty() {
            return Err(Failure::input("there is nothing to run; give at least one model"));
        }
        let (running, cancel) = (request.running.clone(), cancel.child());
        let system = |model| {
            let (cancel, timeout, measures_time) =
                (cancel.child(), running.timeout, running.measures_time);
            let (longest_wait, is_warm) = Default::default();
            Arc::new(System { model, cancel, timeout, measures_time, longest_wait, is_warm })
        };
        let cores = || crate::system::resources::Resources::new(None, None).threads;
        let runs = if request.terminating { running.most_runs() } else { running.copies() };
        let reading = reading_for(options, request).shared_by(runs.saturating_mul(models.len()));
        Ok(Self {
            runs: models.iter().map(|_| Vec::new()).collect(),
            systems: models.into_iter().map(system).collect(),
            order: Order::default(),
            busy: 0,
            // Timings would disturb each other.
            jobs: if running.measures_time { 1 } else { running.jobs.unwrap_or_else(cores) },
            finished: channel(),
            seed: running.seed.unwrap_or(1),
            folder: None,
            reading,
            whole_rows: request.max_samples.unwrap_or(request.most_from_a_stream() / 8),
            must_end: request.terminating && request.max_samples.is_none(),
            running,
            cancel,
        })
    }

    fn run(&mut self, (system, run): Key) -> &mut Run {
        while self.runs[system].len() <= run {
            let index = self.runs[system].len();
            let seed = Stream::new(self.seed, index as u64).external_seed();
            let saved = self.folder.as_ref().map(|folder| folder.run(system, index));
            let mut name = format!("run {} (seed {seed})", index + 1);
            if self.systems.len() > 1 {
                name += &format!(" in {}", shortened(&self.systems[system].model.label.name, 60));
            }
            let output = Output::new(self.systems[system].clone(), seed, saved);
            self.runs[system].push(Run::new(name, output));
        }
        &mut self.runs[system][run]
    }

    fn rows(&self) -> usize {
        self.order.amount.rows.unwrap_or(self.whole_rows)
    }

    fn place(&mut self, systems: &[usize], amount: Amount) -> Result<()> {
        if let Some(root) = self.running.save.as_ref().filter(|_| self.folder.is_none()) {
            let models: Vec<Model> = self.systems.iter().map(|own| own.model.clone()).collect();
            self.folder = Some(Folder::open(root, &models, &self.running, self.seed)?);
        }
        let round = |run: usize| {
            let mut keys: Vec<Key> = systems.iter().map(|&system| (system, run)).collect();
            if self.running.measures_time {
                let place = scatter(scatter(self.seed) ^ run as u64);
                keys.sort_by_key(|(system, _)| scatter(place ^ *system as u64));
            }
            keys
        };
        let unread: VecDeque<Key> = (0..amount.runs).flat_map(round).collect();
        let (systems, waiting) = (systems.to_vec(), unread.clone());
        if amount.rows.is_none() && self.order.amount.rows.is_some() {
            // The memory was shared among the streams, and must now serve every run that may come.
            self.reading = self.reading.shared_by(self.running.most_runs() / amount.runs);
        }
        self.order = Order { systems, amount, waiting, unread, ..Order::default() };
        Ok(())
    }

    /// A core that would be idle starts a run that the next look is likely to want.
    fn next_ahead(&mut self) -> Option<Key> {
        let Order { systems, amount, ahead, unread, .. } = &mut self.order;
        let key = (systems[*ahead % systems.len()], amount.runs + *ahead / systems.len());
        let is_allowed = key.1 < self.running.most_runs();
        let is_useful = amount.rows.is_none() && !unread.is_empty() && self.jobs > 1;
        (is_allowed && is_useful && *ahead < self.jobs).then(|| *ahead += 1).map(|()| key)
    }

    fn dispatch(&mut self) -> Result<()> {
        let (rows, takes_turns) = (self.rows(), self.order.amount.rows.is_some());
        while self.busy < self.jobs
            && let Some(key) = self.order.waiting.pop_front().or_else(|| self.next_ahead())
        {
            let finished = self.finished.0.clone();
            let run = self.run(key);
            if run.is_busy || run.is_ready_for(rows) {
                continue;
            }
            let (shared, lines) = (run.shared.clone(), run.lines_for(rows));
            let work = move || {
                shared.fetch(lines, takes_turns.then(|| Instant::now() + TURN));
                drop(shared);
                let _ = finished.send(key);
            };
            let no_thread = |error| {
                Failure::system(message!("cannot start a thread: {error}; lower ", Keyword::Jobs))
            };
            std::thread::Builder::new().spawn(work).map_err(no_thread)?;
            run.is_busy = true;
            self.busy += 1;
        }
        Ok(())
    }

    fn take_back(&mut self, key: Key) {
        let rows = self.rows();
        self.busy -= 1;
        self.run(key).is_busy = false;
        let is_wanted = self.order.systems.contains(&key.0) && key.1 < self.order.amount.runs;
        if is_wanted && !self.run(key).is_ready_for(rows) {
            self.order.waiting.push_back(key);
        }
    }

    /// Reads the run of the first seed that is still unread, if it is ready.
    fn read_next(&mut self) -> Result<bool> {
        let rows = self.rows();
        let Some(&key) = self.order.unread.front() else { return Ok(false) };
        if !self.run(key).is_ready_for(rows) {
            // It may have been ready until a preview showed that its rows take more lines.
            if self.busy == 0 {
                self.order.waiting.push_front(key);
            }
            return Ok(false);
        }
        let run = &mut self.runs[key.0][key.1];
        let has_ended = match run.read_to(rows, &self.reading) {
            Err(failure) if failure.cause() == Cause::Cancelled => return Ok(false),
            outcome => outcome?,
        };
        if !has_ended && self.order.amount.rows.is_none() {
            if self.must_end {
                let (name, values) =
                    (&self.systems[key.0].model.label.name, counted(rows, "value"));
                return Err(Failure::input(message!(
                    "`{name}` was still printing after {values}, and ",
                    Keyword::Terminating,
                    " reads each run to its end; make the program end after one episode, or give ",
                    Keyword::MaxSamples
                )));
            }
            run.close(true);
        }
        run.show()?;
        self.order.has_ended |= has_ended;
        self.order.unread.pop_front();
        Ok(true)
    }

    /// The first seeds that have something in every system, and the rows that all of those have.
    fn at_hand(&mut self) -> Amount {
        let Order { amount, unread, systems, .. } = &self.order;
        let Some(&(_, first_unread)) = unread.front() else { return *amount };
        let Some(wanted) = amount.rows else { return Amount { runs: first_unread, rows: None } };
        let of_seed = |run: usize| {
            let of_system =
                |&system: &usize| self.runs[system].get(run).map_or(0, Run::rows_at_hand);
            systems.iter().map(of_system).min().unwrap_or(0)
        };
        let rows: Vec<usize> = (0..amount.runs).map(of_seed).take_while(|rows| *rows > 0).collect();
        let least = rows.iter().copied().min().unwrap_or(0);
        // Runs that end are whole, and only a complete order may be called so.
        Amount { runs: rows.len(), rows: Some(least.min(wanted - 1)) }
    }
}

/// The first run whose output has another form than most, and how it differs. A run that fails may
/// print its complaint and still end with status 0.
fn odd_run(forms: &[(usize, Form)], heeds_messages: bool) -> Option<(usize, Message)> {
    let widths = gathered(forms, |(_, form)| form.columns);
    let usual = widths.iter().rev().max_by_key(|same| same.len())?[0].1.columns;
    if let Some((index, form)) = forms.iter().find(|(_, form)| form.columns != usual) {
        let own = counted(form.columns, "field");
        let fault = message!(
            "it printed {own} in a row, and the other runs {usual}; find out whether it failed"
        );
        return Some((*index, fault));
    }
    let is_usual = forms.iter().all(|(_, form)| form.has_messages);
    let (index, _) =
        forms.iter().find(|(_, form)| form.has_messages && heeds_messages && !is_usual)?;
    let fault = message!(
        "it printed a message among its values, and other runs did not, so it may have failed. If the \
         message is harmless, print it to standard error, or pass ",
        Keyword::SkipInvalid
    );
    Some((*index, fault))
}

impl Simulator for Pool {
    fn labels(&self) -> Vec<Label> {
        self.systems.iter().map(|system| system.model.label.clone()).collect()
    }

    fn advance(&mut self, systems: &[usize], wanted: Amount) -> Result<Reached> {
        if self.order.systems != systems || self.order.amount != wanted {
            self.place(systems, wanted)?;
        }
        let end = Instant::now() + PATIENCE;
        while !self.order.unread.is_empty() && Instant::now() < end && !self.cancel.is_requested() {
            // Nothing else happens while a command is timed.
            let has_read = self.running.measures_time && self.read_next()?;
            if has_read {
                continue;
            }
            self.dispatch()?;
            let wait = if self.read_next()? { Duration::ZERO } else { PATIENCE };
            if let Ok(key) = self.finished.1.recv_timeout(wait) {
                self.take_back(key);
            }
        }
        Ok(Reached { amount: self.at_hand(), has_ended: self.order.has_ended })
    }

    fn dataset(&mut self, system: usize, amount: Amount) -> Result<Dataset> {
        let (mut tables, mut forms) = (Vec::new(), Vec::new());
        for (index, run) in self.runs[system][..amount.runs].iter_mut().enumerate() {
            match run.read_to(amount.rows.unwrap_or(0), &self.reading) {
                Err(failure) if failure.cause() != Cause::Cancelled => return Err(failure),
                _ => {}
            }
            if let Some(table) = run.table() {
                forms.push((index, table.form()));
                tables.push(table);
            }
        }
        // Streams are read to different places, so only whole runs must agree in their messages.
        let heeds_messages = amount.rows.is_none() && !self.reading.skip_invalid;
        if let Some((index, fault)) = odd_run(&forms, heeds_messages) {
            return Err(self.runs[system][index].rejection(fault));
        }
        let name = shortened(&self.systems[system].model.label.name, 60);
        if tables.is_empty() {
            let fault =
                message!("no row of any run of `{name}` meets ", Keyword::Where, "; check it");
            return Err(Failure::input(fault));
        }
        // What is assumed in reading one run is assumed for all.
        tables[1..].iter_mut().for_each(Table::drop_notes);
        // A program that would have ended later has been cut short, and its user must see that.
        let part =
            amount.rows.map(|rows| format!("the first {} of each of ", counted(rows, "value")));
        let place =
            format!("{}{} of `{name}`", part.unwrap_or_default(), counted(amount.runs, "run"));
        let mut dataset = Table::joined(tables, &self.reading, place)?;
        if self.running.measures_time {
            let runs = dataset.outputs[0].replications.iter_mut().flatten();
            runs.for_each(|run| run.measure = Some(Measure::new("s", true, false)));
        }
        Ok(dataset)
    }

    fn release(&mut self, system: usize) {
        self.systems[system].cancel.request();
        self.runs[system].iter_mut().for_each(|run| run.close(true));
    }

    fn silence(&mut self) -> Option<Failure> {
        let &key = self.order.unread.front()?;
        Some(self.run(key).silence())
    }
}

impl Drop for Pool {
    /// No program outlives the pool.
    fn drop(&mut self) {
        self.cancel.request();
        self.finished.1.iter().take(self.busy).for_each(drop);
    }
}
