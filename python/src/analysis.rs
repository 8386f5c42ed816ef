//! `analyze`, for each form of data.

use crate::errors::guarded;
use crate::request::{Asked, Reading};
use crate::stream::Stream;
use crate::values::Doubles;
use crate::waiting::abandonable;
use pyo3::prelude::*;
use pyo3::types::PyIterator;
use std::path::PathBuf;
use steady_harness::Registry;
use steady_harness::analysis::{self, Input};

/// The JSON, the text and, if it was asked for, the plot.
type Output = (String, String, Option<String>);

fn answer(input: Input, asked: Asked, plot: bool) -> PyResult<Output> {
    guarded(|| {
        let mut analysis = analysis::run(input, &asked.try_into()?, &Registry::builtin())?;
        Ok((analysis.to_json(), analysis.to_text(), plot.then(|| analysis.to_svg()).transpose()?))
    })
}

/// `weighting` goes with a single series: `times`, `weights` or `log_weights`, and their values.
#[pyfunction]
pub fn analyze_arrays(
    py: Python<'_>,
    series: Vec<Doubles>,
    weighting: Option<(String, Doubles)>,
    asked: Asked,
    plot: bool,
) -> PyResult<Output> {
    py.allow_threads(|| {
        let mut series: Vec<_> = series.into_iter().map(|values| values.0).collect();
        let input = match (series.len(), weighting) {
            (1, Some((kind, Doubles(given)))) => match &*kind {
                "times" => Input::timed(given, series.remove(0)),
                "log_weights" => Input::weighted(series.remove(0), given),
                // The logarithm that the readers of files take; NumPy's may differ in a bit.
                _ => Input::weighted(series.remove(0), given.into_iter().map(libm::log).collect()),
            },
            (1, None) => Input::values(series.remove(0)),
            _ => Input::replications(series),
        };
        answer(input, asked, plot)
    })
}

#[pyfunction]
pub fn analyze_files(
    py: Python<'_>,
    paths: Vec<PathBuf>,
    reading: Reading,
    asked: Asked,
    plot: bool,
) -> PyResult<Output> {
    abandonable(py, move || answer(Input::files(paths, reading.into()), asked, plot))
}

/// The JSON for every column of numbers.
#[pyfunction]
pub fn analyze_columns(
    py: Python<'_>,
    paths: Vec<PathBuf>,
    reading: Reading,
    asked: Asked,
) -> PyResult<String> {
    abandonable(py, move || {
        guarded(|| {
            let (options, request) = (reading.into(), asked.try_into()?);
            let columns = analysis::run_columns(paths, &options, &request, &Registry::builtin())?;
            Ok(serde_json::json!(columns.answers()).to_string())
        })
    })
}

/// The GIL is kept: taking it back for each value would wait on every other busy thread.
#[pyfunction]
pub fn analyze_stream(items: Bound<'_, PyIterator>, asked: Asked, plot: bool) -> PyResult<Output> {
    let mut stream = Stream::new(items);
    let output = answer(Input::iterator(&mut stream), asked, plot);
    stream.raised.map_or(output, Err)
}
