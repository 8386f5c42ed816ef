//! Runs replications on a pool of threads. A path is generated once for all the cells that use it.

use super::Record;
use crate::base::failure::{Failure, Result};
use crate::base::{Control, Interval, Stop};
use crate::base::{Keyword, message};
use crate::procedure::ConfiguredProcedure;
use crate::process::Process;
use crate::random::Stream;
use crate::series::{Data, Limits};
use crate::spec::{Cell, Design, Study};
use crate::system::resources::{Resources, describe_memory};
use std::collections::{BTreeMap, HashSet};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::{Duration, Instant};

/// How often results are handed over. Waking for each would cost more than a cheap replication.
const HANDOVER: Duration = Duration::from_millis(100);
/// A freed block is kept for reuse only if this many of it would fit in a worker's memory.
const FREED_SHARE: usize = 256;

/// One replication of some cells of one process.
#[derive(Clone)]
pub(crate) struct Job {
    pub process: usize,
    pub replication: usize,
    pub cells: Arc<[usize]>,
}

pub(crate) struct Finished {
    pub job: Job,
    /// One for each of the job's cells.
    pub records: Vec<Record>,
    pub time: Duration,
}

impl Finished {
    pub fn cells<'s>(&self, study: &'s Study) -> impl Iterator<Item = (&'s Cell, &Record)> {
        self.job.cells.iter().map(|&index| &study.design.cells[index]).zip(&self.records)
    }
}

/// The jobs for the `replications` of `cells` that are `wanted`. Cells with one key run once.
pub(crate) fn jobs(
    study: &Study,
    cells: &[usize],
    replications: impl Iterator<Item = usize>,
    wanted: impl Fn(&Cell, usize) -> bool,
) -> Vec<Job> {
    let mut by_process = BTreeMap::<usize, Vec<usize>>::new();
    let mut keys = HashSet::new();
    for &index in cells.iter().filter(|&&index| keys.insert(study.design.cells[index].key)) {
        by_process.entry(study.design.cells[index].process).or_default().push(index);
    }
    let by_process: Vec<(usize, Arc<[usize]>)> =
        by_process.into_iter().map(|(process, cells)| (process, cells.into())).collect();
    let mut jobs = Vec::new();
    for replication in replications {
        for (process, all) in &by_process {
            let is_wanted = |index: &usize| wanted(&study.design.cells[*index], replication);
            let cells = if all.iter().all(is_wanted) {
                all.clone()
            } else {
                all.iter().copied().filter(is_wanted).collect()
            };
            jobs.extend((!cells.is_empty()).then_some(Job {
                process: *process,
                replication,
                cells,
            }));
        }
    }
    jobs
}

/// Points `data` at the paths that all cells of `process` see in `replication`.
pub(crate) fn start_path<'p>(
    data: &mut Data<'p>,
    design: &Design,
    process: &'p dyn Process,
    replication: usize,
) {
    data.set_max_samples(design.max_samples);
    data.restart(process, Stream::new(design.seed, replication as u64));
}

/// One replication of one cell.
pub(crate) fn run_cell(
    cell: &Cell,
    procedure: &ConfiguredProcedure,
    data: &mut Data,
) -> Result<Interval, Stop> {
    if cell.truth == Some(0.0) && cell.goal.precision.is_relative() {
        return Err(Stop::RelativeToZero);
    }
    procedure.run(data, &cell.goal)
}

enum Report {
    Finished(Finished),
    OutOfMemory(Job),
    Panicked(Job),
    /// A user's procedure or process asked to stop the study.
    Interrupted,
}

/// Runs `jobs`, and calls `receive` on this thread about ten times a second with those that have
/// finished. An error from it, or a request to cancel, stops the work; what had finished is still delivered.
pub(crate) fn execute(
    study: &Study,
    jobs: &[Job],
    resources: Resources,
    control: &Control,
    mut receive: impl FnMut(Vec<Finished>) -> Result<()>,
) -> Result<()> {
    let mut too_large = run_pool(study, jobs, resources, false, control, &mut receive)?;
    // A lean worker has more room for a long path, and with fewer at once each has more memory.
    let mut threads = resources.threads.min(jobs.len());
    while !too_large.is_empty() && threads > 0 {
        let resources = Resources { threads, ..resources };
        threads = threads.min(too_large.len()) / 2;
        too_large = run_pool(study, &too_large, resources, true, control, &mut receive)?;
    }
    too_large.first().map_or(Ok(()), |job| {
        let (replication, process) = (job.replication, study.design.processes[job.process].name());
        let memory = describe_memory(resources.memory);
        Err(Failure::system(message!(
            "replication {replication} on `{process}` does not fit in {memory}; raise ",
            Keyword::Memory,
            ", or lower `max_samples` so that it counts as failed"
        )))
    })
}

