//! The user's options for `sbatch`, shared out between the array and the merge, and its answers.

use crate::base::failure::{Failure, Result};
use std::ffi::OsString;
use std::process::{Command, Output, Stdio};

/// What becomes of an option.
#[derive(Clone, Copy, PartialEq)]
enum Use {
    /// It describes the array's tasks, or would hide the merge's log.
    ArrayOnly,
    /// `submit` sets the indices itself, and keeps a limit such as `%2`.
    Indices,
    /// The merge must go to the one cluster that took the array.
    Clusters,
    Wait,
    /// It would hide the job's number.
    Dropped,
    Refused,
}

/// Each option that cannot simply go to both jobs: its long name, its letter, and whether a value
/// may follow as the next word.
const SPECIAL: [(&str, Option<char>, bool, Use); 38] = [
    ("array", Some('a'), true, Use::Indices),
    ("clusters", Some('M'), true, Use::Clusters),
    ("cluster", None, true, Use::Clusters),
    ("wait", Some('W'), false, Use::Wait),
    ("quiet", Some('Q'), false, Use::Dropped),
    ("parsable", None, false, Use::Dropped),
    ("wrap", None, true, Use::Refused),
    ("test-only", None, false, Use::Refused),
    ("dependency", Some('d'), true, Use::ArrayOnly),
    ("hold", Some('H'), false, Use::ArrayOnly),
    ("output", Some('o'), true, Use::ArrayOnly),
    ("error", Some('e'), true, Use::ArrayOnly),
    ("cpus-per-task", Some('c'), true, Use::ArrayOnly),
    ("tres-per-task", None, true, Use::ArrayOnly),
    ("ntasks", Some('n'), true, Use::ArrayOnly),
    ("nodes", Some('N'), true, Use::ArrayOnly),
    ("ntasks-per-node", None, true, Use::ArrayOnly),
    ("ntasks-per-core", None, true, Use::ArrayOnly),
    ("ntasks-per-socket", None, true, Use::ArrayOnly),
    ("ntasks-per-gpu", None, true, Use::ArrayOnly),
    ("cores-per-socket", None, true, Use::ArrayOnly),
    ("sockets-per-node", None, true, Use::ArrayOnly),
    ("mincpus", None, true, Use::ArrayOnly),
    ("exclusive", None, false, Use::ArrayOnly),
    ("gres", None, true, Use::ArrayOnly),
    ("gpus", Some('G'), true, Use::ArrayOnly),
    ("gpus-per-task", None, true, Use::ArrayOnly),
    ("gpus-per-node", None, true, Use::ArrayOnly),
    ("gpus-per-socket", None, true, Use::ArrayOnly),
    ("cpus-per-gpu", None, true, Use::ArrayOnly),
    ("mem-per-gpu", None, true, Use::ArrayOnly),
    ("gpu-bind", None, true, Use::ArrayOnly),
    ("gpu-freq", None, true, Use::ArrayOnly),
    ("gres-flags", None, true, Use::ArrayOnly),
    ("tres-bind", None, true, Use::ArrayOnly),
    ("nodelist", Some('w'), true, Use::ArrayOnly),
    ("nodefile", Some('F'), true, Use::ArrayOnly),
    ("licenses", Some('L'), true, Use::ArrayOnly),
];

#[derive(Default)]
pub(super) struct Options {
    pub for_array: Vec<OsString>,
    pub for_merge: Vec<OsString>,
    pub clusters: Option<String>,
    pub max_running: Option<usize>,
    pub waits: bool,
}

/// The entry of [`SPECIAL`] that `word` is, with the value that it carries.
fn special(word: &str) -> Option<(Use, bool, Option<&str>)> {
    SPECIAL.into_iter().find_map(|(name, letter, takes_value, role)| {
        let value = match word.strip_prefix("--") {
            Some(long) => long
                .strip_prefix(name)
                .filter(|rest| rest.is_empty() || rest.starts_with('='))?
                .strip_prefix('='),
            None => Some(
                word.strip_prefix('-')?
                    .strip_prefix(letter?)
                    .filter(|rest| takes_value || rest.is_empty())?,
            )
            .filter(|rest| !rest.is_empty()),
        };
        Some((role, takes_value, value))
    })
}

