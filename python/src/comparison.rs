//! `compare`, for systems in any form of data.

use crate::analysis::Data;
use crate::errors::{exception, guarded};
use crate::options::{Asked, as_keyword};
use crate::waiting::abandonable;
use pyo3::prelude::*;
use std::path::PathBuf;
use steady_harness::Registry;
use steady_harness::analysis::{self, Comparison, Finding, Severity, System};

/// A dict with these keys.
#[derive(IntoPyObject)]
pub struct Output {
    json: String,
    text: String,
    markdown: String,
    svg: String,
    summary: String,
    html: Option<String>,
    seems_missed: bool,
    /// The sentences that call for a warning.
    cautions: Vec<String>,
}

pub fn output_of(comparison: Comparison, page: bool) -> Output {
    let comparison = comparison.spelled(as_keyword);
    let cautions = comparison.rows().iter().flat_map(|row| {
        let serious = row.answer.findings.iter().filter(|one| one.severity() != Severity::Note);
        serious
            .map(|one: &Finding| format!("{}: {}", row.system, one.message().spelled(as_keyword)))
    });
    Output {
        json: comparison.to_json(),
        text: comparison.to_text(),
        markdown: comparison.to_markdown(),
        svg: comparison.to_svg(),
        summary: comparison.to_html_fragment(),
        html: page.then(|| comparison.to_html()),
        seems_missed: comparison.seems_missed(),
        cautions: cautions.collect(),
    }
}

#[pyfunction]
pub fn compare(
    py: Python<'_>,
    systems: Vec<(String, Data)>,
    asked: Asked,
    page: bool,
) -> PyResult<Output> {
    let work = move || {
        guarded(|| {
            let inputs =
                systems.into_iter().map(|(name, data)| (name, data.into_input(asked.1.clone())));
            let comparison = analysis::compare(inputs.collect(), &asked.0, &Registry::builtin())?;
            Ok(output_of(comparison, page))
        })
    };
    abandonable(py, work)
}

/// The name and the files of the system at each of `paths`.
#[pyfunction]
pub fn systems_at(paths: Vec<PathBuf>) -> PyResult<Vec<(String, Vec<PathBuf>)>> {
    let systems = System::at(&paths).map_err(exception)?;
    Ok(systems.into_iter().map(|System { name, files }| (name, files)).collect())
}
