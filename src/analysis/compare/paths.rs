//! Systems that are given as files and folders.

use crate::base::failure::{Failure, Result};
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
    /// A system for each of `paths`.
    pub fn at(paths: &[PathBuf]) -> Result<Vec<Self>> {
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

fn files_in(path: &Path) -> Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.into()]);
    }
    let refusal = |cause: String| Failure::input(format!("{}: {cause}", path.display()));
    let entries = path.read_dir().and_then(Iterator::collect::<std::io::Result<Vec<_>>>);
    let entries = entries.map_err(|error| refusal(format!("cannot list this folder: {error}")))?;
    let shown =
        entries.iter().filter(|entry| !entry.file_name().to_string_lossy().starts_with('.'));
    let mut files: Vec<PathBuf> =
        shown.map(|entry| entry.path()).filter(|file| file.is_file()).collect();
    // A shorter name comes first, so that run9 is before run10.
    files.sort_by_key(|file| (file.as_os_str().len(), file.clone()));
    if files.is_empty() {
        return Err(refusal(
            "this folder holds no files; put one in it for each replication".into(),
        ));
    }
    Ok(files)
}
