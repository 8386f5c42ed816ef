//! Zip files: workbooks, NumPy's `.npz`, and a zipped file of any other format.

use super::cell::Cell;
use super::columns::Columns;
use super::npy::Array;
use super::schema::Schema;
use super::wording::{excerpt, list};
use super::{Buffer, Opened, Picker, Problem, Reading, Result, limits, workbook};
use std::io::{self, Cursor, Read};
use std::rc::Rc;

pub const MAGIC: &[u8] = b"PK\x03\x04";

pub enum Contents {
    Opened(Box<Opened>),
    /// A file whose format is still to be found. An archive within it is not opened.
    Member(Buffer),
}

struct Archive(zip::ZipArchive<Cursor<Rc<[u8]>>>);

fn damaged(cause: impl ToString) -> Problem {
    Problem::damaged("zip", cause)
}

impl Archive {
    /// The index and name of each file, without folders and macOS's side files.
    fn members(&mut self) -> Result<Vec<(usize, String)>, Problem> {
        let mut members = Vec::new();
        for index in 0..self.0.len() {
            let name =
                String::from_utf8_lossy(self.0.by_index_raw(index).map_err(damaged)?.name_raw())
                    .into_owned();
            members.extend(
                (!name.ends_with('/') && !name.starts_with("__MACOSX")).then_some((index, name)),
            );
        }
        Ok(members)
    }

    /// Copies a member to `sink`, unless that would take `spent` past the limit. The size that the
    /// archive declares may be false.
    fn unpack(
        &mut self,
        index: usize,
        sink: &mut impl io::Write,
        spent: &mut u64,
    ) -> Result<(), Problem> {
        let member = self.0.by_index(index).map_err(damaged)?;
        limits::HELD_BYTES.check(spent.saturating_add(member.size()))?;
        *spent += io::copy(&mut member.take(limits::HELD_BYTES.most + 1 - *spent), sink)
            .map_err(damaged)?;
        limits::HELD_BYTES.check(*spent)
    }

    fn member(&mut self, index: usize, spent: &mut u64) -> Result<Buffer, Problem> {
        let mut bytes = Vec::new();
        self.unpack(index, &mut bytes, spent).map(|()| Buffer::of(bytes))
    }
}

pub fn open(bytes: Rc<[u8]>, options: &Reading) -> Result<Contents> {
    let mut archive = Archive(zip::ZipArchive::new(Cursor::new(bytes.clone())).map_err(damaged)?);
    let mut members = archive.members()?;
    let mut spent = 0;
    if members.iter().any(|(_, name)| name.starts_with("xl/") || name == "content.xml") {
        let sizes = members
            .iter()
            .filter_map(|(index, _)| Some(archive.0.by_index_raw(*index).ok()?.size()));
        limits::HELD_BYTES.check(sizes.fold(0, u64::saturating_add))?;
        members
            .iter()
            .try_for_each(|(index, _)| archive.unpack(*index, &mut io::sink(), &mut spent))?;
        return workbook::open(bytes, options).map(|opened| Contents::Opened(opened.into()));
    }
    let is_npz = !members.is_empty() && members.iter().all(|(_, name)| name.ends_with(".npy"));
    if is_npz {
        members.iter_mut().for_each(|(_, name)| name.truncate(name.len() - ".npy".len()));
    }
    let names: Vec<&str> = members.iter().map(|(_, name)| name.as_str()).collect();
    let chosen = match &options.sheet {
        Some(given) => workbook::find("member", &names, given)?,
        None if is_npz => {
            return open_arrays(archive, &members, options)
                .map(|opened| Contents::Opened(opened.into()));
        }
        None if names.len() == 1 => 0,
        None => {
            let names = list(names.iter().map(|name| format!("`{}`", excerpt(name.as_bytes()))));
            return Err(Problem::WhichSheet(format!("the archive holds {names}")).into());
        }
    };
    Ok(Contents::Member(archive.member(members[chosen].0, &mut spent)?))
}

/// Vectors of one length are the columns of a table. Any other array is read as a `.npy` file.
fn open_arrays(
    mut archive: Archive,
    members: &[(usize, String)],
    options: &Reading,
) -> Result<Opened> {
    let mut spent = 0;
    let mut arrays = Vec::new();
    for (index, _) in members {
        arrays.push(Array::new(archive.member(*index, &mut spent)?));
    }
    let names: Vec<String> = members.iter().map(|(_, name)| name.clone()).collect();
    let is_single = |at: usize| {
        arrays[at].as_ref().is_ok_and(|array| array.shape.iter().all(|&length| length == 1))
    };
    let mut schema = Schema::new(names, (0..arrays.len()).filter(|&at| !is_single(at)).collect());
    if let [only] = schema.candidates[..]
        && options.column.as_ref().is_none_or(|given| *given != schema.names[only])
    {
        return arrays.swap_remove(only)?.open(options);
    }
    let probe = Picker::new(Schema::new(schema.names.clone(), schema.candidates.clone()), options)?;
    let shape = arrays[probe.column].as_ref().map(|array| array.shape.clone()).ok();
    let Some(&[length]) = shape.as_deref() else {
        return arrays
            .swap_remove(probe.column)?
            .open(&options.with(|own| own.column = None))
            .map_err(|error| {
                let name = schema.handle(probe.column);
                match error.problem() {
                    Problem::SeveralColumns(_) => Problem::SeveralColumnsInArray(name).into(),
                    _ => error,
                }
            });
    };
    let fits = |at: &usize| arrays[*at].as_ref().is_ok_and(|array| array.shape == [length]);
    schema.unwatched = (0..arrays.len()).filter(|at| !fits(at)).collect();
    schema.candidates.retain(fits);
    let picker = Picker::new(schema, options)?;
    let used = picker.used_columns();
    if let Some(&at) = used.iter().find(|at| !fits(at)) {
        let what = "an array of another shape or type".into();
        return Err(Problem::WrongType {
            column: picker.schema.describe(at),
            what,
            role: "a column beside the series",
        }
        .into());
    }
    let elements: Vec<_> =
        arrays.iter().map(|array| array.as_ref().ok().map(|own| own.element)).collect();
    let load = |(at, array): (usize, Result<Array, Problem>)| {
        if used.contains(&at) { array?.load() } else { Ok(Vec::new()) }
    };
    let columns = arrays.into_iter().enumerate().map(load).collect::<Result<Vec<_>, _>>()?;
    let source = Columns::boxed(
        (columns, elements),
        length,
        |(columns, elements), row, column| {
            elements[column].map_or(Cell::Text(b""), |element| element.cell(columns[column][row]))
        },
        Vec::new(),
    );
    Ok((source, picker))
}
