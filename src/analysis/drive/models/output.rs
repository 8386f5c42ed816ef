//! The bytes of one run: first those that were saved, and then those that it prints.

use super::folder::SavedRun;
use super::{Model, Printer};
use crate::base::failure::{Failure, Result};
use crate::base::{Cancel, Keyword, Stop, message};
use crate::command::lock;
use std::fs::File;
use std::io::Read;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

const CHUNK: usize = 64 * 1024;

/// A run may be silent for this long before any run of its system has printed.
const FIRST_TIMEOUT: Duration = Duration::from_secs(3600);
/// After that, it may be silent for this many times the longest wait so far, or for the least.
const TIMEOUT_FACTOR: u32 = 20;
const LEAST_TIMEOUT: Duration = Duration::from_secs(300);

/// What the runs of one system share.
pub(super) struct System {
    pub model: Model,
    pub cancel: Cancel,
    pub timeout: Option<Duration>,
    pub measures_time: bool,
    pub longest_wait: Mutex<Option<Duration>>,
    pub is_warm: AtomicBool,
}

impl System {
    fn read(&self, printer: &mut dyn Printer) -> Result<Vec<u8>, Stop> {
        let longest = *lock(&self.longest_wait);
        let usual = longest.map_or(FIRST_TIMEOUT, |wait| LEAST_TIMEOUT.max(TIMEOUT_FACTOR * wait));
        let start = Instant::now();
        let bytes = printer.read(self.timeout.unwrap_or(usual))?;
        let mut longest = lock(&self.longest_wait);
        *longest = longest.max(Some(start.elapsed()));
        Ok(bytes)
    }

    /// The seconds that a run takes. The first is made twice, since it finds the caches cold.
    fn time(&self, seed: u64) -> Result<f64, Stop> {
        if !self.is_warm.swap(true, Relaxed) {
            self.time(seed)?;
        }
        let mut printer = (self.model.start)(seed, &self.cancel)?;
        while !self.read(&mut *printer)?.is_empty() {}
        Ok(printer.duration().as_secs_f64())
    }
}

pub(super) struct Output {
    system: Arc<System>,
    seed: u64,
    pub saved: Option<SavedRun>,
    /// The saved bytes that have not been given yet, once the file is open.
    replay: Option<std::io::Take<File>>,
    pub printer: Option<Box<dyn Printer>>,
    is_paused: bool,
    /// Bytes that have come, from `unused` on, and are not wanted yet.
    pending: Vec<u8>,
    unused: usize,
    given: u64,
    has_ended: bool,
}

impl Output {
    pub fn new(system: Arc<System>, seed: u64, saved: Option<SavedRun>) -> Self {
        let (replay, printer, pending) = (None, None, Vec::new());
        let (is_paused, has_ended) = (false, false);
        Self {
            system,
            seed,
            saved,
            replay,
            printer,
            is_paused,
            pending,
            unused: 0,
            given: 0,
            has_ended,
        }
    }

    pub fn pause(&mut self, is_paused: bool) {
        if let Some(printer) = self.printer.as_mut().filter(|_| !self.has_ended)
            && std::mem::replace(&mut self.is_paused, is_paused) != is_paused
        {
            printer.pause(is_paused);
        }
    }

    fn open_saved(&self) -> Result<Option<std::io::Take<File>>> {
        let Some(saved) = self.saved.as_ref().filter(|saved| saved.length > 0) else {
            return Ok(None);
        };
        let file = File::open(saved.path()).map_err(|error| Failure::reading(saved.path(), &error));
        Ok(Some(file?.take(saved.length)))
    }

    /// A program cannot go on from the middle, so it starts again and repeats what was saved.
    /// The bytes that it printed beyond that come back.
    fn start(&mut self) -> Result<Vec<u8>> {
        let printer =
            self.printer.insert((self.system.model.start)(self.seed, &self.system.cancel)?);
        let mut bytes = self.system.read(&mut **printer)?;
        let Some(mut saved) = self.open_saved()? else { return Ok(bytes) };
        while saved.limit() > 0 {
            let mut expected = vec![0; bytes.len().min(saved.limit() as usize)];
            if bytes.is_empty()
                || saved.read_exact(&mut expected).is_err()
                || !bytes.starts_with(&expected)
            {
                return Err(Failure::system(message!(
                    "it does not repeat what it printed before with this seed, so its saved output \
                     cannot be continued; give ",
                    Keyword::Save,
                    " a new folder"
                )));
            }
            bytes.drain(..expected.len());
            if let Some(printer) = self.printer.as_mut().filter(|_| bytes.is_empty()) {
                bytes = self.system.read(&mut **printer)?;
            }
        }
        Ok(bytes)
    }

    /// Nothing means the end.
    fn fetch(&mut self) -> Result<Vec<u8>> {
        let is_first = self.given == 0 && self.pending.is_empty();
        if is_first && self.printer.is_none() {
            self.replay = self.open_saved()?;
        }
        if let (Some(replay), Some(saved)) = (&mut self.replay, &self.saved) {
            let mut bytes = Vec::new();
            let read = replay.take(CHUNK as u64).read_to_end(&mut bytes);
            if read.map_err(|error| Failure::reading(saved.path(), &error))? > 0 {
                return Ok(bytes);
            }
            self.replay = None;
        }
        self.pause(false);
        match &mut self.printer {
            _ if self.saved.as_ref().is_some_and(|saved| saved.has_ended) => Ok(Vec::new()),
            Some(printer) => Ok(self.system.read(&mut **printer)?),
            None if !self.system.measures_time => self.start(),
            None if is_first => Ok(format!("{}\n", self.system.time(self.seed)?).into()),
            None => Ok(Vec::new()),
        }
    }

    /// Up to `most` whole lines with their number, or `None` at the end. They are saved first.
    pub fn next_lines(&mut self, most: usize) -> Result<Option<(Vec<u8>, usize)>> {
        let (length, lines) = loop {
            let rest = &self.pending[self.unused..];
            let ends = memchr::memchr_iter(b'\n', rest).take(most).zip(1..);
            match ends.last() {
                Some((end, lines)) => break (end + 1, lines),
                None if rest.len() >= CHUNK || self.has_ended && !rest.is_empty() => {
                    break (rest.len(), 1);
                }
                None if self.has_ended => {
                    return self.saved.iter_mut().try_for_each(SavedRun::end).map(|()| None);
                }
                None => {
                    let bytes = self.fetch()?;
                    self.has_ended = bytes.is_empty();
                    self.pending = [&self.pending[self.unused..], &bytes].concat();
                    self.unused = 0;
                }
            }
        };
        let bytes = self.pending[self.unused..][..length].to_vec();
        self.unused += length;
        self.given += length as u64;
        if let Some(saved) = self.saved.as_mut().filter(|saved| saved.length < self.given) {
            saved.append(&bytes[length - (self.given - saved.length) as usize..])?;
        }
        Ok(Some((bytes, lines)))
    }
}
