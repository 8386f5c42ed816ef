//! Why a command ended early, with its exit code.

use std::io;
use std::path::Path;

/// The exit codes of `harness`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exit {
    Done = 0,
    Regression = 1,
    BadInput = 2,
    NoInterval = 3,
    System = 4,
    Interrupted = 130,
}

#[derive(Clone, Debug)]
pub(crate) struct Failure {
    pub exit: Exit,
    pub message: String,
}

pub(crate) type Result<T, E = Failure> = std::result::Result<T, E>;

impl Failure {
    pub fn input(message: impl Into<String>) -> Self {
        Self { exit: Exit::BadInput, message: message.into() }
    }

    pub fn system(message: impl Into<String>) -> Self {
        Self { exit: Exit::System, message: message.into() }
    }

    pub fn interrupted() -> Self {
        Self { exit: Exit::Interrupted, message: "interrupted".into() }
    }

    pub fn reading(path: &Path, error: &io::Error) -> Self {
        let message = format!("cannot read {}: {error}", path.display());
        match error.kind() {
            io::ErrorKind::NotFound
            | io::ErrorKind::IsADirectory
            | io::ErrorKind::NotADirectory => Self::input(format!("{message}; check the path")),
            _ => Self::system(message),
        }
    }

    pub fn writing(path: &Path, error: &io::Error) -> Self {
        use io::ErrorKind::{FileTooLarge, QuotaExceeded, StorageFull};
        let remedy = match error.kind() {
            StorageFull | QuotaExceeded | FileTooLarge => {
                "free some disk space and run the same command again; what was saved is kept"
            }
            _ => "choose a place that you can write to",
        };
        Self::system(format!("cannot write {}: {error}; {remedy}", path.display()))
    }
}

impl From<crate::Invalid> for Failure {
    fn from(invalid: crate::Invalid) -> Self {
        Self::input(invalid.0)
    }
}

impl From<crate::input::ReadError> for Failure {
    fn from(error: crate::input::ReadError) -> Self {
        if error.is_io() { Self::system(error.to_string()) } else { Self::input(error.to_string()) }
    }
}

impl From<crate::Stop> for Failure {
    fn from(stop: crate::Stop) -> Self {
        match stop {
            crate::Stop::Interrupted => Self::interrupted(),
            crate::Stop::Command(_) | crate::Stop::OutOfMemory => Self::system(stop.to_string()),
            _ => Self::input(stop.to_string()),
        }
    }
}
