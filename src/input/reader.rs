//! A file or a stream, open for reading.

use super::detect::detect;
use super::review::{self, Part};
use super::{Note, Opened, Picker, Problem, ReadOptions, Result, Source, limits};
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

/// Reads a file or a stream, whole or as far as the caller asks.
pub struct Reader {
    name: String,
    source: Box<dyn Source>,
    picker: Picker,
    count: usize,
    ended: bool,
    /// What `read` has given out, if the table has other columns to judge it by.
    given: Vec<f64>,
    times_taken: usize,
    findings: Vec<Note>,
}

impl Reader {
    /// Opens a file, or standard input for `-`, and detects its layout from the first rows.
    pub fn open(path: &Path, options: &ReadOptions) -> Result<Reader> {
        if path == Path::new("-") {
            return Self::from_stream("standard input", Box::new(io::stdin()), options);
        }
        let opened = File::open(path)
            .map_err(|error| Problem::Io(error).into())
            .and_then(|file| detect(Box::new(file), path.is_file().then_some(path), options));
        Self::new(&path.display().to_string(), opened)
    }

    /// Like [`Reader::open`] for any stream; `name` stands for it in errors.
    pub fn from_stream(name: &str, stream: Box<dyn Read>, options: &ReadOptions) -> Result<Reader> {
        Self::new(name, detect(stream, None, options))
    }

    fn new(name: &str, opened: Result<Opened>) -> Result<Reader> {
        let (source, picker) = opened.map_err(|error| error.in_file(name))?;
        Ok(Reader {
            name: name.to_owned(),
            source,
            picker,
            count: 0,
            ended: false,
            given: Vec::new(),
            times_taken: 0,
            findings: Vec::new(),
        })
    }

    /// Reads up to `most` rows, and gives the series in them: one, or one for each replication.
    pub fn read_all(&mut self, most: usize) -> Result<Vec<Part>> {
        self.picker.keeps_gaps = true;
        let mut values = Vec::new();
        self.append(&mut values, most)?;
        let rows = std::mem::take(&mut self.picker.rows);
        let parts = review::review(values, rows, &self.picker.schema, &mut self.findings);
        parts.map_err(|error| error.in_file(&self.name))
    }

    /// Appends values until `values.len() >= wanted` or the data end. Follow it with `confirm`.
    ///
    /// Never appends past `wanted`. Data that end without a single value are an error. After an
    /// error the reader appends nothing more.
    pub fn read(&mut self, values: &mut Vec<f64>, wanted: usize) -> Result<()> {
        let before = values.len();
        let outcome = self.append(values, wanted);
        if self.picker.schema.names.len() > 1 {
            self.given.extend_from_slice(&values[before..]);
        }
        outcome
    }

    /// Fails if what `read` gave was not one series throughout, which only later rows may show.
    pub fn confirm(&mut self) -> Result<()> {
        let given = std::mem::take(&mut self.given);
        let count = given.len();
        let rows = std::mem::take(&mut self.picker.rows);
        if count == 0 {
            return Ok(());
        }
        let parts = review::review(given, rows, &self.picker.schema, &mut self.findings);
        match (&parts.map_err(|error| error.in_file(&self.name))?[..], self.findings.last()) {
            ([part], _) if part.values.len() == count => Ok(()),
            (_, finding) => {
                let finding = finding.map(Note::to_string).unwrap_or_default();
                Err(super::ReadError::from(Problem::NotOneStream(finding)).in_file(&self.name))
            }
        }
    }

    fn append(&mut self, values: &mut Vec<f64>, wanted: usize) -> Result<()> {
        self.step_until(values, wanted).map_err(|error| {
            self.ended = true;
            error.in_file(&self.name)
        })
    }

    fn step_until(&mut self, values: &mut Vec<f64>, wanted: usize) -> Result<()> {
        while !self.ended && values.len() < wanted {
            let before = values.len();
            self.ended = !self.source.step(&mut self.picker, values, wanted)?;
            self.count += values.len() - before;
            limits::VALUES.check(self.count as u64)?;
            if self.ended && self.count == 0 {
                return Err(self.picker.why_empty().into());
            }
        }
        Ok(())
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
        self.picker.needs_all_rows()
    }

    /// One time for each value that `read` gave since the last call; empty unless the series is timed.
    pub fn take_times(&mut self) -> Vec<f64> {
        let clock = self.picker.rows.clock.as_ref().filter(|_| self.is_timed());
        let times = clock.map_or(&[][..], |clock| &clock.readings[self.times_taken..]).to_vec();
        self.times_taken += times.len();
        times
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
