//! A study with every default filled in.

use crate::base::failure::{Failure, Result};
use crate::base::text::{grouped, shortest, suggestion};
use crate::base::{Goal, Parameters, Target, Value};
use crate::base::{Keyword, message};
use crate::procedure::ConfiguredProcedure;
use crate::process::Process;
use crate::random::STREAM_VERSION;
use crate::registry::Registry;
use crate::system::files::fingerprint;
use std::path::PathBuf;

/// Parameters that kinds gained after a release, each with the value that does as that release did.
/// At that value they are no part of a cell's key, so older folders can still be resumed.
const LATER_PARAMETERS: [(&str, &str, &str); 8] = [
    ("sequest", "randomness_start", "first_value"),
    ("sequem", "randomness_start", "first_value"),
    ("skart", "symmetric", "false"),
    ("sts_area", "folds", "0"),
    ("sts_area", "jackknife", "false"),
    ("sts_cvm", "jackknife", "false"),
    ("fishman_batch_means", "growth", "2"),
    ("fishman_batch_means", "randomness_test", "one_sided"),
];

/// One variant of a process or procedure.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Part {
    pub kind: String,
    pub label: String,
    /// The parameters that were given as lists.
    pub swept: Vec<String>,
    pub settings: Vec<(String, Value)>,
}

impl Part {
    pub fn setting(&self, name: &str) -> Option<&Value> {
        self.settings.iter().find(|(key, _)| key == name).map(|(_, value)| value)
    }

    /// The swept values, as `batches=10 samples=1,000`.
    pub fn variation(&self) -> String {
        let shown = |value: &Value| match value.as_number() {
            Some(x) if x >= 0.0 && x.fract() == 0.0 && x < 1e15 => grouped(x as usize),
            _ => value.plain().replace(char::is_control, " "),
        };
        let pairs = self
            .swept
            .iter()
            .filter_map(|name| Some(format!("{name}={}", shown(self.setting(name)?))));
        pairs.collect::<Vec<_>>().join(" ")
    }

    /// The label with the swept values.
    pub fn name(&self) -> String {
        format!("{} {}", self.label, self.variation()).trim_end().into()
    }

    pub fn is_command(&self) -> bool {
        self.kind == crate::command::NAME
    }

    /// Whether it is a program or a file of the user's.
    pub fn is_users(&self) -> bool {
        self.is_command() || self.kind == crate::input::trace::NAME
    }

