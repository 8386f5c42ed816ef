//! A window on a byte stream that never waits for more input than the next decision needs.

use std::io::{self, BufRead, Read};

use super::{Problem, limits};

const CHUNK: usize = 64 * 1024;

pub struct Buffer {
    stream: Box<dyn Read>,
    /// Says what a failure of `stream` itself means: a broken device, or broken compression.
    blame: fn(io::Error) -> Problem,
    bytes: Vec<u8>,
    start: usize,
    end: usize,
    mark: Option<usize>,
    ended: bool,
}

impl Buffer {
    pub fn new(stream: Box<dyn Read>, blame: fn(io::Error) -> Problem) -> Self {
        Buffer { stream, blame, bytes: vec![0; CHUNK], start: 0, end: 0, mark: None, ended: false }
    }

    #[inline]
    pub fn unread(&self) -> &[u8] {
        &self.bytes[self.start..self.end]
    }

    #[inline]
    pub fn consume(&mut self, count: usize) {
        self.start += count;
    }

    /// Keeps everything from here on, until `rewind` returns here.
    pub fn mark(&mut self) {
        self.mark = Some(self.start);
    }

    pub fn rewind(&mut self) {
        self.start = self.mark.take().unwrap_or(self.start);
    }

    /// The number of bytes consumed since the mark.
    pub fn held(&self) -> usize {
        self.mark.map_or(0, |mark| self.start - mark)
    }

    /// Adds whatever one read of the stream gives. False at its end.
    pub fn fill(&mut self) -> Result<bool, Problem> {
        self.make_room();
        while !self.ended {
            match self.stream.read(&mut self.bytes[self.end..]) {
                Ok(0) => self.ended = true,
                Ok(count) => {
                    self.end += count;
                    return Ok(true);
                }
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                // A problem from a layer further down keeps its meaning.
                Err(error) => return Err(error.downcast().unwrap_or_else(self.blame)),
            }
        }
        Ok(false)
    }

    fn make_room(&mut self) {
        let spent = self.mark.unwrap_or(self.start);
        if spent > 0 {
            self.bytes.copy_within(spent..self.end, 0);
            self.start -= spent;
            self.end -= spent;
            self.mark = self.mark.map(|_| 0);
        }
        if self.bytes.len() - self.end < CHUNK / 2 {
            self.bytes.resize(self.end + CHUNK, 0);
        }
    }

    /// Waits for `count` unread bytes. False if the stream ends first.
    #[inline]
    pub fn require(&mut self, count: usize) -> Result<bool, Problem> {
        while self.end - self.start < count {
            if !self.fill()? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    #[inline]
    pub fn peek(&mut self, offset: usize) -> Result<Option<u8>, Problem> {
        let present = self.require(offset + 1)?;
        Ok(present.then(|| self.bytes[self.start + offset]))
    }

    /// Bytes that are already in memory.
    pub fn of(bytes: Vec<u8>) -> Self {
        let end = bytes.len();
        Buffer {
            stream: Box::new(io::empty()),
            blame: Problem::Io,
            bytes,
            start: 0,
            end,
            mark: None,
            ended: true,
        }
    }

    /// All that is left, for a format that cannot be read in order.
    pub fn into_bytes(mut self) -> Result<Vec<u8>, Problem> {
        while self.fill()? {
            limits::HELD_BYTES.check(self.unread().len() as u64)?;
        }
        self.bytes.truncate(self.end);
        self.bytes.drain(..self.start);
        Ok(self.bytes)
    }

    /// Stops at the first byte that differs, so that a slow pipe is not kept waiting.
    pub fn starts_with(&mut self, magic: &[u8]) -> Result<bool, Problem> {
        for (offset, &byte) in magic.iter().enumerate() {
            if self.peek(offset)? != Some(byte) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

impl Read for Buffer {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.require(1).map_err(io::Error::other)?;
        let count = self.unread().read(out)?;
        self.consume(count);
        Ok(count)
    }
}

impl BufRead for Buffer {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.require(1).map_err(io::Error::other)?;
        Ok(self.unread())
    }

    fn consume(&mut self, count: usize) {
        Buffer::consume(self, count);
    }
}
