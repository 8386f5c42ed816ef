//! `harness analyze`.

use super::analysis_options::{ANALYZING, AnalysisOptions, as_flag};
use super::console;
use super::exit::Exit;
use super::results::{self, Form, Forms};
use crate::analysis::{self, Input};
use crate::base::failure::Result;
use crate::registry::Registry;
use crate::report::answer_table;
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The data: one long run, a file for each replication, or - for standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    options: AnalysisOptions<ANALYZING>,
    #[command(flatten)]
    forms: Forms,
}

pub(super) fn run(arguments: &Arguments, registry: &Registry) -> Result<Exit> {
    let (request, reading) = arguments.options.0.clone().finish()?;
    arguments.forms.refuse_overwriting(&arguments.files)?;
    let mut analysis = analysis::run(Input::files(&arguments.files, reading), &request, registry)?
        .spelled(as_flag);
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
