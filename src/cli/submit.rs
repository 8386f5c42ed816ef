//! `harness submit`: a Slurm array of shards, and a merge that waits for it.

use super::console::{self, shell_quoted};
use super::options::{StudyOptions, count};
use super::sbatch::{self, Job, refused};
use crate::base::failure::{Failure, Result};
use crate::base::text::counted;
use crate::experiment::claim::{claim, refusal};
use crate::experiment::{self, Spec};
use crate::registry::Registry;
use crate::spec::Study;
use crate::study::Run;
use crate::study::{Shard, resume};
use crate::system::files;
use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
#[command(mut_arg("dry_run", |flag| flag.help("Print the scripts and submit nothing")))]
#[command(mut_arg("threads", |threads| threads.help("Threads in each task [default: its cores]")))]
pub(super) struct Arguments {
    #[command(flatten)]
    study: StudyOptions,
    /// How many array tasks share the replications
    #[arg(long, value_name = "N", value_parser = count::<1, 10_000>)]
    tasks: usize,
    /// Let at most this many tasks run at once
    #[arg(long, value_name = "N", value_parser = count::<1, 10_000>)]
    max_running: Option<usize>,
    /// An option for sbatch that goes only to the merge, as --merge-option=--mem=4G; repeatable
    #[arg(long, value_name = "OPTION", allow_hyphen_values = true)]
    merge_option: Vec<OsString>,
    /// Return only when the merge has ended
    #[arg(long)]
    wait: bool,
    /// Options for sbatch, such as --time=2:00:00 --cpus-per-task=8
    #[arg(last = true, value_name = "SBATCH OPTIONS")]
    sbatch: Vec<OsString>,
}

struct Plan<'a> {
    arguments: &'a Arguments,
    study: &'a Study,
    out: PathBuf,
    shards: Vec<Shard>,
    program: String,
    options: sbatch::Options,
}

