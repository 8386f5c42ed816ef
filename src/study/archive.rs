//! Copies of the user's scripts and traces in a result folder, so that it runs again after a move.
//!
//! A file is taken if a command or a trace names it, or if a script that was taken names it. The hashes
//! are in the format of `sha256sum`.

use crate::base::failure::{Failure, Result};
use crate::base::text::listed;
use crate::base::{Control, Notice};
use crate::command::{PYTHON_FOLDER, PYTHON_VARIABLE};
use crate::spec::Design;
use crate::system::files;
use sha2::{Digest, Sha256};
use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Read};
use std::path::{Component, Path};

const FOLDER: &str = "archive";
const HASHES: &str = "SHA256SUMS";
/// A larger file gets a hash but no copy.
const MOST_COPIED_BYTES: u64 = 50_000_000;
/// A larger file is no script, and is not searched for the names of others.
const MOST_SCRIPT_BYTES: u64 = 1_000_000;
const MOST_FILES: usize = 200;
/// Only these are followed from a script, which may also name its outputs or a file of secrets.
const SCRIPT_ENDINGS: [&str; 9] = ["py", "R", "r", "jl", "m", "sh", "js", "rb", "pl"];

fn hash(path: &Path) -> io::Result<String> {
    let (mut file, mut hasher) = (std::fs::File::open(path)?, Sha256::new());
    let mut buffer = vec![0; 1 << 16];
    while let count @ 1.. = file.read(&mut buffer)? {
        hasher.update(&buffer[..count]);
    }
    Ok(hasher.finalize().iter().map(|byte| format!("{byte:02x}")).collect())
}

/// `name` in its plainest form, if it is a file within `root`.
fn within(root: &Path, name: &str) -> Option<String> {
    let mut parts = Vec::new();
    for part in Path::new(name).components() {
        match part {
            // A hidden file may hold secrets, and result folders get shared.
            Component::Normal(part) => {
                parts.push(part.to_str().filter(|part| !part.starts_with('.'))?)
            }
            Component::CurDir => {}
            _ => return None,
        }
    }
    Some(parts.join("/"))
        .filter(|name| !name.contains(['\n', '\\']) && name != HASHES && root.join(name).is_file())
}

/// The files that the spec itself names. A word after `>` is an output.
fn named_by_spec(design: &Design) -> Vec<String> {
    let mut names = Vec::new();
    for part in design.processes.iter().chain(&design.procedures).filter(|part| part.is_users()) {
        let values: Vec<_> =
            part.settings.iter().map(|(name, value)| (name.clone(), value.plain())).collect();
        let Some(run) = part.setting("run").map(|run| run.plain()) else {
            names.extend(part.setting("file").map(|file| file.plain()));
            continue;
        };
        let run = run.replace(&format!("${PYTHON_VARIABLE}"), PYTHON_FOLDER);
        let words = crate::command::filled_in(&run, &values)
            .ok()
            .and_then(|run| shlex::split(&run))
            .unwrap_or_default();
        let mut folder = String::from(".");
        for (at, word) in
            words.iter().enumerate().filter(|(at, _)| *at == 0 || !words[at - 1].ends_with('>'))
        {
            let before = at.checked_sub(1).map_or("", |at| &words[at]);
            let name =
                word.trim_matches([';', '<', '(', ')']).rsplit('=').next().unwrap_or_default();
            let placed = |name: &str| Path::new(&folder).join(name).to_string_lossy().into_owned();
            match before {
                "cd" if name == ".." && folder.contains('/') => {
                    folder.truncate(folder.rfind('/').unwrap_or(0));
                }
                "cd" => folder = placed(name),
                "-m" => names.extend(module_files(name).iter().map(|name| placed(name))),
                _ => names.push(placed(name).trim_start_matches("./").into()),
            }
        }
    }
    names
}

/// The files that Python may read for the `module` with this dotted name.
fn module_files(module: &str) -> Vec<String> {
    let path = module.trim_start_matches('.').replace('.', "/");
    let ends = path.match_indices('/').map(|(at, _)| at).chain([path.len()]);
    let packages = ends.map(|end| format!("{}/__init__.py", &path[..end]));
    packages.chain([format!("{path}.py"), format!("{path}/__main__.py")]).collect()
}

/// The scripts that the text of `script` may name, beside it or in the spec's folder.
fn named_by_script(root: &Path, script: &str) -> BTreeSet<String> {
    let path = root.join(script);
    let is_small = path.metadata().is_ok_and(|about| about.len() <= MOST_SCRIPT_BYTES);
    let text = is_small.then(|| std::fs::read_to_string(&path).ok()).flatten().unwrap_or_default();
    let beside = script.rsplit_once('/').map_or(".", |(folder, _)| folder);
    let mut names = BTreeSet::new();
    for line in text.lines() {
        let is_import = ["import ", "from "].iter().any(|word| line.trim_start().starts_with(word));
        let words = line.split(|c: char| !c.is_alphanumeric() && !"_-./".contains(c));
        // In `from package import name`, the name may be a module too.
        let package =
            line.trim_start().strip_prefix("from ").and_then(|rest| rest.split(' ').next());
        for word in words.filter(|word| !word.is_empty()) {
            let mut own = if is_import { module_files(word) } else { vec![word.into()] };
            own.extend(
                package.iter().flat_map(|package| module_files(&format!("{package}.{word}"))),
            );
            for name in own.into_iter().filter(|name| is_script(name)) {
                names.extend([format!("{beside}/{}", name.trim_start_matches('/')), name]);
            }
        }
    }
    names
}

