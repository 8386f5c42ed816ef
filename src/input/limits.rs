//! Bounds that keep a wrong or endless input from taking all memory or all day.

use super::Problem;
use crate::base::{Keyword, Message, message};

pub struct Limit {
    pub most: u64,
    what: &'static str,
    remedy: fn() -> Message,
}

impl Limit {
    #[inline]
    pub fn check(&self, amount: u64) -> Result<(), Problem> {
        if amount <= self.most {
            return Ok(());
        }
        Err(Problem::TooLarge { most: self.most, what: self.what, remedy: (self.remedy)() })
    }
}

const fn limit(most: u64, what: &'static str, remedy: fn() -> Message) -> Limit {
    Limit { most, what, remedy }
}

const MIB: u64 = 1 << 20;
const ONE_PER_LINE: fn() -> Message = || "write one observation on each line".into();
const CHECK_SOURCE: fn() -> Message = || "check that this is the output you meant to read".into();
const SKIP_TO_DATA: fn() -> Message =
    || message!("if the data begin further down, pass ", Keyword::SkipLines);

pub const LINE_BYTES: Limit = limit(16 * MIB, "bytes in one line or record", ONE_PER_LINE);
pub const COLUMNS: Limit = limit(1_000_000, "columns", ONE_PER_LINE);
pub const HEAD_BYTES: Limit = limit(96 * MIB, "bytes before the layout is clear", SKIP_TO_DATA);
pub const IDLE_LINES: Limit = limit(1_000_000, "lines in a row without a value", CHECK_SOURCE);
pub const IDLE_BYTES: Limit = limit(256 * MIB, "bytes in a row without a value", CHECK_SOURCE);
pub const UNMATCHED_ROWS: Limit =
    limit(100_000_000, "consecutive rows that were not asked for", || {
        message!("check ", Keyword::Where, " and ", Keyword::Column)
    });
pub const UNPACKED_BYTES: Limit = limit(8192 * MIB, "bytes after decompression", || {
    "decompress it into a pipe and read `-`".into()
});
pub const HELD_BYTES: Limit = limit(1024 * MIB, "bytes in a file that must be held whole", || {
    "save the data as plain CSV or Parquet".into()
});
pub const DEPTH: Limit = limit(64, "levels of nesting", CHECK_SOURCE);
pub const JSON_NODES: Limit =
    limit(20_000_000, "parts in a nested JSON document", || "write one object on each line".into());
pub const REPLICATIONS: Limit = limit(1_000_000, "replications", || {
    message!("check ", Keyword::By, ", or pass ", Keyword::Pool)
});
pub const GROUPS: Limit = limit(100_000, "groups", || message!("check ", Keyword::Group));
pub const VALUES: Limit = limit(500_000_000, "values", || "analyze a part of the series".into());

/// Measures a stretch of lines that hold no data.
#[derive(Default)]
pub struct Idle {
    lines: u64,
    bytes: u64,
}

impl Idle {
    pub fn pass(&mut self, line: &[u8]) -> Result<(), Problem> {
        self.lines += 1;
        self.bytes += line.len() as u64;
        IDLE_LINES.check(self.lines)?;
        IDLE_BYTES.check(self.bytes)
    }
}
