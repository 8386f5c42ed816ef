//! From the user's files, pipes and frames to one dataset. Each adds its replications.

use super::feed::{Dataset, Feed};
use crate::analysis::finding::{Finding, Severity};
use crate::analysis::request::Request;
use crate::base::failure::{Failure, Result};
use crate::base::parallel::map_in_order;
use crate::base::text::{counted, gathered};
use crate::base::{Cancel, Keyword, message};
use crate::dataset::{Output, ReadOptions};
use crate::input::{CodaIndex, Frame, Reader, Reading};
use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};

fn is_pipe(path: &Path) -> bool {
    path == Path::new("-") || !path.is_file()
}

pub(in crate::analysis) fn reading_for(options: ReadOptions, request: &Request) -> Reading {
    let (selection, keeps_gaps) = (request.selection.clone(), request.cycle().is_some());
    Reading { options, selection, keeps_gaps, cancel: None, coda: None, budget: request.budget() }
}

/// What one file has given.
#[derive(Clone)]
pub(in crate::analysis) struct Table {
    name: String,
    outputs: Vec<Output>,
    remarks: Vec<Finding>,
    form: Form,
}

/// What the outputs of one program should have in common.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::analysis) struct Form {
    pub columns: usize,
    /// Whether lines of text stand among the values or after them.
    pub has_messages: bool,
}

/// A line such as `seed = 7` above bare values is a title, and may differ from run to run.
fn is_title(name: &str) -> bool {
    name.contains('=') || name.contains(": ")
}

impl Table {
    pub fn of(reader: &mut Reader) -> Self {
        let (mut outputs, name) = (reader.outputs(), reader.name().to_owned());
        for one in outputs.iter_mut().flat_map(|output| output.replications.iter_mut().flatten()) {
            one.label =
                Some(one.label.take().map_or(name.clone(), |label| format!("{label} in {name}")));
        }
        let remark = |note: &crate::input::Note| Finding::Reading {
            message: message!("{name}: ", note.message()),
            is_warning: note.is_warning(),
        };
        let skipped = Some(reader.skipped())
            .filter(|count| *count > 0)
            .map(|count| Finding::Skipped { count });
        let notes = reader.notes();
        let has_messages =
            notes.iter().any(|note| matches!(note, crate::input::Note::Strays { .. }));
        let form = Form { columns: reader.width(), has_messages };
        Self { remarks: notes.iter().map(remark).chain(skipped).collect(), name, outputs, form }
    }

    #[cfg(feature = "study")]
    pub fn form(&self) -> Form {
        self.form
    }

    /// Keeps only the remarks that are warnings.
    pub fn drop_notes(&mut self) {
        self.remarks.retain(|remark| remark.severity() != Severity::Note);
    }

    /// The replications of all `tables` together. A heading calls them `place`.
    pub fn joined(tables: Vec<Self>, reading: &Reading, place: String) -> Result<Dataset> {
        let names_columns = reading.all_columns || !reading.selection.further_columns.is_empty();
        require_same_columns(&tables, names_columns)?;
        let column = tables
            .iter()
            .find_map(|table| table.outputs.first()?.column.as_ref())
            .filter(|name| !names_columns && !is_title(name));
        let name = column.map_or(place.clone(), |column| format!("`{column}` in {place}"));
        let remarks = tables.iter().flat_map(|table| table.remarks.clone()).collect();
        let outputs = tables.into_iter().flat_map(|table| table.outputs);
        let key = |output: &Output| {
            (output.group.clone(), output.column.clone().filter(|_| names_columns))
        };
        let outputs: Vec<Output> = gathered(outputs, key).into_iter().map(joined).collect();
        if outputs.is_empty() {
            return Err(Failure::input(format!(
                "{place}: every row sums up others; give the rows themselves"
            )));
        }
        // All columns of one group stand together.
        let outputs =
            gathered(outputs, |output| output.group.clone()).into_iter().flatten().collect();
        let skips_invalid = reading.skip_invalid;
        Ok(Dataset {
            name: name.replace(char::is_control, " "),
            outputs,
            remarks,
            skips_invalid,
            names_columns,
        })
    }

    /// The length of each replication of each output.
    fn lengths(&self) -> Vec<usize> {
        let all = self.outputs.iter().flat_map(|output| output.replications.iter().flatten());
        all.map(crate::base::Recording::observations).collect()
    }

    /// Whether it has several groups, or several replications.
    fn is_split(&self) -> bool {
        let has_several =
            |output: &Output| output.replications.as_ref().is_ok_and(|all| all.len() > 1);
        self.outputs
            .iter()
            .any(|output| has_several(output) || output.group != self.outputs[0].group)
    }

