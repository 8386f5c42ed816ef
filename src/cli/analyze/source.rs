//! The user's data, read whole or as a procedure asks for it.

use super::{Arguments, time_slots};
use crate::failure::{Failure, Result};
use crate::input::{ReadOptions, Reader};
use crate::system::{console, files};
use crate::text::{counted, grouped, significant};
use crate::{Data, Generator, Stop, Target};
use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::rc::Rc;

/// A pipe may never end. This many values take 800 MB.
const MOST_FROM_A_PIPE: usize = 100_000_000;

/// What was read.
#[derive(Clone, Default)]
pub(in crate::cli) struct About {
    pub name: String,
    pub series: usize,
    /// Values in each series, after `dropped`.
    pub length: usize,
    /// By `--warmup`, from each series.
    pub dropped: usize,
    /// Values read, over all series.
    pub observations: usize,
    /// If values are read on demand, the most that may be.
    pub live_limit: Option<usize>,
    /// With time weights: the time that one value of the series stands for.
    pub slot: Option<f64>,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

impl About {
    fn describe(&mut self, path: &Path, reader: &Reader, count: usize) {
        let file = if path == Path::new("-") {
            "standard input".into()
        } else {
            path.display().to_string()
        };
        for note in reader.notes() {
            if note.is_warning() { &mut self.warnings } else { &mut self.notes }
                .push(format!("{file}: {note}"));
        }
        let place = if count > 1 { counted(count, "file") } else { file };
        self.name = reader
            .column_name()
            .map_or(place.clone(), |column| format!("`{column}` in {place}"))
            .replace(char::is_control, " ");
    }

    /// The values that the analysis can use, with those that `--warmup` drops.
    pub fn usable(&self) -> usize {
        self.observations.min((self.length + self.dropped) * self.series)
    }

    pub fn print_notes(&self) {
        self.notes.iter().for_each(|note| console::notify(&format!("note: {note}")));
        self.warnings.iter().for_each(|warning| console::notify(&format!("warning: {warning}")));
    }
}

fn is_pipe(path: &Path) -> bool {
    path == Path::new("-") || !path.is_file()
}

/// Series that were read to their end, and cut to one length.
pub(in crate::cli) struct Stored {
    pub about: About,
    values: Vec<Vec<f64>>,
    /// Empty without time weights.
    times: Vec<Vec<f64>>,
}

impl Stored {
    pub fn read(
        paths: &[PathBuf],
        options: &ReadOptions,
        dropped: usize,
        most: Option<usize>,
    ) -> Result<Self> {
        let repeated = |(index, path): (usize, &PathBuf)| {
            paths[..index].iter().any(|other| other == path || files::same_place(other, path))
        };
        if let Some((_, path)) = paths.iter().enumerate().find(|&entry| repeated(entry)) {
            return Err(Failure::input(format!(
                "{} is given twice; replications must be independent",
                path.display()
            )));
        }
        Self::from_readers(
            paths,
            paths.iter().map(|path| Ok(Reader::open(path, options)?)),
            dropped,
            most,
        )
    }

    fn from_readers(
        paths: &[PathBuf],
        readers: impl Iterator<Item = Result<Reader>>,
        dropped: usize,
        most: Option<usize>,
    ) -> Result<Self> {
        let mut stored = Self {
            about: About { series: paths.len(), dropped, ..About::default() },
            values: Vec::new(),
            times: Vec::new(),
        };
        for (path, reader) in paths.iter().zip(readers) {
            let (mut reader, mut values, about) = (reader?, Vec::new(), &mut stored.about);
            reader.read(
                &mut values,
                most.unwrap_or(if is_pipe(path) { MOST_FROM_A_PIPE } else { usize::MAX }),
            )?;
            about.describe(path, &reader, paths.len());
            about.observations += values.len();
            if most.is_none() && is_pipe(path) && values.len() == MOST_FROM_A_PIPE {
                about.warnings.push(format!(
                    "stopped after {} values; --max-samples changes that",
                    grouped(values.len())
                ));
            }
            if dropped >= values.len() {
                return Err(Failure::input(format!(
                    "--warmup {dropped} leaves none of the {} in {}; lower it",
                    counted(values.len(), "value"),
                    path.display()
                )));
            }
            values.drain(..dropped);
            if let Some(twin) = stored
                .values
                .iter()
                .position(|other| *other == values && values.iter().any(|x| *x != values[0]))
            {
                return Err(Failure::input(format!(
                    "{} and {} hold the same values; run each replication with its own seed",
                    paths[twin].display(),
                    path.display()
                )));
            }
            stored.values.push(values);
            stored.times.extend(reader.is_timed().then(|| reader.take_times().split_off(dropped)));
        }
        stored.cut_to_one_length()?;
        Ok(stored)
    }

