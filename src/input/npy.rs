//! NumPy's `.npy` format: a vector, a matrix whose columns are numbered from 1, or chains × draws ×
//! variables.

use super::cell::Cell;
use super::columns::Columns;
use super::schema::Schema;
use super::{Buffer, Opened, Place, Problem, Reading, Result, RowReader, axes, limits};
use super::{Note, Picker};

pub const MAGIC: &[u8] = b"\x93NUMPY";

fn damaged(cause: &str) -> Problem {
    Problem::damaged("NumPy", cause)
}

fn unsupported(what: &'static str) -> Problem {
    let remedy = "save one array of plain floats or integers with one to three dimensions";
    Problem::Unsupported { what, remedy }
}

#[derive(Clone, Copy)]
pub struct Element {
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

    pub fn cell(self, value: f64) -> Cell<'static> {
        match (self.kind, self.size) {
            (b'f', 4) => Cell::Rounded(value, f32::MANTISSA_DIGITS),
            (b'f', 2) => Cell::Rounded(value, 11),
            _ => Cell::Number(value),
        }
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

fn lengths(shape: &str) -> Result<Vec<usize>, Problem> {
    let malformed = || damaged("the shape is malformed");
    let inner = shape.strip_prefix('(').and_then(|s| s.split_once(')'));
    let lengths = inner.ok_or_else(malformed)?.0.split(',').map(str::trim);
    let lengths = lengths.filter(|length| !length.is_empty());
    lengths.map(|n| n.trim_end_matches('L').parse().map_err(|_| malformed())).collect()
}

/// An array, positioned at its first element.
pub struct Array {
    bytes: Buffer,
    pub element: Element,
    pub shape: Vec<usize>,
    is_fortran: bool,
}

/// A wide matrix is taken as chains × draws if each chain would be this long.
const LEAST_DRAWS: usize = 100;

fn given_axis(options: &Reading) -> Option<usize> {
    axes::NAMES.iter().position(|name| options.by.as_deref() == Some(name))
}

pub fn open(bytes: Buffer, options: &Reading) -> Result<Opened> {
    Array::new(bytes)?.open(options)
}

impl Array {
    pub fn new(mut bytes: Buffer) -> Result<Self, Problem> {
        let header = take_header(&mut bytes)?;
        let element = Element::parse(entry(&header, "descr")?)
            .ok_or_else(|| unsupported("an array of this element type"))?;
        let shape = lengths(entry(&header, "shape")?)?;
        Ok(Self {
            bytes,
            element,
            shape,
            is_fortran: entry(&header, "fortran_order")?.starts_with("True"),
        })
    }

    pub fn open(self, options: &Reading) -> Result<Opened> {
        let (rows, width) = match self.shape[..] {
            _ if self.shape.contains(&0) => return Err(Problem::Empty.into()),
            [rows] | [1, rows] => (rows, 1),
            [first, second]
                if options.column.is_none()
                    && !options.all_columns
                    && (second >= LEAST_DRAWS || given_axis(options).is_some()) =>
            {
                return self.open_chains([first, second, 1], options);
            }
            [first, second]
                if options.column.is_none() && second >= LEAST_DRAWS && second > first =>
            {
                return self.open_chains([first, second, 1], options);
            }
            [rows, width] => (rows, width),
            [first, second, variables] => {
                return self.open_chains([first, second, variables], options);
            }
            _ => return Err(unsupported("an array of this many dimensions").into()),
        };
        limits::VALUES.check(rows as u64)?;
        limits::COLUMNS.check(width as u64)?;
        let picker = Picker::new(Schema::all_numeric(vec![String::new(); width]), options)?;
        if !self.is_fortran || width == 1 {
            return Ok((Box::new(InOrder { array: self, rows, width, next_row: 0 }), picker));
        }
        // No row is whole until the end, so all are loaded first.
        let table = (self.element, rows, self.load()?);
        let source = Columns::boxed(
            table,
            rows,
            |(element, rows, all), row, column| element.cell(all[column * rows + row]),
            Vec::new(),
        );
        Ok((source, picker))
    }

