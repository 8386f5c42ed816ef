//! The library's failures and panics, as Python's exceptions.

use crate::options::as_keyword;
use pyo3::PyErr;
use pyo3::exceptions::{PyKeyboardInterrupt, PyRuntimeError, PyValueError};
use std::panic::{AssertUnwindSafe, catch_unwind};
use steady_harness::{Cause, Failure};

pub fn exception(failure: impl Into<Failure>) -> PyErr {
    let failure = failure.into();
    let message = failure.message().spelled(as_keyword);
    match failure.cause() {
        Cause::BadInput => PyValueError::new_err(message),
        Cause::Cancelled => PyKeyboardInterrupt::new_err(message),
        _ => PyRuntimeError::new_err(message),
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
