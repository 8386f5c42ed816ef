//! HdrHistogram's interval logs, in versions 0 to 2. Each line is `[Tag=NAME,]start,length,max,BASE64`.
//!
//! The `hdrhistogram` crate reads only version 2, and allocates whatever a header claims. The layout
//! here is from HdrHistogram's Java source.

use super::Lines;
use crate::base::Bin;
use crate::input::cell::Cell;
use crate::input::limits::Idle;
use crate::input::schema::Schema;
use crate::input::{Opened, Picker, Problem, Reading, Result, RowReader, number};
use base64::Engine;
use std::io::Read;

const FORMAT: &str = "HdrHistogram";
/// Five significant digits over all 63 bits take under 50 MB at eight bytes a count.
const MOST_BYTES: u64 = 64 << 20;
/// Every cookie is this, plus a word size in the bits 0xf0, plus a number for its version.
const COOKIE: u32 = 0x1c84_9300;
/// A histogram of doubles opens with this and twelve more bytes.
const DOUBLE_COOKIE: u32 = 0x0c72_124f;

const COLUMNS: [&str; 5] = ["tag", "start", "length", "max", "value"];

/// Whether `line` is the legend or an interval.
pub fn is_signature(line: &[u8]) -> bool {
    let last = line.rsplit(|byte| *byte == b',').next().unwrap_or_default();
    line.starts_with(b"\"StartTimestamp\"")
        || last.len() < line.len() && last.starts_with(b"HIST") && last.len() > 40
}

fn take<const N: usize>(bytes: &mut &[u8]) -> Result<[u8; N], &'static str> {
    let (first, rest) = bytes.split_first_chunk().ok_or("it ends within its header")?;
    *bytes = rest;
    Ok(*first)
}

/// A zigzag LEB128 number, in which a ninth byte has eight bits.
fn zigzag(bytes: &mut &[u8]) -> Result<i64, &'static str> {
    let mut bits = 0_u64;
    for place in 0..9 {
        let byte = *bytes.split_off_first().ok_or("it ends within a count")?;
        bits |= u64::from(if place < 8 { byte & 0x7f } else { byte }) << (7 * place);
        if byte < 0x80 {
            break;
        }
    }
    Ok((bits >> 1) as i64 ^ -((bits & 1) as i64))
}

fn inflated(text: &[u8]) -> Result<Vec<u8>, &'static str> {
    let packed =
        base64::engine::general_purpose::STANDARD.decode(text).map_err(|_| "it is not Base64")?;
    let mut packed = &packed[..];
    let mut cookie = u32::from_be_bytes(take(&mut packed)?);
    if cookie == DOUBLE_COOKIE {
        take::<12>(&mut packed)?;
        cookie = u32::from_be_bytes(take(&mut packed)?);
    }
    if ![COOKIE + 2, COOKIE + 4, COOKIE + 9].contains(&(cookie & !0xf0)) {
        return Err("it does not open as a compressed histogram does");
    }
    let length = u32::from_be_bytes(take(&mut packed)?) as usize;
    let packed = packed.get(..length).ok_or("it is shorter than its header says")?;
    let mut bytes = Vec::new();
    let mut decoder = flate2::read::ZlibDecoder::new(packed).take(MOST_BYTES + 1);
    match decoder.read_to_end(&mut bytes) {
        Ok(length) if length as u64 <= MOST_BYTES => Ok(bytes),
        Ok(_) => Err("it is larger than any histogram can be"),
        Err(_) => Err("it cannot be decompressed"),
    }
}

/// Where the cells of a histogram lie.
struct Cells {
    /// log₂ of the narrowest cell's width, and of the number of cells of each further width.
    unit: u32,
    half: u32,
    /// What a whole number stands for.
    factor: f64,
}

impl Cells {
    fn new(digits: i32, lowest: i64, factor: f64) -> Result<Self, &'static str> {
        if !(0..=5).contains(&digits) || lowest < 1 || !(factor > 0.0 && factor < 1e280) {
            return Err("its header is impossible");
        }
        let half = (2 * 10_u32.pow(digits as u32)).next_power_of_two().ilog2() - 1;
        Ok(Self { unit: lowest.ilog2(), half, factor })
    }

    fn bin(&self, index: u64, count: i64) -> Result<Bin, &'static str> {
        let doublings = (index >> self.half).saturating_sub(1);
        if doublings + u64::from(self.unit + self.half) > 62 || count < 0 {
            return Err("it has a count that no histogram can hold");
        }
        let width = 1_u64 << (doublings + u64::from(self.unit));
        let start = (index - (doublings << self.half)) * width;
        // Whole numbers end one short of the next cell.
        let end = start + width - u64::from(self.factor == 1.0);
        Ok(Bin::between(start as f64 * self.factor, end as f64 * self.factor, count as f64))
    }
}

