//! Every column of numbers at once.

use super::attempt::Outcome;
use super::files::read_columns;
use super::stored::Stored;
use super::{About, Answer, Request, Source, answer_all};
use crate::base::Stop;
use crate::base::failure::{Cause, Result};
use crate::input::ReadOptions;
use crate::registry::Registry;
use std::path::PathBuf;

/// What `harness analyze --all-columns` finds.
pub struct Columns {
    answers: Vec<Answer>,
    /// The reader's remarks, which hold for all columns.
    pub(crate) about: About,
}

impl Columns {
    /// One for each column and target, column by column. [`Answer::column`] names each.
    pub fn answers(&self) -> &[Answer] {
        &self.answers
    }
}

/// Answers `request` for every column of numbers in the files, apart from clocks and counters.
///
/// A column that cannot be analysed gets answers that say why, and does not stop the others.
pub fn run_columns(
    paths: impl IntoIterator<Item = impl Into<PathBuf>>,
    options: &ReadOptions,
    request: &Request,
    registry: &Registry,
) -> Result<Columns> {
    let goals = request.goals()?;
    let paths: Vec<PathBuf> = paths.into_iter().map(Into::into).collect();
    let options = ReadOptions { all_columns: true, ..options.clone() };
    let (columns, about) = read_columns(&paths, &options, request)?;
    let mut answers = Vec::new();
    let mut refused = Vec::new();
    let count = columns.len();
    for (name, recordings) in columns {
        let observations = recordings.iter().map(|recording| recording.values.len()).sum();
        let source = Stored::new(recordings, about.clone())
            .and_then(|stored| Source::stored(stored, request));
        let own = match source.and_then(|source| answer_all(source, request, registry)) {
            Ok(analysis) => analysis.answers,
            Err(failure) if failure.cause() == Cause::BadInput => {
                let about = About { observations, ..about.clone() };
                let stop = Stop::BadData(failure.message.clone());
                refused.push(failure);
                let outcomes =
                    goals.iter().map(|goal| Outcome::new("none", goal, Err(stop.clone())));
                outcomes.map(|outcome| Answer::new(outcome, &about, None)).collect()
            }
            Err(failure) => return Err(failure),
        };
        answers
            .extend(own.into_iter().map(|answer| Answer { column: Some(name.clone()), ..answer }));
    }
    // What fails for every column is a fault of the request.
    if refused.len() == count {
        return Err(refused.swap_remove(0));
    }
    Ok(Columns { answers, about })
}
