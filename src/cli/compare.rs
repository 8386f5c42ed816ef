//! `harness compare`.

use super::analysis_options::{AnalysisOptions, COMPARING, as_flag};
use super::console;
use super::exit::Exit;
use super::results::{self, Form, Forms};
use super::simulators::Simulators;
use crate::analysis::{self, Input, System};
use crate::base::failure::Result;
use crate::registry::Registry;
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A file for each system, or a folder of its replications; the first is the baseline. Or one
    /// table, in which --group names the systems
    #[arg(id = "data", value_name = "SYSTEM", required_unless_present = "run")]
    systems: Vec<PathBuf>,
    #[command(flatten)]
    options: AnalysisOptions<COMPARING>,
    #[command(flatten)]
    simulators: Simulators,
    #[command(flatten)]
    forms: Forms,
}

pub(super) fn run(arguments: &Arguments, registry: &Registry) -> Result<Exit> {
    let (request, reading) = arguments.options.0.clone().finish()?;
    let systems = System::at(&arguments.systems)?;
    let files: Vec<PathBuf> = systems.iter().flat_map(|system| system.files.clone()).collect();
    arguments.forms.refuse_overwriting(&files)?;
    let input = |System { name, files }| (name, Input::files(files, reading.clone()));
    let systems = systems.into_iter().map(input).collect();
    let comparison = match arguments.simulators.models()? {
        Some(models) => analysis::compare_runs(
            models,
            reading,
            &request,
            registry,
            &arguments.simulators.control(),
        ),
        None => analysis::compare(systems, &request, registry),
    };
    let comparison = comparison?.spelled(as_flag);
    console::remark_on(comparison.remarks());
    arguments.forms.give(|form| {
        Ok(match form {
            Form::Text => comparison.to_text(),
            Form::Csv => String::from_utf8_lossy(&comparison.to_csv()).into(),
            Form::Json => comparison.to_json(),
            Form::Markdown => comparison.to_markdown(),
            Form::Svg => comparison.to_svg(),
            Form::Html => comparison.to_html(),
        })
    })?;
    Ok(results::exit(comparison.rows().iter().map(|row| &row.answer), &request.requirement))
}
