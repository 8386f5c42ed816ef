//! Taking up a study where its folder left off, without ever mixing two designs.

use super::folder::{Folder, Run};
use super::progress::Progress;
use super::runner::{self, Finished};
use super::{Results, Shard};
use crate::failure::{Failure, Result};
use crate::spec::{Cell, Design, Study};
use crate::system::console;
use crate::system::resources::Resources;
use crate::text::counted;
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
    pub quiet: bool,
}

impl Scope {
    pub fn replications(&self, design: &Design) -> impl Iterator<Item = usize> + Clone {
        (0..design.replications).filter(|&r| self.shard.is_none_or(|shard| shard.holds(r)))
    }

    pub fn missing(&self, study: &Study, results: &Results) -> Vec<runner::Job> {
        runner::jobs(study, &self.cells, self.replications(&study.design), |cell, r| {
            !results.is_settled(cell.key, r)
        })
    }

    fn tell(&self, text: &str) {
        if !self.quiet {
            console::notify(text);
        }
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
    Some(if stored.versions.stream != crate::STREAM_VERSION {
        format!(
            "its random streams are of version {}, not {}",
            stored.versions.stream,
            crate::STREAM_VERSION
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
fn changed_result(study: &Study, results: &Results, scope: &Scope) -> Result<Option<String>> {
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
    let outcome = runner::execute(study, &jobs, scope.resources, |finished| {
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
                return Err(Failure::interrupted());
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
) -> Result<Result<Results, String>> {
    let Some(mut stored) = folder.load()? else { return Ok(Ok(Results::default())) };
    // A command that never worked has no results to keep, and has probably been mended since.
    let broken: Vec<u64> =
        stored.results.keys().filter(|&key| stored.results.always_fails(key, 1)).collect();
    broken.iter().for_each(|&key| stored.results.remove(key));
    let conflict = match conflict(&stored, &study.design) {
        None => changed_result(study, &stored.results, scope)?,
        found => found,
    };
    if conflict.is_none() && !broken.is_empty() {
        folder.save_fewer(&stored)?;
    }
    Ok(conflict.map_or(Ok(stored.results), Err))
}

/// Runs what `results` lack and saves the folder. The inner error says why it stopped early.
pub(crate) fn advance(
    folder: &Folder,
    study: &Study,
    scope: &Scope,
    results: Results,
) -> Result<(Run, Result<()>)> {
    let mut run = Run { results, ..Run::new(study.design.clone()) };
    run.design.replications = run.design.replications.max(run.results.end());
    run.shard = scope.shard;
    folder.save_design(&run)?;
    let mut jobs = scope.missing(study, &run.results);
    let (_, stored) = run.done();
    scope.tell(&format!(
        "{}: {}, {}{} on {}",
        study.design.name,
        counted(scope.cells.len(), "cell"),
        counted(scope.replications(&study.design).count(), "replication"),
        if stored > 0 { format!(" ({stored} stored and kept)") } else { String::new() },
        counted(scope.resources.threads, "thread"),
    ));
    let borrows_witness = scope.shard.is_some_and(|shard| !shard.holds(0));
    if borrows_witness {
        jobs.splice(..0, runner::jobs(study, &scope.cells, 0..1, |_, _| true));
    }

    let (mut journal, mut progress) = (folder.journal()?, Progress::new(jobs.len(), scope.quiet));
    let (mut first, enough) =
        (Results::default(), HOPELESS_FAILURES.min(scope.replications(&study.design).count()));
    let outcome = runner::execute(study, &jobs, scope.resources, |finished| {
        progress.advance(finished.len());
        for job in &finished {
            let replication = job.job.replication;
            for (cell, record) in job.cells(study) {
                if replication == 0 && borrows_witness {
                    first.insert(cell.key, 0, record.clone());
                } else {
                    journal.add(cell.key, replication, record);
                    run.results.insert(cell.key, replication, record.clone());
                }
            }
        }
        journal.flush()?;
        stop_if_hopeless(study, &finished, &run.results, enough)
    });
    drop((journal, progress));

    let is_whole = |cell: &Cell| run.results.of(cell.key).len() == run.design.replications;
    run.shard = run.shard.filter(|_| !run.design.cells.iter().all(is_whole));
    let first = if borrows_witness { &first } else { &run.results };
    let witness = |key| {
        Some((
            key,
            first.of(key).get(&0).filter(|record| !record.is_command_failure())?.fingerprint(),
        ))
    };
    run.witnesses = first.keys().filter(|_| run.shard.is_some()).filter_map(witness).collect();
    folder.save(&run)?;
    Ok((run, outcome))
}

fn stop_if_hopeless(
    study: &Study,
    finished: &[Finished],
    results: &Results,
    enough: usize,
) -> Result<()> {
    for (cell, record) in finished.iter().flat_map(|job| job.cells(study)) {
        let (design, key) = (&study.design, cell.key);
        if record.is_command_failure() && results.always_fails(key, enough) {
            return Err(Failure::system(format!(
                "the study stopped because a command failed in every replication of {}. Mend it and run again.\n{}",
                design.describe(cell),
                record.reason()
            )));
        }
        if design.process_of(cell).is_command() && results.never_varies(key, enough) {
            return Err(Failure::system(format!(
                "the study stopped because `{}` gives the same path in every replication. Seed it from {{seed}} or $HARNESS_SEED, and run again with --fresh",
                design.process_of(cell).name()
            )));
        }
    }
    Ok(())
}
