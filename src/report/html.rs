//! `report.html`: one page that needs no other file.

use super::check::CheckReport;
use super::plot::{NAMES, Plot};
use super::sheet::{Sheet, Text};
use super::{findings, tables};
use crate::base::text::counted;
use crate::evaluate::Evaluation;
use crate::evaluate::comparison::Verdict;
use crate::spec::Part;
use minijinja::{Environment, context};

fn settings(parts: &[Part], heading: &str) -> Sheet {
    let line = |part: &Part| {
        let pairs: Vec<_> =
            part.settings.iter().map(|(name, value)| format!("{name} = {value}")).collect();
        [part.name(), part.kind.clone(), pairs.join(", ")].map(Text::from).to_vec()
    };
    Sheet::new("", &[heading, "Kind", "Parameters"], parts.iter().map(line).collect())
}

/// The tables and plots of a report.
pub(super) struct Contents<'c> {
    pub scorecard: &'c [Sheet],
    pub results: &'c [Sheet],
    pub variances: &'c [Sheet],
    /// In the order of their names.
    pub plots: &'c [Option<Plot>],
    pub check: Option<&'c CheckReport<'c>>,
}

pub(super) fn page(evaluation: &Evaluation, contents: Contents) -> String {
    let Contents { scorecard, results, variances, plots, check } = contents;
    let design = evaluation.design();
    let changes = check.map(CheckReport::plot);
    let wanted = match evaluation.comparison {
        Some(_) => ["coverage", "heat_map", "half_length"].as_slice(),
        None => &["variance", "heat_map", "coverage", "half_length"],
    };
    let drawn =
        |name: &&str| NAMES.iter().position(|own| own == name).filter(|&at| plots[at].is_some());
    let first = wanted.iter().find_map(drawn).filter(|_| check.is_none());
    let others = plots.iter().enumerate().filter(|(at, _)| Some(*at) != first);
    let count = tables::replications(evaluation.cells().map(|cell| cell.2));
    let values = context! {
        title => design.title,
        scale => format!("{}, {count}, seed {}", counted(design.cells.len(), "cell"), design.seed),
        version => evaluation.run.versions.program,
        verdict => check.map_or_else(|| findings::conclusion(evaluation), |check| vec![check.headline()]),
        details => check.map_or_else(|| findings::details(evaluation), CheckReport::remarks),
        first_plot => changes.as_ref().or(first.and_then(|at| plots[at].as_ref())),
        checks => check.map(|check| check.sheets(false)),
        has_published => evaluation.comparison.is_some(),
        differences => tables::compared(evaluation, "", &[Verdict::Differs, Verdict::Misprint]),
        notable => super::notable::notable(evaluation),
        settings => [settings(&design.processes, "Process"), settings(&design.procedures, "Procedure")],
        scorecard,
        scorecard_key => super::scorecard::KEY,
        footnote => results.iter().find_map(Sheet::footnote),
        script => include_str!("page.js"),
        results,
        variances,
        plots => others.filter_map(|(_, plot)| plot.as_ref()).collect::<Vec<_>>(),
    };
    render(
        concat!(
            include_str!("table.html"),
            include_str!("page_top.html"),
            include_str!("page.html")
        ),
        values,
    )
}

pub(super) fn render(template: &str, values: minijinja::Value) -> String {
    // The name's ending turns on HTML escaping.
    Environment::new()
        .render_named_str("report.html", template, values)
        .expect("the template is valid")
}
