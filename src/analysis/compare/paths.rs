//! Systems that are given as files and folders.

use crate::analysis::input::files_in;
use crate::base::failure::Result;
use crate::base::text::distinct;
use std::path::{Path, PathBuf};

/// A system's name, and the files that hold its replications.
#[derive(Clone, Debug)]
pub struct System {
    /// The name of its file or folder, or the whole path where those are alike.
    pub name: String,
    /// One file, or those of a folder in the order of their numbers.
    pub files: Vec<PathBuf>,
}

impl System {
    /// A system for each of `paths`, or for each that was run and saved in the only one.
    pub fn at(paths: &[PathBuf]) -> Result<Vec<Self>> {
        let saved = if let [only] = paths { saved_systems(only) } else { None };
        let paths = saved.as_deref().unwrap_or(paths);
        let whole = |path: &PathBuf| path.display().to_string();
        let short = |path: &PathBuf| {
            let name = if path.is_dir() { path.file_name() } else { path.file_stem() };
            name.map_or(whole(path), |name| name.to_string_lossy().into())
        };
        let numbered = |(path, number)| format!("{} ({number})", short(path));
        let choices: [Vec<String>; 2] =
            [paths.iter().map(short).collect(), paths.iter().map(whole).collect()];
        let names = choices.into_iter().find(|names| distinct(names).len() == paths.len());
        let names = names.unwrap_or_else(|| paths.iter().zip(1_usize..).map(numbered).collect());
        names
            .into_iter()
            .zip(paths)
            .map(|(name, path)| Ok(Self { name, files: files_in(path)? }))
            .collect()
    }
}

/// The file that says what was run in a folder. It has a line `system FOLDER …` for each system.
pub(in crate::analysis) const SAVED_RUNS: &str = ".harness-runs";

fn saved_systems(folder: &Path) -> Option<Vec<PathBuf>> {
    let record = std::fs::read_to_string(folder.join(SAVED_RUNS)).ok()?;
    let names = record.lines().filter_map(|line| line.strip_prefix("system ")?.split(' ').next());
    Some(names.map(|name| folder.join(name)).collect()).filter(|all: &Vec<_>| all.len() > 1)
}