/// The hash of each file that the archive lists.
fn listing(archive: &Path) -> BTreeMap<String, String> {
    let text = std::fs::read_to_string(archive.join(HASHES)).unwrap_or_default();
    text.lines()
        .filter_map(|line| line.split_once("  "))
        .map(|(hash, name)| (name.into(), hash.into()))
        .collect()
}

/// The names of the traces of `design` that lie within its folder.
fn traces(design: &Design) -> impl Iterator<Item = String> {
    let parts = design.processes.iter().filter(|part| part.is_users() && !part.is_command());
    parts.filter_map(|part| within(design.folder.as_deref()?, &part.setting("file")?.plain()))
}

/// A trace of `design` that is no longer the file which the results in `folder` came from.
pub(crate) fn changed_trace(folder: &Path, design: &Design) -> Option<String> {
    let (root, hashes) = (design.folder.as_deref()?, listing(&folder.join(FOLDER)));
    traces(design).find(|name| {
        hashes.get(name).is_some_and(|old| hash(&root.join(name)).is_ok_and(|now| now != *old))
    })
}

/// The scripts that the spec names and that [`write`] leaves out.
pub(crate) fn left_out(design: &Design) -> BTreeSet<String> {
    let Some(root) = &design.folder else { return BTreeSet::new() };
    let is_left_out = |name: &String| {
        is_script(name) && root.join(name).is_file() && within(root, name).is_none()
    };
    named_by_spec(design).into_iter().filter(is_left_out).collect()
}

fn is_script(name: &str) -> bool {
    name.rsplit_once('.').is_some_and(|(_, ending)| SCRIPT_ENDINGS.contains(&ending))
}

/// Archives the files of `design` in the result folder `folder`.
pub(crate) fn write(folder: &Path, design: &Design) -> Result<()> {
    let archive = folder.join(FOLDER);
    let Some(root) = design.folder.as_deref().filter(|root| !files::same_place(root, &archive))
    else {
        return Ok(());
    };
    let mut hashes = listing(&archive);
    let (mut waiting, mut taken) = (named_by_spec(design), BTreeSet::new());
    while let Some(name) = waiting.pop().filter(|_| taken.len() < MOST_FILES) {
        let Some(name) = within(root, &name).filter(|name| taken.insert(name.clone())) else {
            continue;
        };
        let (source, copy) = (root.join(&name), archive.join(&name));
        let Ok(own) = hash(&source) else { continue };
        // A folder of this name may be the user's own, and nothing of theirs is replaced.
        if copy.exists() && !hashes.contains_key(&name) && hash(&copy).ok().as_ref() != Some(&own) {
            continue;
        }
        if source.metadata().is_ok_and(|about| about.len() <= MOST_COPIED_BYTES) {
            files::write(
                &copy,
                std::fs::read(&source).map_err(|error| Failure::reading(&source, &error))?,
            )?;
            // A program must stay executable, but not every file system keeps that.
            let _ = source
                .metadata()
                .and_then(|about| std::fs::set_permissions(&copy, about.permissions()));
        }
        waiting.extend(named_by_script(root, &name));
        hashes.insert(name, own);
    }
    if taken.is_empty() {
        return Ok(());
    }
    files::write(
        &archive.join(HASHES),
        hashes.iter().map(|(name, hash)| format!("{hash}  {name}\n")).collect::<String>(),
    )
}

/// What to do where the user's own files are still in place but have changed.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum IfChanged {
    UseCopies,
    UseOriginals,
}

/// Points the design of the result folder `folder` at its archive, unless the original files will do.
/// They are preferred, since a script may need files that the archive lacks.
pub(crate) fn locate(
    folder: &Path,
    design: &mut Design,
    if_changed: IfChanged,
    control: &Control,
) -> Result<()> {
    let archive = folder.join(FOLDER);
    let (Some(root), hashes) = (&design.folder, listing(&archive)) else { return Ok(()) };
    let differing = |place: &Path| -> Vec<&String> {
        let differs =
            |(name, own): &(&String, &String)| hash(&place.join(name)).ok().as_ref() != Some(own);
        hashes.iter().filter(differs).map(|(name, _)| name).collect()
    };
    let changed = differing(root);
    if changed.is_empty() {
        return Ok(());
    }
    // A script is changed to try it on the same paths, but another trace gives other paths.
    let may_stand_in =
        |name: &&String| root.join(name).exists() && traces(design).all(|trace| trace != **name);
    if if_changed == IfChanged::UseOriginals && changed.iter().all(may_stand_in) {
        let (names, archive) = (listed(&changed, "and"), archive.display());
        control.tell(Notice::Note(format!(
            "{names} changed after the study ran; {archive} has what it used"
        )));
        return Ok(());
    }
    if let Some(name) = differing(&archive).first() {
        return Err(Failure::input(format!(
            "{} is missing or is not the file that the study used; put that file there. {HASHES} has its hash",
            archive.join(name).display()
        )));
    }
    design.folder = Some(files::absolute(&archive)?);
    Ok(())
}
