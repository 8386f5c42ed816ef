//! `harness list`, and the reference page that it generates.

use super::advice::{RECOMMENDED, occasion};
use super::console;
use crate::base::failure::{Failure, Result};
use crate::base::parameters::Parameter;
use crate::base::text::suggestion;
use crate::base::text::wrapped;
use crate::procedure::{Sampling, Targets};
use crate::registry::{Kind, Registry, Role};
use crate::spec::{Part, bed_settings};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Show this kind with its parameters
    kind: Option<String>,
    /// Print every kind with its parameters, as Markdown
    #[arg(long, conflicts_with = "kind")]
    markdown: bool,
}

fn group(kind: &Kind) -> &'static str {
    match kind.role {
        Role::Process => "Processes",
        Role::Procedure(Targets::Quantiles, _) => "Procedures for quantiles",
        Role::Procedure(Targets::Mean, _) => "Procedures for the mean",
        Role::Procedure(Targets::Both, _) => "Procedures for the mean and quantiles",
    }
}

/// One word on how closely it follows its authors.
fn basis(kind: &Kind) -> &'static str {
    match kind.source {
        Some(_) if kind.is_reconstruction => "rebuilt",
        Some(_) => "paper",
        None => "",
    }
}

fn facts(kind: &Kind) -> Vec<String> {
    let Role::Procedure(_, sampling) = kind.role else { return Vec::new() };
    let sampling = match sampling {
        Sampling::Fixed => "Fixed sample: it takes `samples` and no precision.",
        Sampling::Sequential => "Sequential, with or without a precision.",
        Sampling::ToPrecision => "Sequential: it needs a precision.",
        Sampling::Either => "It takes either `samples` or a precision.",
    };
    let source = kind.source.map(|work| match kind.is_reconstruction {
        true => format!("It is a reconstruction from other people's descriptions. Source: {work}."),
        false => format!("Source: {work}."),
    });
    let ours =
        (!kind.own_choices.is_empty()).then(|| format!("Our own choices: {}.", kind.own_choices));
    [Some(sampling.into()), source, ours].into_iter().flatten().collect()
}

/// The values that a parameter takes, without bounds that only keep the arithmetic in range.
fn allowed(parameter: &Parameter) -> String {
    let plain = [
        ("a number from -1e100 to 1e100", "a number"),
        ("a number from 1e-100 to 1e100", "a positive number"),
        (" to 1e100", " up"),
        (" to 1e12", " up"),
    ];
    plain.iter().fold(parameter.expects.clone(), |text, (exact, plain)| text.replace(exact, plain))
}

/// What `harness analyze` gives a parameter, where that is not its default in a study.
fn in_analyze(entry: &Kind, parameter: &Parameter) -> Option<&'static str> {
    match parameter.name {
        _ if entry.role == Role::Process => None,
        "guarded" => Some("true"),
        "samples" => Some("the number of values in your data"),
        "replications" => Some("the number of series in your data"),
        _ => None,
    }
}

fn default_of(parameter: &Parameter) -> Option<String> {
    parameter.default.as_ref().map(ToString::to_string)
}

fn procedures(entries: &[Kind]) -> impl Iterator<Item = &Kind> {
    entries.iter().filter(|entry| entry.role != Role::Process)
}

fn recommended(entries: &[Kind]) -> impl Iterator<Item = &Kind> {
    RECOMMENDED.iter().filter_map(|name| procedures(entries).find(|entry| entry.name == *name))
}

