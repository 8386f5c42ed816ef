//! The index of CODA files. It has a line for each variable: its name, first line and last line.

use super::number;
use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

const MOST_INDEX_BYTES: u64 = 16 << 20;

/// Each variable with its lines, counted from 0.
#[derive(Clone)]
pub(crate) struct Index(pub(super) Arc<Vec<(String, Range<usize>)>>);

/// False for a text whose first line is anything but an iteration and a value.
fn may_be_chain(path: &Path) -> bool {
    let mut opening = Vec::new();
    let _ = std::fs::File::open(path).and_then(|file| file.take(200).read_to_end(&mut opening));
    // A compressed file is no text, and shows its shape only when it is read.
    str::from_utf8(&opening).ok().and_then(|text| text.lines().next()).is_none_or(|line| {
        matches!(line.split_whitespace().collect::<Vec<_>>()[..], [step, _] if number::is_number(step.as_bytes()))
    })
}

impl Index {
    /// `None` unless the file's lines tile a chain from its start.
    fn read(path: &Path) -> Option<Self> {
        path.metadata().ok().filter(|own| own.is_file() && own.len() < MOST_INDEX_BYTES)?;
        let mut variables: Vec<(String, Range<usize>)> = Vec::new();
        let lines =
            std::io::BufRead::lines(std::io::BufReader::new(std::fs::File::open(path).ok()?));
        for line in lines.filter(|line| !line.as_ref().is_ok_and(|line| line.trim().is_empty())) {
            let line = line.ok()?;
            let [name, first, last] = line.split_whitespace().collect::<Vec<_>>()[..] else {
                return None;
            };
            let (start, end) = (variables.last().map_or(0, |own| own.1.end), last.parse().ok()?);
            if number::is_number(name.as_bytes()) || first.parse() != Ok(start + 1) || end <= start
            {
                return None;
            }
            variables.push((name.into(), start..end));
        }
        (!variables.is_empty()).then(|| Self(variables.into()))
    }

    /// Takes the index out of `paths`, or else finds it beside the first of them by its name.
    pub(crate) fn take_from(paths: &mut Vec<PathBuf>) -> Option<Self> {
        let name =
            |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let may_be = |path: &PathBuf| name(path).to_lowercase().contains("ind");
        let mut given =
            paths.iter().enumerate().filter(|(_, path)| paths.len() > 1 && may_be(path));
        if let Some((at, index)) = given.find_map(|(at, path)| Some((at, Self::read(path)?))) {
            paths.remove(at);
            return Some(index);
        }
        let (first, own) = (paths.first()?, name(paths.first()?));
        let without_number =
            |ending| Some(own.strip_suffix(ending)?.trim_end_matches(|c: char| c.is_ascii_digit()));
        let beside = [
            own.rsplit_once("chain").map(|(stem, _)| format!("{stem}index.txt")),
            without_number(".out").map(|stem| format!("{stem}.ind")),
            without_number(".txt").map(|stem| format!("{stem}Index.txt")),
        ];
        let mut found = beside.into_iter().flatten().map(|name| first.with_file_name(name));
        found.find_map(|path| Self::read(&path)).filter(|_| may_be_chain(first))
    }
}
