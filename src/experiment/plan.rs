//! A spec with the caller's options applied.

use super::spec::Spec;
use crate::base::failure::{Failure, Result};
use crate::base::text::{counted, grouped};
use crate::base::{Control, Notice};
use crate::base::{Keyword, message};
use crate::spec::{Design, MAX_REPLICATIONS, MAX_ROWS, MAX_SEED, Study};
use crate::study::folder::MANIFEST;
use crate::study::resume::Scope;
use crate::study::{Shard, pilot};
use crate::system::files;
use crate::system::resources::{LEAST_MEMORY, Resources, describe_memory};
use std::path::PathBuf;

/// The options of `harness run`. The default runs the whole spec on all cores.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// In place of the spec's number.
    pub replications: Option<usize>,
    /// In place of the spec's.
    pub seed: Option<u64>,
    /// The result folder; by default `results/` and the spec's name.
    pub out: Option<PathBuf>,
    /// Runs only cells with these values in these columns, as `("procedure", "sqsts")`.
    pub only: Vec<(String, String)>,
    /// Runs only this share of the replications.
    pub shard: Option<Shard>,
    /// By default all cores, or those of the Slurm job.
    pub threads: Option<usize>,
    /// In bytes; by default half of what is allowed.
    pub memory: Option<usize>,
    /// Whether to discard the results in the folder first.
    pub fresh: bool,
}

impl Options {
    fn check(&self) -> Result<()> {
        let fault =
            if self.replications.is_some_and(|count| !(1..=MAX_REPLICATIONS).contains(&count)) {
                format!("`replications` must be from 1 to {}", grouped(MAX_REPLICATIONS))
            } else if self.seed.is_some_and(|seed| seed > MAX_SEED) {
                format!("`seed` must be at most {MAX_SEED}")
            } else if self.threads.is_some_and(|count| !(1..=4096).contains(&count)) {
                "`threads` must be from 1 to 4,096".into()
            } else if self.memory.is_some_and(|bytes| bytes < LEAST_MEMORY) {
                format!("`memory` is in bytes, and must be at least {}", grouped(LEAST_MEMORY))
            } else {
                return Ok(());
            };
        Err(Failure::input(fault))
    }
}

/// What to run, with what, and where the results go.
pub(crate) struct Plan {
    pub study: Study,
    pub scope: Scope,
    pub folder: PathBuf,
}

impl Plan {
    pub fn new(spec: &Spec, options: &Options, control: &Control) -> Result<Self> {
        options.check()?;
        let mut study = spec.study.clone();
        let design = &mut study.design;
        design.set_seed(options.seed.unwrap_or(design.seed));
        design.replications = options.replications.unwrap_or(design.replications);
        let cells = design.cells.len();
        if design.replications * cells > MAX_ROWS {
            return Err(Failure::input(format!(
                "with {cells} cells a study can hold {} replications; lower the count or split the study",
                grouped(MAX_ROWS / cells)
            )));
        }
        announce_commands(design, control);
        let scope = Scope {
            cells: design.select(&options.only)?,
            shard: options.shard,
            resources: Resources::new(options.threads, options.memory),
            control: control.clone(),
        };
        require_long_traces(&study)?;
        let held = pilot::bytes_of_results(&study.design);
        if held > scope.resources.memory {
            control.tell(Notice::Warning(format!(
                "the results of this study need about {} beyond the memory limit, which applies only to the series; use fewer replications or cells if that is too much",
                describe_memory(held)
            )));
        }
        // A stored study must not be taken for finished, as it would be in its own folder.
        let ending = if spec.is_stored { ".again" } else { "" };
        let whole = PathBuf::from("results").join(format!("{}{ending}", study.design.name));
        let folder = options
            .out
            .clone()
            .or(options.shard.map(|shard| shard.folder(&whole)))
            .unwrap_or(whole);
        if spec.path.as_ref().is_some_and(|path| files::same_place(path, &folder.join(MANIFEST))) {
            return Err(Failure::input(message!(
                "the results' own {MANIFEST} would replace the spec; rename the spec, or choose another ",
                Keyword::Out
            )));
        }
        Ok(Self { study, scope, folder })
    }
}

fn require_long_traces(Study { design, processes, .. }: &Study) -> Result<()> {
    for (index, process) in processes.iter().enumerate() {
        let Some((total, length)) = process.stretches() else { continue };
        let needs_truth = design.cells.iter().any(|cell| {
            cell.process == index && (cell.truth.is_none() || cell.truth_error.is_some())
        });
        let apart = design.truth_samples.filter(|_| needs_truth).unwrap_or(0);
        let possible = total.saturating_sub(apart) / length;
        if possible < design.replications {
            let beside = if apart > 0 {
                format!(" beside the {} of `truth_samples`", grouped(apart))
            } else {
                String::new()
            };
            let settings = match apart {
                0 => "`replications` or `length`",
                _ if apart >= total => "`truth_samples`",
                _ => "`replications`, `length` or `truth_samples`",
            };
            return Err(Failure::input(format!(
                "the trace `{}` has {} values, which is enough for {} of {} values{beside}, and not for {}; lower {settings}, or record more",
                design.processes[index].name(),
                grouped(total),
                counted(possible, "replication"),
                grouped(length),
                grouped(design.replications)
            )));
        }
    }
    Ok(())
}

/// Said even to a user who asked for quiet: such a spec is code.
pub(crate) fn announce_commands(design: &Design, control: &Control) {
    let elsewhere =
        design.folder.as_ref().filter(|folder| !files::same_place(folder, ".".as_ref()));
    let place = elsewhere.map(|folder| format!(" in {}", folder.display())).unwrap_or_default();
    for command in design.commands() {
        control.tell(Notice::Note(format!("this study runs the command {command:?}{place}")));
    }
}