fn overview(entries: &[Kind]) -> String {
    let line = |entry: &Kind| {
        wrapped(&format!("  {:27} {:7} {}", entry.name, basis(entry), entry.summary), 38)
    };
    let is_other =
        |entry: &&Kind| entry.role == Role::Process || !RECOMMENDED.contains(&entry.name);
    let mut lines = vec!["Recommended procedures".to_owned()];
    lines.extend(recommended(entries).map(line));
    lines.push(String::new());
    for alike in entries.chunk_by(|a, b| group(a) == group(b)) {
        lines.push(group(&alike[0]).into());
        lines.extend(alike.iter().filter(is_other).map(line));
        lines.push(String::new());
    }
    lines.push("The test bed, for `test_bed` in a spec and for `harness simulate`".into());
    for group in bed_settings().chunk_by(|a, b| a.0 == b.0) {
        let labels: Vec<_> = group.iter().map(|(_, setting)| &*setting.label).collect();
        lines.push(wrapped(&format!("  {:10} {}", group[0].0, labels.join(", ")), 13));
    }
    lines.push("\n`paper` marks a procedure that was written from its paper.".into());
    lines.push(
        "`rebuilt` marks a reconstruction from other people's descriptions of the paper.".into(),
    );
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

fn details(entry: &Kind) -> String {
    let role = if entry.role == Role::Process { "process" } else { "procedure" };
    let mut lines = vec![wrapped(&format!("{} ({role}): {}.", entry.name, entry.summary), 2)];
    lines.extend(facts(entry).iter().map(|fact| wrapped(fact, 2)));
    let when = occasion(entry.name).filter(|_| entry.role != Role::Process);
    lines.extend(when.map(|when| wrapped(&format!("When to use it: {when}."), 2)));
    lines.push(String::new());
    for parameter in &entry.parameters {
        lines.push(format!(
            "  {} {}",
            parameter.name,
            default_of(parameter).map_or("(required)".into(), |default| format!("= {default}"))
        ));
        lines.push(wrapped(
            &format!("      {}. It takes {}.", parameter.help, allowed(parameter)),
            6,
        ));
        lines.extend(
            in_analyze(entry, parameter)
                .map(|value| format!("      In `harness analyze` it is {value}.")),
        );
    }
    lines.join("\n")
}

/// The recommended procedures, and then a line for each of the others.
fn guide(entries: &[Kind]) -> String {
    let link = |entry: &Kind| format!("[`{0}`](#{0})", entry.name);
    let mut page = String::from("\n## Which procedure\n\n| Start with | What it is |\n|---|---|\n");
    for entry in recommended(entries) {
        page += &format!("| {} | {} |\n", link(entry), entry.summary);
    }
    page += "\nThe rest are for special cases and for comparisons. A *rebuilt* one is a reconstruction from\n\
             second-hand descriptions, and its figures are not its authors'. Some methods are\n\
             [left out](../methods/further.md#left-out).\n\n\
             | Procedure | For | Basis | When to use it |\n|---|---|---|---|\n";
    for entry in procedures(entries) {
        let Some(when) = occasion(entry.name) else { continue };
        let targets = group(entry).trim_start_matches("Procedures for ");
        page += &format!("| {} | {targets} | {} | {when} |\n", link(entry), basis(entry));
    }
    page
}

fn reference(entries: &[Kind]) -> String {
    let mut page = String::from(
        "# Processes and procedures\n\nThis page is the output of `harness list --markdown`. Every procedure also takes `guarded`\n\
         (false in a study), which applies the checks of [`harness analyze`](../guides/interval.md).\n",
    );
    page += &guide(entries);
    for alike in entries.chunk_by(|a, b| group(a) == group(b)) {
        page += &format!("\n## {}\n", group(&alike[0]));
        for entry in alike {
            page += &format!(
                "\n### `{}`\n\n{}\n\n",
                entry.name,
                wrapped(format!("{}. {}", entry.summary, facts(entry).join(" ")).trim_end(), 0)
            );
            page += "| Parameter | Default | Meaning | Allowed |\n|---|---|---|---|\n";
            for parameter in entry.parameters.iter().filter(|parameter| parameter.name != "guarded")
            {
                let default = default_of(parameter)
                    .map_or("required".into(), |default| format!("`{default}`"));
                let [help, expects] = [parameter.help, &allowed(parameter)]
                    .map(|text| text.replace('|', "\\|").replace('*', "\\*"));
                page += &format!("| `{}` | {default} | {help} | {expects} |\n", parameter.name);
            }
        }
    }
    page.trim_end().into()
}

pub(super) fn run(arguments: &Arguments, registry: &Registry) -> Result<()> {
    let entries = registry.kinds();
    let Some(kind) = &arguments.kind else {
        return console::say(&if arguments.markdown {
            reference(&entries)
        } else {
            overview(&entries)
        });
    };
    let bed = bed_settings();
    let describe = |(group, setting): &(&str, Part)| {
        let settings = setting.settings.iter().map(|(name, value)| format!("\n  {name} = {value}"));
        format!(
            "{kind} (test bed, group {group}): the process `{}`{}",
            setting.kind,
            settings.collect::<String>()
        )
    };
    let settings = bed.iter().filter(|(_, setting)| setting.label == *kind).map(describe);
    let found: Vec<_> =
        entries.iter().filter(|entry| entry.name == kind).map(details).chain(settings).collect();
    if found.is_empty() {
        let labels = bed.iter().map(|(_, setting)| &*setting.label);
        let names: Vec<_> = entries.iter().map(|entry| entry.name).chain(labels).collect();
        return Err(Failure::input(format!(
            "there is no process or procedure `{kind}`; {}",
            suggestion(kind, &names)
        )));
    }
    console::say(&found.join("\n\n"))
}
