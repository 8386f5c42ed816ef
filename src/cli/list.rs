//! `harness list`, and the reference page that it generates.

use crate::failure::{Failure, Result};
use crate::parameters::Declared;
use crate::procedure::Source;
use crate::system::console::{self, wrapped};
use crate::text::suggestion;
use crate::{ProcedureKind, Registry, Sampling, Targets};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Show this kind with its parameters
    kind: Option<String>,
    /// Print every kind with its parameters, as Markdown
    #[arg(long, conflicts_with = "kind")]
    markdown: bool,
}

/// A process or a procedure, as it is shown.
struct Entry {
    group: &'static str,
    name: &'static str,
    summary: &'static str,
    /// One word on how closely it follows its authors.
    basis: &'static str,
    facts: Vec<String>,
    parameters: Vec<Declared>,
}

fn procedure_entry(kind: &ProcedureKind) -> Entry {
    let group = match kind.targets {
        Targets::Quantiles => "Procedures for quantiles",
        Targets::Mean => "Procedures for the mean",
        Targets::Both => "Procedures for the mean and quantiles",
    };
    let sampling = match kind.sampling {
        Sampling::Fixed => "Fixed sample: it takes `samples` and no precision.",
        Sampling::Sequential => "Sequential, with or without a precision.",
        Sampling::ToPrecision => "Sequential: it needs a precision.",
        Sampling::Either => "It takes either `samples` or a precision.",
    };
    let (basis, source) = match kind.source {
        Source::Paper(paper) => ("paper", Some(format!("Follows a paper that we hold: {paper}."))),
        Source::Reconstruction(work) => (
            "rebuilt",
            Some(format!("A reconstruction, from second-hand descriptions, of {work}.")),
        ),
        Source::Own => ("", None),
    };
    let ours = (!kind.ours.is_empty()).then(|| format!("Our own choices: {}.", kind.ours));
    let facts = [Some(sampling.into()), source, ours].into_iter().flatten().collect();
    Entry {
        group,
        name: kind.name,
        summary: kind.summary,
        basis,
        facts,
        parameters: kind.declared(),
    }
}

fn entries(registry: &Registry) -> Vec<Entry> {
    let process = |kind: &crate::ProcessKind| Entry {
        group: "Processes",
        name: kind.name,
        summary: kind.summary,
        basis: "",
        facts: Vec::new(),
        parameters: kind.declared(),
    };
    let mut procedures: Vec<_> = registry.procedures.iter().collect();
    procedures.sort_by_key(|kind| kind.targets as usize);
    registry
        .processes
        .iter()
        .map(process)
        .chain(procedures.into_iter().map(procedure_entry))
        .collect()
}

fn default_of(parameter: &Declared) -> Option<String> {
    parameter.default.as_ref().map(ToString::to_string)
}

fn overview(entries: &[Entry]) -> String {
    let mut lines = Vec::new();
    for group in entries.chunk_by(|a, b| a.group == b.group) {
        lines.push(group[0].group.into());
        lines.extend(group.iter().map(|entry| {
            wrapped(&format!("  {:27} {:7} {}", entry.name, entry.basis, entry.summary), 38)
        }));
        lines.push(String::new());
    }
    lines.push("paper: follows a paper that we hold. rebuilt: a reconstruction from second-hand descriptions.".into());
    lines.push("`harness list KIND` shows the parameters, their defaults and the source.\n".into());
    lines.push(wrapped(
        &format!(
            "Bundled specs, for `harness new NAME --from`: {}",
            super::bundled::names().join(", ")
        ),
        2,
    ));
    lines.join("\n")
}

fn details(entry: &Entry) -> String {
    let role = if entry.group == "Processes" { "process" } else { "procedure" };
    let mut lines = vec![wrapped(&format!("{} ({role}): {}.", entry.name, entry.summary), 2)];
    lines.extend(entry.facts.iter().map(|fact| wrapped(fact, 2)));
    lines.push(String::new());
    for parameter in &entry.parameters {
        lines.push(format!(
            "  {} {}",
            parameter.name,
            default_of(parameter).map_or("(required)".into(), |default| format!("= {default}"))
        ));
        lines.push(wrapped(
            &format!("      {}. It takes {}.", parameter.help, parameter.expects),
            6,
        ));
    }
    lines.join("\n")
}

fn reference(entries: &[Entry]) -> String {
    let mut page = String::from(
        "# Processes and procedures\n\nThis page is the output of `harness list --markdown`. Every procedure also takes `guarded`\n\
         (false in a study), which applies the checks of [`harness analyze`](analyze.md).\n",
    );
    for group in entries.chunk_by(|a, b| a.group == b.group) {
        page += &format!("\n## {}\n", group[0].group);
        for entry in group {
            page += &format!(
                "\n### `{}`\n\n{}\n\n",
                entry.name,
                wrapped(format!("{}. {}", entry.summary, entry.facts.join(" ")).trim_end(), 0)
            );
            page += "| Parameter | Default | Meaning | Allowed |\n|---|---|---|---|\n";
            for parameter in entry.parameters.iter().filter(|parameter| parameter.name != "guarded")
            {
                let default = default_of(parameter)
                    .map_or("required".into(), |default| format!("`{default}`"));
                let [help, expects] = [parameter.help, &parameter.expects]
                    .map(|text| text.replace('|', "\\|").replace('*', "\\*"));
                page += &format!("| `{}` | {default} | {help} | {expects} |\n", parameter.name);
            }
        }
    }
    page.trim_end().into()
}

pub(super) fn run(arguments: &Arguments, registry: &Registry) -> Result<()> {
    let entries = entries(registry);
    let Some(kind) = &arguments.kind else {
        return console::say(&if arguments.markdown {
            reference(&entries)
        } else {
            overview(&entries)
        });
    };
    let found: Vec<_> = entries.iter().filter(|entry| entry.name == kind).map(details).collect();
    if found.is_empty() {
        let names: Vec<_> = entries.iter().map(|entry| entry.name).collect();
        return Err(Failure::input(format!(
            "there is no process or procedure `{kind}`; {}",
            suggestion(kind, &names)
        )));
    }
    console::say(&found.join("\n\n"))
}
