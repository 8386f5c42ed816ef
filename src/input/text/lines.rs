//! Cuts text into numbered lines at LF, CRLF or a lone CR, without copying.

use crate::input::{Buffer, Place, Problem, Result, limits};

pub struct Lines {
    buffer: Buffer,
    /// The number of lines reached so far.
    pub number: u64,
    /// The current line starts the buffer; this is its length without and with its ending.
    length: usize,
    span: usize,
    /// The last ending was a CR. Waiting to see whether an LF follows would stall a pipe.
    after_cr: bool,
}

impl Lines {
    pub fn new(buffer: Buffer) -> Self {
        Lines { buffer, number: 0, length: 0, span: 0, after_cr: false }
    }

    pub fn current(&self) -> &[u8] {
        &self.buffer.unread()[..self.length]
    }

    pub fn place(&self) -> Place {
        Place::Line(self.number)
    }

    /// Whether the text ends within the current line.
    pub fn is_unterminated(&self) -> bool {
        self.span == self.length
    }

    /// Moves to the next line. False at the end.
    pub fn advance(&mut self) -> Result<bool> {
        self.pass_line_feed()?;
        self.release();
        self.extend()
    }

    /// Joins the next line to the current one. False at the end.
    pub fn extend(&mut self) -> Result<bool> {
        self.pass_line_feed()?;
        let place = Place::Line(self.number + 1);
        let found = self.find_ending().map_err(|problem| problem.at(place))?;
        self.number += u64::from(found);
        Ok(found)
    }

    /// Advances until line `number` is the current one, or the text ends.
    pub fn skip_to(&mut self, number: u64) -> Result<()> {
        while self.number < number && self.advance()? {}
        Ok(())
    }

    /// Lets `look` read on, then returns to the current line.
    pub fn look_ahead<T>(&mut self, look: impl FnOnce(&mut Self) -> T) -> T {
        self.buffer.mark();
        let position = (self.number, self.after_cr, self.length, self.span);
        let seen = look(self);
        self.buffer.rewind();
        (self.number, self.after_cr, self.length, self.span) = position;
        seen
    }

    /// Lets `take` consume whole buffered lines, and say how many bytes and lines it took.
    pub fn take_buffered(&mut self, take: impl FnOnce(&[u8]) -> (usize, usize)) {
        self.release();
        let (bytes, lines) = take(self.buffer.unread());
        self.buffer.consume(bytes);
        self.number += lines as u64;
        self.after_cr &= bytes == 0;
    }

    fn release(&mut self) {
        self.buffer.consume(self.span);
        self.length = 0;
        self.span = 0;
    }

    fn pass_line_feed(&mut self) -> Result<(), Problem> {
        if std::mem::take(&mut self.after_cr) && self.buffer.peek(self.span)? == Some(b'\n') {
            self.span += 1;
        }
        Ok(())
    }

    fn find_ending(&mut self) -> Result<bool, Problem> {
        limits::HEAD_BYTES.check(self.buffer.held() as u64)?;
        let mut searched = self.span;
        loop {
            let unread = self.buffer.unread();
            if let Some(offset) = memchr::memchr2(b'\n', b'\r', &unread[searched..]) {
                self.length = searched + offset;
                limits::LINE_BYTES.check(self.length as u64)?;
                let is_crlf = unread[self.length..].starts_with(b"\r\n");
                self.after_cr = !is_crlf && unread[self.length] == b'\r';
                self.span = self.length + 1 + usize::from(is_crlf);
                return Ok(true);
            }
            searched = unread.len();
            limits::LINE_BYTES.check(searched as u64)?;
            if !self.buffer.fill()? {
                let has_last_line = searched > self.span;
                self.length = searched;
                self.span = searched;
                return Ok(has_last_line);
            }
        }
    }
}
