//! `harness analyze`.

use super::analysis_options::{ANALYZING, AnalysisOptions, as_flag};
use super::console;
use super::exit::Exit;
use super::results::{self, Form, Forms};
use super::simulators::Simulators;
use crate::analysis::{self, Input};
use crate::base::failure::Result;
use crate::registry::Registry;
use crate::report::answer_table;
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The data: one long run, a file for each replication, a folder of those, or - for standard input
    #[arg(id = "data", value_name = "FILE", required_unless_present = "run")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    options: AnalysisOptions<ANALYZING>,
    #[command(flatten)]
    simulators: Simulators,
    #[command(flatten)]
    forms: Forms,
}

pub(super) fn run(arguments: &Arguments, registry: &Registry) -> Result<Exit> {
    let (request, reading) = arguments.options.0.clone().finish()?;
    arguments.forms.refuse_overwriting(&arguments.files)?;
    let control = || arguments.simulators.control();
    let analysis = match arguments.simulators.models()? {
        Some(models) => analysis::analyze_runs(models, reading, &request, registry, &control()),
        None => {
            let input = Input::files(&arguments.files, reading);
            let is_stream =
                |path: &PathBuf| path.as_os_str() == "-" || !path.is_file() && !path.is_dir();
            let has_streams = arguments.files.iter().any(is_stream);
            analysis::run(
                if has_streams { input.watched_by(control()) } else { input },
                &request,
                registry,
            )
        }
    };
    let mut analysis = analysis?.spelled(as_flag);
    console::remark_on(analysis.remarks());
    arguments.forms.give(|form| {
        Ok(match form {
            Form::Text => analysis.to_text(),
            Form::Csv => String::from_utf8_lossy(&answer_table::csv(analysis.answers())).into(),
            Form::Json => analysis.to_json(),
            Form::Markdown => analysis.to_markdown(),
            Form::Svg => analysis.to_svg()?,
            Form::Html => analysis.to_html(),
        })
    })?;
    Ok(results::exit(analysis.answers().iter(), &request.requirement))
}
