//! Bounds that keep a wrong or endless input from taking all memory or all day.

use super::Problem;

pub struct Limit {
    pub most: u64,
    what: &'static str,
    remedy: &'static str,
}

impl Limit {
    #[inline]
    pub fn check(&self, amount: u64) -> Result<(), Problem> {
        if amount <= self.most {
            return Ok(());
        }
        Err(Problem::TooLarge { most: self.most, what: self.what, remedy: self.remedy })
    }
}

const fn limit(most: u64, what: &'static str, remedy: &'static str) -> Limit {
    Limit { most, what, remedy }
}

const MIB: u64 = 1 << 20;
const ONE_PER_LINE: &str = "write one observation on each line";
const CHECK_SOURCE: &str = "check that this is the output you meant to read";
const SKIP_TO_DATA: &str = "if the data begin further down, pass --skip-lines N";

pub const LINE_BYTES: Limit = limit(16 * MIB, "bytes in one line or record", ONE_PER_LINE);
pub const COLUMNS: Limit = limit(1_000_000, "columns", ONE_PER_LINE);
pub const HEAD_BYTES: Limit = limit(96 * MIB, "bytes before the layout is clear", SKIP_TO_DATA);
pub const IDLE_LINES: Limit = limit(1_000_000, "lines in a row without a value", CHECK_SOURCE);
pub const IDLE_BYTES: Limit = limit(256 * MIB, "bytes in a row without a value", CHECK_SOURCE);
pub const UNMATCHED_ROWS: Limit =
    limit(100_000_000, "consecutive rows that were not asked for", "check --where and --column");
pub const UNPACKED_BYTES: Limit =
    limit(8192 * MIB, "bytes after decompression", "decompress it into a pipe and read `-`");
pub const HELD_BYTES: Limit = limit(
    1024 * MIB,
    "bytes in a file that must be held whole",
    "save the data as plain CSV or Parquet",
);
pub const DEPTH: Limit = limit(64, "levels of nesting", CHECK_SOURCE);
pub const JSON_NODES: Limit =
    limit(20_000_000, "parts in a nested JSON document", "write one object on each line");
pub const REPLICATIONS: Limit = limit(5000, "replications", "check --by, or pass --pool");
pub const VALUES: Limit = limit(500_000_000, "values", "analyze a part of the series");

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
