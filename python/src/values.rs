//! Parameters and arrays, between Python's types and the library's.

use pyo3::IntoPyObjectExt;
use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyList, PyMemoryView, PyString};
use std::panic::AssertUnwindSafe;
use steady_harness::Value;
use steady_harness::analysis::SharedValues;

/// A dict of parameters.
pub struct Settings(pub Vec<(String, Value)>);

impl Settings {
    pub fn borrowed(&self) -> Vec<(&str, Value)> {
        self.0.iter().map(|(key, value)| (key.as_str(), value.clone())).collect()
    }
}

impl FromPyObject<'_> for Settings {
    fn extract_bound(object: &Bound<'_, PyAny>) -> PyResult<Self> {
        let entries = object.downcast::<PyDict>()?.iter();
        let entries = entries.map(|(key, value)| Ok((key.extract()?, from_python(&value)?)));
        entries.collect::<PyResult<_>>().map(Self)
    }
}

fn from_python(object: &Bound<'_, PyAny>) -> PyResult<Value> {
    Ok(if object.is_instance_of::<PyBool>() {
        Value::Flag(object.extract()?)
    } else if object.is_instance_of::<PyString>() {
        Value::Text(object.extract()?)
    } else if object.is_instance_of::<PyDict>() {
        Value::Table(object.extract::<Settings>()?.0)
    } else if let Ok(items) = object.downcast::<PyList>() {
        Value::List(items.iter().map(|item| from_python(&item)).collect::<PyResult<_>>()?)
    } else {
        Value::Number(object.extract()?)
    })
}

pub fn to_python<'py>(py: Python<'py>, value: &Value) -> PyResult<Bound<'py, PyAny>> {
    match value {
        Value::Number(number) => number.into_bound_py_any(py),
        Value::Flag(flag) => flag.into_bound_py_any(py),
        Value::List(items) => {
            let items = items.iter().map(|item| to_python(py, item));
            items.collect::<PyResult<Vec<_>>>()?.into_bound_py_any(py)
        }
        Value::Table(entries) => {
            let table = PyDict::new(py);
            for (key, value) in entries {
                table.set_item(key, to_python(py, value)?)?;
            }
            Ok(table.into_any())
        }
        text => text.plain().into_bound_py_any(py),
    }
}

/// An array of native doubles that is read where it lies.
pub struct Borrowed(pub SharedValues);

struct Exported {
    /// It keeps the memory in place. Unlike a buffer, it can be dropped without the GIL.
    _view: AssertUnwindSafe<Py<PyMemoryView>>,
    address: usize,
    count: usize,
}

impl AsRef<[f64]> for Exported {
    #[allow(unsafe_code)]
    fn as_ref(&self) -> &[f64] {
        // SAFETY: the buffer was checked to be contiguous and aligned, and the view keeps it alive.
        // As for NumPy's own functions, no other thread may write to the array during a call.
        unsafe { std::slice::from_raw_parts(self.address as *const f64, self.count) }
    }
}

impl FromPyObject<'_> for Borrowed {
    fn extract_bound(object: &Bound<'_, PyAny>) -> PyResult<Self> {
        let view = PyMemoryView::from(object)?;
        let span = PyBuffer::<f64>::get(&view).ok().and_then(|buffer| {
            let cells = buffer.as_slice(object.py()).filter(|cells| !cells.is_empty())?;
            Some((cells.as_ptr() as usize, cells.len()))
        });
        let Some((address, count)) = span else {
            return Ok(Self(SharedValues::new(object.extract::<Doubles>()?.0)));
        };
        let _view = AssertUnwindSafe(view.unbind());
        Ok(Self(SharedValues::new(Exported { _view, address, count })))
    }
}

/// A copy of an array of native doubles, for data that the library must change.
pub struct Doubles(pub Vec<f64>);

impl FromPyObject<'_> for Doubles {
    fn extract_bound(object: &Bound<'_, PyAny>) -> PyResult<Self> {
        // An empty array may point anywhere, and the buffer would call that misaligned.
        if object.is_empty()? {
            return Ok(Self(Vec::new()));
        }
        let buffer = PyBuffer::<f64>::get(object)?;
        let Some(cells) = buffer.as_slice(object.py()) else {
            return buffer.to_vec(object.py()).map(Self);
        };
        let mut values = Vec::with_capacity(cells.len());
        prefer_huge_pages(values.spare_capacity_mut());
        values.extend(cells.iter().map(|cell| cell.get()));
        Ok(Self(values))
    }
}

/// With small pages, the faults of a large copy take several times as long as the copy itself.
#[allow(unsafe_code)]
fn prefer_huge_pages(values: &mut [std::mem::MaybeUninit<f64>]) {
    #[cfg(target_os = "linux")]
    {
        const HUGE_PAGE: usize = 2 << 20;
        let span = values.as_mut_ptr_range();
        let start = (span.start as usize).next_multiple_of(HUGE_PAGE);
        let length = (span.end as usize).saturating_sub(start) / HUGE_PAGE * HUGE_PAGE;
        if length > 0 {
            // SAFETY: the range is inside `values`, and this advice changes no contents.
            unsafe { libc::madvise(start as *mut libc::c_void, length, libc::MADV_HUGEPAGE) };
        }
    }
    let _ = values;
}
