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

/// `times` goes with a single series.
#[pyfunction]
pub fn analyze_arrays(
    py: Python<'_>,
    series: Vec<Doubles>,
    times: Option<Doubles>,
    asked: Asked,
    plot: bool,
) -> PyResult<Output> {
    py.allow_threads(|| {
        let mut series: Vec<_> = series.into_iter().map(|values| values.0).collect();
        let input = match (series.len(), times) {
            (1, Some(times)) => Input::timed(times.0, series.remove(0)),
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

/// The GIL is kept: taking it back for each value would wait on every other busy thread.
#[pyfunction]
pub fn analyze_stream(items: Bound<'_, PyIterator>, asked: Asked, plot: bool) -> PyResult<Output> {
    let mut stream = Stream::new(items);
    let output = answer(Input::iterator(&mut stream), asked, plot);
    stream.raised.map_or(output, Err)
}
