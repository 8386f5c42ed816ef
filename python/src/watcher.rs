//! Lets a model push values to a procedure, which pulls them, by giving the procedure a thread.

use crate::analysis::{Output, answer};
use crate::errors::{guarded, panicked};
use crate::options::Asked;
use crate::values::Doubles;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyFloat, PyInt};
use std::sync::Mutex;
use std::sync::mpsc::{Receiver, Sender, channel};
use steady_harness::analysis::{self, Input, Request};
use steady_harness::{Recorder, Registry};

/// Each handover wakes a thread, so it waits for this many values, or for a share of those so far.
const LEAST_BLOCK: usize = 256;
const BLOCK_SHARE: usize = 64;

/// An analysis that waits for values. Dropping it ends its thread.
struct Reader {
    blocks: Sender<Vec<f64>>,
    /// `false` each time that the procedure runs out of values, and `true` when it has finished.
    is_done: Mutex<Receiver<PyResult<bool>>>,
    process_id: u32,
}

impl Reader {
    fn start(asked: Asked) -> PyResult<Self> {
        let (blocks, arriving) = channel::<Vec<f64>>();
        let (tell, is_done) = channel();
        std::thread::Builder::new().spawn(move || {
            let blocks = std::iter::from_fn(|| {
                tell.send(Ok(false)).ok()?;
                arriving.recv().ok()
            });
            let input = Input::iterator(blocks.flatten()).skipping_invalid(asked.1.skip_invalid);
            let _ = tell.send(guarded(|| {
                analysis::run(input, &asked.0, &Registry::builtin()).map(|_| true)
            }));
        })?;
        let reader = Self { blocks, is_done: Mutex::new(is_done), process_id: std::process::id() };
        reader.wait()?;
        Ok(reader)
    }

    /// Waiting, and not running alongside, makes the moment of stopping depend only on the data.
    fn wait(&self) -> PyResult<bool> {
        let outcome = self.is_done.lock().ok().and_then(|is_done| is_done.recv().ok());
        outcome.unwrap_or_else(|| Err(panicked()))
    }

    /// Whether the analysis has finished, given these further values.
    fn read(&self, block: Vec<f64>) -> PyResult<bool> {
        if std::process::id() != self.process_id {
            return Err(PyRuntimeError::new_err(
                "a Monitor cannot cross a fork; make it in the process that adds the values",
            ));
        }
        if self.blocks.send(block).is_err() { Ok(true) } else { self.wait() }
    }
}

/// What decides when there are enough values.
enum Keeper {
    Reader(Reader),
    /// With a limit on memory. It is looked at again when it has `next_look` values.
    Recorder {
        recorder: Box<Recorder>,
        request: Box<Request>,
        next_look: Option<usize>,
    },
}

/// The part of `Monitor` that runs for every value. It keeps the GIL, so threads may share it.
#[pyclass(subclass, module = "steady_harness._native")]
pub struct Watcher {
    keeper: Keeper,
    /// With a limit on memory, only those that the recorder has not taken yet.
    values: Vec<f64>,
    handed_over: usize,
    /// Those of `values` that are not finite, and are left out by the analysis.
    invalid: usize,
    /// Whether the procedure wants no more values.
    #[pyo3(get)]
    done: bool,
}

impl Watcher {
    fn hand_over_if_due(&mut self) -> PyResult<()> {
        match &mut self.keeper {
            Keeper::Reader(reader) => {
                let block = &self.values[self.handed_over..];
                if !self.done && block.len() >= LEAST_BLOCK.max(self.handed_over / BLOCK_SHARE) {
                    self.handed_over = self.values.len();
                    self.done = reader.read(block.to_vec())?;
                }
            }
            Keeper::Recorder { recorder, request, next_look } => {
                self.handed_over += self.values.len();
                for value in self.values.drain(..).filter(|value| value.is_finite()) {
                    if next_look.is_some() || request.precision.value().is_none() {
                        recorder.add(value);
                    }
                    if next_look.is_some_and(|count| recorder.count() >= count) {
                        *next_look = guarded(|| recorder.next_look(request, &Registry::builtin()))?;
                    }
                }
                self.done = next_look.is_none();
            }
        }
        Ok(())
    }
}

#[pymethods]
impl Watcher {
    #[new]
    fn new(asked: Asked) -> PyResult<Self> {
        let keeper = match asked.0.recorder() {
            None => Keeper::Reader(Reader::start(asked)?),
            Some(recorder) => {
                let next_look = guarded(|| recorder.next_look(&asked.0, &Registry::builtin()))?;
                Keeper::Recorder { recorder: recorder.into(), request: asked.0.into(), next_look }
            }
        };
        Ok(Self { keeper, values: Vec::new(), handed_over: 0, invalid: 0, done: false })
    }

    /// Takes the next value. With a precision, those that come after `done` change nothing.
    #[pyo3(signature = (value, /))]
    fn add(this: &Bound<'_, Self>, value: &Bound<'_, PyAny>) -> PyResult<()> {
        let is_plain = value.is_instance_of::<PyFloat>() || value.is_instance_of::<PyInt>();
        match is_plain.then(|| value.extract::<f64>()) {
            Some(Ok(number)) if number.is_finite() => {
                let mut this = this.try_borrow_mut()?;
                this.values.push(number);
                this.hand_over_if_due()
            }
            // The subclass knows every other type, and what to say of a bad value.
            _ => this.call_method1("extend", (value,)).map(drop),
        }
    }

    /// The values taken so far.
    #[getter]
    fn count(&self) -> usize {
        let forgotten = if let Keeper::Reader(_) = self.keeper { 0 } else { self.handed_over };
        forgotten + self.values.len() - self.invalid
    }

    /// The answers from the recorder, if there is a limit on memory and it has any values.
    fn _bounded_output(&self) -> PyResult<Option<Output>> {
        let Keeper::Recorder { recorder, request, .. } = &self.keeper else { return Ok(None) };
        let has_values = recorder.count() > request.warmup.unwrap_or(0);
        has_values.then(|| answer(Input::recorder(recorder), request, true)).transpose()
    }

    fn _take(&mut self, values: Doubles) -> PyResult<()> {
        self.invalid += values.0.iter().filter(|x| !x.is_finite()).count();
        self.values.extend(values.0);
        self.hand_over_if_due()
    }

    fn _recorded<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        PyBytes::new_with(py, size_of_val(&self.values[..]), |bytes| {
            for (slot, value) in bytes.as_chunks_mut().0.iter_mut().zip(&self.values) {
                *slot = value.to_ne_bytes();
            }
            Ok(())
        })
    }
}