/// Returns the jobs that ran out of memory.
fn run_pool(
    study: &Study,
    jobs: &[Job],
    resources: Resources,
    lean: bool,
    control: &Control,
    receive: &mut impl FnMut(Vec<Finished>) -> Result<()>,
) -> Result<Vec<Job>> {
    let resources = Resources { threads: resources.threads.min(jobs.len()).max(1), ..resources };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(resources.threads).build();
    let pool = pool.map_err(|error| {
        Failure::system(message!(
            "cannot start ",
            resources.threads.to_string(),
            " threads ({error}); lower ",
            Keyword::Threads
        ))
    })?;
    let halt = control.cancel.child();
    let limits = Limits { bytes: resources.bytes_per_thread(), lean, cancel: halt.clone() };
    release_memory(control, &limits);
    let next = AtomicUsize::new(0);
    let working = AtomicUsize::new(resources.threads);
    let collector = thread::current();
    let (sender, reports) = mpsc::channel();
    let mut outcome = Ok(());
    let mut too_large = Vec::new();
    pool.in_place_scope(|scope| {
        scope.spawn_broadcast(|_, _| {
            work(
                study,
                std::iter::from_fn(|| {
                    jobs.get(next.fetch_add(1, Relaxed)).filter(|_| !halt.is_requested())
                }),
                &limits,
                control,
                &sender,
            );
            working.fetch_sub(1, std::sync::atomic::Ordering::Release);
            collector.unpark();
        });
        loop {
            thread::park_timeout(HANDOVER);
            let last = working.load(std::sync::atomic::Ordering::Acquire) == 0;
            let mut finished = Vec::new();
            let mut trouble = control.check().err();
            for report in reports.try_iter() {
                match report {
                    Report::Finished(job) => finished.push(job),
                    Report::OutOfMemory(job) => too_large.push(job),
                    Report::Interrupted => trouble = Some(Failure::cancelled()),
                    Report::Panicked(job) => {
                        trouble = Some(Failure::system(format!(
                            "replication {} panicked; the message above gives the place",
                            job.replication
                        )))
                    }
                }
            }
            if let Some(failure) = receive(finished).err().or(trouble).filter(|_| outcome.is_ok()) {
                halt.request();
                outcome = Err(failure);
            }
            if last {
                break;
            }
        }
    });
    outcome.map(|()| too_large)
}

fn release_memory(control: &Control, limits: &Limits) {
    if let Some(release) = control.release_memory {
        release(limits.bytes / FREED_SHARE);
    }
}

fn work<'j>(
    study: &Study,
    jobs: impl Iterator<Item = &'j Job>,
    limits: &Limits,
    control: &Control,
    sender: &mpsc::Sender<Report>,
) {
    let mut data = Data::empty(limits.clone());
    for job in jobs {
        let start = Instant::now();
        let report = match catch_unwind(AssertUnwindSafe(|| run_job(study, job, &mut data))) {
            Ok(Ok(records)) => {
                Report::Finished(Finished { job: job.clone(), records, time: start.elapsed() })
            }
            Ok(Err(Stop::OutOfMemory)) => Report::OutOfMemory(job.clone()),
            Ok(Err(_)) if limits.cancel.is_requested() => return,
            Ok(Err(_)) => Report::Interrupted,
            Err(_) => Report::Panicked(job.clone()),
        };
        // A lean job must not fail for what an earlier one left behind.
        if limits.lean || !matches!(report, Report::Finished(_)) {
            data = Data::empty(limits.clone());
            release_memory(control, limits);
        }
        let _ = sender.send(report);
    }
}

fn run_job<'s>(study: &'s Study, job: &Job, data: &mut Data<'s>) -> Result<Vec<Record>, Stop> {
    start_path(data, &study.design, &*study.processes[job.process], job.replication);
    let record = |&index: &usize| {
        let cell = &study.design.cells[index];
        match run_cell(cell, &study.procedures[cell.procedure], data) {
            Err(stop @ (Stop::OutOfMemory | Stop::Interrupted)) => Err(stop),
            outcome => Ok(outcome.into()),
        }
    };
    job.cells.iter().map(record).collect()
}
