//! A result folder: reading it, locking it, and changing it so that a crash loses nothing.

use super::journal::{self, Journal};
use super::manifest::{self, FORMAT_VERSION, Unreadable};
use super::{Records, Run, rows};
use crate::base::failure::{Failure, Result};
use crate::base::{Control, Notice};
use crate::base::{Keyword, message};
use crate::system::files;
use std::collections::HashSet;
use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};

pub(crate) const MANIFEST: &str = "run.toml";
const ROWS: &str = "replications.parquet";
const JOURNAL: &str = "journal.bin";
const PUBLISHED: &str = "published.csv";
const LOCK: &str = ".lock";

fn damaged(folder: &Path, name: &str, cause: &str) -> Failure {
    Failure::input(message!(
        folder.join(name).display().to_string(),
        " is damaged or cut short: {cause}; restore it from a copy, or run the study again with ",
        Keyword::Fresh
    ))
}

impl Run {
    /// A folder's study without its results, and how many replications each cell had.
    pub fn load_design(folder: &Path) -> Result<(Self, Vec<usize>)> {
        let path = folder.join(MANIFEST);
        if !path.exists() {
            let remedy = if folder.join("summary.csv").exists() {
                "this folder keeps only its summary, so run its spec again with `harness run` to get the rest"
            } else {
                "name a folder that `harness run` wrote"
            };
            return Err(Failure::input(format!("{} does not exist; {remedy}", path.display())));
        }
        let (mut run, done) = manifest::decode(&files::read_text(&path)?).map_err(|unreadable| match unreadable {
            Unreadable::Damaged(cause) => damaged(folder, MANIFEST, &cause),
            Unreadable::Newer(version) => Failure::input(format!(
                "{} has format version {version}, newer than this program's {FORMAT_VERSION}; upgrade harness",
                path.display()
            )),
        })?;
        if let Some(published) = &mut run.design.published {
            published.text = files::read_text(&folder.join(PUBLISHED))?;
        }
        Ok((run, done))
    }

    pub fn exists(folder: &Path) -> bool {
        [MANIFEST, ROWS, JOURNAL].iter().any(|name| folder.join(name).exists())
    }

    /// Reads a folder without changing it.
    pub fn load(folder: &Path) -> Result<Self> {
        let damaged = |name: &str, cause: &str| damaged(folder, name, cause);
        let (mut run, done) = Self::load_design(folder)?;
        // The journal first: a run that ends meanwhile has then already moved it into the table.
        let mut recent = Records::default();
        journal::read(&folder.join(JOURNAL), &mut recent)?;
        if folder.join(ROWS).exists() {
            run.results = rows::read(&folder.join(ROWS)).map_err(|cause| damaged(ROWS, &cause))?;
        }
        for key in recent.keys() {
            recent.of(key).iter().for_each(|(&replication, record)| {
                run.results.insert(key, replication, record.clone())
            });
        }
        let known: HashSet<u64> = run.design.cells.iter().map(|cell| cell.key).collect();
        if run.results.keys().any(|key| !known.contains(&key)) {
            return Err(damaged(ROWS, &format!("it holds cells that {MANIFEST} does not list")));
        }
        let held = |index: usize| run.results.of(run.design.cells[index].key).len();
        if let Some(index) = (0..done.len()).find(|&index| held(index) < done[index]) {
            return Err(damaged(
                ROWS,
                &format!("cell {index} has {} of its {} replications", held(index), done[index]),
            ));
        }
        run.derive_variances();
        Ok(run)
    }
}

/// The right to change a folder. The system drops the lock when the program ends, however it ends.
pub(crate) struct Folder {
    pub path: PathBuf,
    _lock: File,
}

impl Folder {
    pub fn lock(path: &Path, control: &Control) -> Result<Self> {
        files::create_folder(path)?;
        let name = path.join(LOCK);
        // Windows cannot lock a file that is open only for appending.
        let file = File::options()
            .create(true)
            .truncate(false)
            .write(true)
            .open(&name)
            .map_err(|error| Failure::writing(&name, &error))?;
        match file.try_lock() {
            Ok(()) => {}
            Err(TryLockError::WouldBlock) => {
                return Err(Failure::system(message!(
                    "another harness is using ",
                    path.display().to_string(),
                    "; wait for it to end, or choose another ",
                    Keyword::Out
                )));
            }
            Err(TryLockError::Error(error)) => {
                control.tell(Notice::Warning(format!(
                    "cannot lock {} ({error}); start no other run in it",
                    path.display()
                )));
            }
        }
        Ok(Self { path: path.into(), _lock: file })
    }

    /// What the folder holds, if anything.
    pub fn load(&self) -> Result<Option<Run>> {
        Run::exists(&self.path).then(|| Run::load(&self.path)).transpose()
    }

    /// Forgets the stored results. Files that `harness` did not write stay.
    pub fn clear(&self) -> Result<()> {
        [JOURNAL, ROWS, MANIFEST].iter().try_for_each(|name| files::remove(&self.path.join(name)))
    }

    pub(super) fn journal(&self) -> Result<Journal> {
        Journal::open(&self.path.join(JOURNAL))
    }

    /// Records the design, which must list every cell that has stored results.
    pub fn save_design(&self, run: &Run) -> Result<()> {
        if let Some(published) = &run.design.published {
            files::write(&self.path.join(PUBLISHED), &published.text)?;
        }
        let text = manifest::encode(run)
            .map_err(|cause| Failure::input(format!("cannot record the study: {cause}")))?;
        files::write(&self.path.join(MANIFEST), text)
    }

    /// Moves all results into the table. Until the last step the journal still has them.
    pub fn save(&self, run: &Run) -> Result<()> {
        self.save_rows(run)?;
        self.save_design(run)?;
        files::remove(&self.path.join(JOURNAL))
    }

    /// Stores results that are in no journal. The design goes first, so that no row is without one.
    pub fn save_new(&self, run: &Run) -> Result<()> {
        if !Run::exists(&self.path) {
            self.save_design(&Run {
                witnesses: run.witnesses.clone(),
                ..Run::new(run.design.clone())
            })?;
        }
        self.save(run)
    }

    /// Stores fewer results than the folder holds. The counts go first, so none is ever missed.
    pub(super) fn save_fewer(&self, run: &Run) -> Result<()> {
        self.save_design(run)?;
        self.save(run)
    }

    fn save_rows(&self, run: &Run) -> Result<()> {
        files::write(&self.path.join(ROWS), rows::encode(&run.design, &run.results))
    }
}