impl Plan<'_> {
    fn workplace(&self) -> PathBuf {
        self.out.join("shards")
    }

    /// Whether `folder` has all that `shard` asks of it. Results of another design are refused.
    fn is_done(&self, folder: &Path, shard: Option<Shard>, cells: &[usize]) -> Result<bool> {
        if !Run::exists(folder) {
            return Ok(false);
        }
        let run = Run::load(folder)?;
        let design = &self.study.design;
        if let Some(conflict) = resume::conflict(&run, design) {
            return Err(refusal(folder, &conflict));
        }
        let wanted =
            || (0..design.replications).filter(|&r| shard.is_none_or(|shard| shard.holds(r)));
        let is_whole = |key| wanted().all(|r| run.results.is_settled(key, r));
        Ok(run.design.cells.len() == design.cells.len()
            && cells.iter().all(|&index| is_whole(design.cells[index].key)))
    }

    /// Whether the result folder has every replication, failed or not, and its report.
    fn has_merged(&self, cells: &[usize]) -> bool {
        let design = &self.study.design;
        let is_whole = |run: Run| {
            cells
                .iter()
                .all(|&index| run.results.of(design.cells[index].key).len() >= design.replications)
        };
        Run::load(&self.out).is_ok_and(is_whole) && self.out.join(crate::report::PAGE).exists()
    }

    fn shard_script(&self) -> Result<String> {
        let options = &self.arguments.study;
        let design = &self.study.design;
        let count = self.shards.len();
        let mut words =
            vec![format!("--replications {} --seed {}", design.replications, design.seed)];
        words.extend(
            options
                .only
                .iter()
                .map(|(column, value)| shell_quoted(format!("--only={column}={value}"))),
        );
        words.extend(options.threads.map(|threads| format!("--threads {threads}")));
        words.extend(options.memory.map(|bytes| format!("--memory {}kB", bytes.div_ceil(1000))));
        Ok(format!(
            "#!/bin/sh\nexec {} run {} \\\n  {} \\\n  --shard \"$SLURM_ARRAY_TASK_ID/{count}\" --out {}/\"$SLURM_ARRAY_TASK_ID-of-{count}\"\n",
            self.program,
            shell_quoted(files::absolute(&options.spec)?),
            words.join(" "),
            shell_quoted(self.workplace()),
        ))
    }

    fn merge_script(&self) -> String {
        let folders: String = self
            .shards
            .iter()
            .map(|shard| format!(" \\\n  {}", shell_quoted(shard.folder(&self.out))))
            .collect();
        format!(
            "#!/bin/sh\nexec {} merge --out {}{folders}\n",
            self.program,
            shell_quoted(&self.out)
        )
    }

    /// The user's options come between our defaults and the options that must hold.
    fn sbatch_words(&self, job: &str, fixed: &[String]) -> Vec<OsString> {
        let mut words: Vec<OsString> =
            vec![format!("--job-name={}-{job}", self.study.design.name).into()];
        // Slurm reads % in a log's name as a pattern, also in the folder that it starts from.
        let logs = self.workplace().join("logs").to_string_lossy().replace('%', "%%");
        words.push(
            format!("--output={logs}/{}.log", if job == "merge" { "merge-%j" } else { "shard-%a" })
                .into(),
        );
        if job == "merge" {
            words.push("--cpus-per-task=1".into());
            words
                .extend(self.options.for_merge.iter().chain(&self.arguments.merge_option).cloned());
        } else {
            words.extend(self.options.for_array.iter().cloned());
        }
        words.extend(fixed.iter().map(Into::into));
        words.extend(["--parsable".into(), self.workplace().join(format!("{job}.sh")).into()]);
        words
    }

    /// Submits a script, or under `--dry-run` prints it.
    fn submit(&self, job: &str, script: &str, fixed: &[String]) -> Result<Job> {
        let words = self.sbatch_words(job, fixed);
        if self.arguments.study.dry_run {
            let quoted: Vec<_> = words.iter().map(shell_quoted).collect();
            console::say(&format!("sbatch {}\n\n{script}", quoted.join(" ")))?;
            return Ok(Job { id: "ARRAY_JOB".into(), cluster: None });
        }
        files::write(&self.workplace().join(format!("{job}.sh")), script)?;
        let output = sbatch::run(&words)?;
        Job::announced_in(&String::from_utf8_lossy(&output.stdout))
            .ok_or_else(|| refused(job, &output))
    }
}

/// The words by which the nodes start this program. Under an interpreter those are its script or its module.
fn own_command(invoked_as: Option<&OsString>) -> std::io::Result<String> {
    let module = invoked_as.and_then(|words| words.to_str()?.rsplit_once(" -m "));
    if let Some((python, module)) = module.filter(|(python, _)| Path::new(python).is_file()) {
        return Ok(format!("{} -m {}", shell_quoted(python), shell_quoted(module)));
    }
    let script =
        invoked_as.map(Path::new).filter(|path| path.components().count() > 1 && path.is_file());
    script.map_or_else(std::env::current_exe, Path::canonicalize).map(shell_quoted)
}

