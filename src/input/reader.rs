//! A file or a stream, open for reading.

use super::detect::detect;
use super::pipe::Stoppable;
use super::{Frame, Note, Opened, Part, Picker, Problem, ReadOptions, Reading, Result, RowReader};
use super::{ReadError, calendar, limits, review};
use crate::dataset::{Budget, Condenser, Output};
use std::fs::File;
use std::io::{self, Read};
use std::mem::discriminant;
use std::path::Path;

/// The rows that go into histograms at a time.
const LEAST_PIECE: usize = 1024;
const MOST_PIECE: usize = 16_384;

/// Reads a file or a stream, whole or as far as the caller asks.
pub struct Reader {
    name: String,
    source: Box<dyn RowReader>,
    picker: Picker,
    /// The first column of values, as far as it has been read.
    values: Vec<f64>,
    ended: bool,
    findings: Vec<Note>,
    budget: Option<Budget>,
    /// It has the rows that were forgotten.
    condenser: Option<Condenser>,
    skips_invalid: bool,
    is_day_first: Option<bool>,
}

impl Reader {
    /// Opens a file, or standard input for `-`, and detects its layout from the first rows.
    pub fn open(path: &Path, options: &ReadOptions) -> Result<Reader> {
        Self::from_path(path, &options.into())
    }

