//! The results of benchmark tools. Each becomes one table, with a group for each benchmark and a
//! replication for each process that ran it.

mod formats;
mod go;

pub(super) use formats::{Tree, from_json};
pub(super) use go::{is_go, open_go};

use super::cell::Cell;
use super::columns::Columns;
use super::schema::Schema;
use super::{Opened, Picker, Problem, Reading, Result, RowReader};
use crate::base::Measure;
use crate::dataset::GroupLabel;
use std::collections::HashMap;
use std::sync::Arc;

/// The columns of that table.
const BENCHMARK: &str = "benchmark";
const PROCESS: &str = "process";
const ITERATIONS: &str = "iterations";

struct Timing {
    benchmark: Arc<str>,
    process: usize,
    value: f64,
    /// The iterations that `value` is the total of, if it is not already for one.
    iterations: Option<f64>,
}

#[derive(Default)]
struct Timings {
    rows: Vec<Timing>,
    measures: HashMap<Arc<str>, Measure>,
}

struct WithMeasures {
    rows: Box<dyn RowReader>,
    measures: HashMap<Arc<str>, Measure>,
}

impl RowReader for WithMeasures {
    fn step(&mut self, picker: &mut Picker, values: &mut Vec<f64>, wanted: usize) -> Result<bool> {
        self.rows.step(picker, values, wanted)
    }

    fn measure(&self, group: &GroupLabel) -> Option<Measure> {
        self.measures.get(group.first()?.1.as_str()).cloned()
    }
}

impl Timings {
    fn open(self, options: &Reading) -> Result<Opened> {
        let Self { rows, measures } = self;
        let has_iterations = rows.first().ok_or(Problem::Empty)?.iterations.is_some();
        let names = [BENCHMARK, PROCESS, "value", ITERATIONS].map(String::from);
        let schema = Schema { has_no_keys: true, ..Schema::new(names.into(), vec![2]) };
        let mut options = options.with(|options| {
            (options.column, options.all_columns) = (Some("value".into()), false);
            let has_processes = rows.iter().any(|row| row.process > 1) && !options.pool;
            options.by = options.by.take().or(has_processes.then(|| PROCESS.into()));
        });
        options.selection.groups.retain(|column| column != BENCHMARK);
        options.selection.groups.insert(0, BENCHMARK.into());
        options.selection.per =
            options.selection.per.take().or(has_iterations.then(|| ITERATIONS.into()));
        let picker = Picker::new(schema, &options)?;
        let count = rows.len();
        let rows = Columns::boxed(
            rows,
            count,
            |rows, at, column| match (column, &rows[at]) {
                (0, row) => Cell::Text(row.benchmark.as_bytes()),
                (1, row) => Cell::Number(row.process as f64),
                (2, row) => Cell::Number(row.value),
                (_, row) => Cell::Number(row.iterations.unwrap_or(1.0)),
            },
            Vec::new(),
        );
        Ok((Box::new(WithMeasures { rows, measures }), picker))
    }
}
