//! Long work runs on its own thread, so that the caller's can heed Ctrl-C.

use crate::errors::{guarded, panicked};
use pyo3::prelude::*;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::sync::{Arc, Mutex};
use std::time::Duration;
use steady_harness::{Cancel, Control, Failure, Notice};

const POLL: Duration = Duration::from_millis(50);

struct Task<T>(Receiver<PyResult<T>>);

impl<T: Send + 'static> Task<T> {
    fn start(work: impl FnOnce() -> PyResult<T> + Send + 'static) -> PyResult<Self> {
        let (sender, receiver) = channel();
        // As much stack as the program's main thread has.
        let thread = std::thread::Builder::new().stack_size(8 << 20);
        thread.spawn(move || drop(sender.send(work())))?;
        Ok(Self(receiver))
    }

    fn poll(&mut self, py: Python<'_>) -> Option<PyResult<T>> {
        let receiver = &mut self.0;
        match py.allow_threads(move || receiver.recv_timeout(POLL)) {
            Ok(outcome) => Some(outcome),
            Err(RecvTimeoutError::Timeout) => None,
            Err(RecvTimeoutError::Disconnected) => Some(Err(panicked())),
        }
    }
}

/// For work that cannot be cancelled and saves nothing: on Ctrl-C it is left to end by itself.
pub fn abandonable<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce() -> PyResult<T> + Send + 'static,
) -> PyResult<T> {
    let mut task = Task::start(work)?;
    loop {
        if let Some(outcome) = task.poll(py) {
            return outcome;
        }
        py.check_signals()?;
    }
}

#[derive(Default)]
struct News {
    progress: Option<(usize, usize)>,
    notices: Vec<(&'static str, String)>,
}

fn control(cancel: Cancel, news: &Arc<Mutex<News>>) -> Control {
    let (for_progress, for_notices) = (news.clone(), news.clone());
    Control::default()
        .with_cancel(cancel)
        .on_progress(move |progress| {
            if let Ok(mut news) = for_progress.lock() {
                news.progress = Some((progress.done, progress.total));
            }
        })
        .on_notice(move |notice| {
            let notice = match notice {
                Notice::Status(text) => ("status", text),
                Notice::Note(text) => ("note", text),
                Notice::Warning(text) => ("warning", text),
                Notice::Interim(text) => ("interim", text),
                _ => return,
            };
            if let Ok(mut news) = for_notices.lock() {
                news.notices.push(notice);
            }
        })
}

fn deliver(news: &Mutex<News>, listener: &Bound<'_, PyAny>) -> PyResult<()> {
    let news = news.lock().map(|mut news| std::mem::take(&mut *news)).unwrap_or_default();
    for notice in news.notices {
        listener.call_method1("notice", notice)?;
    }
    news.progress.map_or(Ok(()), |progress| listener.call_method1("progress", progress).map(drop))
}

/// Passes the news of `work` to `listener`. Any exception, as from Ctrl-C, cancels the work and is
/// raised once what was finished has been saved.
pub fn supervised<T: Send + 'static>(
    listener: &Bound<'_, PyAny>,
    work: impl FnOnce(&Control) -> Result<T, Failure> + Send + 'static,
) -> PyResult<T> {
    let (outcome, raised) = supervised_to_the_end(listener, work)?;
    raised.map_or(outcome, Err)
}

/// The same, but the outcome of the cancelled work comes back beside the exception.
pub fn supervised_to_the_end<T: Send + 'static>(
    listener: &Bound<'_, PyAny>,
    work: impl FnOnce(&Control) -> Result<T, Failure> + Send + 'static,
) -> PyResult<(PyResult<T>, Option<PyErr>)> {
    let py = listener.py();
    let (cancel, news) = (Cancel::default(), Arc::default());
    let control = control(cancel.clone(), &news);
    let mut task = Task::start(move || guarded(|| work(&control)))?;
    let mut raised = None;
    loop {
        let outcome = task.poll(py);
        if raised.is_none() {
            raised = py.check_signals().and_then(|()| deliver(&news, listener)).err();
        }
        match outcome {
            Some(outcome) => return Ok((outcome, raised)),
            None if raised.is_some() => cancel.request(),
            None => {}
        }
    }
}
