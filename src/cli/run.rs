//! `harness run`.

use super::options::StudyOptions;
use crate::evaluate::Evaluation;
use crate::failure::{Exit, Failure, Result};
use crate::spec::Study;
use crate::study::folder::{Folder, Run};
use crate::study::progress::describe_time;
use crate::study::resume::{self, Scope};
use crate::study::{Results, Shard, pilot};
use crate::system::resources::{Resources, describe_memory};
use crate::system::{console, interrupt};
use crate::text::counted;
use crate::{Registry, report};
use std::path::Path;

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    pub study: StudyOptions,
    /// Run only every N-th replication, starting from I; `merge` joins the shards
    #[arg(long, value_name = "I/N")]
    pub shard: Option<Shard>,
}

impl Arguments {
    pub fn scope(&self, study: &Study) -> Result<Scope> {
        let options = &self.study;
        let resources = Resources::new(options.threads, options.memory);
        Ok(Scope {
            cells: study.design.select(&options.only)?,
            shard: self.shard,
            resources,
            quiet: options.quiet,
        })
    }
}

pub(super) fn run(arguments: &Arguments, registry: &Registry) -> Result<()> {
    let (options, study) = (&arguments.study, arguments.study.load(None, registry)?);
    let (scope, whole) = (arguments.scope(&study)?, options.folder(&study.design.name)?);
    let path = arguments
        .shard
        .filter(|_| options.out.is_none())
        .map_or(whole.clone(), |shard| shard.folder(&whole));
    if options.dry_run {
        let stored =
            (!options.fresh && Run::exists(&path)).then(|| Run::load(&path)).transpose()?;
        if let Some(conflict) =
            stored.as_ref().and_then(|stored| resume::conflict(stored, &study.design))
        {
            console::notify(&format!("warning: {}", refusal(&path, &conflict).message));
        }
        return dry_run(&study, &scope, &stored.map(|stored| stored.results).unwrap_or_default());
    }
    interrupt::catch();
    let folder = claim(&path, options.fresh)?;
    let results = resume::carry_over(&folder, &study, &scope)?
        .map_err(|conflict| refusal(&path, &conflict))?;
    let (run, outcome) = resume::advance(&folder, &study, &scope, results)?;
    super::report::publish(&folder, &run, None, registry)?;
    outcome.map_err(explain_interruption)
}

/// Locks the folder at `path`, which must not hold someone else's files under our names.
pub(super) fn claim(path: &Path, fresh: bool) -> Result<Folder> {
    let folder = Folder::lock(path)?;
    if fresh {
        report::remove(path)?;
        folder.clear()?;
    } else if let Some(name) = report::file_in_the_way(path).filter(|_| !Run::exists(path)) {
        return Err(Failure::input(format!(
            "{} has a {name} but no stored run; choose another --out, or pass --fresh to replace it",
            path.display()
        )));
    }
    Ok(folder)
}

pub(super) fn refusal(path: &Path, conflict: &str) -> Failure {
    Failure::input(format!(
        "{} holds results that this run must not mix with: {conflict}.\n\
         To compare with them, use `harness check`. To keep both, choose another --out. To discard them, pass --fresh.",
        path.display()
    ))
}

pub(super) fn explain_interruption(failure: Failure) -> Failure {
    let message = "Interrupted. The finished replications are saved; the same command, without any --fresh, goes on from there.";
    if failure.exit == Exit::Interrupted {
        Failure { message: message.into(), ..failure }
    } else {
        failure
    }
}

pub(super) fn write_report(folder: &Folder, run: &Run, registry: &Registry) -> Result<()> {
    report::write(&folder.path, &Evaluation::new(run)?, None, registry)
}

pub(super) fn dry_run(study: &Study, scope: &Scope, stored: &Results) -> Result<()> {
    let jobs = scope.missing(study, stored);
    let left =
        jobs.iter().map(|job| job.replication).collect::<std::collections::BTreeSet<_>>().len();
    console::say(&report::terminal::cells(&study.design, &scope.cells))?;
    console::say(&format!(
        "\n{}, with {} still to run.",
        counted(scope.cells.len(), "cell"),
        counted(left, "replication")
    ))?;
    if jobs.is_empty() {
        return Ok(());
    }
    if !study.design.commands().is_empty() {
        return console::say(
            "A dry run starts no commands, so there is no estimate of time or memory. Try a small --replications.",
        );
    }
    let forecast = pilot::forecast(study, &jobs, scope)?;
    let about = if !forecast.is_complete {
        "more than "
    } else if forecast.seconds < 1.0 {
        ""
    } else {
        "about "
    };
    console::say(&format!(
        "Time: {about}{} on {}, from a pilot of {}.\nMemory: {}{}; the limit is {}.",
        describe_time(forecast.seconds),
        counted(scope.resources.threads, "thread"),
        counted(forecast.finished, "path"),
        if forecast.is_complete { "about " } else { "more than " },
        describe_memory(forecast.bytes),
        describe_memory(scope.resources.memory),
    ))
}
