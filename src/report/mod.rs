//! Tables, plots and the page that holds them.

mod answers;
pub(crate) mod check;
mod csv_files;
mod findings;
mod html;
mod latex;
pub(crate) mod numbers;
pub(crate) mod plot;
pub(crate) mod sheet;
mod tables;
pub(crate) mod terminal;

use crate::base::failure::Result;
use crate::evaluate::Evaluation;
use crate::registry::Registry;
use crate::system::files;
use sheet::Sheet;
use std::path::Path;

pub(crate) const PAGE: &str = "report.html";

/// Every file that a report may have, apart from its plots.
const FILES: [&str; 7] = [
    "summary.csv",
    "comparison.csv",
    "tables/results.md",
    "tables/results.tex",
    "tables/comparison.md",
    "tables/comparison.tex",
    PAGE,
];

fn file_names() -> impl Iterator<Item = String> {
    FILES.map(String::from).into_iter().chain(plot::NAMES.map(|name| format!("plots/{name}.svg")))
}

/// A file in `folder` that a report would replace.
pub(crate) fn file_in_the_way(folder: &Path) -> Option<String> {
    file_names().find(|name| folder.join(name).exists())
}

/// Removes the report, which must not outlast the results that it describes.
pub(crate) fn remove(folder: &Path) -> Result<()> {
    file_names().try_for_each(|name| files::remove(&folder.join(name)))
}

/// Writes all that derives from the stored replications, and removes what no longer applies.
pub(crate) fn write(
    folder: &Path,
    evaluation: &Evaluation,
    zipped: Option<usize>,
    registry: &Registry,
) -> Result<()> {
    let results = tables::results(evaluation);
    let comparison = tables::comparison(evaluation);
    let plots = plot::of_study(evaluation, zipped.or(evaluation.weakest_cell()), registry);
    let joined = |sheets: &[Sheet], render: fn(&Sheet) -> String| {
        (!sheets.is_empty())
            .then(|| sheets.iter().map(render).collect::<Vec<_>>().join("\n").into_bytes())
    };
    let contents = [
        Some(csv_files::summary(evaluation)),
        csv_files::comparison(evaluation),
        joined(&results, Sheet::to_markdown),
        joined(&results, Sheet::to_latex),
        joined(&comparison, Sheet::to_markdown),
        joined(&comparison, Sheet::to_latex),
        Some(html::page(evaluation, &results, &plots).into_bytes()),
    ];
    let drawings = plots.map(|plot| plot.map(|plot| plot.svg.into_bytes()));
    for (name, bytes) in file_names().zip(contents.into_iter().chain(drawings)) {
        let path = folder.join(name);
        bytes.map_or_else(|| files::remove(&path), |bytes| files::write(&path, bytes))?;
    }
    Ok(())
}
