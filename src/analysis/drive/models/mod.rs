//! The user's own simulators: programs or functions that take a seed and print values.

mod command;
mod folder;
mod output;
mod pool;
mod run;

pub use command::Sweep;

use super::driver::Driver;
use super::simulator::Label;
use crate::analysis::compare::Comparison;
use crate::analysis::compare::SAVED_RUNS;
use crate::analysis::request::Request;
use crate::analysis::stages::Analysis;
use crate::analysis::watch::Watch;
use crate::base::Notice;
use crate::base::failure::Result;
use crate::base::{Cancel, Control, Stop};
use crate::dataset::ReadOptions;
use crate::registry::Registry;
use pool::Pool;
use std::sync::Arc;
use std::time::Duration;

/// One run of a [`Model`], in progress. Dropping it stops the run.
pub trait Printer: Send {
    /// Waits for more of the output, which is in any format that harness reads. Nothing means that
    /// the run has ended well. It is a failure to wait for longer than `timeout`.
    fn read(&mut self, timeout: Duration) -> Result<Vec<u8>, Stop>;

    /// How long the run took, once it has ended.
    fn duration(&self) -> Duration;

    /// Makes the run wait while nothing is wanted of it, or lets it go on.
    fn pause(&mut self, _is_paused: bool) {}

    /// What the run itself has said that may explain a fault in its output.
    fn complaints(&mut self) -> String {
        String::new()
    }
}

type Start = dyn Fn(u64, &Cancel) -> Result<Box<dyn Printer>, Stop> + Send + Sync;

/// One system that can be run with any seed.
#[derive(Clone)]
pub struct Model {
    label: Label,
    /// What decides its output. A saved folder goes on only with the same.
    identity: String,
    start: Arc<Start>,
}

impl Model {
    /// A system called `name`. `start` begins a run from a seed, and should give up any wait when
    /// its second argument is requested.
    pub fn new(
        name: &str,
        start: impl Fn(u64, &Cancel) -> Result<Box<dyn Printer>, Stop> + Send + Sync + 'static,
    ) -> Self {
        let label = Label { name: name.into(), settings: Vec::new() };
        Self { label, identity: name.into(), start: Arc::new(start) }
    }

    /// The same with `details` of what decides its output, beyond its name. Saved runs are used again
    /// only if these are unchanged.
    #[must_use]
    pub fn with_details(self, details: &str) -> Self {
        Self { identity: self.identity.clone() + details, ..self }
    }

    /// The same as one point of a sweep, with each swept parameter and its value. They name it.
    #[must_use]
    pub fn at(self, settings: Vec<(String, String)>) -> Self {
        let values: Vec<&str> = settings.iter().map(|(_, value)| value.as_str()).collect();
        let name = if values.is_empty() { self.label.name } else { values.join(", ") };
        let identity = format!("{} {settings:?}", self.identity);
        Self { label: Label { name, settings }, identity, ..self }
    }
}

/// The same command may be given twice, to see how far equal systems differ.
fn with_distinct_names(mut models: Vec<Model>) -> Vec<Model> {
    let mut seen = std::collections::HashMap::new();
    for model in &mut models {
        let count = seen.entry(model.label.name.clone()).or_insert(0);
        *count += 1;
        if *count > 1 {
            model.label.name += &format!(" ({count})");
        }
    }
    models
}

fn drive<T>(
    models: Vec<Model>,
    options: ReadOptions,
    request: &Request,
    registry: &Registry,
    control: &Control,
    ask: impl FnOnce(&mut Driver) -> Result<T>,
) -> Result<T> {
    // Nothing here can see that a program was edited, so the user must know that it may not run.
    if let Some(folder) = request.running.save.as_ref().filter(|own| own.join(SAVED_RUNS).exists())
    {
        control.tell(Notice::Note(format!(
            "the runs saved in {} are used again; if the model has changed, choose a new folder",
            folder.display()
        )));
    }
    let watch = Watch::new(control, request);
    let simulator = &mut Pool::new(with_distinct_names(models), options, request, &watch.cancel)?;
    ask(&mut Driver { simulator, watch, request, registry })
}

/// Runs each of `models` until its answers meet the precision of `request`, or its verdicts are in.
///
/// `options` say how to read their output. When `control` is cancelled, the answers so far come back,
/// marked as [`unfinished`](crate::analysis::Answer::unfinished).
pub fn analyze_runs(
    models: Vec<Model>,
    options: ReadOptions,
    request: &Request,
    registry: &Registry,
    control: &Control,
) -> Result<Analysis<'static>> {
    drive(models, options, request, registry, control, |driver| driver.estimate())
}

/// Runs `models` on common seeds until their comparison is decided. The rest is as for [`analyze_runs`].
pub fn compare_runs(
    models: Vec<Model>,
    options: ReadOptions,
    request: &Request,
    registry: &Registry,
    control: &Control,
) -> Result<Comparison> {
    drive(models, options, request, registry, control, |driver| driver.compare())
}
