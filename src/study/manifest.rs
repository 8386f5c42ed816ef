//! `run.toml`: the design of a stored study, and how far it has got.

use super::Run;
use super::Shard;
use super::record::Fingerprint;
use super::run::Versions;
use crate::base::{
    Confidence, DensityEstimator, Goal, Invalid, Point, Precision, Probability, Target, Value,
};
use crate::spec::{Cell, Design, MAX_REPLICATIONS, Part, Published};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::path::PathBuf;

/// Raise it when a folder's layout changes, and keep reading the older ones.
pub(crate) const FORMAT_VERSION: i64 = 1;

#[derive(Serialize, Deserialize)]
struct Manifest {
    format_version: i64,
    program_version: String,
    stream_version: u32,
    name: String,
    title: String,
    seed: u64,
    replications: usize,
    /// By the cell that has fewest.
    replications_done: usize,
    max_samples: usize,
    truth_samples: Option<usize>,
    cells: usize,
    published: Option<String>,
    command_folder: Option<PathBuf>,
    shard: Option<Shard>,
    process: Vec<StoredPart>,
    procedure: Vec<StoredPart>,
    cell: Vec<StoredCell>,
}

#[derive(Serialize, Deserialize)]
struct StoredPart {
    kind: String,
    label: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    swept: Vec<String>,
    #[serde(flatten)]
    settings: toml::Table,
}

#[derive(Serialize, Deserialize)]
struct StoredCell {
    key: String,
    process: usize,
    procedure: usize,
    p: Option<f64>,
    exceeds: Option<f64>,
    density: Option<f64>,
    bandwidth: Option<f64>,
    look_ahead: Option<bool>,
    tail_mean: Option<bool>,
    relative: Option<f64>,
    absolute: Option<f64>,
    confidence: f64,
    truth: Option<f64>,
    truth_error: Option<f64>,
    true_variance: Option<f64>,
    /// Of replication 0, without its degrees of freedom. It is read, but no longer written.
    witness: Option<String>,
    done: usize,
    /// By replication.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    witnesses: BTreeMap<String, String>,
}

impl StoredCell {
    fn target(&self) -> Result<Target, Invalid> {
        let estimator = match (self.look_ahead, self.bandwidth) {
            (Some(true), _) => DensityEstimator::LOOK_AHEAD,
            (_, Some(bandwidth)) => DensityEstimator::kernel(bandwidth)?,
            _ => DensityEstimator::default(),
        };
        Ok(match (self.p, self.exceeds, self.density) {
            (Some(p), ..) if self.tail_mean == Some(true) => Target::TailMean(Probability::new(p)?),
            (Some(p), ..) => Target::Quantile(Probability::new(p)?),
            (_, Some(x), _) => Target::Exceeds(Point::new(x)?),
            (.., Some(x)) => Target::Density(Point::new(x)?, estimator),
            _ => Target::Mean,
        })
    }
}

fn fingerprint_text(Fingerprint { result, degrees, variance }: Fingerprint) -> String {
    let words = [Some(result), degrees, variance].into_iter().map_while(|word| word);
    words.map(|word| format!("{word:016x}")).collect::<Vec<_>>().join("-")
}

fn parse_fingerprint(text: &str) -> Option<Fingerprint> {
    let mut words = text.split('-').map(|word| u64::from_str_radix(word, 16));
    let mut next = || words.next().transpose().ok();
    Some(Fingerprint { result: next()??, degrees: next()?, variance: next()? })
}

fn to_toml(value: &Value) -> toml::Value {
    match value {
        Value::Number(x)
            if x.fract() == 0.0 && x.abs() < 1e15 && x.to_bits() != (-0f64).to_bits() =>
        {
            (*x as i64).into()
        }
        Value::Number(x) => (*x).into(),
        Value::Flag(flag) => (*flag).into(),
        Value::Text(text) => text.as_str().into(),
        Value::List(items) => toml::Value::Array(items.iter().map(to_toml).collect()),
        Value::Table(entries) => toml::Value::Table(to_table(entries)),
    }
}

fn to_table(entries: &[(String, Value)]) -> toml::Table {
    entries.iter().map(|(key, value)| (key.clone(), to_toml(value))).collect()
}

fn from_toml(value: toml::Value) -> Value {
    match value {
        toml::Value::Integer(integer) => Value::Number(integer as f64),
        toml::Value::Float(x) => Value::Number(x),
        toml::Value::Boolean(flag) => Value::Flag(flag),
        toml::Value::String(text) => Value::Text(text),
        toml::Value::Datetime(date) => Value::Text(date.to_string()),
        toml::Value::Array(items) => Value::List(items.into_iter().map(from_toml).collect()),
        toml::Value::Table(table) => Value::Table(from_table(table)),
    }
}

fn from_table(table: toml::Table) -> Vec<(String, Value)> {
    table.into_iter().map(|(key, value)| (key, from_toml(value))).collect()
}

