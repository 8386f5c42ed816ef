//! Cuts a JSON stream into items without holding more than one.

use std::ops::Range;

use crate::input::{Buffer, Problem, limits};

/// One number, flat array or flat object. Its storage is reused from item to item.
#[derive(Default)]
pub struct Item {
    text: Vec<u8>,
    /// Each member's key, which is empty outside an object, and value.
    members: Vec<(Range<usize>, Range<usize>)>,
    pub kind: Kind,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Kind {
    #[default]
    Scalar,
    Array,
    Object,
}

impl Item {
    pub fn width(&self) -> usize {
        self.members.len()
    }

    pub fn key(&self, member: usize) -> &[u8] {
        &self.text[self.members[member].0.clone()]
    }

    pub fn value(&self, member: usize) -> &[u8] {
        self.text[self.members[member].1.clone()].trim_ascii()
    }
}

pub struct Scanner {
    bytes: Buffer,
    pub line: u64,
}

impl Scanner {
    pub fn new(bytes: Buffer) -> Self {
        Scanner { bytes, line: 1 }
    }

    /// The next byte that is not white space.
    pub fn peek(&mut self) -> Result<Option<u8>, Problem> {
        let mut spaces = 0;
        loop {
            match self.bytes.peek(0)? {
                Some(byte) if byte.is_ascii_whitespace() => self.line += u64::from(byte == b'\n'),
                other => return Ok(other),
            }
            self.bytes.consume(1);
            spaces += 1;
            limits::LINE_BYTES.check(spaces)?;
        }
    }

    /// Consumes `byte` if it comes next.
    pub fn take(&mut self, byte: u8) -> Result<bool, Problem> {
        let found = self.peek()? == Some(byte);
        self.bytes.consume(usize::from(found));
        Ok(found)
    }

    pub fn expect(&mut self, byte: u8, what: &'static str) -> Result<(), Problem> {
        self.take(byte)?.then_some(()).ok_or(Problem::BadJson(what))
    }

    pub fn item(&mut self, item: &mut Item) -> Result<(), Problem> {
        item.text.clear();
        item.members.clear();
        let (kind, closer) = match self.peek()? {
            Some(b'[') => (Kind::Array, b']'),
            Some(b'{') => (Kind::Object, b'}'),
            _ => {
                item.kind = Kind::Scalar;
                item.members.push((0..0, self.scalar(&mut item.text)?));
                return Ok(());
            }
        };
        item.kind = kind;
        self.bytes.consume(1);
        while !self.take(closer)? {
            if item.width() > 0 {
                self.expect(b',', "a comma or a closing bracket")?;
            }
            let mut key = 0..0;
            if kind == Kind::Object {
                key = self.scalar(&mut item.text)?;
                self.expect(b':', "a colon")?;
            }
            item.members.push((key, self.scalar(&mut item.text)?));
            limits::COLUMNS.check(item.width() as u64)?;
        }
        Ok(())
    }

    /// Appends a string's content, or a bare word such as a number, to `text`.
    fn scalar(&mut self, text: &mut Vec<u8>) -> Result<Range<usize>, Problem> {
        let start = text.len();
        match self.peek()? {
            Some(b'"') => self.string(text)?,
            Some(b'[' | b'{') => {
                return Err(Problem::Unsupported {
                    what: "nested JSON",
                    remedy: "write an array of numbers, of flat objects or of flat arrays",
                });
            }
            _ => {
                self.copy_until(text, |byte| byte <= b' ' || b",:]}".contains(&byte))?;
                if text.len() == start {
                    return Err(Problem::BadJson("a value"));
                }
            }
        }
        Ok(start..text.len())
    }

    fn copy_until(&mut self, text: &mut Vec<u8>, ends: impl Fn(u8) -> bool) -> Result<(), Problem> {
        loop {
            let unread = self.bytes.unread();
            let end = unread.iter().position(|&byte| ends(byte));
            let length = end.unwrap_or(unread.len());
            text.extend_from_slice(&unread[..length]);
            self.bytes.consume(length);
            limits::LINE_BYTES.check(text.len() as u64)?;
            if end.is_some() || !self.bytes.fill()? {
                return Ok(());
            }
        }
    }

    fn string(&mut self, text: &mut Vec<u8>) -> Result<(), Problem> {
        self.bytes.consume(1);
        loop {
            self.copy_until(text, |byte| matches!(byte, b'"' | b'\\' | b'\n'))?;
            match self.byte()? {
                b'"' => return Ok(()),
                b'\\' => text.extend(self.escape()?.encode_utf8(&mut [0; 4]).bytes()),
                _ => return Err(Problem::BadJson("a closing quote")),
            }
        }
    }

    fn escape(&mut self) -> Result<char, Problem> {
        Ok(match self.byte()? {
            b'b' => '\x08',
            b'f' => '\x0c',
            b'n' => '\n',
            b'r' => '\r',
            b't' => '\t',
            b'u' => {
                let mut units = [self.code_unit()?, 0];
                if (0xd800..0xdc00).contains(&units[0]) && self.bytes.starts_with(b"\\u")? {
                    self.bytes.consume(2);
                    units[1] = self.code_unit()?;
                }
                let decoded = char::decode_utf16(units).next().and_then(Result::ok);
                decoded.unwrap_or(char::REPLACEMENT_CHARACTER)
            }
            other => other.into(),
        })
    }

    fn code_unit(&mut self) -> Result<u16, Problem> {
        (0..4).try_fold(0, |unit, _| {
            let digit = char::from(self.byte()?).to_digit(16);
            Ok(unit << 4 | digit.ok_or(Problem::BadJson("four hexadecimal digits"))? as u16)
        })
    }

    fn byte(&mut self) -> Result<u8, Problem> {
        let byte = self.bytes.peek(0)?;
        let byte = byte.ok_or(Problem::BadJson("a closing quote"))?;
        self.bytes.consume(1);
        Ok(byte)
    }
}
