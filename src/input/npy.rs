//! NumPy's `.npy` format: a vector, or a matrix whose columns are numbered from 1.

use super::picker::{Cell, Picker};
use super::schema::Schema;
use super::{Buffer, Opened, Place, Problem, ReadOptions, Result, Source, limits};

pub const MAGIC: &[u8] = b"\x93NUMPY";

fn damaged(cause: &str) -> Problem {
    Problem::damaged("NumPy", cause)
}

fn unsupported(what: &'static str) -> Problem {
    let remedy = "save one array of plain floats or integers with one or two dimensions";
    Problem::Unsupported { what, remedy }
}

#[derive(Clone, Copy)]
struct Element {
    kind: u8,
    size: usize,
    big_endian: bool,
}

impl Element {
    /// Reads a quoted type such as `'<f8'` from the start of `text`.
    fn parse(text: &str) -> Option<Self> {
        let [b'\'' | b'"', order, kind, size, b'\'' | b'"', ..] = *text.as_bytes() else {
            return None;
        };
        let known = matches!(
            (kind, size),
            (b'f' | b'i' | b'u', b'2' | b'4' | b'8') | (b'i' | b'u' | b'b', b'1')
        );
        (known && b"<>|".contains(&order)).then(|| Element {
            kind,
            size: usize::from(size - b'0'),
            big_endian: order == b'>',
        })
    }

    fn decode(self, bytes: &[u8]) -> f64 {
        let bytes = bytes[..self.size].iter();
        let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        let bits = if self.big_endian { bytes.fold(0, append) } else { bytes.rfold(0, append) };
        let unused = 64 - 8 * self.size;
        match (self.kind, self.size) {
            (b'f', 8) => f64::from_bits(bits),
            (b'f', 4) => f32::from_bits(bits as u32).into(),
            (b'f', _) => half_precision(bits as u16),
            (b'i', _) => ((bits << unused) as i64 >> unused) as f64,
            _ => bits as f64,
        }
    }
}

fn half_precision(bits: u16) -> f64 {
    let fraction = f64::from(bits & 0x3ff);
    let magnitude = match i32::from(bits >> 10 & 0x1f) {
        0 => fraction * 2f64.powi(-24),
        31 if fraction == 0.0 => f64::INFINITY,
        31 => f64::NAN,
        exponent => (1024.0 + fraction) * 2f64.powi(exponent - 25),
    };
    if bits >> 15 == 1 { -magnitude } else { magnitude }
}

fn take_header(bytes: &mut Buffer) -> Result<String, Problem> {
    let cut_short = || damaged("the header is incomplete");
    let size = match bytes.peek(MAGIC.len())?.ok_or_else(cut_short)? {
        1 => 2,
        2 | 3 => 4,
        _ => return Err(unsupported("this version of the NumPy format")),
    };
    let start = MAGIC.len() + 2 + size;
    bytes.peek(start)?.ok_or_else(cut_short)?;
    let digits = bytes.unread()[start - size..start].iter();
    let length = digits.rfold(0, |length, &byte| length << 8 | usize::from(byte));
    limits::LINE_BYTES.check(length as u64)?;
    bytes.peek(start + length - 1)?.ok_or_else(cut_short)?;
    let header = String::from_utf8_lossy(&bytes.unread()[start..start + length]).into_owned();
    bytes.consume(start + length);
    Ok(header)
}

/// The text after `key` in the header, which is a Python dictionary.
fn entry<'a>(header: &'a str, key: &str) -> Result<&'a str, Problem> {
    let after_key = header.split_once(key);
    let value = after_key.and_then(|(_, rest)| rest.split_once(':'));
    let (_, value) = value.ok_or_else(|| damaged("the header lacks an entry"))?;
    Ok(value.trim_start())
}

fn rows_and_width(shape: &str) -> Result<(usize, usize), Problem> {
    let malformed = || damaged("the shape is malformed");
    let inner = shape.strip_prefix('(').and_then(|s| s.split_once(')'));
    let lengths = inner.ok_or_else(malformed)?.0.split(',').map(str::trim);
    let lengths = lengths.filter(|length| !length.is_empty());
    let lengths: Result<Vec<u64>, _> = lengths.map(|n| n.trim_end_matches('L').parse()).collect();
    let (rows, width) = match lengths.map_err(|_| malformed())?[..] {
        [0, ..] | [_, 0] => return Err(Problem::Empty),
        [rows] | [1, rows] => (rows, 1),
        [rows, width] => (rows, width),
        _ => return Err(unsupported("an array that is neither vector nor matrix")),
    };
    limits::VALUES.check(rows)?;
    limits::COLUMNS.check(width)?;
    Ok((rows as usize, width as usize))
}

struct Array {
    bytes: Buffer,
    element: Element,
    rows: usize,
    width: usize,
    next_row: usize,
    /// In Fortran order no row is whole until the end, so the columns in use are loaded first.
    loaded: Option<Vec<Vec<f64>>>,
}

pub fn open(mut bytes: Buffer, options: &ReadOptions) -> Result<Opened> {
    let header = take_header(&mut bytes)?;
    let element = Element::parse(entry(&header, "descr")?)
        .ok_or_else(|| unsupported("an array of this element type"))?;
    let (rows, width) = rows_and_width(entry(&header, "shape")?)?;
    let picker = Picker::new(Schema::all_numeric(vec![String::new(); width]), options)?;
    let mut array = Array { bytes, element, rows, width, next_row: 0, loaded: None };
    if entry(&header, "fortran_order")?.starts_with("True") && width > 1 {
        array.load(&picker.used_columns())?;
    }
    Ok((Box::new(array), picker))
}

impl Array {
    fn require(&mut self, count: usize) -> Result<(), Problem> {
        if self.bytes.require(count)? {
            return Ok(());
        }
        Err(damaged("there are fewer values than the header declares"))
    }

    fn load(&mut self, used: &[usize]) -> Result<(), Problem> {
        let mut columns = vec![Vec::new(); self.width];
        for (index, column) in columns.iter_mut().enumerate() {
            let is_used = used.contains(&index);
            for _ in 0..self.rows {
                self.require(self.element.size)?;
                if is_used {
                    column.push(self.element.decode(self.bytes.unread()));
                }
                self.bytes.consume(self.element.size);
            }
        }
        self.loaded = Some(columns);
        Ok(())
    }
}

impl Source for Array {
    fn step(&mut self, picker: &mut Picker, values: &mut Vec<f64>, _: usize) -> Result<bool> {
        let row = self.next_row;
        if row == self.rows {
            // Reading to the end also makes a decompressor verify its checksum.
            return match self.bytes.peek(0)? {
                Some(_) => Err(unsupported("a file with more data after its array").into()),
                None => Ok(false),
            };
        }
        self.next_row += 1;
        let place = Place::Row(self.next_row as u64);
        if let Some(columns) = &self.loaded {
            picker.offer(|column| Cell::Number(columns[column][row]), place, values)?;
            return Ok(true);
        }
        let element = self.element;
        let length = self.width * self.element.size;
        self.require(length).map_err(|problem| problem.at(place))?;
        let bytes = self.bytes.unread();
        let cell = |column: usize| Cell::Number(element.decode(&bytes[column * element.size..]));
        picker.offer(cell, place, values)?;
        self.bytes.consume(length);
        Ok(true)
    }
}