    fn open_chains(
        self,
        shape @ [first, second, variables]: [usize; 3],
        options: &Reading,
    ) -> Result<Opened> {
        limits::COLUMNS.check(variables as u64)?;
        let mut names = vec![String::new(); variables];
        names.push("chain".into());
        let schema = Schema { has_no_keys: true, ..Schema::new(names, (0..variables).collect()) };
        let by = options
            .by
            .clone()
            .filter(|_| given_axis(options).is_none())
            .or((!options.pool).then(|| "chain".into()));
        let picker = Picker::new(schema, &options.with(|own| own.by = by))?;
        let (is_fortran, is_matrix) = (self.is_fortran, self.shape.len() == 2);
        let all = self.load()?;
        let mut strides = if is_fortran {
            [1, first, first * second]
        } else {
            [second * variables, variables, 1]
        };
        let value = |[a, b, c]: [usize; 3]| all[a * strides[0] + b * strides[1] + c * strides[2]];
        let axis = match given_axis(options) {
            Some(axis) => axis,
            None => match axes::chain_axis(value, shape)? {
                // The columns of a matrix may as well be different quantities.
                1 if is_matrix => return Err(Problem::WhichAxis.into()),
                axis => axis,
            },
        };
        strides.swap(0, axis);
        let draws = shape[1 - axis];
        let notes = vec![Note::Chains { chains: shape[axis], draws }];
        let source = Columns::boxed(
            (all, strides, draws, shape[2]),
            first * second,
            |(all, strides, draws, variables), row, column| {
                let (chain, draw) = (row / draws, row % draws);
                Cell::Number(if column == *variables {
                    chain as f64
                } else {
                    all[chain * strides[0] + draw * strides[1] + column * strides[2]]
                })
            },
            notes,
        );
        Ok((source, picker))
    }

    fn require(&mut self, count: usize) -> Result<(), Problem> {
        if self.bytes.require(count)? {
            return Ok(());
        }
        Err(damaged("there are fewer values than the header declares"))
    }

    /// Reading to the end also makes a decompressor verify its checksum.
    fn require_end(&mut self) -> Result<(), Problem> {
        self.bytes
            .peek(0)?
            .map_or(Ok(()), |_| Err(unsupported("a file with more data after its array")))
    }

    /// Every element, in the file's order.
    pub fn load(mut self) -> Result<Vec<f64>, Problem> {
        let count = self.shape.iter().fold(1, |count: usize, &length| count.saturating_mul(length));
        limits::VALUES.check(count as u64)?;
        let mut all = Vec::new();
        for _ in 0..count {
            self.require(self.element.size)?;
            all.push(self.element.decode(self.bytes.unread()));
            self.bytes.consume(self.element.size);
        }
        self.require_end().map(|()| all)
    }
}

/// A matrix whose rows come one after another.
struct InOrder {
    array: Array,
    rows: usize,
    width: usize,
    next_row: usize,
}

impl InOrder {
    /// Takes the finite values of a vector that are in the buffer. False if there were none.
    fn take_plain(&mut self, picker: &mut Picker, values: &mut Vec<f64>, wanted: usize) -> bool {
        if self.width > 1 || !picker.takes_plain_numbers() || picker.needs_all_rows() {
            return false;
        }
        let (element, before) = (self.array.element, values.len());
        let decode = |bytes: &[u8]| match (element.kind, element.big_endian, bytes.try_into()) {
            (b'f', false, Ok(eight)) => f64::from_le_bytes(eight),
            _ => element.decode(bytes),
        };
        let numbers = self.array.bytes.unread().chunks_exact(element.size).map(decode);
        values.extend(
            numbers
                .take((wanted - before).min(self.rows - self.next_row))
                .take_while(|x| x.is_finite()),
        );
        let count = values.len() - before;
        picker.rows.places.extend(Place::Row(self.next_row as u64 + 1), count);
        picker.saw(&values[before..]);
        self.array.bytes.consume(count * element.size);
        self.next_row += count;
        count > 0
    }
}

impl RowReader for InOrder {
    fn step(&mut self, picker: &mut Picker, values: &mut Vec<f64>, wanted: usize) -> Result<bool> {
        if self.take_plain(picker, values, wanted) {
            return Ok(true);
        }
        if self.next_row == self.rows {
            return Ok(self.array.require_end().map(|()| false)?);
        }
        self.next_row += 1;
        let place = Place::Row(self.next_row as u64);
        let element = self.array.element;
        let length = self.width * element.size;
        self.array.require(length).map_err(|problem| problem.at(place))?;
        let bytes = self.array.bytes.unread();
        picker.offer(
            |column| element.cell(element.decode(&bytes[column * element.size..])),
            place,
            values,
        )?;
        self.array.bytes.consume(length);
        Ok(true)
    }
}
