//! `harness analyze`.

use super::analysis_options::{AnalysisOptions, as_flag};
use super::console;
use super::exit::Exit;
use super::options::{plot_path, refuse_overwriting};
use crate::analysis::{self, Input, Status};
use crate::base::failure::{Failure, Result};
use crate::registry::Registry;
use crate::report::{answer_table, plot};
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The data: one long run, a file for each replication, or - for standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    options: AnalysisOptions<true>,
    /// Print CSV
    #[arg(long, conflicts_with = "json", help_heading = "Output")]
    csv: bool,
    /// Print JSON
    #[arg(long, help_heading = "Output")]
    json: bool,
    /// Draw the series, the interval and the diagnostics to this SVG, PNG or PDF file
    #[arg(long, value_name = "FILE", value_parser = plot_path, help_heading = "Output")]
    plot: Option<PathBuf>,
}

pub(super) fn run(arguments: &Arguments, registry: &Registry) -> Result<Exit> {
    let (request, reading) = arguments.options.0.clone().finish()?;
    refuse_overwriting(&arguments.files, arguments.plot.as_ref())?;
    let selection = &request.selection;
    let has_rows = reading.all_columns
        || !selection.groups.is_empty()
        || !selection.further_columns.is_empty();
    if has_rows && arguments.plot.is_some() {
        return Err(Failure::input("--plot draws one series; choose it with --column and --where"));
    }
    let mut analysis = analysis::run(Input::files(&arguments.files, reading), &request, registry)?
        .spelled(as_flag);
    console::remark_on(analysis.remarks());
    match (arguments.csv, arguments.json) {
        (true, _) => console::emit(&answer_table::csv(analysis.answers())).map(drop)?,
        (_, true) => console::say(&analysis.to_json())?,
        _ => console::say(&analysis.to_text())?,
    }
    if let Some(path) = &arguments.plot {
        plot::image::save(path, &analysis.to_svg()?)?;
    }
    let is_complete = analysis.answers().iter().all(|answer| answer.status == Status::Ok);
    Ok(if is_complete { Exit::Done } else { Exit::NoInterval })
}
