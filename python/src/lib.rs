//! `steady_harness._native`: the library's calls, for the Python half of the package.
//!
//! That half checks the types of arguments and shapes the results; `_native.pyi` is the contract.

mod analysis;
mod catalogue;
mod comparison;
mod errors;
mod models;
mod options;
mod simulate;
mod stream;
mod study;
mod values;
mod waiting;
mod watcher;

use pyo3::prelude::*;
use std::ffi::OsString;
use std::io::Write;
use steady_harness::Registry;

/// The `harness` program. Returns its exit code.
#[pyfunction]
fn command_line(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    let code = py.allow_threads(|| steady_harness::run_cli_with(Registry::builtin(), arguments));
    // Python's exit does not flush Rust's buffer.
    let _ = std::io::stdout().flush();
    code
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<study::Results>()?;
    module.add_class::<study::Spec>()?;
    module.add_class::<watcher::Watcher>()?;
    module.add_function(wrap_pyfunction!(analysis::analyze, module)?)?;
    module.add_function(wrap_pyfunction!(options::declared_options, module)?)?;
    module.add_function(wrap_pyfunction!(analysis::analyze_stream, module)?)?;
    module.add_function(wrap_pyfunction!(analysis::chain_axis, module)?)?;
    module.add_function(wrap_pyfunction!(catalogue::kinds, module)?)?;
    module.add_function(wrap_pyfunction!(comparison::compare, module)?)?;
    module.add_function(wrap_pyfunction!(comparison::systems_at, module)?)?;
    module.add_function(wrap_pyfunction!(command_line, module)?)?;
    module.add_function(wrap_pyfunction!(models::analyze_runs, module)?)?;
    module.add_function(wrap_pyfunction!(models::compare_runs, module)?)?;
    module.add_function(wrap_pyfunction!(simulate::simulate, module)?)?;
    module.add_function(wrap_pyfunction!(study::check, module)?)?;
    module.add_function(wrap_pyfunction!(study::load, module)?)?;
    module.add_function(wrap_pyfunction!(study::merge, module)?)?;
    module.add_function(wrap_pyfunction!(study::report, module)?)?;
    module.add_function(wrap_pyfunction!(study::run, module)?)
}
