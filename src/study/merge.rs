//! Joining the shards of one study.

use super::folder::Run;
use super::{Shard, resume};
use crate::failure::{Failure, Result};
use crate::text::{counted, listed};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

pub(crate) struct Merger {
    pub run: Run,
    first: PathBuf,
    shard_counts: BTreeSet<std::num::NonZeroUsize>,
}

impl Merger {
    pub fn new(folder: &Path, run: Run) -> Self {
        Self {
            shard_counts: run.shard.map(|shard| shard.count).into_iter().collect(),
            run,
            first: folder.into(),
        }
    }

    /// Adds a folder's results. A replication that is already there must be the same.
    pub fn add(&mut self, folder: &Path, other: Run) -> Result<()> {
        let first = self.first.display();
        let refuse = |why: String| {
            Failure::input(format!(
                "{} cannot be merged with {first}: {why}. Run all shards from one spec and one program",
                folder.display()
            ))
        };
        let (ours, theirs, run) = (self.run.versions.clone(), &other.versions, &mut self.run);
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
            let differs = |r: usize| {
                refuse(format!(
                    "replication {r} of {} differs, so they ran different code",
                    other.design.describe(cell)
                ))
            };
            if let Some(&witness) = other.witnesses.get(&cell.key)
                && *run.witnesses.entry(cell.key).or_insert(witness) != witness
            {
                return Err(differs(0));
            }
            for (&replication, record) in other.results.of(cell.key) {
                match run
                    .results
                    .of(cell.key)
                    .get(&replication)
                    .filter(|held| !held.is_command_failure())
                {
                    None => run.results.insert(cell.key, replication, record.clone()),
                    Some(held) if held.same_as(record) || record.is_command_failure() => {}
                    Some(_) => return Err(differs(replication)),
                }
            }
        }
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
        Run { shard: None, witnesses: Default::default(), ..self.run }
    }
}