pub(super) fn run(
    arguments: &Arguments,
    invoked_as: Option<&OsString>,
    registry: &Registry,
) -> Result<()> {
    let options = &arguments.study;
    let spec = Spec::from_path(&options.spec, registry)?;
    let control = super::progress::control(options.quiet);
    let whole = experiment::plan::Plan::new(&spec, &options.for_library(None), &control)?;
    let design = &whole.study.design;
    let cells = whole.scope.cells;
    let count = NonZeroUsize::new(arguments.tasks)
        .filter(|count| count.get() <= design.replications)
        .ok_or_else(|| {
            Failure::input(format!(
                "--tasks is above the {}; lower it",
                counted(design.replications, "replication")
            ))
        })?;
    let program = own_command(invoked_as).map_err(|error| {
        Failure::system(format!("cannot find this program's own path: {error}"))
    })?;
    let shards = (0..count.get()).map(|index| Shard { index, count }).collect();
    let plan = Plan {
        arguments,
        study: &whole.study,
        out: files::absolute(&whole.folder)?,
        shards,
        program,
        options: sbatch::Options::sort(&arguments.sbatch, arguments.tasks)?,
    };
    let out = &plan.out;
    let logs = plan.workplace().join("logs");
    if out.to_string_lossy().contains('\\') || out.to_str().is_none() {
        return Err(Failure::input(
            "Slurm cannot write logs under a path with a backslash, or one that is not UTF-8; choose another --out",
        ));
    }
    if !options.fresh && plan.is_done(out, None, &cells)? {
        return console::say(&format!(
            "Nothing to submit: {} has every replication.",
            out.display()
        ));
    }
    let mut missing = Vec::new();
    for &shard in &plan.shards {
        missing.extend(
            (options.fresh || !plan.is_done(&shard.folder(out), Some(shard), &cells)?)
                .then(|| shard.index.to_string()),
        );
    }
    let on_cluster = |name: &String| format!("--clusters={name}");
    let mut cluster = plan.options.clusters.as_ref().map(on_cluster);
    if !options.dry_run {
        if options.fresh {
            // Nothing is discarded for a job that the cluster would refuse.
            let trial =
                cluster.iter().map(Into::into).chain(["--test-only".into(), "--wrap=true".into()]);
            let trial = sbatch::run(
                &plan.options.for_array.iter().cloned().chain(trial).collect::<Vec<_>>(),
            )?;
            if !trial.status.success() {
                return Err(refused("shard", &trial));
            }
        }
        drop(claim(out, options.fresh, &control)?);
        for folder in plan
            .shards
            .iter()
            .map(|shard| shard.folder(out))
            .filter(|folder| options.fresh && folder.exists())
        {
            claim(&folder, true, &control)?;
        }
        files::create_folder(&logs)?;
    }

    let mut for_merge = Vec::new();
    if !missing.is_empty() {
        let indices = if missing.len() == count.get() {
            format!("0-{}", count.get() - 1)
        } else {
            missing.join(",")
        };
        let limit = arguments
            .max_running
            .or(plan.options.max_running)
            .map_or(String::new(), |most| format!("%{most}"));
        let fixed = Vec::from_iter(
            cluster.clone().into_iter().chain([format!("--array={indices}{limit}")]),
        );
        let Job { id, cluster: chosen } = plan.submit("shard", &plan.shard_script()?, &fixed)?;
        cluster = cluster.map(|asked| chosen.as_ref().map_or(asked, on_cluster));
        // After `afterok` a failed task would leave the merge waiting for ever.
        for_merge.push(format!("--dependency=afterany:{id}"));
        if !options.dry_run {
            console::say(&format!("Submitted {} of {count} tasks as job {id}.", missing.len()))?;
        }
    }
    let waits = arguments.wait || plan.options.waits;
    for_merge.extend(cluster.into_iter().chain(waits.then(|| "--wait".into())));
    let Job { id, .. } = plan.submit("merge", &plan.merge_script(), &for_merge)?;
    if options.dry_run {
        return Ok(());
    }
    if !waits {
        return console::say(&format!(
            "Job {id} will merge them into {}. Logs: {}",
            out.display(),
            logs.display()
        ));
    }
    let log = files::read_text(&logs.join(format!("merge-{id}.log")));
    let log = log.unwrap_or_else(|_| format!("The merge, job {id}, never ran."));
    // `sbatch --wait` succeeds for a job that was cancelled before it began, so ask the folder.
    if plan.has_merged(&cells) {
        return console::say(log.trim());
    }
    Err(Failure::system(format!(
        "the study did not finish. See the logs in {}, then submit again to redo what is missing.\n{}",
        logs.display(),
        log.trim()
    )))
}
