//! Taking up a study where its folder left off, without ever mixing two designs.

use super::folder::Folder;
use super::runner::{self, Finished};
use super::witness::MOST_WITNESSES;
use super::{Records, Run, Shard};
use crate::base::failure::{Failure, Result};
use crate::base::text::counted;
use crate::base::{Control, Notice};
use crate::base::{Keyword, message};
use crate::spec::{Cell, Design, Study};
use crate::system::resources::Resources;
use std::collections::{BTreeSet, HashMap, HashSet};

/// Stored replications of each cell that are computed again, to notice changed code.
const RECOMPUTED: usize = 6;
/// A command that fails this many replications and passes none stops the study.
const HOPELESS_FAILURES: usize = 8;

/// Which part of a study to run, and with what.
pub(crate) struct Scope {
    pub cells: Vec<usize>,
    pub shard: Option<Shard>,
    pub resources: Resources,
    pub control: Control,
}

impl Scope {
    pub fn replications(&self, design: &Design) -> impl Iterator<Item = usize> + Clone {
        (0..design.replications).filter(|&r| self.shard.is_none_or(|shard| shard.holds(r)))
    }

    pub fn missing(&self, study: &Study, results: &Records) -> Vec<runner::Job> {
        runner::jobs(study, &self.cells, self.replications(&study.design), |cell, r| {
            !results.is_settled(cell.key, r)
        })
    }

    fn tell(&self, text: &str) {
        self.control.tell(Notice::Status(text.into()));
    }
}

/// How `design` differs from `stored` in a cell that has results, if it does.
pub(crate) fn conflict(stored: &Run, design: &Design) -> Option<String> {
    let keys: HashSet<u64> = design.cells.iter().map(|cell| cell.key).collect();
    let old = &stored.design;
    let lost = old
        .cells
        .iter()
        .find(|cell| !keys.contains(&cell.key) && !stored.results.of(cell.key).is_empty())?;
    let changed_setting = |before: &crate::spec::Part, now: &[crate::spec::Part]| {
        if now.iter().any(|part| part.identity() == before.identity()) {
            return None;
        }
        let namesake = now.iter().find(|part| part.label == before.label)?;
        let (name, value) = before
            .settings
            .iter()
            .find(|(name, value)| namesake.setting(name).is_some_and(|now| now != value))?;
        Some(format!("`{}` had {name} = {value}, not {}", before.label, namesake.setting(name)?))
    };
    Some(if stored.versions.stream != crate::random::STREAM_VERSION {
        format!(
            "its random streams are of version {}, not {}",
            stored.versions.stream,
            crate::random::STREAM_VERSION
        )
    } else if old.seed != design.seed {
        format!("its seed is {}, not {}", old.seed, design.seed)
    } else if old.max_samples != design.max_samples {
        format!("its max_samples is {}, not {}", old.max_samples, design.max_samples)
    } else {
        (changed_setting(old.process_of(lost), &design.processes))
            .or_else(|| changed_setting(old.procedure_of(lost), &design.procedures))
            .unwrap_or_else(|| {
                format!("it has a cell that this one lacks ({})", old.describe(lost))
            })
    })
}

/// The first stored result, of a few spread over each cell, that today's code does not repeat.
fn changed_result(study: &Study, results: &Records, scope: &Scope) -> Result<Option<String>> {
    let sample = |cell: &Cell| {
        let repeatable: Vec<usize> = results
            .of(cell.key)
            .iter()
            .filter(|(_, record)| !record.is_command_failure())
            .map(|(&r, _)| r)
            .collect();
        (
            cell.key,
            repeatable
                .iter()
                .copied()
                .step_by(repeatable.len().div_ceil(RECOMPUTED).max(1))
                .collect::<Vec<_>>(),
        )
    };
    let samples: HashMap<u64, Vec<usize>> =
        scope.cells.iter().map(|&index| sample(&study.design.cells[index])).collect();
    let replications: BTreeSet<usize> = samples.values().flatten().copied().collect();
    if replications.is_empty() {
        return Ok(None);
    }
    scope.tell("Computing a few stored replications again, to be sure that the code is the same");
    let jobs = runner::jobs(study, &scope.cells, replications.into_iter(), |cell, r| {
        samples[&cell.key].contains(&r)
    });
    let mut changed = None;
    let outcome = runner::execute(study, &jobs, scope.resources, &scope.control, |finished| {
        for job in &finished {
            let r = job.job.replication;
            if let Some((cell, now)) =
                job.cells(study).find(|(cell, now)| !now.same_as(&results.of(cell.key)[&r]))
            {
                if now.is_command_failure() {
                    return Err(Failure::system(format!(
                        "a command that worked before has failed; mend it and run again.\n{}",
                        now.reason()
                    )));
                }
                changed = Some(format!(
                    "replication {r} of {} now gives another result, so the code has changed or is not repeatable",
                    study.design.describe(cell)
                ));
                return Err(Failure::cancelled());
            }
        }
        Ok(())
    });
    if changed.is_some() { Ok(changed) } else { outcome.map(|()| None) }
}