    /// All of a file, or with a cap enough for each replication to reach it.
    fn whole(mut reader: Reader, pipe_cap: Option<usize>, most: Option<usize>) -> Result<Self> {
        let (is_pipe, ceiling) = (pipe_cap.is_some(), pipe_cap.unwrap_or(usize::MAX));
        reader.read_to(most.unwrap_or(ceiling))?;
        let mut table = Self::of(&mut reader);
        let Some(most) = most else {
            let capped = Finding::StreamCapped { values: reader.rows() };
            table.remarks.extend((reader.rows() == ceiling).then_some(capped));
            return Ok(table);
        };
        // Rows past the cap may belong to other replications. Unless the user said that there are
        // such, a fault among those rows does no harm.
        while reader.may_hold_several() && !reader.has_ended() && reader.rows() < ceiling {
            let rows = if is_pipe { (2 * reader.rows()).min(ceiling) } else { ceiling };
            let outcome = reader.read_to(rows).map(drop);
            let longer = Self::of(&mut reader);
            let (before, lengths) = (table.lengths().len(), longer.lengths());
            if reader.is_split_by_user() {
                outcome?;
            } else if lengths.len() < before || outcome.is_err() && lengths.len() == before {
                break;
            }
            table = longer;
            let is_split = table.is_split() || !reader.is_split_by_user();
            if is_split && lengths.len() == before && lengths.iter().all(|length| *length >= most) {
                let may_have_more = table.is_split() && !reader.has_ended();
                table.remarks.extend(
                    may_have_more.then_some(Finding::StreamCapped { values: reader.rows() }),
                );
                break;
            }
        }
        Ok(table)
    }
}

enum State {
    /// A file is opened only when its turn comes, since there may be thousands.
    Waiting(PathBuf),
    Streaming(Box<Reader>),
    Read(Table),
}

pub(super) struct Tables {
    sources: Vec<State>,
    reading: Reading,
    most: Option<usize>,
    pipe_cap: usize,
    /// What a heading calls one of them.
    noun: &'static str,
}

impl Tables {
    fn new(
        sources: Vec<State>,
        options: ReadOptions,
        request: &Request,
        noun: &'static str,
    ) -> Self {
        let reading = reading_for(options, request).shared_by(sources.len());
        Self {
            sources,
            reading,
            most: request.max_samples,
            pipe_cap: request.most_from_a_stream(),
            noun,
        }
    }

    /// From now on a request on `cancel` ends every pipe.
    pub fn heeding(mut self, cancel: Option<Cancel>) -> Self {
        self.reading.cancel = cancel;
        self
    }

    pub fn of_files(paths: Vec<PathBuf>, options: ReadOptions, request: &Request) -> Result<Self> {
        if paths.is_empty() {
            return Err(Failure::input("there are no files; give at least one"));
        }
        let mut paths: Vec<PathBuf> =
            paths.iter().map(|path| files_in(path)).collect::<Result<Vec<_>>>()?.concat();
        let mut seen = HashSet::new();
        let mut is_new = |path: &PathBuf| seen.insert(path.canonicalize().unwrap_or(path.clone()));
        if let Some(path) = paths.iter().find(|path| !is_new(path)) {
            let path = path.display();
            return Err(Failure::input(format!(
                "{path} is given twice; replications must be independent"
            )));
        }
        let coda = CodaIndex::take_from(&mut paths);
        let mut tables =
            Self::new(paths.into_iter().map(State::Waiting).collect(), options, request, "file");
        tables.reading.coda = coda;
        Ok(tables)
    }

    pub fn of_frames(frames: Vec<Frame>, options: ReadOptions, request: &Request) -> Result<Self> {
        let mut tables = Self::new(Vec::new(), options, request, "table");
        let count = frames.len();
        for (index, frame) in frames.into_iter().enumerate() {
            let name = if count == 1 { "the table".into() } else { format!("table {index}") };
            let reader = Reader::from_frame(&name, frame, &tables.reading)?;
            tables.sources.push(State::Read(Table::whole(reader, None, tables.most)?));
        }
        if count == 0 {
            Err(Failure::input("there are no tables; give at least one"))
        } else {
            Ok(tables)
        }
    }

    fn readers(&self) -> impl Iterator<Item = &Reader> {
        self.sources.iter().filter_map(|source| {
            if let State::Streaming(reader) = source { Some(&**reader) } else { None }
        })
    }

    /// Reads all that are plain files, on all cores.
    fn read_files(&mut self) -> Result<()> {
        let waiting = self.sources.iter().enumerate().filter_map(|(at, source)| match source {
            State::Waiting(path) if !is_pipe(path) => Some((at, path.clone())),
            _ => None,
        });
        let (reading, most) = (&self.reading, self.most);
        let read = |(at, path): (usize, PathBuf)| -> Result<_> {
            Ok((at, Table::whole(Reader::from_path(&path, reading)?, None, most)?))
        };
        for outcome in map_in_order(waiting.collect(), read) {
            let (at, table) = outcome?;
            self.sources[at] = State::Read(table);
        }
        Ok(())
    }

