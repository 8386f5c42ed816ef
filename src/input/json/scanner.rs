//! Cuts a JSON stream into items without holding more than one.

use std::ops::Range;

use crate::input::{Buffer, Problem, limits};

/// An array within an object that is longer than this is a series, and not a few more columns.
const MOST_FLATTENED: usize = 4;

/// One number, array or object, with nested members named by their paths, as `data.value` is. Its
/// storage is reused from item to item.
#[derive(Default)]
pub struct Item {
    text: Vec<u8>,
    /// Each member's key, which is empty outside an object, and value.
    members: Vec<(Range<usize>, Range<usize>)>,
    pub kind: Kind,
    pub is_nested: bool,
    /// Whether it has an array that may be a series. Such an array's items are not kept.
    pub has_series: bool,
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

    /// The next byte that is neither white space nor a remark.
    pub fn peek(&mut self) -> Result<Option<u8>, Problem> {
        let mut spaces = 0;
        let mut in_remark = false;
        loop {
            match self.bytes.peek(0)? {
                Some(byte) if byte.is_ascii_whitespace() => {
                    self.line += u64::from(byte == b'\n');
                    in_remark &= byte != b'\n';
                }
                // A comment, or the fence around text that was copied from a web page.
                Some(b'/' | b'`' | b'#') => in_remark = true,
                Some(_) if in_remark => {}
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

    /// Lets `look` read on, then returns here.
    pub fn look_ahead<T>(&mut self, look: impl FnOnce(&mut Self) -> T) -> T {
        self.bytes.mark();
        let line = self.line;
        let seen = look(self);
        self.bytes.rewind();
        self.line = line;
        seen
    }

    /// Consumes an opening bracket if one comes next, and returns the one that will close it.
    pub fn open(&mut self) -> Result<Option<u8>, Problem> {
        let closer = match self.peek()? {
            Some(b'[') => b']',
            Some(b'{') => b'}',
            _ => return Ok(None),
        };
        self.bytes.consume(1);
        Ok(Some(closer))
    }

    /// Moves to the next member, after `count` others. False at `closer`, even after a comma.
    pub fn has_member(&mut self, closer: u8, count: usize) -> Result<bool, Problem> {
        if count > 0 && self.peek()? != Some(closer) {
            self.expect(b',', "a comma or a closing bracket")?;
        }
        Ok(!self.take(closer)?)
    }

    /// Appends a member's key to `text`, and passes the colon.
    pub fn key(&mut self, text: &mut Vec<u8>) -> Result<(), Problem> {
        self.scalar(text)?;
        self.expect(b':', "a colon")
    }

    /// Reads the next item. With `gives_up`, it stops at the first sign of a series within it.
    pub fn item(&mut self, item: &mut Item, gives_up: bool) -> Result<(), Problem> {
        item.text.clear();
        item.members.clear();
        item.is_nested = false;
        item.has_series = false;
        item.kind = match self.peek()? {
            Some(b'[') => Kind::Array,
            Some(b'{') => Kind::Object,
            _ => Kind::Scalar,
        };
        self.flatten(item, 0..0, 0, gives_up)
    }

    /// Adds the scalars of the next value, whose own path is at `path` in the item's text.
    fn flatten(
        &mut self,
        item: &mut Item,
        path: Range<usize>,
        depth: u64,
        gives_up: bool,
    ) -> Result<(), Problem> {
        let Some(closer) = self.open()? else {
            item.members.push((path, self.scalar(&mut item.text)?));
            return limits::COLUMNS.check(item.width() as u64);
        };
        limits::DEPTH.check(depth + 1)?;
        limits::HEAD_BYTES.check(self.bytes.held() as u64)?;
        item.is_nested |= depth > 0;
        let mut count = 0;
        while !(gives_up && item.has_series) && self.has_member(closer, count)? {
            let start = item.text.len();
            let width = item.width();
            if depth > 0 {
                item.text.extend_from_within(path.clone());
                item.text.push(b'.');
            }
            match closer {
                b'}' => self.key(&mut item.text)?,
                _ if depth > 0 => item.text.extend(count.to_string().bytes()),
                _ => {}
            }
            let is_in_series = depth > 0
                && count >= MOST_FLATTENED
                && item.text.last().is_some_and(u8::is_ascii_digit);
            self.flatten(item, start..item.text.len(), depth + 1, gives_up)?;
            if is_in_series {
                item.has_series = true;
                item.text.truncate(start);
                item.members.truncate(width);
            }
            count += 1;
        }
        Ok(())
    }

    /// Appends a string's content, or a bare word such as a number, to `text`.
    pub fn scalar(&mut self, text: &mut Vec<u8>) -> Result<Range<usize>, Problem> {
        let start = text.len();
        match self.peek()? {
            Some(b'"') => self.string(text)?,
            Some(b'[' | b'{') => return Err(Problem::BadJson("a key")),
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
