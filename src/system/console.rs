//! Results go to standard output; progress and warnings to standard error.

use crate::failure::{Failure, Result};
use std::io::{self, Write};

pub(crate) const WIDTH: usize = 100;

/// Writes `bytes` to standard output. False if the reader has gone, which is no error.
pub(crate) fn emit(bytes: &[u8]) -> Result<bool> {
    let mut out = io::stdout().lock();
    match out.write_all(bytes).and_then(|()| out.flush()) {
        Ok(()) => Ok(true),
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(false),
        Err(error) => Err(Failure::writing("standard output".as_ref(), &error)),
    }
}

/// Prints `text` and a line end.
pub(crate) fn say(text: &str) -> Result<()> {
    emit(format!("{text}\n").as_bytes()).map(drop)
}

/// Prints a line on standard error. Losing it is no reason to stop a study.
pub(crate) fn notify(text: &str) {
    let _ = writeln!(io::stderr(), "{text}");
}

/// `text` broken at spaces to fit the width, with `indent` before each line after the first.
pub(crate) fn wrapped(text: &str, indent: usize) -> String {
    let body = text.trim_start_matches(' ');
    let mut out = text[..text.len() - body.len()].to_owned();
    let mut column = out.len();
    for (index, word) in body.split(' ').enumerate() {
        let length = word.chars().count();
        if index > 0 && column + 1 + length > WIDTH {
            out.push('\n');
            out.push_str(&" ".repeat(indent));
            column = indent;
        } else if index > 0 {
            out.push(' ');
            column += 1;
        }
        out.push_str(word);
        column += length;
    }
    out
}

/// `word` as a POSIX shell must be given it.
pub(crate) fn shell_quoted(word: impl AsRef<std::ffi::OsStr>) -> String {
    let word = word.as_ref().to_string_lossy().replace('\0', "");
    shlex::try_quote(&word).map_or_else(|_| String::new(), Into::into)
}
