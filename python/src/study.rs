//! Running, loading, checking and merging studies.

use crate::errors::guarded;
use crate::values::Settings;
use crate::waiting::{abandonable, supervised};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use std::path::PathBuf;
use steady_harness::experiment::{self, CheckRow, MergeOptions, Options, Tolerances};
use steady_harness::{Interval, Registry};

#[pyclass(frozen, module = "steady_harness._native")]
pub struct Spec(experiment::Spec);

#[pymethods]
impl Spec {
    #[staticmethod]
    fn from_path(path: PathBuf) -> PyResult<Self> {
        guarded(|| experiment::Spec::from_path(path, &Registry::builtin())).map(Self)
    }

    #[staticmethod]
    fn from_values(name: &str, keys: Settings) -> PyResult<Self> {
        let registry = Registry::builtin();
        guarded(|| experiment::Spec::from_values(name, &keys.borrowed(), &registry)).map(Self)
    }
}

#[pyclass(frozen, module = "steady_harness._native")]
pub struct Results(experiment::Results);

#[pymethods]
impl Results {
    fn folder(&self) -> PathBuf {
        self.0.folder().into()
    }

    fn text(&self) -> String {
        self.0.to_text()
    }

    /// The replications finished in each cell.
    fn counts(&self) -> Vec<usize> {
        self.0.summary().iter().map(|row| row.replications).collect()
    }

    /// The columns of `replications.parquet`, apart from the cells' keys.
    fn replications<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let columns = PyDict::new(py);
        macro_rules! column {
            ($name:literal, $get:expr) => {
                columns.set_item($name, self.0.replications().map($get).collect::<Vec<_>>())?
            };
        }
        let codes = |interval: &Interval| {
            interval.warnings.iter().map(|warning| warning.code()).collect::<Vec<_>>().join(" ")
        };
        column!("cell", |row| row.cell);
        column!("replication", |row| row.replication);
        column!("status", |row| row.status);
        column!("estimate", |row| Some(row.interval?.estimate));
        column!("lower", |row| Some(row.interval?.lower));
        column!("upper", |row| Some(row.interval?.upper));
        column!("batch_size", |row| Some(row.interval?.batch_size));
        column!("batches", |row| Some(row.interval?.batches));
        column!("warmup", |row| Some(row.interval?.warmup));
        column!("sample_size", |row| Some(row.interval?.sample_size));
        column!("degrees_of_freedom", |row| row.interval?.degrees_of_freedom);
        column!("warnings", |row| row.interval.map(codes).unwrap_or_default());
        column!("reason", |row| row.reason);
        column!("variance_estimate", |row| row.interval?.variance_estimate);
        Ok(columns)
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct RunOptions {
    replications: Option<usize>,
    seed: Option<u64>,
    out: Option<PathBuf>,
    only: Vec<(String, String)>,
    shard: Option<String>,
    threads: Option<usize>,
    memory: Option<usize>,
    fresh: bool,
}

impl TryFrom<RunOptions> for Options {
    type Error = PyErr;

    fn try_from(given: RunOptions) -> PyResult<Self> {
        let shard = given.shard.map(|text| text.parse()).transpose();
        let mut options = Self::default();
        options.shard = shard.map_err(|why| PyValueError::new_err(format!("`shard`: {why}")))?;
        options.replications = given.replications;
        options.seed = given.seed;
        options.out = given.out;
        options.only = given.only;
        options.threads = given.threads;
        options.memory = given.memory;
        options.fresh = given.fresh;
        Ok(options)
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Allowances {
    coverage_drop: Option<f64>,
    more_samples: Option<f64>,
    longer_intervals: Option<f64>,
    more_failures: Option<f64>,
}

impl From<Allowances> for Tolerances {
    fn from(given: Allowances) -> Self {
        let mut chosen = Self::default();
        chosen.coverage_drop = given.coverage_drop.unwrap_or(chosen.coverage_drop);
        chosen.more_samples = given.more_samples.unwrap_or(chosen.more_samples);
        chosen.longer_intervals = given.longer_intervals.unwrap_or(chosen.longer_intervals);
        chosen.more_failures = given.more_failures.unwrap_or(chosen.more_failures);
        chosen
    }
}

#[derive(IntoPyObject)]
pub struct Verdict {
    cell: usize,
    verdict: &'static str,
    causes: Vec<&'static str>,
    replications: usize,
    changed: usize,
    replications_needed: Option<usize>,
}

impl From<CheckRow> for Verdict {
    fn from(row: CheckRow) -> Self {
        let CheckRow { cell, verdict, causes, replications, changed, replications_needed, .. } =
            row;
        Self { cell, verdict, causes, replications, changed, replications_needed }
    }
}

#[pyfunction]
pub fn run(spec: &Spec, options: RunOptions, listener: Bound<'_, PyAny>) -> PyResult<Results> {
    let (spec, options) = (spec.0.clone(), options.try_into()?);
    supervised(&listener, move |control| experiment::run(&spec, &options, control)).map(Results)
}

/// Whether any cell is worse, the text, a verdict for each cell, and the new run.
#[pyfunction]
pub fn check(
    spec: &Spec,
    baseline: PathBuf,
    tolerances: Allowances,
    options: RunOptions,
    listener: Bound<'_, PyAny>,
) -> PyResult<(bool, String, Vec<Verdict>, Results)> {
    let (spec, options) = (spec.0.clone(), options.try_into()?);
    let checked = supervised(&listener, move |control| {
        experiment::check(&spec, baseline, tolerances.into(), &options, control)
    })?;
    let (is_worse, text) = (checked.is_worse(), checked.to_text());
    let verdicts = checked.rows.into_iter().map(Verdict::from).collect();
    Ok((is_worse, text, verdicts, Results(checked.results)))
}

#[pyfunction]
pub fn load(py: Python<'_>, folder: PathBuf) -> PyResult<Results> {
    abandonable(py, || guarded(|| experiment::load(folder))).map(Results)
}

#[pyfunction]
pub fn report(folder: PathBuf, listener: Bound<'_, PyAny>) -> PyResult<Results> {
    supervised(&listener, |control| experiment::report(folder, None, &Registry::builtin(), control))
        .map(Results)
}

#[pyfunction]
pub fn merge(
    folders: Vec<PathBuf>,
    out: PathBuf,
    partial: bool,
    fresh: bool,
    listener: Bound<'_, PyAny>,
) -> PyResult<Results> {
    let mut options = MergeOptions::default();
    (options.partial, options.fresh) = (partial, fresh);
    supervised(&listener, move |control| {
        experiment::merge(&folders, out, options, &Registry::builtin(), control)
    })
    .map(Results)
}
