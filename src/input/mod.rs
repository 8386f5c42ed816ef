//! Readers for data files: each turns a file or a pipe into one series of finite numbers.
//!
//! Bytes pass through `unpack` and `encoding` to a format, which cuts them into rows. Every format
//! hands its rows to a `picker`, so `--column`, `--time`, `--where` and `--skip-invalid` mean the
//! same everywhere.

mod buffer;
// Only Parquet files are held as columns, and only the command line can read them.
#[cfg(any(feature = "study", test))]
mod columns;
mod encoding;
mod error;
mod fuzz;
mod json;
mod limits;
mod note;
mod npy;
mod number;
mod picker;
mod schema;
#[cfg(test)]
mod tests;
mod text;
mod unpack;
mod wording;

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use buffer::Buffer;
pub use error::{Place, Problem, ReadError};
#[doc(hidden)]
pub use fuzz::fuzz;
pub use note::Note;
use picker::Picker;

type Result<T, E = ReadError> = std::result::Result<T, E>;

/// What the user said about a file. The default detects everything it can.
#[derive(Default, Clone, Debug)]
pub struct ReadOptions {
    /// `--column`: a name, or a number from 1.
    pub column: Option<String>,
    /// `--time`: the column that says when each value began to hold.
    pub time: Option<String>,
    /// `--where`: keep only the rows in which each column has the given value.
    pub filters: Vec<(String, String)>,
    /// `--skip-invalid`: count and pass over rows without a finite value.
    pub skip_invalid: bool,
    /// `--decimal`: `.` or `,`. The other mark may then group thousands.
    pub decimal: Option<char>,
    /// `--delimiter`: a space stands for any run of spaces and tabs.
    pub delimiter: Option<char>,
    /// `--encoding`: a label such as `windows-1250`.
    pub encoding: Option<String>,
    /// `--skip-lines`: lines to drop from the top of a text file.
    pub skip_lines: usize,
}

impl ReadOptions {
    fn check(&self) -> Result<(), Problem> {
        let refuse = |option, given: char, expected| Problem::BadOption {
            option,
            given: given.to_string(),
            expected,
        };
        if let Some(mark) = self.decimal.filter(|mark| !matches!(mark, '.' | ',')) {
            return Err(refuse("--decimal", mark, "`.` or `,`"));
        }
        let separates =
            |c: &char| matches!(c, ' ' | '\t') || c.is_ascii_punctuation() && !"\".+-".contains(*c);
        if let Some(delimiter) = self.delimiter.filter(|c| !separates(c)) {
            let expected = "a space, a tab, or ASCII punctuation other than \" . + -";
            return Err(refuse("--delimiter", delimiter, expected));
        }
        Ok(())
    }
}

/// A format, positioned at its next row.
trait Source {
    /// Offers `picker` one row or more, never filling `values` past `wanted`. False at the end.
    fn step(&mut self, picker: &mut Picker, values: &mut Vec<f64>, wanted: usize) -> Result<bool>;

    fn notes(&self) -> Vec<Note> {
        Vec::new()
    }
}

type Opened = (Box<dyn Source>, Picker);

/// Reads one series from a file or a stream, as far as the caller asks.
pub struct Reader {
    name: String,
    source: Box<dyn Source>,
    picker: Picker,
    count: usize,
    ended: bool,
}

impl Reader {
    /// Opens a file, or standard input for `-`, and detects its layout from the first rows.
    pub fn open(path: &Path, options: &ReadOptions) -> Result<Reader> {
        if path == Path::new("-") {
            return Self::from_stream("standard input", Box::new(io::stdin()), options);
        }
        let name = path.display().to_string();
        let opened = File::open(path)
            .map_err(|error| Problem::Io(error).into())
            .and_then(|file| detect(Box::new(file), path.is_file().then_some(path), options));
        Self::new(&name, opened)
    }

    /// Like [`Reader::open`] for any stream; `name` stands for it in errors.
    pub fn from_stream(name: &str, stream: Box<dyn Read>, options: &ReadOptions) -> Result<Reader> {
        Self::new(name, detect(stream, None, options))
    }

    fn new(name: &str, opened: Result<Opened>) -> Result<Reader> {
        let (source, picker) = opened.map_err(|error| error.in_file(name))?;
        Ok(Reader { name: name.to_owned(), source, picker, count: 0, ended: false })
    }

    /// Appends values until `values.len() >= wanted` or the data end; `usize::MAX` reads all.
    ///
    /// Never appends past `wanted`. Data that end without a single value are an error. After an
    /// error the reader appends nothing more.
    pub fn read(&mut self, values: &mut Vec<f64>, wanted: usize) -> Result<()> {
        self.append(values, wanted).map_err(|error| {
            self.ended = true;
            error.in_file(&self.name)
        })
    }

    fn append(&mut self, values: &mut Vec<f64>, wanted: usize) -> Result<()> {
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
        self.picker.is_timed()
    }

    /// One time for each value read since the last call; empty unless the series is timed.
    pub fn take_times(&mut self) -> Vec<f64> {
        self.picker.take_times()
    }

    /// The name of the column being read, if the file gives one.
    pub fn column_name(&self) -> Option<&str> {
        self.picker.column_name()
    }

    /// What was assumed or passed over so far.
    pub fn notes(&self) -> Vec<Note> {
        let mut notes = self.source.notes();
        notes.extend(self.picker.notes());
        notes
    }
}

/// Chooses the format by content. `path` is given for a regular file, which can be opened again.
fn detect(stream: Box<dyn Read>, path: Option<&Path>, options: &ReadOptions) -> Result<Opened> {
    options.check()?;
    let (mut bytes, compressed) = unpack::unpack(Buffer::new(stream, Problem::Io))?;
    if bytes.starts_with(b"PAR1\x15")? {
        return match path {
            Some(path) if !compressed => open_parquet(path, options),
            _ => Err(Problem::ParquetStream.into()),
        };
    }
    if bytes.starts_with(npy::MAGIC)? {
        return npy::open(bytes, options);
    }
    let mut text = encoding::decode(bytes, options.encoding.as_deref())?;
    if options.skip_lines == 0 && json::begins(&mut text)? {
        return json::open(text, options);
    }
    text::open(text, options)
}

#[cfg(feature = "study")]
fn open_parquet(path: &Path, options: &ReadOptions) -> Result<Opened> {
    use crate::table::{Values, read_parquet};
    let convert = |(name, values)| match values {
        Values::Numbers(numbers) => (name, columns::Column::Numbers(numbers)),
        Values::Counts(counts) => (
            name,
            columns::Column::Numbers(
                counts.into_iter().map(|count| count.map(|n| n as f64)).collect(),
            ),
        ),
        Values::Text(texts) => (name, columns::Column::Text(texts)),
    };
    let table = read_parquet(path).map_err(|cause| Problem::damaged("Parquet", cause))?;
    columns::open(table.into_iter().map(convert).collect(), options)
}

#[cfg(not(feature = "study"))]
fn open_parquet(_: &Path, _: &ReadOptions) -> Result<Opened> {
    Err(Problem::Unsupported { what: "Parquet", remedy: "build with the `study` feature" }.into())
}
