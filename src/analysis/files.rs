//! From the user's files and pipes to series.

use super::about::{About, MOST_FROM_A_STREAM};
use super::request::Request;
use super::source::{Feed, Source};
use super::stored::{Recording, Stored};
use crate::base::failure::{Failure, Result};
use crate::base::text::{counted, grouped};
use crate::input::{ReadOptions, Reader};
use crate::registry::Registry;
use crate::system::files::same_place;
use std::path::{Path, PathBuf};

fn is_pipe(path: &Path) -> bool {
    path == Path::new("-") || !path.is_file()
}

/// What is read, as a heading names it.
fn subject(reader: &Reader, place: &str) -> String {
    let subject =
        reader.column_name().map_or(place.into(), |column| format!("`{column}` in {place}"));
    subject.replace(char::is_control, " ")
}

impl Feed for Reader {
    fn read(&mut self, values: &mut Vec<f64>, wanted: usize) -> Result<()> {
        Ok(Reader::read(self, values, wanted)?)
    }

    fn confirm(&mut self) -> Result<()> {
        Ok(Reader::confirm(self)?)
    }

    fn describe(&self, about: &mut About) {
        for note in self.notes() {
            let remarks = if note.is_warning() { &mut about.warnings } else { &mut about.notes };
            remarks.push(format!("{}: {note}", self.name()));
        }
        about.name = subject(self, self.name());
    }
}

pub(super) fn open<'a>(
    paths: &[PathBuf],
    options: &ReadOptions,
    request: &Request,
    registry: &Registry,
) -> Result<Source<'a>> {
    if options.all_columns {
        return Err(Failure::input("`run` answers for one column; call `run_columns` for all"));
    }
    let stored = match paths {
        [path] if request.is_sequential(registry)? && is_pipe(path) => {
            let reader = Reader::open(path, options)?;
            if !reader.needs_all_rows() {
                return Source::live(Box::new(reader), request);
            }
            only_column(gather(paths, [Ok(reader)].into_iter(), options, request)?)?
        }
        _ => only_column(read_columns(paths, options, request)?)?,
    };
    Source::stored(stored, request)
}

/// Each column's name and series, and the facts that they share.
type Gathered = (Vec<(String, Vec<Recording>)>, About);

fn only_column((mut columns, about): Gathered) -> Result<Stored> {
    Stored::new(columns.swap_remove(0).1, about)
}

/// The series, for a method that uses as much of each as the shortest has.
pub(crate) fn read_whole(
    paths: &[PathBuf],
    options: &ReadOptions,
    request: &Request,
) -> Result<Stored> {
    let mut stored = only_column(read_columns(paths, options, request)?)?;
    stored.warn_of_cut();
    Ok(stored)
}

pub(super) fn read_columns(
    paths: &[PathBuf],
    options: &ReadOptions,
    request: &Request,
) -> Result<Gathered> {
    if paths.is_empty() {
        return Err(Failure::input("there are no files; give at least one"));
    }
    for (index, path) in paths.iter().enumerate() {
        if paths[..index].iter().any(|other| other == path || same_place(other, path)) {
            return Err(Failure::input(format!(
                "{} is given twice; replications must be independent",
                path.display()
            )));
        }
    }
    gather(paths, paths.iter().map(|path| Ok(Reader::open(path, options)?)), options, request)
}

fn gather(
    paths: &[PathBuf],
    readers: impl Iterator<Item = Result<Reader>>,
    options: &ReadOptions,
    request: &Request,
) -> Result<Gathered> {
    let mut about = About { dropped: request.warmup.unwrap_or(0), ..About::default() };
    let mut columns: Vec<(String, Vec<Recording>)> = Vec::new();
    let mut first_column = None;
    for (path, reader) in paths.iter().zip(readers) {
        let mut reader = reader?;
        let unasked_limit = if is_pipe(path) { MOST_FROM_A_STREAM } else { usize::MAX };
        let parts = reader.read_all(request.max_samples.unwrap_or(unasked_limit))?;
        reader.describe(&mut about);
        let place =
            if paths.len() > 1 { counted(paths.len(), "file") } else { reader.name().into() };
        about.name = if options.all_columns { place } else { subject(&reader, &place) };
        if let Some(column) = reader.column_name() {
            let (file, first) =
                first_column.get_or_insert((reader.name().to_owned(), column.to_owned()));
            if !first.eq_ignore_ascii_case(column) {
                return Err(Failure::input(format!(
                    "{file} gives the column {first:?}, but {} gives {column:?}; replications must hold the same column, so choose it by name with --column",
                    reader.name()
                )));
            }
        }
        let count: usize = parts.iter().map(|part| part.values.len()).sum();
        if request.max_samples.is_none() && count == unasked_limit {
            about.warnings.push(format!(
                "stopped after {} values; --max-samples changes that",
                grouped(count)
            ));
        }
        for part in parts {
            let name = part
                .label
                .map_or(reader.name().into(), |label| format!("{label} in {}", reader.name()));
            about.has_counts |= part.has_counts;
            about.series += 1;
            let first = (reader.column_name().unwrap_or("1").to_owned(), part.values);
            let own: Vec<_> = [first].into_iter().chain(part.others).collect();
            if columns.is_empty() {
                columns = own.iter().map(|(column, _)| (column.clone(), Vec::new())).collect();
            }
            if !own.iter().map(|c| &c.0).skip(1).eq(columns.iter().map(|c| &c.0).skip(1)) {
                return Err(Failure::input(format!(
                    "{} has other columns than {}; give files with the same columns in the same order, or choose one with --column",
                    reader.name(),
                    paths[0].display()
                )));
            }
            for ((_, values), (_, recordings)) in own.into_iter().zip(&mut columns) {
                let (times, log_weights) = (part.times.clone(), part.log_weights.clone());
                recordings.push(Recording { name: name.clone(), values, times, log_weights });
            }
        }
    }
    Ok((columns, about))
}
