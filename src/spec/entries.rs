//! One `[[process]]` or `[[procedure]]` table, and the variants that its lists sweep.

use super::Part;
use super::document::{Fault, Field, Node};
use crate::base::parameters::Refusal;
use crate::base::text::suggestion;
use crate::base::{Parameters, Value};
use std::path::Path;

pub(super) struct Entry<'a> {
    pub node: &'a Node,
    pub kind: String,
    pub label: String,
    /// Each parameter with the values that it takes.
    parameters: Vec<(&'a Field, Vec<Value>)>,
    /// The keys that belong to the entry and not to its kind.
    reserved: Vec<&'static str>,
}

impl<'a> Entry<'a> {
    /// The tables under `key`. Those of `own_keys` in them are not parameters.
    pub fn all(root: &'a Node, key: &str, own_keys: &[&'static str]) -> Result<Vec<Self>, Fault> {
        let nodes = root.get(key).map(Node::items).filter(|nodes| !nodes.is_empty());
        let missing = || {
            root.fault(format!(
                "the spec has no {key}; add a [[{key}]] table with a `kind` from `harness list`"
            ))
        };
        let mut entries: Vec<Self> = Vec::new();
        for node in nodes.ok_or_else(missing)? {
            let entry = Self::read(node, key, [&["kind", "label"], own_keys].concat())?;
            if entries.iter().any(|earlier| earlier.label == entry.label) {
                return Err(entry.fault(
                    "label",
                    format!(
                        "the label `{}` is used twice; give each {key} its own `label`",
                        entry.label
                    ),
                ));
            }
            entries.push(entry);
        }
        Ok(entries)
    }

    fn read(node: &'a Node, key: &str, reserved: Vec<&'static str>) -> Result<Self, Fault> {
        let fields = node
            .fields()
            .ok_or_else(|| node.mismatch(key, &format!("a table that starts with [[{key}]]")))?;
        let kind = node.get("kind").ok_or_else(|| {
            node.fault(format!("this {key} has no `kind`; `harness list` shows the choices"))
        })?;
        let kind = kind.line_of_text("kind")?;
        let label =
            node.get("label").map_or(Ok(kind.clone()), |label| label.line_of_text("label"))?;
        let mut parameters = Vec::new();
        for field in fields.iter().filter(|field| !reserved.contains(&&*field.key)) {
            parameters
                .push((field, field.node.distinct_items()?.iter().map(Node::value).collect()));
        }
        Ok(Self { node, kind, label, parameters, reserved })
    }

    /// A fault at `key`, or at the entry's kind if the key is not there.
    pub fn fault(&self, key: &str, reason: impl Into<String>) -> Fault {
        match self.node.field(key).or(self.node.field("kind")) {
            Some(field) => field.fault(reason),
            None => self.node.fault(reason),
        }
    }

    pub fn fault_at_sweep(&self, reason: String) -> Fault {
        let longest = self.swept().max_by_key(|field| field.node.items().len());
        self.fault(longest.map_or("kind", |field| &field.key), reason)
    }

    pub fn refused(&self, Refusal { name, mut reason }: Refusal) -> Fault {
        if reason.contains("has no parameter") {
            let near = suggestion(&name, &self.reserved);
            let (problem, help) = reason.split_once("; ").unwrap_or((&reason, ""));
            if super::KEYS.concat().contains(&&*name) {
                reason = format!(
                    "{problem}; move it above the first [[table]], where it applies to the study"
                );
            } else if near.ends_with('?') && !help.ends_with('?') {
                reason = format!("{problem}; {near}");
            }
        }
        self.fault(&name, reason)
    }

    fn swept(&self) -> impl Iterator<Item = &'a Field> {
        self.parameters.iter().map(|(field, _)| *field).filter(|field| field.node.is_list())
    }

    pub fn variant_count(&self) -> usize {
        self.parameters
            .iter()
            .fold(1, |count: usize, (_, values)| count.saturating_mul(values.len()))
    }

    /// Every combination of values. The last parameter varies fastest.
    pub fn variants(&self, folder: &Path) -> impl Iterator<Item = Parameters> {
        (0..self.variant_count()).map(move |mut index| {
            let mut given = Vec::new();
            for (field, values) in self.parameters.iter().rev() {
                given.insert(0, (field.key.clone(), values[index % values.len()].clone()));
                index /= values.len();
            }
            Parameters::new(given, folder)
        })
    }

    pub fn first_variant(&self) -> Vec<(String, Value)> {
        let first = |(field, values): &(&Field, Vec<Value>)| {
            Some((field.key.clone(), values.first()?.clone()))
        };
        self.parameters.iter().filter_map(first).collect()
    }

    pub fn part(&self, mut settings: Vec<(String, Value)>) -> Part {
        // TOML writes tables last, and a part must be the same after it is stored and read.
        settings.sort_by_key(|(_, value)| matches!(value, Value::Table(_)));
        Part {
            kind: self.kind.clone(),
            label: self.label.clone(),
            swept: self.swept().map(|field| field.key.clone()).collect(),
            settings,
        }
    }

    /// The processes that a procedure's `processes` key names; all if it has none.
    pub fn chosen<'p>(&self, processes: &'p [Entry<'a>]) -> Result<Vec<&'p Entry<'a>>, Fault> {
        let Some(names) = self.node.get("processes") else { return Ok(processes.iter().collect()) };
        let find = |node: &Node| {
            let label = node.line_of_text("processes")?;
            processes.iter().find(|process| process.label == label).ok_or_else(|| {
                let labels: Vec<_> = processes.iter().map(|process| &process.label).collect();
                node.fault(format!(
                    "no process has the label `{label}`; {}",
                    suggestion(&label, &labels)
                ))
            })
        };
        names.distinct_items()?.iter().map(find).collect()
    }
}
