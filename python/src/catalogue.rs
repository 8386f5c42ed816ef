//! The kinds of process and procedure.

use crate::values::to_python;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use steady_harness::{Kind, Parameter, Registry, Role, Sampling, Targets};

fn parameter<'py>(py: Python<'py>, parameter: &Parameter) -> PyResult<Bound<'py, PyDict>> {
    let entry = PyDict::new(py);
    let default = parameter.default.as_ref().map(|value| to_python(py, value));
    entry.set_item("default", default.transpose()?)?;
    entry.set_item("expects", &parameter.expects)?;
    entry.set_item("help", parameter.help)?;
    Ok(entry)
}

fn describe<'py>(py: Python<'py>, kind: &Kind) -> PyResult<Bound<'py, PyDict>> {
    let (role, targets, sampling) = match kind.role {
        Role::Procedure(targets, sampling) => {
            let targets = match targets {
                Targets::Mean => "mean",
                Targets::Quantiles => "quantiles",
                _ => "both",
            };
            let sampling = match sampling {
                Sampling::Fixed => "fixed",
                Sampling::Sequential => "sequential",
                Sampling::ToPrecision => "to_precision",
                _ => "either",
            };
            ("procedure", Some(targets), Some(sampling))
        }
        _ => ("process", None, None),
    };
    let parameters = PyDict::new(py);
    for declared in &kind.parameters {
        parameters.set_item(declared.name, parameter(py, declared)?)?;
    }
    let row = PyDict::new(py);
    row.set_item("name", kind.name)?;
    row.set_item("role", role)?;
    row.set_item("targets", targets)?;
    row.set_item("sampling", sampling)?;
    row.set_item("summary", kind.summary)?;
    row.set_item("source", kind.source)?;
    row.set_item("is_reconstruction", kind.is_reconstruction)?;
    row.set_item("own_choices", kind.own_choices)?;
    row.set_item("parameters", parameters)?;
    Ok(row)
}

#[pyfunction]
pub fn kinds(py: Python<'_>) -> PyResult<Vec<Bound<'_, PyDict>>> {
    Registry::builtin().kinds().iter().map(|kind| describe(py, kind)).collect()
}
