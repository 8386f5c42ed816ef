//! `harness run`.

use super::options::StudyOptions;
use super::{console, progress, signals};
use crate::base::failure::Result;
use crate::base::text::{counted, describe_time};
use crate::experiment::claim::refusal;
use crate::experiment::plan::Plan;
use crate::experiment::run::run_until_stopped;
use crate::experiment::{Shard, Spec};
use crate::registry::Registry;
use crate::report;
use crate::study::{Records, Run, pilot, resume};
use crate::system::resources::describe_memory;

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    pub study: StudyOptions,
    /// Run only every N-th replication, starting from I; `merge` joins the shards
    #[arg(long, value_name = "I/N")]
    pub shard: Option<Shard>,
}

pub(super) fn run(arguments: &Arguments, registry: &Registry) -> Result<()> {
    let spec = Spec::from_path(&arguments.study.spec, registry)?;
    let options = arguments.study.for_library(arguments.shard);
    let control = progress::control(arguments.study.quiet);
    if arguments.study.dry_run {
        let plan = Plan::new(&spec, &options, &control)?;
        if options.fresh || !Run::exists(&plan.folder) {
            return dry_run(&plan, &Records::default());
        }
        let stored = Run::load(&plan.folder)?;
        if let Some(conflict) = resume::conflict(&stored, &plan.study.design) {
            console::notify(&format!("warning: {}", refusal(&plan.folder, &conflict)));
        }
        return dry_run(&plan, &stored.results);
    }
    let (results, ending) =
        run_until_stopped(&spec, &options, &control.with_cancel(signals::catch()))?;
    let printed = console::say(&results.to_text());
    ending.and(printed)
}

pub(super) fn dry_run(Plan { study, scope, .. }: &Plan, stored: &Records) -> Result<()> {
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
