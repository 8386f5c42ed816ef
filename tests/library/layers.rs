//! The rooms of `src` use each other in one order, and its files have no cycles.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The first column of the table in `docs/architecture.md`.
fn rooms() -> Vec<String> {
    let page = std::fs::read_to_string(repository("docs/architecture.md")).unwrap();
    let rows = page.lines().skip_while(|line| !line.starts_with("| Room")).skip(2);
    rows.map_while(|row| Some(row.strip_prefix("| `")?.split('`').next()?.into())).collect()
}

/// Each module's path, with its code apart from comments and tests.
fn modules(folder: &Path, path: &[String], found: &mut BTreeMap<Vec<String>, String>) {
    for file in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let name = file.file_stem().unwrap().to_str().unwrap().to_owned();
        let inner = if name == "mod" {
            path.to_vec()
        } else {
            [path, std::slice::from_ref(&name)].concat()
        };
        if ["tests", "test_support", "lib", "main"].contains(&&*name) {
        } else if file.is_dir() {
            modules(&file, &inner, found);
        } else if file.extension().is_some_and(|ending| ending == "rs") {
            let text = std::fs::read_to_string(&file).unwrap();
            let lines = text.lines().take_while(|line| *line != "mod tests {");
            let code: Vec<_> = lines.filter(|line| !line.trim_start().starts_with("//")).collect();
            found.insert(inner, code.join("\n"));
        }
    }
}

fn all_modules() -> BTreeMap<Vec<String>, String> {
    let mut found = BTreeMap::new();
    modules(&repository("src"), &[], &mut found);
    assert!(found.len() > 150);
    found
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

/// The first word after each `prefix` in `code`, or all the words of a group in braces.
fn named_after<'c>(prefix: &'c str, code: &'c str) -> impl Iterator<Item = &'c str> {
    code.split(prefix).skip(1).flat_map(|rest| match rest.strip_prefix('{') {
        Some(group) => words(group.split('}').next().unwrap()).collect(),
        None => Vec::from_iter(words(rest).next()),
    })
}

#[test]
fn only_the_crate_roots_and_the_rooms_stand_in_src() {
    let entries = std::fs::read_dir(repository("src")).unwrap();
    let found: BTreeSet<_> =
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    let others = ["lib.rs", "main.rs", "test_support"].map(String::from);
    assert_eq!(found, rooms().into_iter().chain(others).collect());
}

#[test]
fn a_room_uses_only_those_before_it_and_by_their_paths() {
    let rooms = rooms();
    for (module, code) in all_modules() {
        let allowed = &rooms[..=rooms.iter().position(|room| *room == module[0]).unwrap()];
        for name in named_after("crate::", &code) {
            assert!(allowed.iter().any(|room| room == name), "{module:?} uses crate::{name}");
        }
    }
}

#[test]
fn only_the_command_line_prints_or_changes_the_process() {
    let banned = [
        "println!",
        "print!",
        "io::stdout",
        "io::stderr",
        "set_hook",
        "mallopt",
        "process::exit",
        "signal_hook",
        "static mut",
    ];
    for (module, code) in all_modules().iter().filter(|(module, _)| module[0] != "cli") {
        assert_eq!(banned.iter().find(|word| code.contains(**word)), None, "{module:?}");
    }
}

#[test]
fn no_files_of_a_folder_use_each_other_in_a_circle() {
    let all = all_modules();
    let sibling = |module: &[String], name: &str| {
        let parent = &module[..module.len() - 1];
        let child = |name: &str| {
            Some([parent, &[name.to_owned()]].concat()).filter(|path| all.contains_key(path))
        };
        // The name may be one that the parent takes from another of its children.
        let mut imports =
            all.get(parent)?.split("use ").skip(1).filter_map(|rest| rest.split(';').next());
        let import = imports.find(|import| words(import).skip(1).any(|word| word == name));
        child(name).or_else(|| child(words(import?).next()?))
    };
    let mut uses: BTreeMap<_, BTreeSet<_>> = BTreeMap::new();
    for (module, code) in &all {
        let others = named_after("super::", code).filter_map(|name| sibling(module, name));
        uses.insert(module.clone(), others.filter(|other| other != module).collect());
    }
    // Take away the modules that use none of the rest, and those that none of the rest use.
    while let Some(free) = uses.iter().find(|(module, used)| {
        !used.iter().any(|other| uses.contains_key(other))
            || !uses.values().any(|by| by.contains(*module))
    }) {
        uses.remove(&free.0.clone());
    }
    assert!(uses.is_empty(), "{uses:?}");
}
