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

type Modules = BTreeMap<Vec<String>, String>;

/// Each path of the tree at the start of `text`, such as `a::{b, c::d}`, and the rest of the text.
fn paths(text: &str) -> (Vec<Vec<String>>, &str) {
    let text = text.trim_start();
    if let Some(mut rest) = text.strip_prefix('{') {
        let mut all = Vec::new();
        while !rest.trim_start().starts_with('}') {
            let (found, after) = paths(rest);
            all.extend(found);
            rest = after.trim_start_matches(|c| c != ',' && c != '}').trim_start_matches(',');
        }
        return (all, &rest.trim_start()[1..]);
    }
    let (word, rest) =
        text.split_at(text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len()));
    let (tails, rest) = rest.strip_prefix("::").map_or((vec![Vec::new()], rest), paths);
    (tails.into_iter().map(|tail| [vec![word.to_owned()], tail].concat()).collect(), rest)
}

/// The modules that `path` may mean, from `start`. A name may be both a file and something that
/// its folder takes from another file, so both count.
fn resolved(all: &Modules, start: &[String], path: &[String]) -> Vec<Vec<String>> {
    let Some((name, rest)) = path.split_first() else { return vec![start.to_vec()] };
    if name == "super" {
        return resolved(all, &start[..start.len() - 1], rest);
    }
    let child = |name: &String| {
        Some([start, std::slice::from_ref(name)].concat()).filter(|path| all.contains_key(path))
    };
    let imports = all.get(start).into_iter().flat_map(|code| code.split("use ").skip(1));
    let taken = imports
        .flat_map(|import| paths(import).0)
        .filter(|path| path.len() > 1 && path.last() == Some(name));
    let mut found: Vec<_> = taken.filter_map(|path| child(&path[0])).collect();
    found.extend(child(name).into_iter().flat_map(|child| resolved(all, &child, rest)));
    if found.is_empty() { vec![start.to_vec()] } else { found }
}

/// The files and folders that use each other in a circle. A folder counts as one to those beside it.
fn in_circles(all: &Modules) -> Vec<Vec<String>> {
    let mut uses: BTreeMap<Vec<String>, BTreeSet<Vec<String>>> = BTreeMap::new();
    for (module, code) in all {
        for (prefix, start) in [("crate::", &[][..]), ("super::", &module[..module.len() - 1])] {
            let trees = code.match_indices(prefix).filter(|(at, _)| !code[..*at].ends_with("::"));
            let named = trees.flat_map(|(at, _)| paths(&code[at + prefix.len()..]).0);
            for used in named.flat_map(|path| resolved(all, start, &path)) {
                if let Some(fork) = module.iter().zip(&used).position(|(own, other)| own != other) {
                    uses.entry(module[..=fork].to_vec())
                        .or_default()
                        .insert(used[..=fork].to_vec());
                }
            }
        }
    }
    // Take away the modules that use none of the rest, and those that none of the rest use.
    while let Some(free) = uses.iter().find(|(module, used)| {
        !used.iter().any(|other| uses.contains_key(other))
            || !uses.values().any(|by| by.contains(*module))
    }) {
        uses.remove(&free.0.clone());
    }
    uses.into_keys().collect()
}

#[test]
fn no_files_or_folders_use_each_other_in_a_circle() {
    assert_eq!(in_circles(&all_modules()), Vec::<Vec<String>>::new());
}

#[test]
fn a_circle_through_a_name_that_is_both_a_file_and_a_function_is_caught() {
    let files = [
        ("room", "use verdict::attempt;"),
        ("room attempt", "use super::{About, attempt};"),
        ("room verdict", "use crate::room::attempt::Outcome;"),
    ];
    let all =
        files.map(|(path, code)| (path.split(' ').map(String::from).collect(), code.to_owned()));
    assert_eq!(in_circles(&all.into()).len(), 2);
}

#[test]
fn only_the_command_line_and_the_reports_name_a_flag() {
    for (module, code) in
        all_modules().iter().filter(|(module, _)| !["cli", "report"].contains(&&*module[0]))
    {
        // A whole command to type is the same from any front end.
        let mut lines = code.lines().filter(|line| !line.contains("--statistic"));
        let names_flag =
            |line: &&str| line.split("--").skip(1).any(|rest| rest.starts_with(char::is_lowercase));
        assert_eq!(lines.find(names_flag), None, "{module:?}");
    }
}
