//! A pipe that ends, after a whole line, as soon as the user asks to stop.

use crate::base::Cancel;
use std::io::{self, Cursor, Read};
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::time::Duration;

const CHUNK: usize = 64 * 1024;
const POLL: Duration = Duration::from_millis(50);

/// A read of a pipe cannot be called off, so another thread does the waiting.
pub(super) struct Stoppable {
    chunks: Receiver<io::Result<Vec<u8>>>,
    current: Cursor<Vec<u8>>,
    cancel: Cancel,
}

/// The writer is often stopped by the same Ctrl-C, in the middle of a number. So the start of a line
/// is held back until its end has come.
fn forward(mut pipe: impl Read, chunks: &SyncSender<io::Result<Vec<u8>>>, cancel: &Cancel) {
    let mut held = Vec::new();
    loop {
        let start = held.len();
        held.resize(start + CHUNK, 0);
        let outcome = pipe.read(&mut held[start..]);
        held.truncate(start + *outcome.as_ref().unwrap_or(&0));
        let end = match outcome {
            Ok(0) => break,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            Err(error) => return drop(chunks.send(Err(error))),
            // What has a zero byte is not plain text, and has no lines.
            Ok(_) if held.len() > CHUNK && start > CHUNK / 2 || held.contains(&0) => held.len(),
            Ok(_) => memchr::memrchr2(b'\n', b'\r', &held).map_or(0, |at| at + 1),
        };
        let rest = held.split_off(end);
        if end > 0 && chunks.send(Ok(held)).is_err() {
            return;
        }
        held = rest;
    }
    if !held.is_empty() {
        // Our own signal may come a moment after the writer's.
        std::thread::sleep(POLL / 5);
        let _ = (!cancel.is_requested()).then(|| chunks.send(Ok(held)));
    }
}

impl Stoppable {
    pub fn new(pipe: Box<dyn Read + Send>, cancel: &Cancel) -> io::Result<Self> {
        let (sender, chunks) = sync_channel(1);
        let own = cancel.clone();
        std::thread::Builder::new().spawn(move || forward(pipe, &sender, &own))?;
        Ok(Self { chunks, current: Cursor::default(), cancel: cancel.clone() })
    }
}

impl Read for Stoppable {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.current.read(out)?;
            if count > 0 || self.cancel.is_requested() {
                return Ok(count);
            }
            match self.chunks.recv_timeout(POLL) {
                Ok(chunk) => self.current = Cursor::new(chunk?),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return Ok(0),
            }
        }
    }
}
