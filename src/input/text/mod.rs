//! Text formats. The first lines are read once to judge the layout, and then again as data.

mod fields;
mod frames;
mod gathering;
pub(super) mod hdr;
mod head;
mod header;
mod lammps;
mod layout;
mod lines;
mod log;
mod omnet;
mod omnet_export;
mod pairs;
mod plain_rows;
mod records;
mod stan;
mod stray;
mod table;
mod tagged;
mod thermo;
mod vector;
mod xvg;

use super::{Buffer, Opened, Problem, Reading, Result};
use head::Format;
pub use lines::Lines;
pub use omnet::Holding;

pub fn open(text: Buffer, options: &Reading) -> Result<Opened> {
    let mut lines = Lines::new(text);
    lines.skip_to(options.skip_lines as u64)?;
    if options.delimiter.is_none()
        && let Some(frames) = log::find_frames(&mut lines)?
    {
        return log::open(lines, frames, options);
    }
    let mut is_wordy = false;
    let table = match lines.look_ahead(|lines| head::survey(lines, options)) {
        Ok(Format::Histograms) => return hdr::open(lines, options),
        Ok(Format::Omnet) => return omnet::open(lines, options),
        Ok(Format::Lammps) => return lammps::open(lines, options),
        Ok(Format::Log(first)) => Err(Problem::NoTable(first).into()),
        Ok(Format::Table(head)) => {
            is_wordy = head.is_wordy();
            let is_numbered =
                options.column.as_ref().is_some_and(|own| own.parse::<usize>().is_ok());
            if head.opens_with_record()
                && !is_numbered
                && options.delimiter.is_none()
                && let Some(found) = log::find_among_text(&mut lines, options)?
            {
                return log::open(lines, found, options);
            }
            table::Plan::new(&mut lines, &head, options)
        }
        Err(error) => Err(error),
    };
    // What is no table, or lacks the column that was asked for, may be a log.
    let refusal = match table {
        Ok(plan) => return plan.open(lines),
        Err(refusal) => refusal,
    };
    let may_be_log = match refusal.problem() {
        Problem::NoSuchColumn { .. } => is_wordy,
        Problem::NoTable(_) | Problem::AmbiguousHeader(_) => true,
        _ => false,
    };
    let mut find = |options| log::find_among_text(&mut lines, options).ok().flatten();
    // A log that lacks the column can still say which columns it has.
    let mut unchosen = options.clone();
    let is_no_table = matches!(refusal.problem(), Problem::NoTable(_));
    let may_be_mistyped = unchosen.options.column.take().is_some() && is_no_table;
    let found = may_be_log.then(|| find(options)).flatten();
    match found.or_else(|| may_be_mistyped.then(|| find(&unchosen))?) {
        Some(found) => log::open(lines, found, options),
        None => Err(refusal),
    }
}