    /// Reads each pipe to `rows`, if that is given, and everything else whole.
    fn advance(&mut self, rows: Option<usize>) -> Result<()> {
        self.read_files()?;
        for source in &mut self.sources {
            let (mut reader, is_pipe) =
                match std::mem::replace(source, State::Waiting(PathBuf::new())) {
                    State::Waiting(path) => {
                        (Reader::from_path(&path, &self.reading)?, is_pipe(&path))
                    }
                    State::Streaming(reader) => (*reader, true),
                    read => {
                        *source = read;
                        continue;
                    }
                };
            // A cap is for each series, and a step counts the rows of all.
            let has_caps = self.most.is_some() && reader.is_split_by_user();
            let mut step = rows.filter(|_| is_pipe && !has_caps);
            while let Some(rows) = step {
                reader.read_to(rows)?;
                if !reader.awaits_series() {
                    break;
                }
                step = Some(2 * rows).filter(|rows| *rows < self.pipe_cap);
            }
            *source = match step {
                Some(_) => State::Streaming(reader.into()),
                None => {
                    State::Read(Table::whole(reader, is_pipe.then_some(self.pipe_cap), self.most)?)
                }
            };
        }
        Ok(())
    }
}

impl Feed for Tables {
    fn read_all(&mut self) -> Result<()> {
        self.advance(None)
    }

    fn dataset(&mut self) -> Result<Dataset> {
        let is_live = self.is_live();
        let table = |source: &mut State| match source {
            State::Streaming(reader) => Some(Table::of(reader)),
            State::Read(table) if is_live => Some(table.clone()),
            State::Read(table) => {
                Some(Table { outputs: std::mem::take(&mut table.outputs), ..table.clone() })
            }
            State::Waiting(_) => None,
        };
        let tables: Vec<Table> = self.sources.iter_mut().filter_map(table).collect();
        let place = match &tables[..] {
            [only] => only.name.clone(),
            _ => counted(tables.len(), self.noun),
        };
        Table::joined(tables, &self.reading, place)
    }

    fn is_live(&self) -> bool {
        self.streams() > 0
    }

    fn streams(&self) -> usize {
        let is_waiting_pipe =
            |source: &&State| matches!(source, State::Waiting(path) if is_pipe(path));
        self.sources.iter().filter(is_waiting_pipe).count() + self.readers().count()
    }

    fn is_one_plain_series(&mut self) -> Result<bool> {
        if self.sources.len() > 1 {
            return Ok(false);
        }
        self.advance(Some(0))?;
        Ok(self.readers().all(|reader| !reader.needs_all_rows()))
    }

    fn read_to(&mut self, rows: usize) -> Result<()> {
        self.advance(Some(rows))
    }

    fn open_rows(&self) -> Option<usize> {
        self.readers().filter(|reader| !reader.has_ended()).map(Reader::rows).max()
    }

    fn values(&self) -> &[f64] {
        self.readers().next().map_or(&[], Reader::values)
    }
}

/// One output with the replications of all of `parts`.
fn joined(parts: Vec<Output>) -> Output {
    let (group, column) = (parts[0].group.clone(), parts[0].column.clone().or(Some("1".into())));
    let all: Result<Vec<_>> = parts.into_iter().map(|part| part.replications).collect();
    Output { group, column, replications: all.map(|all| all.into_iter().flatten().collect()) }
}

fn require_same_columns(tables: &[Table], names_columns: bool) -> Result<()> {
    let columns = |table: &Table| -> BTreeSet<String> {
        let names = table.outputs.iter().filter_map(|output| output.column.as_ref());
        let names = names.filter(|name| table.form.columns > 1 || !is_title(name));
        names.map(|name| if names_columns { name.clone() } else { name.to_lowercase() }).collect()
    };
    let mut named =
        tables.iter().map(|table| (&table.name, columns(table))).filter(|(_, all)| !all.is_empty());
    let Some((first, expected)) = named.next() else { return Ok(()) };
    let Some((other, found)) = named.find(|(_, found)| *found != expected) else { return Ok(()) };
    Err(Failure::input(match (expected.first(), found.first()) {
        (Some(expected), Some(found)) if !names_columns => message!(
            "{first} gives the column {expected:?}, but {other} gives {found:?}; replications must \
             hold the same column, so choose it by name with ",
            Keyword::Column
        ),
        _ => message!(
            "{other} has other columns than {first}; give files with the same columns, or choose some with ",
            Keyword::Column
        ),
    }))
}

/// The files of a folder in the order of their numbers, or else `path` itself.
pub(in crate::analysis) fn files_in(path: &Path) -> Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.into()]);
    }
    let refusal = |cause: String| Failure::input(format!("{}: {cause}", path.display()));
    let entries = path.read_dir().and_then(Iterator::collect::<std::io::Result<Vec<_>>>);
    let entries = entries.map_err(|error| refusal(format!("cannot list this folder: {error}")))?;
    let shown =
        entries.iter().filter(|entry| !entry.file_name().to_string_lossy().starts_with('.'));
    let mut files: Vec<PathBuf> =
        shown.map(|entry| entry.path()).filter(|file| file.is_file()).collect();
    // A shorter name comes first, so that run9 is before run10.
    files.sort_by_key(|file| (file.as_os_str().len(), file.clone()));
    if files.is_empty() {
        return Err(refusal(match entries.iter().any(|entry| entry.path().is_dir()) {
            true => {
                "this folder holds only other folders; analyze one of them, or compare them".into()
            }
            false => "this folder holds no files; put one in it for each replication".into(),
        }));
    }
    Ok(files)
}