/// The cells that hold any values.
pub(in crate::input) fn decode_inflated(mut rest: &[u8]) -> Result<Vec<Bin>, &'static str> {
    let cookie = u32::from_be_bytes(take(&mut rest)?);
    let version =
        [COOKIE + 8, COOKIE + 1, COOKIE + 3].iter().position(|own| *own == cookie & !0xf0);
    let version = version.ok_or("its version is unknown")?;
    let length = if version > 0 { Some(u64::from_be_bytes(take(&mut rest)?) >> 32) } else { None };
    let digits = i32::from_be_bytes(take(&mut rest)?);
    let lowest = i64::from_be_bytes(take(&mut rest)?);
    take::<8>(&mut rest)?;
    let last = take(&mut rest)?;
    let cells = match version {
        0 => Cells::new(digits, lowest.max(1), 1.0)?,
        _ => Cells::new(digits, lowest, f64::from_be_bytes(last))?,
    };
    if let Some(length) = length {
        rest = rest.get(..length as usize).ok_or("it is shorter than its header says")?;
    }
    let word = (cookie as usize & 0xf0) >> 4;
    if version < 2 && ![2, 4, 8].contains(&word) {
        return Err("its header is impossible");
    }
    let (mut bins, mut index) = (Vec::new(), 0_u64);
    while !rest.is_empty() {
        let count = match version {
            2 => zigzag(&mut rest)?,
            _ => {
                let bytes = rest.split_off(..word).ok_or("it ends within a count")?;
                bytes.iter().fold(0, |count, byte| count << 8 | i64::from(*byte))
            }
        };
        if count < 0 && version == 2 {
            index = index.saturating_add(count.unsigned_abs()).min(1 << 40);
            continue;
        }
        if count != 0 {
            bins.push(cells.bin(index, count)?);
        }
        index += 1;
    }
    Ok(bins)
}

struct Log {
    lines: Lines,
    idle: Idle,
}

pub fn open(lines: Lines, options: &Reading) -> Result<Opened> {
    let mut options =
        options.with(|own| (own.column, own.all_columns) = (Some("value".into()), false));
    options.group_unless_chosen("tag");
    let schema = Schema::new(COLUMNS.map(String::from).into(), vec![4]);
    let mut picker = Picker::new(Schema { has_no_keys: true, ..schema }, &options)?;
    picker.rows.histograms = Some(Vec::new());
    Ok((Box::new(Log { lines, idle: Idle::default() }), picker))
}

impl RowReader for Log {
    fn step(&mut self, picker: &mut Picker, values: &mut Vec<f64>, _: usize) -> Result<bool> {
        if !self.lines.advance()? {
            return Ok(false);
        }
        let (line, place) = (self.lines.current().trim_ascii(), self.lines.place());
        if matches!(line.first(), None | Some(b'#' | b'"')) {
            return self.idle.pass(line).map(|()| true).map_err(|problem| problem.at(place));
        }
        let mut fields: Vec<&[u8]> = line.splitn(6, |byte| *byte == b',').collect();
        match fields[0].strip_prefix(b"Tag=") {
            Some(tag) => fields[0] = tag,
            None => fields.insert(0, b""),
        }
        let bins = match fields[..] {
            [_, start, length, _, text]
                if number::is_number(start) && number::is_number(length) =>
            {
                inflated(text).and_then(|bytes| decode_inflated(&bytes))
            }
            _ => Err("the line is not a start, a length, a maximum and a histogram"),
        };
        let bins = match bins {
            Ok(bins) => bins,
            Err(cause) => {
                return picker.reject(Problem::damaged(FORMAT, cause), place).map(|()| true);
            }
        };
        self.idle = Idle::default();
        let cell =
            |column: usize| if column < 4 { Cell::Text(fields[column]) } else { Cell::Number(0.0) };
        let before = values.len();
        picker.offer(cell, place, values)?;
        picker
            .rows
            .histograms
            .iter_mut()
            .for_each(|all| all.extend((values.len() > before).then(|| bins.clone())));
        Ok(true)
    }
}