pub(super) fn encode(run: &Run) -> Result<String, String> {
    let design = &run.design;
    let part = |Part { kind, label, swept, settings }: &Part| StoredPart {
        kind: kind.clone(),
        label: label.clone(),
        swept: swept.clone(),
        settings: to_table(settings),
    };
    let cell =
        |&Cell { process, procedure, goal, truth, truth_error, true_variance, key }: &Cell| {
            StoredCell {
                key: format!("{key:016x}"),
                process,
                procedure,
                p: goal.target.p(),
                tail_mean: matches!(goal.target, Target::TailMean(_)).then_some(true),
                exceeds: goal.target.x().filter(|_| goal.target.density_estimator().is_none()),
                density: goal.target.density_estimator().and(goal.target.x()),
                bandwidth: goal.target.density_estimator().and_then(DensityEstimator::bandwidth),
                look_ahead: (goal.target.density_estimator() == Some(DensityEstimator::LOOK_AHEAD))
                    .then_some(true),
                relative: goal.precision.value().filter(|_| goal.precision.is_relative()),
                absolute: goal.precision.value().filter(|_| !goal.precision.is_relative()),
                confidence: goal.confidence.level(),
                truth,
                truth_error,
                true_variance,
                witness: None,
                witnesses: run
                    .witnesses
                    .of(key)
                    .map(|(r, print)| (r.to_string(), fingerprint_text(print)))
                    .collect(),
                done: run.results.of(key).len(),
            }
        };
    let manifest = Manifest {
        format_version: FORMAT_VERSION,
        program_version: run.versions.program.clone(),
        stream_version: run.versions.stream,
        name: design.name.clone(),
        title: design.title.clone(),
        seed: design.seed,
        replications: design.replications,
        replications_done: design
            .cells
            .iter()
            .map(|cell| run.results.of(cell.key).len())
            .min()
            .unwrap_or(0),
        max_samples: design.max_samples,
        truth_samples: design.truth_samples,
        cells: design.cells.len(),
        published: design.published.as_ref().map(|published| published.name.clone()),
        command_folder: design.folder.clone(),
        shard: run.shard,
        process: design.processes.iter().map(part).collect(),
        procedure: design.procedures.iter().map(part).collect(),
        cell: design.cells.iter().map(cell).collect(),
    };
    toml::to_string(&manifest).map_err(|error| error.to_string())
}

pub(super) enum Unreadable {
    Newer(i64),
    Damaged(String),
}

/// The run without its results or published text, and how many replications each cell had.
pub(super) fn decode(text: &str) -> Result<(Run, Vec<usize>), Unreadable> {
    let damaged = |error: toml::de::Error| Unreadable::Damaged(error.message().into());
    let table: toml::Table = text.parse().map_err(damaged)?;
    match table.get("format_version").and_then(toml::Value::as_integer) {
        Some(FORMAT_VERSION) => restore(table.try_into().map_err(damaged)?)
            .ok_or(Unreadable::Damaged("its cells are incomplete".into())),
        Some(version) if version > FORMAT_VERSION => Err(Unreadable::Newer(version)),
        _ => Err(Unreadable::Damaged("it has no valid `format_version`".into())),
    }
}

fn restore(manifest: Manifest) -> Option<(Run, Vec<usize>)> {
    let part = |StoredPart { kind, label, swept, settings }| Part {
        kind,
        label,
        swept,
        settings: from_table(settings),
    };
    let mut run = Run::new(Design {
        name: manifest.name,
        title: manifest.title,
        seed: manifest.seed,
        replications: Some(manifest.replications)
            .filter(|count| (1..=MAX_REPLICATIONS).contains(count))?,
        max_samples: manifest.max_samples,
        truth_samples: manifest.truth_samples,
        folder: manifest.command_folder,
        published: manifest.published.map(|name| Published { name, text: String::new() }),
        processes: manifest.process.into_iter().map(part).collect(),
        procedures: manifest.procedure.into_iter().map(part).collect(),
        ..Design::default()
    });
    let mut cells = Vec::new();
    run.versions = Versions { program: manifest.program_version, stream: manifest.stream_version };
    run.shard = manifest.shard;
    for stored in &manifest.cell {
        let precision =
            stored.relative.map(Precision::relative).or(stored.absolute.map(Precision::absolute));
        let goal = Goal::new(stored.target().ok()?)
            .with_precision(precision.transpose().ok()?.unwrap_or_default())
            .with_confidence(Confidence::new(stored.confidence).ok()?);
        let key = u64::from_str_radix(&stored.key, 16).ok()?;
        run.design
            .processes
            .get(stored.process)
            .and(run.design.procedures.get(stored.procedure))?;
        cells.push(Cell {
            process: stored.process,
            procedure: stored.procedure,
            goal,
            truth: stored.truth,
            truth_error: stored.truth_error,
            true_variance: stored.true_variance,
            key,
        });
        if let Some(witness) = &stored.witness {
            run.witnesses.insert(key, 0, parse_fingerprint(witness)?);
        }
        for (replication, witness) in &stored.witnesses {
            run.witnesses.insert(key, replication.parse().ok()?, parse_fingerprint(witness)?);
        }
    }
    run.design.set_cells(cells);
    (manifest.cells > 0 && manifest.cells == manifest.cell.len())
        .then(|| (run, manifest.cell.iter().map(|cell| cell.done).collect()))
}