    fn cut_to_one_length(&mut self) -> Result<()> {
        let (about, lengths) = (&mut self.about, self.values.iter().map(Vec::len));
        about.length = lengths.clone().min().unwrap_or(0);
        if self.times.is_empty() {
            if lengths.max() > Some(about.length) {
                about.warnings.push(format!(
                    "the files differ in length, so only the first {} of each are used",
                    counted(about.length, "value")
                ));
            }
            return Ok(());
        }
        let spans = || self.times.iter().map(|times| times[times.len() - 1] - times[0]);
        let span = spans().fold(f64::INFINITY, f64::min);
        if spans().any(|other| other > 1.1 * span) {
            about.warnings.push(format!(
                "the files differ in duration, so only the first {} units of time of each are used",
                significant(span, 4)
            ));
        }
        if self.times.len() < self.values.len() || !(span > 0.0 && span.is_finite()) {
            return Err(Failure::input(
                "with time weights, every file needs times, and its last must be later than its first",
            ));
        }
        // The last value held for no known time.
        about.length -= 1;
        about.slot = Some(span / about.length as f64);
        Ok(())
    }

    /// One input, or with time weights one for the mean and one for quantiles.
    pub fn into_data(self, targets: &[Target]) -> Result<Vec<Data<'static>>> {
        let (length, Some(slot)) = (self.about.length, self.about.slot) else {
            let cut = |mut values: Vec<f64>| {
                values.truncate(self.about.length);
                values
            };
            return Ok(vec![Data::from_replications(self.values.into_iter().map(cut).collect())?]);
        };
        let data = |resample: time_slots::Resample| {
            Data::from_replications(
                self.times
                    .iter()
                    .zip(&self.values)
                    .map(|(times, values)| resample(times, values, slot, length))
                    .collect(),
            )
        };
        let for_quantiles = targets
            .iter()
            .any(|target| *target != Target::Mean)
            .then(|| data(time_slots::snapshots));
        Ok([data(time_slots::averages)]
            .into_iter()
            .chain(for_quantiles)
            .collect::<Result<_, _>>()?)
    }
}

/// A pipe that is still open.
struct Live {
    reader: Reader,
    buffer: Vec<f64>,
    count: usize,
    failure: Option<Failure>,
}

struct Tap(Rc<RefCell<Live>>);

impl Generator for Tap {
    fn fill(&mut self, out: &mut [f64]) -> Result<usize, Stop> {
        let live = &mut *self.0.borrow_mut();
        live.buffer.clear();
        if let Err(error) = live.reader.read(&mut live.buffer, out.len()) {
            return Err(Stop::BadData(live.failure.insert(error.into()).message.clone()));
        }
        out[..live.buffer.len()].copy_from_slice(&live.buffer);
        live.count += live.buffer.len();
        Ok(live.buffer.len())
    }
}

pub(super) struct Source {
    data: Vec<Data<'static>>,
    about: About,
    live: Option<(PathBuf, Rc<RefCell<Live>>)>,
}

impl Source {
    pub fn open(arguments: &Arguments, is_sequential: bool, targets: &[Target]) -> Result<Self> {
        let (paths, options, dropped) =
            (&arguments.files, arguments.reading.for_reader(), arguments.warmup.unwrap_or(0));
        let stored = match &paths[..] {
            [path] if is_sequential && is_pipe(path) => {
                let reader = Reader::open(path, &options)?;
                if !reader.is_timed() {
                    return Self::live(
                        path,
                        reader,
                        dropped,
                        arguments.max_samples.unwrap_or(MOST_FROM_A_PIPE),
                    );
                }
                Stored::from_readers(
                    paths,
                    [Ok(reader)].into_iter(),
                    dropped,
                    arguments.max_samples,
                )?
            }
            _ => Stored::read(paths, &options, dropped, arguments.max_samples)?,
        };
        Ok(Self { about: stored.about.clone(), data: stored.into_data(targets)?, live: None })
    }

    fn live(path: &Path, reader: Reader, dropped: usize, most: usize) -> Result<Self> {
        if dropped >= most {
            return Err(Failure::input(format!(
                "--warmup leaves none of the {} allowed; raise --max-samples",
                counted(most, "value")
            )));
        }
        let live =
            Rc::new(RefCell::new(Live { reader, buffer: Vec::new(), count: 0, failure: None }));
        let (mut tap, mut left) = (Tap(live.clone()), dropped);
        while left > 0
            && let Ok(count @ 1..) = tap.fill(&mut [0.0; 4096][..left.min(4096)])
        {
            left -= count;
        }
        let mut data = Data::from_generator(Box::new(tap));
        data.set_max_samples(most - dropped);
        Ok(Self {
            data: vec![data],
            about: About { series: 1, dropped, live_limit: Some(most), ..About::default() },
            live: Some((path.into(), live)),
        })
    }

    pub fn data(&mut self, target: Target) -> &mut Data<'static> {
        let index = if target == Target::Mean { 0 } else { self.data.len() - 1 };
        &mut self.data[index]
    }

    /// What has been read so far, or the fault that ended the reading.
    pub fn about(&self) -> Result<About> {
        let mut about = self.about.clone();
        if let Some((path, live)) = &self.live {
            let live = live.borrow();
            live.failure.clone().map_or(Ok(()), Err)?;
            (about.observations, about.length) =
                (live.count, live.count.saturating_sub(about.dropped));
            about.describe(path, &live.reader, 1);
        }
        Ok(about)
    }
}
