//! Joining the shards of one study.

use super::Run;
use super::{Records, Shard, resume, runner};
use crate::base::failure::{Failure, Result};
use crate::base::text::{counted, listed};
use crate::registry::Registry;
use crate::series::{Data, Limits};
use crate::spec::{Cell, Design};
use crate::system::resources::Resources;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

pub(crate) struct Merger<'r> {
    registry: &'r Registry,
    pub run: Run,
    first: PathBuf,
    shard_counts: BTreeSet<std::num::NonZeroUsize>,
}

impl<'r> Merger<'r> {
    pub fn new(folder: &Path, mut run: Run, registry: &'r Registry) -> Self {
        run.witnesses.prune(&run.results);
        Self {
            registry,
            shard_counts: run.shard.map(|shard| shard.count).into_iter().collect(),
            run,
            first: folder.into(),
        }
    }

    /// Adds a folder's results. A replication that is already there must be the same.
    pub fn add(&mut self, folder: &Path, mut other: Run) -> Result<()> {
        other.witnesses.prune(&other.results);
        let first = self.first.display();
        let refuse = |why: String| {
            Failure::input(format!(
                "{} cannot be merged with {first}: {why}. Run all shards from one spec and one program",
                folder.display()
            ))
        };
        let ours = self.run.versions.clone();
        let theirs = &other.versions;
        let run = &mut self.run;
        if ours != *theirs {
            return Err(refuse(format!(
                "it is from version {} with streams of version {}, not {} with {}",
                theirs.program, theirs.stream, ours.program, ours.stream
            )));
        }
        let keys =
            |run: &Run| run.design.cells.iter().map(|cell| cell.key).collect::<BTreeSet<_>>();
        if keys(run) != keys(&other) {
            return Err(refuse(
                resume::conflict(&other, &run.design)
                    .unwrap_or_else(|| "its spec has other cells".into()),
            ));
        }
        for cell in &other.design.cells {
            if run.results.has_settled(cell.key) && other.results.has_settled(cell.key) {
                same_code(run, &other, cell, self.registry).map_err(refuse)?;
            }
        }
        for key in other.results.keys() {
            for (&replication, record) in other.results.of(key) {
                if !run.results.is_settled(key, replication) {
                    run.results.insert(key, replication, record.clone());
                }
            }
            other.witnesses.of(key).for_each(|(r, print)| run.witnesses.insert(key, r, print));
        }
        run.witnesses.prune(&run.results);
        run.design.replications = run.design.replications.max(other.design.replications);
        self.shard_counts.extend(other.shard.map(|shard| shard.count));
        Ok(())
    }

    /// What is missing, in words. Cells that no shard ran were left out by `--only`.
    pub fn missing(&self) -> Option<String> {
        let Run { design, results, .. } = &self.run;
        let lacks = |r: &usize| {
            results.end() == 0 || results.keys().any(|key| !results.of(key).contains_key(r))
        };
        let missing: Vec<usize> = (0..design.replications).filter(lacks).collect();
        let first = missing.first()?;
        let replications =
            format!("{} of {}", counted(missing.len(), "replication"), design.replications);
        Some(match self.shard_counts.iter().collect::<Vec<_>>()[..] {
            [&count] => {
                let indices: BTreeSet<usize> = missing.iter().map(|&r| r % count).collect();
                let names: Vec<_> =
                    indices.into_iter().map(|index| Shard { index, count }.to_string()).collect();
                format!(
                    "missing or unfinished: shard{} {} ({replications})",
                    if names.len() > 1 { "s" } else { "" },
                    listed(&names, "and")
                )
            }
            _ => format!("missing: {replications}, the first being number {first}"),
        })
    }

    pub fn finish(self) -> Run {
        Run { shard: None, ..self.run }
    }
}

/// Fails, with the reason, unless there is evidence that both runs made `cell` with one code.
fn same_code(ours: &Run, theirs: &Run, cell: &Cell, registry: &Registry) -> Result<(), String> {
    let design = &theirs.design;
    let testimony = |run: &Run, r| run.witnesses.testimony(&run.results, cell.key, r);
    let witnessed = theirs.witnesses.of(cell.key).map(|(replication, _)| replication);
    let mut has_compared = false;
    for r in witnessed.chain(theirs.results.of(cell.key).keys().copied()) {
        let Some((one, other)) = testimony(ours, r).zip(testimony(theirs, r)) else { continue };
        if !one.agrees_with(other) {
            return Err(format!(
                "replication {r} of {} differs, so they ran different code",
                design.describe(cell)
            ));
        }
        has_compared = true;
    }
    if has_compared
        || [ours, theirs].iter().all(|run| repeats_today(&run.results, design, cell, registry))
    {
        return Ok(());
    }
    Err(format!(
        "nothing shows that both ran the same code for {}; `harness run` on each folder records that",
        design.describe(cell)
    ))
}

/// Whether this program gives the first of the cell's `results`. A merge never starts a command.
fn repeats_today(results: &Records, design: &Design, cell: &Cell, registry: &Registry) -> bool {
    let parts = [design.process_of(cell), design.procedure_of(cell)];
    if parts.iter().any(|part| part.is_command()) {
        return false;
    }
    let (Ok(process), Ok(procedure), Some((&replication, stored))) = (
        design.build_process(parts[0], registry),
        design.build_procedure(parts[1], registry),
        results.of(cell.key).first_key_value(),
    ) else {
        return false;
    };
    let bytes = Resources::new(Some(1), None).bytes_per_thread();
    let mut data = Data::empty(Limits { bytes, lean: true, ..Limits::default() });
    runner::start_path(&mut data, design, &*process, replication);
    stored.same_as(&runner::run_cell(cell, &procedure, &mut data).into())
}
