//! `report.html`: one page that needs no other file.

use super::plot::Plot;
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

pub(super) fn page(
    evaluation: &Evaluation,
    scorecard: &[Sheet],
    results: &[Sheet],
    plots: &[Option<Plot>],
) -> String {
    let design = evaluation.design();
    let (heat_map, plots) = (&plots[0], plots[1..].iter().flatten().collect::<Vec<_>>());
    let values = context! {
            title => design.title,
            scale => format!("{}, {}, seed {}", counted(design.cells.len(), "cell"), counted(evaluation.run.done().1, "replication"), design.seed),
            version => evaluation.run.versions.program,
            verdict => findings::verdict(evaluation),
            has_published => evaluation.comparison.is_some(),
            differences => tables::compared(evaluation, "", &[Verdict::Differs, Verdict::Misprint]),
            notable => findings::notable(evaluation),
            settings => [settings(&design.processes, "Process"), settings(&design.procedures, "Procedure")],
    scorecard, heat_map, script => include_str!("page.js"),
            results,
            plots,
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