/// The results in `folder` that `study` can go on from, or else why there are none.
pub(crate) fn carry_over(
    folder: &Folder,
    study: &Study,
    scope: &Scope,
) -> Result<Result<Run, String>> {
    let Some(mut stored) = folder.load()? else { return Ok(Ok(Run::new(study.design.clone()))) };
    // A command that never worked has no results to keep, and has probably been mended since.
    let broken: Vec<u64> =
        stored.results.keys().filter(|&key| stored.results.always_fails(key, 1)).collect();
    broken.iter().for_each(|&key| stored.results.remove(key));
    let has_results = stored.results.keys().next().is_some();
    let changed_trace = || {
        let name = super::archive::changed_trace(&folder.path, &study.design);
        name.filter(|_| has_results)
            .map(|name| format!("the trace {name} has changed since it ran"))
    };
    let conflict = match conflict(&stored, &study.design).or_else(changed_trace) {
        None => changed_result(study, &stored.results, scope)?,
        found => found,
    };
    if conflict.is_none() && !broken.is_empty() {
        folder.save_fewer(&stored)?;
    }
    Ok(conflict.map_or(Ok(stored), Err))
}

/// Runs what `stored` lacks and saves the folder. The inner error says why it stopped early.
pub(crate) fn advance(
    folder: &Folder,
    study: &Study,
    scope: &Scope,
    stored: Run,
) -> Result<(Run, Result<()>)> {
    let Run { results, witnesses, .. } = stored;
    let mut run = Run { results, witnesses, shard: scope.shard, ..Run::new(study.design.clone()) };
    run.design.replications = run.design.replications.max(run.results.end());
    run.witnesses.prune(&run.results);
    let (_, kept) = run.done();
    scope.tell(&format!(
        "{}: {}, {}{} on {}",
        study.design.name,
        counted(scope.cells.len(), "cell"),
        counted(scope.replications(&study.design).count(), "replication"),
        if kept > 0 { format!(" ({kept} stored and kept)") } else { String::new() },
        counted(scope.resources.threads, "thread"),
    ));
    let witnessed = call_witnesses(study, scope, &mut run);
    // The witnesses reach the disk before any result does, so that a kill cannot part them.
    folder.save_design(&run)?;
    super::archive::write(&folder.path, &run.design)?;
    for script in super::archive::left_out(&run.design) {
        scope.control.tell(Notice::Note(format!(
            "the result folder has no copy of {script}; to get one, put it in the spec's folder and name it by a relative path"
        )));
    }
    let outcome = witnessed.and_then(|()| run_missing(folder, study, scope, &mut run.results));

    let is_whole = |cell: &Cell| run.results.of(cell.key).len() == run.design.replications;
    run.shard = run.shard.filter(|_| !run.design.cells.iter().all(is_whole));
    run.witnesses.prune(&run.results);
    run.derive_variances();
    folder.save(&run)?;
    Ok((run, outcome))
}

/// In a shard, computes replication 0 of each cell, and the next few while they give no interval.
fn call_witnesses(study: &Study, scope: &Scope, run: &mut Run) -> Result<()> {
    let mut cells = if scope.shard.is_some() { scope.cells.clone() } else { Vec::new() };
    for replication in 0..MOST_WITNESSES {
        let is_unknown =
            |cell: &Cell, r| run.witnesses.testimony(&run.results, cell.key, r).is_none();
        let jobs = runner::jobs(study, &cells, replication..replication + 1, is_unknown);
        if jobs.is_empty() {
            break;
        }
        cells.clear();
        runner::execute(study, &jobs, scope.resources, &scope.control, |finished| {
            for job in &finished {
                for (&index, (cell, record)) in job.job.cells.iter().zip(job.cells(study)) {
                    if !record.is_command_failure() {
                        run.witnesses.insert(cell.key, replication, record.fingerprint());
                    }
                    cells.extend(record.interval().is_none().then_some(index));
                }
            }
            Ok(())
        })?;
    }
    Ok(())
}

fn run_missing(folder: &Folder, study: &Study, scope: &Scope, results: &mut Records) -> Result<()> {
    let jobs = scope.missing(study, results);
    let enough = HOPELESS_FAILURES.min(scope.replications(&study.design).count());
    let mut journal = folder.journal()?;
    let mut done = 0;
    runner::execute(study, &jobs, scope.resources, &scope.control, |finished| {
        for job in &finished {
            for (cell, record) in job.cells(study) {
                journal.add(cell.key, job.job.replication, record);
                results.insert(cell.key, job.job.replication, record.clone());
            }
        }
        journal.flush()?;
        done += finished.len();
        scope.control.advance(done, jobs.len());
        stop_if_hopeless(study, &finished, results, enough)
    })
}

fn stop_if_hopeless(
    study: &Study,
    finished: &[Finished],
    results: &Records,
    enough: usize,
) -> Result<()> {
    for (cell, record) in finished.iter().flat_map(|job| job.cells(study)) {
        let design = &study.design;
        let key = cell.key;
        if record.is_command_failure() && results.always_fails(key, enough) {
            return Err(Failure::system(format!(
                "the study stopped because a command failed in every replication of {}. Mend it and run again.\n{}",
                design.describe(cell),
                record.reason()
            )));
        }
        if design.process_of(cell).is_command() && results.never_varies(key, enough) {
            return Err(Failure::system(message!(
                "the study stopped because `",
                design.process_of(cell).name(),
                "` gives the same path in every replication. Seed it from {{seed}} or $HARNESS_SEED, and run again with ",
                Keyword::Fresh
            )));
        }
    }
    Ok(())
}
