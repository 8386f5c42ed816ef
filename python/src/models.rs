//! Python functions of a seed, as models that the library runs. `_models.py` is the other half.

use crate::options::Asked;
use crate::waiting::supervised_to_the_end;
use crate::{analysis, comparison};
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use std::time::{Duration, Instant};
use steady_harness::analysis::{self as library, Model, Printer};
use steady_harness::{Cancel, Control, Failure, Registry, Stop};

/// How long Python may wait for a run before the request to stop is looked at again.
const POLL_SECONDS: f64 = 0.05;

/// A system's name, its swept parameters, what else decides its output, and the function that starts
/// one of its runs.
#[derive(FromPyObject)]
pub struct System(String, Vec<(String, String)>, String, Py<PyAny>);

fn failure(py: Python<'_>, error: &PyErr) -> Stop {
    Stop::Command(error.value(py).to_string())
}

impl From<System> for Model {
    fn from(System(name, settings, details, start): System) -> Self {
        let start = move |seed: u64, cancel: &Cancel| {
            let run = Python::with_gil(|py| {
                start.call1(py, (seed,)).map_err(|error| failure(py, &error))
            })?;
            Ok(Box::new(Run { run, cancel: cancel.clone() }) as Box<dyn Printer>)
        };
        Self::new(&name, start).with_details(&details).at(settings)
    }
}

struct Run {
    run: Py<PyAny>,
    cancel: Cancel,
}

impl Run {
    /// `None` if nothing has come yet.
    fn poll(&self, py: Python<'_>) -> PyResult<Option<Vec<u8>>> {
        let bytes = self.run.bind(py).call_method1("read", (POLL_SECONDS,))?;
        Ok(bytes.downcast::<PyBytes>().ok().map(|bytes| bytes.as_bytes().to_vec()))
    }
}

impl Printer for Run {
    fn read(&mut self, timeout: Duration) -> Result<Vec<u8>, Stop> {
        let start = Instant::now();
        while !self.cancel.is_requested() {
            if let Some(bytes) =
                Python::with_gil(|py| self.poll(py).map_err(|error| failure(py, &error)))?
            {
                return Ok(bytes);
            }
            if start.elapsed() > timeout {
                let seconds = timeout.as_secs_f64();
                return Err(Stop::Command(format!(
                    "it gave nothing for {seconds} s; raise `timeout` if it needs longer"
                )));
            }
        }
        Err(Stop::Interrupted)
    }

    fn duration(&self) -> Duration {
        let seconds = Python::with_gil(|py| self.run.getattr(py, "seconds")?.extract(py));
        Duration::try_from_secs_f64(seconds.unwrap_or(0.0)).unwrap_or_default()
    }
}

/// What is known, and the exception that cut the work short, if one did.
type Outcome<T> = PyResult<(T, Option<PyErr>)>;

fn drive<T: Send + 'static>(
    systems: Vec<System>,
    listener: &Bound<'_, PyAny>,
    ask: impl FnOnce(Vec<Model>, &Control) -> Result<T, Failure> + Send + 'static,
) -> Outcome<T> {
    let models = systems.into_iter().map(Model::from).collect();
    match supervised_to_the_end(listener, move |control| ask(models, control))? {
        (Ok(output), raised) => Ok((output, raised)),
        (Err(own), raised) => Err(raised.unwrap_or(own)),
    }
}

#[pyfunction]
pub fn analyze_runs(
    systems: Vec<System>,
    asked: Asked,
    listener: Bound<'_, PyAny>,
) -> Outcome<analysis::Output> {
    drive(systems, &listener, move |models, control| {
        let found =
            library::analyze_runs(models, asked.1, &asked.0, &Registry::builtin(), control)?;
        // The runs are not kept, so this is the only chance to draw them.
        analysis::output_of(found, true)
    })
}

#[pyfunction]
pub fn compare_runs(
    systems: Vec<System>,
    asked: Asked,
    listener: Bound<'_, PyAny>,
) -> Outcome<comparison::Output> {
    drive(systems, &listener, move |models, control| {
        let found =
            library::compare_runs(models, asked.1, &asked.0, &Registry::builtin(), control)?;
        Ok(comparison::output_of(found, true))
    })
}
