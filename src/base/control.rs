//! How a caller watches and stops long work.

use super::failure::{Failure, Result};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

/// A request to stop, which any thread can make. Clones share it.
#[derive(Clone, Debug, Default)]
pub struct Cancel {
    pub(crate) flag: Arc<AtomicBool>,
    parent: Option<Arc<Cancel>>,
    deadline: Option<Instant>,
}

impl Cancel {
    /// Makes the request. It cannot be taken back.
    pub fn request(&self) {
        self.flag.store(true, Relaxed);
    }

    /// Whether the work should stop.
    pub fn is_requested(&self) -> bool {
        self.flag.load(Relaxed)
            || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
            || self.parent.as_ref().is_some_and(|parent| parent.is_requested())
    }

    /// For a part of the work, which stops with the whole but can also be stopped alone.
    pub(crate) fn child(&self) -> Self {
        Self { flag: Arc::default(), parent: Some(Arc::new(self.clone())), deadline: None }
    }

    /// The same, but it also counts as requested from `deadline` on.
    pub(crate) fn until(self, deadline: Option<Instant>) -> Self {
        Self { deadline, ..self }
    }
}

/// How far the work has got, in paths.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// Those finished by this call.
    pub done: usize,
    /// Those that this call has to do.
    pub total: usize,
}

/// A sentence for the person who started the work.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notice {
    /// What is being done now.
    Status(String),
    /// A fact to show even when the user asked for quiet.
    Note(String),
    /// Something is amiss, but the work goes on.
    Warning(String),
    /// What the data so far give. Each replaces the one before.
    Interim(String),
}

type Listener<T> = Option<Arc<dyn Fn(T) + Send + Sync>>;

/// Cancels a study, and hears of its progress and notices. The default is silent.
///
/// Listeners are called on the thread that started the study, about ten times a second.
#[derive(Clone, Default)]
pub struct Control {
    pub(crate) cancel: Cancel,
    progress: Listener<Progress>,
    notices: Listener<Notice>,
    /// Asks the allocator to hand back freed blocks of this many bytes. That is a setting for the
    /// whole process, so only the command line supplies it.
    pub(crate) release_memory: Option<fn(usize)>,
}

impl Control {
    /// Work stops within a moment of a request on `cancel`, and saves what is finished.
    #[must_use]
    pub fn with_cancel(self, cancel: Cancel) -> Self {
        Self { cancel, ..self }
    }

    /// Calls `listener` as paths finish.
    #[must_use]
    pub fn on_progress(self, listener: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Self { progress: Some(Arc::new(listener)), ..self }
    }

    /// Calls `listener` with each notice.
    #[must_use]
    pub fn on_notice(self, listener: impl Fn(Notice) + Send + Sync + 'static) -> Self {
        Self { notices: Some(Arc::new(listener)), ..self }
    }

    pub(crate) fn advance(&self, done: usize, total: usize) {
        if let Some(listener) = &self.progress {
            listener(Progress { done, total });
        }
    }

    pub(crate) fn is_heard(&self) -> bool {
        self.notices.is_some()
    }

    pub(crate) fn tell(&self, notice: Notice) {
        if let Some(listener) = &self.notices {
            listener(notice);
        }
    }

    pub(crate) fn check(&self) -> Result<()> {
        if self.cancel.is_requested() { Err(Failure::cancelled()) } else { Ok(()) }
    }
}
