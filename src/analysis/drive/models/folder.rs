//! The folder that keeps all output, so that the work can go on and be analysed again.
//!
//! Each run is one file. It stays hidden until the driver has used it, so the visible files are always
//! those of the first seeds, and never the runs that happened to be quick. A hidden mark says that a
//! run has ended. With several systems, each has a folder of its own.

use super::Model;
use crate::analysis::compare::SAVED_RUNS;
use crate::analysis::running::Running;
use crate::base::failure::{Failure, Result};
use crate::base::text::distinct;
use crate::base::{Keyword, message};
use crate::system::files;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

pub(super) struct Folder {
    /// One for each system.
    places: Vec<PathBuf>,
    _lock: File,
}

/// Names that are safe in any file system, and tell the systems apart.
fn folder_names(models: &[Model]) -> Vec<String> {
    let safe = |model: &Model| {
        let words = model.label.name.split(|c: char| !c.is_alphanumeric() && !".-+".contains(c));
        let name = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_");
        name.trim_matches(['.', '_']).chars().take(60).collect::<String>()
    };
    let names: Vec<String> = models.iter().map(safe).collect();
    let are_distinct = distinct(names.iter().map(|name| name.to_lowercase())).len() == names.len();
    if are_distinct && names.iter().all(|name| !name.is_empty()) {
        return names;
    }
    names.iter().zip(1..).map(|(name, number)| format!("{number}_{name}")).collect()
}

impl Folder {
    pub fn open(root: &Path, models: &[Model], running: &Running, seed: u64) -> Result<Self> {
        let names = if models.len() > 1 { folder_names(models) } else { vec![".".into()] };
        let measure = if running.measures_time { "time" } else { "output" };
        let mut description = format!("seed {seed}\nmeasure {measure}\n");
        for (name, model) in names.iter().zip(models) {
            description += &format!("system {name} {:?}\n", model.identity);
        }
        let refusal = |fault: &str| {
            let root = root.display();
            Err(Failure::input(message!("{root} {fault}; give ", Keyword::Save, " a new folder")))
        };
        let record = root.join(SAVED_RUNS);
        match fs::read_to_string(&record) {
            Ok(saved) if saved == description => {}
            Ok(_) => return refusal("holds the runs of another model or seed"),
            Err(_) if root.is_file() => return refusal("is a file"),
            Err(_) if root.read_dir().is_ok_and(|mut all| all.any(|entry| is_foreign(&entry))) => {
                return refusal("holds other files");
            }
            Err(_) => files::write(&record, description)?,
        }
        let lock = File::open(&record).map_err(|error| Failure::reading(&record, &error))?;
        // Some network file systems have no locks, which is no reason to refuse.
        if matches!(lock.try_lock(), Err(fs::TryLockError::WouldBlock)) {
            return refusal("is in use by another command that is still running");
        }
        let places: Vec<PathBuf> = names.iter().map(|name| root.join(name)).collect();
        places.iter().try_for_each(|place| files::create_folder(place))?;
        Ok(Self { places, _lock: lock })
    }

    pub fn run(&self, system: usize, run: usize) -> SavedRun {
        let name = format!("run_{:06}", run + 1);
        let at = |name: String| self.places[system].join(name);
        let (visible, hidden) = (at(format!("{name}.out")), at(format!(".{name}.out")));
        let mark = at(format!(".{name}.ended"));
        let is_visible = visible.exists();
        let has_ended = mark.exists() && (is_visible || hidden.exists());
        // What a hidden run printed before it was stopped has not been used, so it starts afresh.
        let length = match is_visible || has_ended {
            true => {
                fs::metadata(if is_visible { &visible } else { &hidden }).map_or(0, |m| m.len())
            }
            false => 0,
        };
        SavedRun { visible, hidden, mark, is_visible, has_ended, length, file: None }
    }
}

/// Whether an entry is anything but a first record that was never finished.
fn is_foreign(entry: &io::Result<fs::DirEntry>) -> bool {
    !entry.as_ref().is_ok_and(|entry| entry.file_name().to_string_lossy().starts_with(SAVED_RUNS))
}

pub(super) struct SavedRun {
    visible: PathBuf,
    hidden: PathBuf,
    mark: PathBuf,
    is_visible: bool,
    pub has_ended: bool,
    /// The bytes that are kept.
    pub length: u64,
    file: Option<File>,
}

impl SavedRun {
    pub fn path(&self) -> &Path {
        if self.is_visible { &self.visible } else { &self.hidden }
    }

    fn failure(&self, error: &io::Error) -> Failure {
        Failure::writing(self.path(), error)
    }

    pub fn append(&mut self, bytes: &[u8]) -> Result<()> {
        let file = match self.file.take() {
            Some(file) => Ok(file),
            None if self.length == 0 => File::create(self.path()),
            None => File::options().append(true).open(self.path()),
        };
        let file = file.and_then(|mut file| file.write_all(bytes).map(|()| file));
        self.file = Some(file.map_err(|error| self.failure(&error))?);
        self.length += bytes.len() as u64;
        Ok(())
    }

    pub fn end(&mut self) -> Result<()> {
        self.file = None;
        self.has_ended = true;
        File::create(&self.mark).map(drop).map_err(|error| self.failure(&error))
    }

    pub fn show(&mut self) -> Result<()> {
        if !self.is_visible && self.length > 0 {
            fs::rename(&self.hidden, &self.visible).map_err(|error| self.failure(&error))?;
            self.is_visible = true;
        }
        Ok(())
    }

    /// Hides output that turned out to be faulty, so that the run is made again next time.
    pub fn withdraw(&mut self) {
        if self.is_visible && fs::rename(&self.visible, &self.hidden).is_ok() {
            self.is_visible = false;
        }
        let _ = fs::remove_file(&self.mark);
    }

    /// Output that could not be read must not be used again once the program has been mended.
    pub fn discard(&mut self) {
        if !self.is_visible {
            let _ = [&self.mark, &self.hidden].map(fs::remove_file);
        }
    }
}
