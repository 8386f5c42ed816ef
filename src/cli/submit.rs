//! `harness submit`: a Slurm array of shards, and a merge that waits for it.

use super::console::{self, shell_quoted};
use super::options::{StudyOptions, count};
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
use std::process::{Command, Output, Stdio};

#[derive(clap::Args)]
#[command(mut_arg("dry_run", |flag| flag.help("Print the scripts and submit nothing")))]
#[command(mut_arg("threads", |threads| threads.help("Threads in each task [default: its cores]")))]
pub(super) struct Arguments {
    #[command(flatten)]
    study: StudyOptions,
    /// How many array tasks share the replications
    #[arg(long, value_name = "N", value_parser = count::<1, 10_000>)]
    tasks: usize,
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
}

impl Plan<'_> {
    fn workplace(&self) -> PathBuf {
        self.out.join("shards")
    }

    /// Whether `folder` has all that `shard` asks of it. Results of another design are refused.
    fn is_done(&self, folder: &Path, shard: Option<Shard>, cells: &[usize]) -> Result<bool> {
        if self.arguments.study.fresh || !Run::exists(folder) {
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
        words.extend(self.arguments.sbatch.iter().cloned());
        words.extend(fixed.iter().map(Into::into));
        words.extend(["--parsable".into(), self.workplace().join(format!("{job}.sh")).into()]);
        words
    }

    /// Submits a script, or under `--dry-run` prints it. Returns the job's id, and whether it ended well.
    fn submit(&self, job: &str, script: &str, fixed: &[String]) -> Result<(String, bool)> {
        let words = self.sbatch_words(job, fixed);
        if self.arguments.study.dry_run {
            let quoted: Vec<_> = words.iter().map(shell_quoted).collect();
            console::say(&format!("sbatch {}\n\n{script}", quoted.join(" ")))?;
            return Ok(("ARRAY_JOB".into(), true));
        }
        files::write(&self.workplace().join(format!("{job}.sh")), script)?;
        let output = sbatch(&words)?;
        let id: String = String::from_utf8_lossy(&output.stdout)
            .lines()
            .rfind(|line| line.starts_with(|c: char| c.is_ascii_digit()))
            .unwrap_or_default()
            .chars()
            .take_while(char::is_ascii_digit)
            .collect();
        if id.is_empty() {
            return Err(refused(job, &output));
        }
        Ok((id, output.status.success()))
    }
}

fn sbatch(words: &[OsString]) -> Result<Output> {
    Command::new("sbatch").args(words).stdin(Stdio::null()).output().map_err(|error| {
        Failure::system(format!("cannot run sbatch: {error}; submit from a node of the cluster, or see the scripts with --dry-run"))
    })
}

fn refused(job: &str, output: &Output) -> Failure {
    Failure::system(format!(
        "sbatch refused the {job} job: {}",
        String::from_utf8_lossy(&output.stderr).trim()
    ))
}

pub(super) fn run(arguments: &Arguments, registry: &Registry) -> Result<()> {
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
    let program = std::env::current_exe().map_err(|error| {
        Failure::system(format!("cannot find this program's own path: {error}"))
    })?;
    let shards = (0..count.get()).map(|index| Shard { index, count }).collect();
    let plan = Plan {
        arguments,
        study: &whole.study,
        out: files::absolute(&whole.folder)?,
        shards,
        program: shell_quoted(program),
    };
    let out = &plan.out;
    let logs = plan.workplace().join("logs");
    if out.to_string_lossy().contains('\\') || out.to_str().is_none() {
        return Err(Failure::input(
            "Slurm cannot write logs under a path with a backslash, or one that is not UTF-8; choose another --out",
        ));
    }
    if plan.is_done(out, None, &cells)? {
        return console::say(&format!(
            "Nothing to submit: {} has every replication.",
            out.display()
        ));
    }
    let mut missing = Vec::new();
    for &shard in &plan.shards {
        missing.extend(
            (!plan.is_done(&shard.folder(out), Some(shard), &cells)?)
                .then(|| shard.index.to_string()),
        );
    }
    if !options.dry_run {
        if options.fresh {
            // Nothing is discarded for a job that the cluster would refuse.
            let trial = sbatch(
                &[&arguments.sbatch[..], &["--test-only".into(), "--wrap=true".into()]].concat(),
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

    let mut for_merge = vec!["--cpus-per-task=1".to_owned()];
    if !missing.is_empty() {
        let indices = if missing.len() == count.get() {
            format!("0-{}", count.get() - 1)
        } else {
            missing.join(",")
        };
        let (id, _) =
            plan.submit("shard", &plan.shard_script()?, &[format!("--array={indices}")])?;
        // After `afterok` a failed task would leave the merge waiting for ever.
        for_merge.push(format!("--dependency=afterany:{id}"));
        if !options.dry_run {
            console::say(&format!("Submitted {} of {count} tasks as job {id}.", missing.len()))?;
        }
    }
    for_merge.extend(arguments.wait.then(|| "--wait".into()));
    let (id, merged) = plan.submit("merge", &plan.merge_script(), &for_merge)?;
    let log = || {
        files::read_text(&logs.join(format!("merge-{id}.log")))
            .unwrap_or_default()
            .trim()
            .to_owned()
    };
    match (options.dry_run, arguments.wait, merged) {
        (true, ..) => Ok(()),
        (_, true, true) => console::say(&log()),
        (_, _, true) => console::say(&format!(
            "Job {id} will merge them into {}. Logs: {}",
            out.display(),
            logs.display()
        )),
        (_, _, false) => Err(Failure::system(format!(
            "the study did not finish. See the logs in {}, then submit again to redo what is missing.\n{}",
            logs.display(),
            log()
        ))),
    }
}