    pub(crate) fn from_path(path: &Path, reading: &Reading) -> Result<Reader> {
        let is_input = path == Path::new("-");
        let open = || -> io::Result<Box<dyn Read>> {
            let bytes: Box<dyn Read + Send> =
                if is_input { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
            match reading.cancel.as_ref().filter(|_| is_input || !path.is_file()) {
                Some(cancel) => Ok(Box::new(Stoppable::new(bytes, cancel)?)),
                None => Ok(bytes),
            }
        };
        let file = Some(path).filter(|path| !is_input && path.is_file());
        let bytes = open().map_err(|error| Problem::Io(error).into());
        let name = if is_input { "standard input".into() } else { path.display().to_string() };
        Self::new(&name, bytes.and_then(|bytes| detect(bytes, file, reading)), reading)
    }

    /// Like [`Reader::open`] for any stream; `name` stands for it in errors.
    pub fn from_stream(name: &str, stream: Box<dyn Read>, options: &ReadOptions) -> Result<Reader> {
        Self::from_source(name, stream, &options.into())
    }

    pub(crate) fn from_source(
        name: &str,
        stream: Box<dyn Read>,
        reading: &Reading,
    ) -> Result<Reader> {
        Self::new(name, detect(stream, None, reading), reading)
    }

    pub(crate) fn from_frame(name: &str, frame: Frame, reading: &Reading) -> Result<Reader> {
        Self::new(name, frame.open(reading), reading)
    }

    fn new(name: &str, opened: Result<Opened>, reading: &Reading) -> Result<Reader> {
        let (source, picker) = opened.map_err(|error| error.in_file(name))?;
        let (values, findings) = (Vec::new(), Vec::new());
        let budget = reading.budget.clone().filter(|_| !picker.rows.hold_histograms());
        Ok(Reader {
            name: name.to_owned(),
            source,
            picker,
            values,
            ended: false,
            findings,
            budget,
            condenser: None,
            skips_invalid: reading.skip_invalid,
            is_day_first: reading.selection.is_day_first,
        })
    }

    /// Reads until there are `rows` or the data end, and gives the first column so far.
    ///
    /// Data that end without a single value are an error. After an error it reads nothing more.
    pub(crate) fn read_to(&mut self, rows: usize) -> Result<&[f64]> {
        if let Err(error) = self.step_until(rows) {
            self.ended = true;
            return Err(error.in_file(&self.name));
        }
        Ok(&self.values)
    }

    fn step_until(&mut self, rows: usize) -> Result<()> {
        while !self.ended && self.rows() < rows {
            let room = self.room();
            if self.values.len() >= room {
                self.condense()?;
                continue;
            }
            let wanted = room.min(rows - self.picker.rows.forgotten);
            self.ended = !self.source.step(&mut self.picker, &mut self.values, wanted)?;
            limits::VALUES.check(self.values.len() as u64)?;
            if self.ended && self.rows() == 0 {
                return Err(self.picker.why_empty().into());
            }
        }
        Ok(())
    }

    /// The rows that may be kept as they are.
    fn room(&self) -> usize {
        let Some(budget) = &self.budget else { return usize::MAX };
        let fit = budget.capacity() / (1 + self.picker.rows.others.len());
        if self.condenser.is_some() {
            fit.clamp(LEAST_PIECE, MOST_PIECE)
        } else {
            fit.max(LEAST_PIECE)
        }
    }

    /// Moves the rows so far into histograms.
    fn condense(&mut self) -> Result<()> {
        let Some(budget) = self.budget.clone().filter(|_| !self.values.is_empty()) else {
            return Ok(());
        };
        let outputs = self.kept_outputs();
        // A guess from one piece of the table need not hold for the next.
        let is_guessed = |note: &Note| matches!(note, Note::Replications { .. });
        let has_several_runs =
            matches!(&self.picker.rows.by, Some((key, false)) if key.labels.len() > 1);
        if has_several_runs || self.findings.iter().any(is_guessed) {
            return Err(Problem::RunsBeyondMemory.into());
        }
        let name = format!("{}, from {}", self.name, self.picker.rows.places.of(0));
        self.picker.rows.forget();
        self.values = Vec::new();
        self.condenser
            .get_or_insert_with(|| Condenser::new(budget, self.skips_invalid))
            .absorb(outputs, &name);
        Ok(())
    }

    /// Appends the next values until `values.len() >= wanted` or the data end.
    pub fn read(&mut self, values: &mut Vec<f64>, wanted: usize) -> Result<()> {
        let before = self.values.len();
        let rows = before.saturating_add(wanted.saturating_sub(values.len()));
        let outcome = self.read_to(rows).map(drop);
        values.extend_from_slice(&self.values[before..]);
        outcome
    }

    /// Reads up to `most` rows, and gives the replications of the first column.
    pub fn read_all(&mut self, most: usize) -> Result<Vec<Part>> {
        self.read_to(most)?;
        let groups = self.review(None)?;
        Ok(groups.into_iter().flat_map(|(_, replications)| replications).collect())
    }

    /// `other` is the place of a column among those after the first.
    fn review(&mut self, other: Option<usize>) -> Result<review::Groups> {
        // Later rows may show the dates in another light, so the readings are put back as they were.
        let Some(seconds) = self
            .dates_in_seconds()
            .map_err(|problem| ReadError::from(problem).in_file(&self.name))?
        else {
            return self.review_as_read(other);
        };
        let swap = |picker: &mut Picker, readings| {
            picker.rows.clock.as_mut().map(|clock| std::mem::replace(&mut clock.readings, readings))
        };
        let as_read = swap(&mut self.picker, seconds).unwrap_or_default();
        let groups = self.review_as_read(other);
        swap(&mut self.picker, as_read);
        groups
    }

    /// The times, if they are dates that only the whole column explains.
    fn dates_in_seconds(&mut self) -> Result<Option<Vec<f64>>, Problem> {
        let Some(clock) = self.picker.rows.clock.as_ref().filter(|_| self.picker.is_timed) else {
            return Ok(None);
        };
        if self.picker.has_undecided_dates {
            return calendar::in_seconds(&clock.readings, self.is_day_first).map(Some);
        }
        let (seconds, note) = (
            calendar::compact(&clock.readings),
            Note::CompactDates(self.picker.schema.describe(clock.column)),
        );
        self.findings.extend((seconds.is_some() && !self.findings.contains(&note)).then_some(note));
        Ok(seconds)
    }

    fn review_as_read(&mut self, other: Option<usize>) -> Result<review::Groups> {
        let Picker { rows, schema, .. } = &self.picker;
        let values = other.map_or((self.picker.column, &self.values[..]), |at| {
            (rows.others[at].0, &rows.others[at].1[..])
        });
        let mut notes = Vec::new();
        let groups = review::review(values, rows, schema, &mut notes);
        for note in notes {
            let is_like = |own: &Note| {
                *own == note || self.condenser.is_some() && discriminant(own) == discriminant(&note)
            };
            let is_new = !self.findings.iter().any(is_like);
            self.findings.extend(is_new.then_some(note));
        }
        let mut groups = groups.map_err(|error| error.in_file(&self.name))?;
        for (group, replications) in &mut groups {
            replications.iter_mut().for_each(|one| one.measure = self.source.measure(group));
        }
        Ok(groups)
    }

    /// The rows so far as a table. Each column is judged alone, so their order does not matter.
    pub(crate) fn outputs(&mut self) -> Vec<Output> {
        if self.condenser.is_none() {
            self.findings.clear();
            return self.kept_outputs();
        }
        if let Err(error) = self.condense() {
            let replications = Err(error.in_file(&self.name).into());
            return vec![Output { group: Vec::new(), column: None, replications }];
        }
        self.condenser.as_ref().map(Condenser::outputs).unwrap_or_default()
    }

    /// The rows that were left out of the histograms, since something in them is missing.
    pub(crate) fn skipped(&self) -> usize {
        self.condenser.as_ref().map_or(0, |condenser| condenser.skipped)
    }

    fn kept_outputs(&mut self) -> Vec<Output> {
        let mut outputs = Vec::new();
        let are_buckets = self.picker.rows.buckets.is_some();
        let others = if are_buckets { 0 } else { self.picker.rows.others.len() };
        for other in [None].into_iter().chain((0..others).map(Some)) {
            let at = other.map_or(self.picker.column, |at| self.picker.rows.others[at].0);
            let name = Some(self.picker.schema.names[at].clone()).filter(|name| !name.is_empty());
            let number = self.picker.has_several_columns().then(|| (at + 1).to_string());
            let column =
                name.or(number).filter(|_| !are_buckets && self.picker.rows.histograms.is_none());
            let output =
                |group, replications| Output { group, column: column.clone(), replications };
            match self.review(other) {
                Ok(groups) => {
                    outputs.extend(groups.into_iter().map(|(group, all)| output(group, Ok(all))))
                }
                Err(error) => outputs.push(output(Vec::new(), Err(error.into()))),
            }
        }
        outputs
    }

    /// The rows that have been read.
    pub(crate) fn rows(&self) -> usize {
        self.picker.rows.forgotten + self.values.len()
    }

    /// The number of its columns.
    pub(crate) fn width(&self) -> usize {
        self.picker.schema.names.len()
    }

    /// The first column so far.
    pub(crate) fn values(&self) -> &[f64] {
        &self.values
    }

    /// Whether the user named a column that splits the rows.
    pub(crate) fn is_split_by_user(&self) -> bool {
        let rows = &self.picker.rows;
        !rows.groups.is_empty() || rows.by.as_ref().is_some_and(|(_, is_given)| *is_given)
    }

    /// Whether the rows so far leave out a series that is likely to come: a second replication, or
    /// a further scenario where they come one after another.
    pub(crate) fn awaits_series(&self) -> bool {
        let rows = &self.picker.rows;
        let lacks_replication = matches!(&rows.by, Some((key, true)) if key.labels.len() < 2);
        let may_lack_scenario = rows.groups.iter().any(|key| key.ids.is_sorted());
        !self.ended && self.rows() > 0 && (lacks_replication || may_lack_scenario)
    }

    pub(crate) fn has_ended(&self) -> bool {
        self.ended
    }

    /// Whether rows that are still to come may belong to a series that is still short.
    pub(crate) fn may_hold_several(&self) -> bool {
        let rows = &self.picker.rows;
        let has_named_clock = rows.clock.as_ref().is_some_and(|clock| clock.is_named());
        let has_gaps = self.picker.has_several_columns() || rows.counts.is_some();
        rows.by.is_some()
            || !rows.groups.is_empty()
            || has_gaps
            || has_named_clock && !rows.is_pooled
    }

    /// What messages call the file.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether each value holds from its time to the next one.
    pub fn is_timed(&self) -> bool {
        self.picker.is_timed
    }

    /// Whether the options ask for more than one plain series, which `read` cannot give.
    pub fn needs_all_rows(&self) -> bool {
        self.picker.needs_all_rows() || self.picker.rows.hold_histograms()
    }

    /// The name of the column being read, if the file gives one.
    pub fn column_name(&self) -> Option<&str> {
        self.picker.column_name()
    }

    /// What was assumed or passed over so far.
    pub fn notes(&self) -> Vec<Note> {
        let mut notes = self.source.notes();
        notes.extend(self.picker.notes());
        notes.extend(self.findings.iter().cloned());
        notes
    }
}
