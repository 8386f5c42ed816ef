//! Spreadsheets. A sheet is written out as text, a row to a line, and read like any other table.

use super::wording::{excerpt, list};
use super::{Buffer, Note, Opened, Problem, Reading, Result, limits, text};
use crate::base::text::shortest;
use crate::system::guard::guarded;
use calamine::{Data, Range, Reader};
use std::io::Cursor;
use std::rc::Rc;

pub const OLD_EXCEL: &[u8] = b"\xd0\xcf\x11\xe0";

fn quoted(names: &[&str]) -> String {
    list(names.iter().map(|name| format!("`{}`", excerpt(name.as_bytes()))))
}

/// Which of `names` `--sheet` means: by name, else by number, else by name in any case.
pub fn find(what: &str, names: &[&str], given: &str) -> Result<usize, Problem> {
    let numbered = || given.parse::<usize>().ok()?.checked_sub(1).filter(|&at| at < names.len());
    let found = names.iter().position(|name| *name == given).or_else(numbered);
    found.or_else(|| names.iter().position(|name| name.eq_ignore_ascii_case(given))).ok_or_else(
        || Problem::WhichSheet(format!("there is no {what} `{given}` among {}", quoted(names))),
    )
}

pub fn open(bytes: Rc<[u8]>, options: &Reading) -> Result<Opened> {
    let damaged = |cause| Problem::damaged("workbook's", cause);
    let mut workbook =
        guarded(|| calamine::open_workbook_auto_from_rs(Cursor::new(bytes))).map_err(damaged)?;
    let names = workbook.sheet_names();
    let names: Vec<&str> = names.iter().map(String::as_str).collect();
    let mut read = |name: &str| guarded(|| workbook.worksheet_range(name)).map_err(damaged);
    let (name, sheet) = match &options.sheet {
        Some(given) => {
            let name = names[find("sheet", &names, given)?];
            (name, read(name)?)
        }
        None => {
            let mut filled = Vec::new();
            for &name in &names {
                let sheet = read(name)?;
                let has_number = |row: &&[Data]| {
                    row.iter().any(|cell| {
                        matches!(cell, Data::Float(_) | Data::Int(_) | Data::DateTime(_))
                    })
                };
                filled.extend(
                    (sheet.rows().filter(has_number).count() > 1 || names.len() == 1)
                        .then_some((name, sheet)),
                );
            }
            if filled.len() > 1 {
                let names: Vec<_> = filled.iter().map(|(name, _)| *name).collect();
                return Err(Problem::WhichSheet(format!(
                    "several sheets hold numbers: {}",
                    quoted(&names)
                ))
                .into());
            }
            filled.pop().ok_or_else(|| {
                Problem::WhichSheet(format!("none of the sheets {} holds numbers", quoted(&names)))
            })?
        }
    };
    let as_text = options.with(|own| own.delimiter = Some('\t'));
    let (source, mut picker) = text::open(Buffer::of(lines(&sheet)?), &as_text)?;
    if options.sheet.is_none() && names.len() > 1 {
        picker.notes.push(Note::Sheet(excerpt(name.as_bytes())));
    }
    Ok((source, picker))
}

/// Empty rows above the sheet's range are kept, so that a line's number is its row's.
fn lines(sheet: &Range<Data>) -> Result<Vec<u8>, Problem> {
    let mut text = "\n".repeat(sheet.start().map_or(0, |(row, _)| row as usize));
    // A sheet counts in days. A column of durations opens within day 0, and may pass it.
    let is_span = |cell: &Data| matches!(cell, Data::DateTime(own) if own.is_duration() || own.as_f64() < 1.0);
    let spans: Vec<bool> =
        (0..sheet.width()).map(|at| sheet.rows().any(|row| is_span(&row[at]))).collect();
    for row in sheet.rows() {
        let fields = row.iter().zip(&spans).map(|(cell, is_span)| field(cell, *is_span));
        text += &fields.collect::<Vec<_>>().join("\t");
        text.push('\n');
        limits::HELD_BYTES.check(text.len() as u64)?;
    }
    Ok(text.into_bytes())
}

fn field(cell: &Data, is_span: bool) -> String {
    match cell {
        Data::Float(number) => shortest(*number),
        Data::String(text) if text.is_empty() => String::new(),
        Data::String(text) => {
            format!("\"{}\"", text.replace(char::is_control, " ").replace('"', "\"\""))
        }
        Data::DateTime(span) if is_span => {
            format!("PT{}S", shortest((span.as_f64() * 864e11).round() / 1e9))
        }
        Data::DateTime(moment) => {
            let (year, month, day, hour, minute, second, milli) = moment.to_ymd_hms_milli();
            format!("{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}.{milli:03}")
        }
        other => other.to_string(),
    }
}
