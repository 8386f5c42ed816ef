//! Tests through [`Reader`], on small texts shaped like real files.

mod binary;
mod containers;
mod formats;
mod guesses;
mod logs;
mod nested;
mod properties;
mod rows;
mod streams;
mod tables;

use crate::cli::as_flag;
use std::io::Cursor;

use super::{Note, Place, Problem, ReadError, ReadOptions, Reader};

/// Noise around 300, with three decimals.
fn noise(count: usize) -> Vec<f64> {
    use rand::RngExt;
    let mut rng = crate::random::Stream::new(4, 0).rng();
    (0..count).map(|_| f64::from(rng.random_range(295_000..305_000)) / 1e3).collect()
}

/// A line for each of `values`, from its index and itself.
fn lines(values: &[f64], line: impl Fn(usize, f64) -> String) -> String {
    values.iter().enumerate().map(|(at, &value)| line(at, value) + "\n").collect()
}

fn defaults() -> ReadOptions {
    ReadOptions::default()
}

/// Options from a command line such as `--column wait --skip-invalid`.
fn options(line: &str) -> ReadOptions {
    let mut options = defaults();
    let mut words = line.split_whitespace();
    while let Some(option) = words.next() {
        let mut value = || words.next().unwrap().to_owned();
        match option {
            "--column" => options.column = Some(value()),
            "--time" => options.time = Some(value()),
            "--decimal" => options.decimal = value().chars().next(),
            "--delimiter" => options.delimiter = value().chars().next(),
            "--encoding" => options.encoding = Some(value()),
            "--skip-lines" => options.skip_lines = value().parse().unwrap(),
            "--sheet" => options.sheet = Some(value()),
            "--by" => options.by = Some(value()),
            "--pool" => options.pool = true,
            "--skip-invalid" => options.skip_invalid = true,
            "--where" => {
                let condition = value();
                let (column, wanted) = condition.split_once('=').unwrap();
                options.filters.push((column.into(), wanted.into()));
            }
            _ => panic!("unknown option {option}"),
        }
    }
    options
}

/// A reader that has read everything.
struct Read {
    reader: Reader,
    parts: Vec<super::Part>,
}

impl Read {
    fn times(&self) -> Vec<f64> {
        self.parts[0].times.clone().unwrap_or_default()
    }

    /// Whether a note has `text` in it.
    fn notes_that(&self, text: &str) -> bool {
        self.notes().iter().any(|note| note.message().spelled(as_flag).contains(text))
    }
}

impl std::ops::Deref for Read {
    type Target = Reader;

    fn deref(&self) -> &Reader {
        &self.reader
    }
}

fn try_read(bytes: impl AsRef<[u8]>, line: &str) -> Result<(Vec<f64>, Read), ReadError> {
    let stream = Box::new(Cursor::new(bytes.as_ref().to_vec()));
    let mut reader = Reader::from_stream("data", stream, &options(line))?;
    let parts = reader.read_all(usize::MAX)?;
    let values = parts.iter().flat_map(|part| part.values.clone()).collect();
    Ok((values, Read { reader, parts }))
}

#[track_caller]
fn reads(bytes: impl AsRef<[u8]>, line: &str, expected: &[f64]) -> Read {
    let shown = String::from_utf8_lossy(bytes.as_ref()).into_owned();
    let (values, reader) = try_read(bytes, line).unwrap_or_else(|e| panic!("{shown:?}: {e}"));
    // NaN marks a gap, and is not equal to itself.
    assert_eq!(format!("{values:?}"), format!("{expected:?}"), "{shown:?}");
    reader
}

#[track_caller]
fn refuses(bytes: impl AsRef<[u8]>, line: &str, expected: &str) {
    let shown = String::from_utf8_lossy(bytes.as_ref()).into_owned();
    match try_read(bytes, line) {
        Ok((values, _)) => panic!("{shown:?} gave {values:?}"),
        Err(error) => {
            assert!(error.message().spelled(as_flag).contains(expected), "{shown:?}: {error}");
            assert!(!error.is_io());
        }
    }
}
