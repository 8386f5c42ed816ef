//! Tests through [`Reader`], on small texts shaped like real files.

mod binary;
mod formats;
mod properties;
mod streams;
mod tables;

use std::io::Cursor;

use super::{Note, Place, Problem, ReadError, ReadOptions, Reader};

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

fn try_read(bytes: impl AsRef<[u8]>, line: &str) -> Result<(Vec<f64>, Reader), ReadError> {
    let stream = Box::new(Cursor::new(bytes.as_ref().to_vec()));
    let mut reader = Reader::from_stream("data", stream, &options(line))?;
    let mut values = Vec::new();
    reader.read(&mut values, usize::MAX)?;
    Ok((values, reader))
}

#[track_caller]
fn reads(bytes: impl AsRef<[u8]>, line: &str, expected: &[f64]) -> Reader {
    let shown = String::from_utf8_lossy(bytes.as_ref()).into_owned();
    let (values, reader) = try_read(bytes, line).unwrap_or_else(|e| panic!("{shown:?}: {e}"));
    assert_eq!(values, expected, "{shown:?}");
    reader
}

#[track_caller]
fn refuses(bytes: impl AsRef<[u8]>, line: &str, expected: &str) {
    let shown = String::from_utf8_lossy(bytes.as_ref()).into_owned();
    match try_read(bytes, line) {
        Ok((values, _)) => panic!("{shown:?} gave {values:?}"),
        Err(error) => {
            assert!(error.to_string().contains(expected), "{shown:?}: {error}");
            assert!(!error.is_io());
        }
    }
}
