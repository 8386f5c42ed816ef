//! Tables, plots and the page that holds them.

mod analysis_page;
pub(crate) mod answer_table;
mod answers;
pub(crate) mod check;
mod comparison;
mod csv_files;
mod digest;
mod findings;
mod html;
mod latex;
mod notable;
pub(crate) mod numbers;
mod parts;
pub(crate) mod plot;
mod references;
mod scorecard;
pub(crate) mod sheet;
mod tables;
pub(crate) mod terminal;

use crate::base::failure::Result;
use crate::evaluate::Evaluation;
use crate::registry::Registry;
use crate::system::files;
use sheet::Sheet;
use std::path::{Path, PathBuf};

pub(crate) const PAGE: &str = "report.html";

const REFERENCES: &str = "references.bib";

/// Every file that a report may have, apart from its plots.
const FILES: [&str; 14] = [
    "scorecard.csv",
    "tables/scorecard.md",
    "tables/scorecard.tex",
    "summary.csv",
    "comparison.csv",
    "tables/results.md",
    "tables/results.tex",
    "tables/comparison.md",
    "tables/comparison.tex",
    "tables/variance.md",
    "tables/variance.tex",
    "pairs.csv",
    REFERENCES,
    PAGE,
];

fn file_names() -> impl Iterator<Item = String> {
    FILES.map(String::from).into_iter().chain(plot::NAMES.map(|name| format!("plots/{name}.svg")))
}

/// Whether `name` is the user's own bibliography, as in the folder of a paper. It is left alone.
fn is_users(folder: &Path, name: &str) -> bool {
    name == REFERENCES
        && std::fs::read(folder.join(name))
            .is_ok_and(|text| !text.starts_with(references::OPENING.as_bytes()))
}

/// A file in `folder` that a report would replace.
pub(crate) fn file_in_the_way(folder: &Path) -> Option<String> {
    file_names().find(|name| folder.join(name).exists() && !is_users(folder, name))
}

/// Removes the report, which must not outlast the results that it describes.
pub(crate) fn remove(folder: &Path) -> Result<()> {
    file_names()
        .filter(|name| !is_users(folder, name))
        .try_for_each(|name| files::remove(&folder.join(name)))
}

/// Writes all that derives from the stored replications, and removes what no longer applies.
pub(crate) fn write(
    folder: &Path,
    evaluation: &Evaluation,
    zipped: Option<usize>,
    check: Option<&check::CheckReport>,
    registry: &Registry,
) -> Result<()> {
    let variances = tables::variances(evaluation);
    let results = tables::results(evaluation);
    let scorecard = scorecard::sheets(evaluation);
    let comparison = tables::comparison(evaluation);
    let plots = plot::of_study(evaluation, zipped.or(evaluation.weakest_cell()), registry);
    let joined = |sheets: &[Sheet], render: fn(&Sheet) -> String| {
        (!sheets.is_empty())
            .then(|| sheets.iter().map(render).collect::<Vec<_>>().join("\n").into_bytes())
    };
    let shown = html::Contents {
        scorecard: &scorecard,
        results: &results,
        variances: &variances,
        plots: &plots,
        check,
    };
    let contents = [
        scorecard::csv(evaluation),
        joined(&scorecard, Sheet::to_markdown),
        joined(&scorecard, Sheet::to_latex),
        Some(csv_files::summary(evaluation)),
        csv_files::comparison(evaluation),
        joined(&results, Sheet::to_markdown),
        joined(&results, Sheet::to_latex),
        joined(&comparison, Sheet::to_markdown),
        joined(&comparison, Sheet::to_latex),
        joined(&variances, Sheet::to_markdown),
        joined(&variances, Sheet::to_latex),
        scorecard::pairs_csv(evaluation),
        Some(references::bibliography(evaluation.design(), registry).into_bytes()),
        Some(html::page(evaluation, shown).into_bytes()),
    ];
    let drawings = plots.map(|plot| plot.map(|plot| plot.svg.into_bytes()));
    for (name, bytes) in file_names()
        .zip(contents.into_iter().chain(drawings))
        .filter(|(name, _)| !is_users(folder, name))
    {
        let path = folder.join(name);
        bytes.map_or_else(|| files::remove(&path), |bytes| files::write(&path, bytes))?;
    }
    // An image must not show other results than the plot beside it.
    let is_in_use = |format: &&str| images(folder, format).any(|(_, image)| image.exists());
    plot::image::FORMATS
        .into_iter()
        .filter(is_in_use)
        .try_for_each(|format| write_images(folder, format))
}

/// Where each plot is, and where its image in `format` would be.
fn images(folder: &Path, format: &str) -> impl Iterator<Item = (PathBuf, PathBuf)> {
    let paths = move |name| {
        ["svg", format].map(|ending| folder.join(format!("plots/{name}.{ending}"))).into()
    };
    plot::NAMES.into_iter().map(paths)
}

/// Writes each plot of a report again in `format`.
pub(crate) fn write_images(folder: &Path, format: &str) -> Result<()> {
    for (source, image) in images(folder, format) {
        if source.exists() {
            plot::image::save(&image, &files::read_text(&source)?)?;
        } else {
            files::remove(&image)?;
        }
    }
    Ok(())
}
