//! Lets a model push values to a procedure, which pulls them, by giving the procedure a thread.

use crate::errors::{guarded, panicked};
use crate::request::Asked;
use crate::values::Doubles;
use pyo3::prelude::*;
use std::sync::Mutex;
use std::sync::mpsc::{Receiver, Sender, channel};
use steady_harness::Registry;
use steady_harness::analysis::{self, Input};

/// Tells when an analysis has read all that it wants. Dropping it ends the thread.
#[pyclass(frozen, module = "steady_harness._native")]
pub struct Watcher {
    blocks: Sender<Vec<f64>>,
    /// `false` each time that the procedure runs out of values, and `true` when it has finished.
    is_done: Mutex<Receiver<PyResult<bool>>>,
}

impl Watcher {
    /// Waiting, and not running alongside, makes the moment of stopping depend only on the data.
    fn wait(&self, py: Python<'_>) -> PyResult<bool> {
        py.allow_threads(|| self.is_done.lock().ok()?.recv().ok()).unwrap_or(Err(panicked()))
    }
}

#[pymethods]
impl Watcher {
    #[new]
    fn new(py: Python<'_>, asked: Asked) -> PyResult<Self> {
        let (blocks, arriving) = channel::<Vec<f64>>();
        let (tell, is_done) = channel();
        std::thread::Builder::new().spawn(move || {
            let blocks = std::iter::from_fn(|| {
                tell.send(Ok(false)).ok()?;
                arriving.recv().ok()
            });
            let input = Input::iterator(blocks.flatten());
            let _ = tell.send(guarded(|| {
                analysis::run(input, &asked.try_into()?, &Registry::builtin()).map(|_| true)
            }));
        })?;
        let watcher = Self { blocks, is_done: Mutex::new(is_done) };
        watcher.wait(py)?;
        Ok(watcher)
    }

    /// Whether the analysis has finished, given these further values.
    fn push(&self, py: Python<'_>, values: Doubles) -> PyResult<bool> {
        if self.blocks.send(values.0).is_err() {
            return Ok(true);
        }
        self.wait(py)
    }
}
