//! What the layouts of logs have in common.

use crate::base::Keyword;
use crate::input::Reading;
use crate::input::schema::Schema;

/// The lines within which a layout must show.
pub const MOST_SURVEYED: usize = 50_000;

/// What a line completes.
pub enum Gathered {
    Nothing,
    Row,
    /// A row that ended on the line before.
    EarlierRow,
    /// Something that ended on the line before has a wanted value, and is unlike the rows.
    OddEarlierRow,
    Summary,
    OtherHeader,
    Damage,
}

pub trait Layout {
    /// Takes the next line, and puts the cells of any row into `row`. An empty line follows the last.
    fn gather(&mut self, line: &[u8], row: &mut Vec<Vec<u8>>) -> Gathered;
}

/// Whether `names` have the column that the user asked for by name, if any.
pub fn is_asked(names: &[String], options: &Reading) -> bool {
    let has =
        |given: &String| Schema::all_numeric(names.to_vec()).find(Keyword::Column, given).is_ok();
    options.column.as_ref().is_none_or(has)
}

/// Whether `line` shows a program whose opening remarks would pass for a table.
pub fn is_signature(line: &[u8]) -> bool {
    let openings: [&[u8]; 6] =
        [b"Info: NAMD ", b"Charm++", b"ETITLE:", b"NSTEP =", b"CHARMM>", b"DYNA DYN:"];
    let line = line.trim_ascii();
    let has = |word: &[u8]| memchr::memmem::find(line, word).is_some();
    openings.iter().any(|opening| line.starts_with(opening))
        || line.starts_with(b"Amber ") && (has(b"PMEMD") || has(b"SANDER"))
}
