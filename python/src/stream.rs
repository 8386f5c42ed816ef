//! A Python iterator of floats and arrays, as an iterator of values.

use crate::values::Doubles;
use pyo3::prelude::*;
use pyo3::types::{PyFloat, PyIterator};

pub struct Stream<'py> {
    items: Bound<'py, PyIterator>,
    block: std::vec::IntoIter<f64>,
    /// The exception that ended it, which voids any answer from the values before.
    pub raised: Option<PyErr>,
}

impl<'py> Stream<'py> {
    pub fn new(items: Bound<'py, PyIterator>) -> Self {
        Self { items, block: Vec::new().into_iter(), raised: None }
    }

    fn pull(&mut self) -> PyResult<Option<f64>> {
        loop {
            if let Some(value) = self.block.next() {
                return Ok(Some(value));
            }
            let Some(item) = self.items.next().transpose()? else { return Ok(None) };
            if let Ok(number) = item.downcast::<PyFloat>() {
                return Ok(Some(number.value()));
            }
            self.block = item.extract::<Doubles>()?.0.into_iter();
        }
    }
}

impl Iterator for Stream<'_> {
    type Item = f64;

    fn next(&mut self) -> Option<f64> {
        if self.raised.is_some() {
            return None;
        }
        self.pull().unwrap_or_else(|error| {
            self.raised = Some(error);
            None
        })
    }
}
