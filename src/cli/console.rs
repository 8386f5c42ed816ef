//! Results go to standard output; progress and warnings to standard error.

use super::analysis_options::as_flag;
use crate::analysis::{Finding, Severity};
use crate::base::failure::{Failure, Result};
use std::io::{self, Write};

/// Writes `bytes` to standard output. False if the reader has gone, which is no error.
pub(super) fn emit(bytes: &[u8]) -> Result<bool> {
    let mut out = io::stdout().lock();
    match out.write_all(bytes).and_then(|()| out.flush()) {
        Ok(()) => Ok(true),
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(false),
        Err(error) => Err(Failure::writing("standard output".as_ref(), &error)),
    }
}

/// Prints `text` and a line end.
pub(super) fn say(text: &str) -> Result<()> {
    emit(format!("{text}\n").as_bytes()).map(drop)
}

/// Prints a line on standard error. Losing it is no reason to stop a study.
pub(super) fn notify(text: &str) {
    let _ = writeln!(io::stderr(), "{text}");
}

/// Prints what was assumed in reading the data, and what is doubtful.
pub(super) fn remark_on<'f>(remarks: impl IntoIterator<Item = &'f Finding>) {
    let (notes, warnings): (Vec<_>, Vec<_>) =
        remarks.into_iter().partition(|one| one.severity() == Severity::Note);
    for (label, findings) in [("note", notes), ("warning", warnings)] {
        findings
            .iter()
            .for_each(|one| notify(&format!("{label}: {}", one.message().spelled(as_flag))));
    }
}

/// `word` as a POSIX shell must be given it.
pub(super) fn shell_quoted(word: impl AsRef<std::ffi::OsStr>) -> String {
    let word = word.as_ref().to_string_lossy().replace('\0', "");
    shlex::try_quote(&word).map_or_else(|_| String::new(), Into::into)
}
