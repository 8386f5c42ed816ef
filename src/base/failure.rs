//! Why a call could not do its work.

use super::message::Message;
use super::stop::{Invalid, Stop};
use std::io;
use std::path::Path;

/// Whose fault a [`Failure`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// The spec, the data or an option is wrong.
    BadInput,
    /// A file, an external command or the machine failed.
    System,
    /// The caller asked to stop. Finished work is saved.
    Cancelled,
}

/// An error whose text names the place, the cause and the remedy.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct Failure {
    pub(crate) cause: Cause,
    pub(crate) message: Message,
    /// What a procedure gave, if that is the cause.
    pub(crate) stop: Option<Box<Stop>>,
}

pub(crate) type Result<T, E = Failure> = std::result::Result<T, E>;

impl Failure {
    /// Whose fault it is.
    pub fn cause(&self) -> Cause {
        self.cause
    }

    /// The text, in which a front end can write the options in its own way.
    pub fn message(&self) -> &Message {
        &self.message
    }

    pub(crate) fn input(message: impl Into<Message>) -> Self {
        Self { cause: Cause::BadInput, message: message.into(), stop: None }
    }

    pub(crate) fn system(message: impl Into<Message>) -> Self {
        Self { cause: Cause::System, message: message.into(), stop: None }
    }

    pub(crate) fn cancelled() -> Self {
        Self { cause: Cause::Cancelled, message: "interrupted".into(), stop: None }
    }

    pub(crate) fn reading(path: &Path, error: &io::Error) -> Self {
        let message = format!("cannot read {}: {error}", path.display());
        match error.kind() {
            io::ErrorKind::NotFound
            | io::ErrorKind::IsADirectory
            | io::ErrorKind::NotADirectory => Self::input(format!("{message}; check the path")),
            _ => Self::system(message),
        }
    }

    pub(crate) fn writing(path: &Path, error: &io::Error) -> Self {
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

impl From<Invalid> for Failure {
    fn from(invalid: Invalid) -> Self {
        Stop::Invalid(invalid).into()
    }
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Self {
        let failure = match stop {
            Stop::Interrupted => Self::cancelled(),
            Stop::Command(_) | Stop::OutOfMemory => Self::system(stop.to_string()),
            _ => Self::input(stop.to_string()),
        };
        Self { stop: Some(stop.into()), ..failure }
    }
}
