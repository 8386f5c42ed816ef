//! The library's failures and panics, as Python's exceptions.

use pyo3::PyErr;
use pyo3::exceptions::{PyKeyboardInterrupt, PyRuntimeError, PyValueError};
use std::panic::{AssertUnwindSafe, catch_unwind};
use steady_harness::{Cause, Failure};

pub fn exception(failure: impl Into<Failure>) -> PyErr {
    let failure = failure.into();
    match failure.cause() {
        Cause::BadInput => PyValueError::new_err(failure.to_string()),
        Cause::Cancelled => PyKeyboardInterrupt::new_err(failure.to_string()),
        _ => PyRuntimeError::new_err(failure.to_string()),
    }
}

pub fn panicked() -> PyErr {
    PyRuntimeError::new_err(
        "steady_harness has a bug; please report it with the message on standard error",
    )
}

/// PyO3's own exception for a panic would pass through `except Exception`.
pub fn guarded<T>(work: impl FnOnce() -> Result<T, Failure>) -> Result<T, PyErr> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|_| panicked())?.map_err(exception)
}