impl Options {
    pub fn sort(words: &[OsString], tasks: usize) -> Result<Self> {
        let mut options = Self::default();
        let mut words = words.iter();
        while let Some(word) = words.next() {
            let Some((role, takes_value, attached)) = word.to_str().and_then(special) else {
                options.for_array.push(word.clone());
                options.for_merge.push(word.clone());
                continue;
            };
            let next = (takes_value && attached.is_none()).then(|| words.next()).flatten();
            let value = attached.or(next.and_then(|next| next.to_str())).unwrap_or_default();
            match role {
                Use::ArrayOnly => options.for_array.extend([word].into_iter().chain(next).cloned()),
                Use::Indices => options.max_running = limit_of_array(value, tasks)?,
                Use::Clusters => options.clusters = Some(value.into()),
                Use::Wait => options.waits = true,
                Use::Dropped => {}
                Use::Refused => {
                    return Err(Failure::input(format!(
                        "{} would keep the study's scripts from running; leave it out, or see them with --dry-run",
                        word.display()
                    )));
                }
            }
        }
        Ok(options)
    }
}

/// The 2 of `0-7%2`. The range must have as many indices as there are tasks.
fn limit_of_array(value: &str, tasks: usize) -> Result<Option<usize>> {
    let (range, limit) =
        value.split_once('%').map_or((value, None), |(range, limit)| (range, Some(limit)));
    let fits =
        ["".into(), format!("0-{}", tasks - 1), format!("1-{tasks}")].contains(&range.into());
    match limit.map(str::parse).transpose() {
        Ok(limit @ (None | Some(1..))) if fits => Ok(limit),
        _ => Err(Failure::input(format!(
            "--array={value} does not fit --tasks {tasks}, which sets the array; to limit the tasks that run at once, use --max-running N"
        ))),
    }
}

pub(super) fn run(words: &[OsString]) -> Result<Output> {
    let mut command = Command::new("sbatch");
    // Either would act on both jobs, as the option does.
    command.env_remove("SBATCH_ARRAY_INX").env_remove("SBATCH_WAIT");
    command.args(words).stdin(Stdio::null()).output().map_err(|error| {
        Failure::system(format!("cannot run sbatch: {error}; submit from a node of the cluster, or see the scripts with --dry-run"))
    })
}

pub(super) fn refused(job: &str, output: &Output) -> Failure {
    Failure::system(format!(
        "sbatch refused the {job} job: {}",
        String::from_utf8_lossy(&output.stderr).trim()
    ))
}

pub(super) struct Job {
    pub id: String,
    pub cluster: Option<String>,
}

impl Job {
    /// From `123` or `123;name`, among whatever a site's plug-ins print. With `-M`, some releases
    /// print their usual sentence although asked not to.
    pub fn announced_in(output: &str) -> Option<Self> {
        output.lines().rev().find_map(|line| {
            let line = line.trim().trim_start_matches("Submitted batch job ");
            let (id, cluster) = line
                .split_once(';')
                .or(line.split_once(" on cluster "))
                .map_or((line, None), |(id, name)| (id, Some(name.into())));
            id.parse::<u64>().is_ok().then(|| Self { id: id.into(), cluster })
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn options_for_the_array_do_not_reach_the_merge() {
        let words = "-a 0-7%2 --time 5 -c4 --tres-per-task=cpu:2 -Q -M a,b --gres gpu:1 --gpus-per-task=1 -p long";
        let options =
            Options::sort(&words.split(' ').map(Into::into).collect::<Vec<_>>(), 8).unwrap();
        assert_eq!(options.for_merge, ["--time", "5", "-p", "long"]);
        assert_eq!(
            options.for_array.join(" ".as_ref()),
            "--time 5 -c4 --tres-per-task=cpu:2 --gres gpu:1 --gpus-per-task=1 -p long"
        );
        assert_eq!((options.max_running, options.clusters.as_deref()), (Some(2), Some("a,b")));
        assert!(Options::sort(&["--array=0-3".into()], 8).is_err());
    }

    #[test]
    fn the_number_is_found_among_other_lines() {
        for output in [
            "12;b\n",
            "3 credits left\n12;b\n40 jobs are queued\n",
            "Submitted batch job 12 on cluster b\n",
        ] {
            let job = Job::announced_in(output).unwrap();
            assert_eq!((&*job.id, job.cluster.as_deref()), ("12", Some("b")));
        }
    }
}
