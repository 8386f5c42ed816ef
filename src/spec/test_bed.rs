//! The `test_bed` key, which brings in standard processes by name or by grade.

use super::Part;
use super::document::{Fault, Node};
use super::entries::Entry;
use crate::base::text::suggestion;
use std::sync::LazyLock;

const GRADES: [&str; 3] = ["easy", "hard", "very_hard"];
/// The groups that are no part of "all".
const EXTRAS: [&str; 3] = ["papers", "traps", "untuned"];

/// The settings on which the constants of `block_score` were chosen.
const TUNED_ON: [&str; 12] = [
    "iid_exponential",
    "ar1_negative",
    "mm1_heavy_start",
    "mh21",
    "mg1_lomax",
    "ar1_slow",
    "artop",
    "mmpp_bursty",
    "two_regime",
    "metropolis_two_modes",
    "papers_tandem",
    "papers_mg1",
];

/// A process of the user's own counts too, if it has the parameters of one of them.
pub(crate) fn was_tuned_on(process: &Part) -> bool {
    static TUNED: LazyLock<Vec<Part>> = LazyLock::new(|| {
        let parts = bed_settings().into_iter().map(|(_, part)| part);
        parts.filter(|part| TUNED_ON.contains(&&*part.label)).collect()
    });
    let is_same = |tuned: &Part| {
        let agrees = |(name, value): &(String, _)| process.setting(name) == Some(value);
        tuned.kind == process.kind
            && (tuned.label == process.label || tuned.settings.iter().all(agrees))
    };
    TUNED.iter().any(is_same)
}

/// Each setting of the bed with its group. It has only the parameters that the bed gives.
pub(crate) fn bed_settings() -> Vec<(&'static str, Part)> {
    let Ok(bed) = TestBed::new() else { return Vec::new() };
    let settings = bed.settings().unwrap_or_default();
    settings.iter().map(|(group, entry)| (*group, entry.part(entry.first_variant()))).collect()
}

pub(super) struct TestBed(Node);

impl TestBed {
    pub fn new() -> Result<Self, Fault> {
        Node::parse(include_str!("test_bed.toml")).map(Self)
    }

    /// Makes a fault in any setting point at `key`, since the spec does not hold their text.
    pub fn standing_at(mut self, key: &Node) -> Self {
        self.0.move_to(key);
        self
    }

    /// Each setting with its group.
    fn settings(&self) -> Result<Vec<(&'static str, Entry<'_>)>, Fault> {
        let mut settings = Vec::new();
        for group in GRADES.into_iter().chain(EXTRAS) {
            settings
                .extend(Entry::all(&self.0, group, &[])?.into_iter().map(|entry| (group, entry)));
        }
        Ok(settings)
    }

    /// The words that `test_bed` takes.
    pub fn names(&self) -> Result<Vec<String>, Fault> {
        let groups = ["all"].into_iter().chain(GRADES).chain(EXTRAS).map(String::from);
        Ok(groups.chain(self.settings()?.into_iter().map(|(_, entry)| entry.label)).collect())
    }

    /// The settings that `key` names, in the bed's order.
    pub fn chosen(&self, key: &Node) -> Result<Vec<Entry<'_>>, Fault> {
        let names = self.names()?;
        let mut asked = Vec::new();
        for item in key.distinct_items()? {
            let name = item.line_of_text("test_bed")?;
            if !names.contains(&name) {
                let help = suggestion(&name, &names);
                return Err(item.fault(format!("the test bed has no `{name}`; {help}")));
            }
            asked.push(name);
        }
        let is_asked = |(group, entry): &(&str, Entry)| {
            asked.iter().any(|name| {
                name == group || *name == entry.label || name == "all" && GRADES.contains(group)
            })
        };
        Ok(self.settings()?.into_iter().filter(is_asked).map(|(_, entry)| entry).collect())
    }
}
