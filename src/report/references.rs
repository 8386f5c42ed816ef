//! `references.bib`: the sources of the procedures and processes that a study used.
//!
//! An entry of the list beside this file follows a line that names its kinds. Its details are those that
//! other papers print in their references. A source whose details could not be checked gets only a remark.

use crate::base::text::distinct;
use crate::procedure::Provenance;
use crate::registry::Registry;
use crate::spec::Design;

pub(super) const OPENING: &str = "% The sources of the procedures and processes in this study.\n";
const MARK: &str = "% For: ";

/// Each entry with its kinds.
fn entries() -> impl Iterator<Item = (Vec<&'static str>, &'static str)> {
    let entries =
        include_str!("references.bib").split(MARK).filter_map(|entry| entry.split_once('\n'));
    entries.map(|(kinds, entry)| (kinds.split_whitespace().collect(), entry.trim_end()))
}

pub(super) fn bibliography(design: &Design, registry: &Registry) -> String {
    let used =
        distinct(design.procedures.iter().chain(&design.processes).map(|part| part.kind.as_str()));
    let mut text = String::from(OPENING);
    for (mut kinds, entry) in entries() {
        kinds.retain(|kind| used.contains(kind));
        text.extend(
            (!kinds.is_empty()).then(|| format!("\n{MARK}{}\n{entry}\n", kinds.join(", "))),
        );
    }
    let is_cited = |name: &str| entries().any(|(kinds, _)| kinds.contains(&name));
    for kind in
        registry.procedures.iter().filter(|kind| used.contains(&kind.name) && !is_cited(kind.name))
    {
        if let Provenance::Paper(work) | Provenance::Reconstruction(work) = kind.source {
            text += &format!(
                "\n% {} follows {work}. Its details are not checked, so it has no entry.\n",
                kind.name
            );
        }
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_entry_is_for_a_known_kind_and_has_balanced_braces() {
        let known = Registry::builtin().kinds();
        assert!(entries().count() > 30);
        for (kinds, entry) in entries() {
            assert!(
                kinds.iter().all(|name| known.iter().any(|kind| kind.name == *name)),
                "{kinds:?}"
            );
            assert_eq!(entry.matches('{').count(), entry.matches('}').count(), "{entry}");
        }
    }
}