    /// What decides its results. How long a command may take, and the truth, do not.
    pub fn identity(&self) -> String {
        let is_ignored = |name: &str, value: &Value| {
            (self.is_users()
                && ["timeout", "true_mean", "true_quantiles", "true_variance"].contains(&name))
                || LATER_PARAMETERS.contains(&(&self.kind, name, &value.plain()))
        };
        let settings = self.settings.iter().filter(|(name, value)| !is_ignored(name, value));
        let mut pairs: Vec<_> = settings.map(|(name, value)| format!("{name}={value}")).collect();
        pairs.sort();
        format!("{}({})", self.kind, pairs.join(","))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Cell {
    pub process: usize,
    pub procedure: usize,
    pub goal: Goal,
    pub truth: Option<f64>,
    /// If the truth is estimated, the longer arm of its 95% interval.
    pub truth_error: Option<f64>,
    /// The exact variance parameter.
    pub true_variance: Option<f64>,
    /// A fingerprint of all that decides the cell's results. Stored work is filed under it.
    pub key: u64,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Published {
    pub name: String,
    pub text: String,
}

/// A study as plain data, which can be stored and reported without building or running anything.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Design {
    pub name: String,
    pub title: String,
    pub seed: u64,
    pub replications: usize,
    pub max_samples: usize,
    /// The length of the separate run from which unknown truths are estimated.
    pub truth_samples: Option<usize>,
    /// Where its commands run and its traces are, if it has any.
    pub folder: Option<PathBuf>,
    pub published: Option<Published>,
    pub processes: Vec<Part>,
    pub procedures: Vec<Part>,
    pub cells: Vec<Cell>,
    /// Whether the cells differ in their confidence level; `set_cells` keeps it true to them.
    pub has_several_levels: bool,
}

const GOAL_COLUMNS: [&str; 5] = ["target", "p", "precision", "precision_value", "confidence"];

/// A cell's value in a column that only a chance or a density has.
fn target_value(cell: &Cell, column: &str) -> Option<Value> {
    let target = cell.goal.target;
    match column {
        "x" => target.x().map(Value::from),
        "density_estimator" => Some(target.density_estimator()?.name().into()),
        "bandwidth" => target.density_estimator()?.bandwidth().map(Value::from),
        _ => None,
    }
}

impl Design {
    pub fn set_cells(&mut self, cells: Vec<Cell>) {
        self.has_several_levels =
            cells.iter().any(|cell| cell.goal.confidence != cells[0].goal.confidence);
        self.cells = cells;
    }

    pub fn set_seed(&mut self, seed: u64) {
        self.seed = seed;
        let identities = |parts: &[Part]| parts.iter().map(Part::identity).collect::<Vec<_>>();
        let processes = identities(&self.processes);
        let procedures = identities(&self.procedures);
        for cell in &mut self.cells {
            let Goal { target, confidence, precision } = cell.goal;
            let numbers = [target.p(), precision.value(), Some(confidence.level())]
                .map(|x| x.map(shortest).unwrap_or_default());
            let process = &processes[cell.process];
            let procedure = &procedures[cell.procedure];
            let is_plain = matches!(target, Target::Mean | Target::Quantile(_));
            let point = if is_plain { String::new() } else { format!(" {target}") };
            let identity = format!(
                "{STREAM_VERSION} {seed} {} {process} {procedure} {} {}{point}",
                self.max_samples,
                precision.name(),
                numbers.join("/")
            );
            cell.key = fingerprint(identity.as_bytes());
        }
    }

    pub fn cell(&self, index: usize) -> Result<&Cell> {
        let last = self.cells.len() - 1;
        self.cells.get(index).ok_or_else(|| {
            Failure::input(format!(
                "there is no cell {index}; they are numbered 0 to {last}, as in summary.csv"
            ))
        })
    }

    pub fn process_of(&self, cell: &Cell) -> &Part {
        &self.processes[cell.process]
    }

    pub fn procedure_of(&self, cell: &Cell) -> &Part {
        &self.procedures[cell.procedure]
    }

    /// The shell commands that running the study starts.
    pub fn commands(&self) -> Vec<String> {
        let parts = self.processes.iter().chain(&self.procedures).filter(|part| part.is_command());
        crate::base::text::distinct(parts.filter_map(|part| part.setting("run")).map(Value::plain))
    }

    /// A cell's procedure, with its confidence level if the study has several.
    pub fn procedure_name(&self, cell: &Cell) -> String {
        let name = self.procedure_of(cell).name();
        if !self.has_several_levels {
            return name;
        }
        format!("{name} confidence={}", cell.goal.confidence.level())
    }

    /// A cell in words.
    pub fn describe(&self, cell: &Cell) -> String {
        let process = if self.processes.len() > 1 {
            format!(" on {}", self.process_of(cell).name())
        } else {
            String::new()
        };
        let precision = cell
            .goal
            .precision
            .value()
            .map_or(String::new(), |_| format!(" to {}", cell.goal.precision));
        format!("{}{process}, {}{precision}", self.procedure_name(cell), cell.goal.target)
    }

    /// The columns that tell cells apart. A swept parameter whose name is also that of a column
    /// in `taken`, or of a parameter of the other side, gets its side as a prefix.
    pub fn key_columns(&self, taken: &[&str]) -> Vec<String> {
        let mut columns = Vec::new();
        for (side, own, other) in [
            ("process", &self.processes, &self.procedures),
            ("procedure", &self.procedures, &self.processes),
        ] {
            columns.push(side.into());
            for name in crate::base::text::distinct(own.iter().flat_map(|part| &part.swept)) {
                let clashes = GOAL_COLUMNS.iter().chain(taken).any(|column| column == name)
                    || other.iter().any(|part| part.setting(name).is_some());
                columns.push(if clashes { format!("{side}_{name}") } else { name.clone() });
            }
        }
        columns.extend(GOAL_COLUMNS.map(Into::into));
        let is_used = |name: &&str| self.cells.iter().any(|c| target_value(c, name).is_some());
        columns.extend(
            ["x", "density_estimator", "bandwidth"].into_iter().filter(is_used).map(Into::into),
        );
        columns
    }

    /// A cell's value in a key column, or for any parameter.
    pub fn column_value(&self, cell: &Cell, column: &str) -> Option<Value> {
        let process = self.process_of(cell);
        let procedure = self.procedure_of(cell);
        let goal = cell.goal;
        match column {
            "process" => Some(process.label.as_str().into()),
            "procedure" => Some(procedure.label.as_str().into()),
            "target" => Some(goal.target.name().into()),
            "p" => goal.target.p().map(Value::from),
            "precision" => Some(goal.precision.name().into()),
            "precision_value" => goal.precision.value().map(Value::from),
            "relative_precision" | "absolute_precision" => goal
                .precision
                .value()
                .filter(|_| column.starts_with(goal.precision.name()))
                .map(Value::from),
            "confidence" => Some(goal.confidence.level().into()),
            _ if let Some(value) = target_value(cell, column) => Some(value),
            _ => (process.setting(column).or_else(|| procedure.setting(column)))
                .or_else(|| process.setting(column.strip_prefix("process_")?))
                .or_else(|| procedure.setting(column.strip_prefix("procedure_")?))
                .cloned(),
        }
    }

    pub fn has_column(&self, column: &str) -> bool {
        GOAL_COLUMNS.contains(&column)
            || ["relative_precision", "absolute_precision"].contains(&column)
            || self.cells.iter().any(|cell| self.column_value(cell, column).is_some())
    }

    /// Whether `cell` has the value written as `text` in `column`. Empty text means no value.
    pub fn matches(&self, cell: &Cell, column: &str, text: &str) -> bool {
        match self.column_value(cell, column) {
            None => text.is_empty(),
            Some(Value::Number(number)) => text.parse() == Ok(number),
            Some(value) => value.plain() == text,
        }
    }

    /// The cells that `--only` leaves: those that match, for each column named, one of its values.
    pub fn select(&self, only: &[(String, String)]) -> Result<Vec<usize>> {
        let passes = |index: usize, column: &str, text: &str| match column {
            "cell" => text.parse() == Ok(index),
            _ => self.matches(&self.cells[index], column, text),
        };
        for (column, text) in only {
            if column != "cell" && !self.has_column(column) {
                return Err(Failure::input(message!(
                    Keyword::Only,
                    ": there is no column `{column}`; ",
                    suggestion(column, &self.key_columns(&[]))
                )));
            }
            if !(0..self.cells.len()).any(|index| passes(index, column, text)) {
                let values = crate::base::text::distinct(
                    self.cells
                        .iter()
                        .filter_map(|cell| self.column_value(cell, column))
                        .map(|value| value.plain()),
                );
                let help = if values.is_empty() {
                    "a dry run lists the cells".into()
                } else {
                    suggestion(text, &values)
                };
                return Err(Failure::input(message!(
                    Keyword::Only,
                    ": no cell has {column}={text}; {help}"
                )));
            }
        }
        let wanted = |&index: &usize| {
            only.iter().all(|(column, _)| {
                only.iter().any(|(other, text)| other == column && passes(index, column, text))
            })
        };
        let cells: Vec<usize> = (0..self.cells.len()).filter(wanted).collect();
        if cells.is_empty() {
            return Err(Failure::input(message!(
                Keyword::Only,
                ": no cell meets all the conditions; drop one"
            )));
        }
        Ok(cells)
    }

    fn parameters(&self, part: &Part) -> Parameters {
        Parameters::new(part.settings.clone(), self.folder.as_deref().unwrap_or(".".as_ref()))
    }

    pub fn build_process(&self, part: &Part, registry: &Registry) -> Result<Box<dyn Process>> {
        Ok(registry.build_process(&part.kind, self.parameters(part))?)
    }

    pub fn build_procedure(&self, part: &Part, registry: &Registry) -> Result<ConfiguredProcedure> {
        registry
            .procedure_kind(&part.kind)?
            .configure(self.parameters(part))
            .map_err(|refusal| Failure::input(refusal.reason))
    }
}

/// A design with its processes and procedures built, in the same order as its parts.
#[derive(Clone)]
pub(crate) struct Study {
    pub design: Design,
    pub processes: Vec<std::sync::Arc<dyn Process>>,
    pub procedures: Vec<ConfiguredProcedure>,
}

impl Study {
    /// Builds a stored design again.
    pub fn of(design: Design, registry: &Registry) -> Result<Self> {
        let processes = design
            .processes
            .iter()
            .map(|part| design.build_process(part, registry).map(Into::into));
        let procedures =
            design.procedures.iter().map(|part| design.build_procedure(part, registry));
        Ok(Self {
            processes: processes.collect::<Result<_>>()?,
            procedures: procedures.collect::<Result<_>>()?,
            design,
        })
    }
}
