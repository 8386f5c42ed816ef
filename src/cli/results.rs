//! How `analyze` and `compare` give their results, and with what exit code.

use super::console;
use super::exit::Exit;
use super::options::{plot_path, refuse_overwriting};
use crate::analysis::{Answer, Requirement, Status, Unfinished, Verdict};
use crate::base::failure::Result;
use crate::report::plot;
use crate::system::files;
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub(super) struct Forms {
    /// Print CSV
    #[arg(long, conflicts_with_all = ["json", "markdown"])]
    csv: bool,
    /// Print JSON
    #[arg(long, conflicts_with = "markdown")]
    json: bool,
    /// Print Markdown, as for a pull request
    #[arg(long)]
    markdown: bool,
    /// Draw the result to this SVG, PNG or PDF file; a single series comes with its diagnostics
    #[arg(long, value_name = "FILE", value_parser = plot_path)]
    plot: Option<PathBuf>,
    /// Write one page with the conclusion, the figure, the table and the diagnostics
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
}

#[derive(Clone, Copy)]
pub(super) enum Form {
    Text,
    Csv,
    Json,
    Markdown,
    Svg,
    Html,
}

impl Forms {
    pub fn refuse_overwriting(&self, inputs: &[PathBuf]) -> Result<()> {
        refuse_overwriting(inputs, "--plot", self.plot.as_ref())?;
        refuse_overwriting(&[inputs, self.plot.as_slice()].concat(), "--html", self.html.as_ref())
    }

    /// Prints the one form that was asked for, and writes the files.
    pub fn give(&self, mut render: impl FnMut(Form) -> Result<String>) -> Result<()> {
        let asked =
            [(self.csv, Form::Csv), (self.json, Form::Json), (self.markdown, Form::Markdown)];
        let form =
            asked.into_iter().find(|(is_asked, _)| *is_asked).map_or(Form::Text, |(_, form)| form);
        console::say(render(form)?.trim_end_matches('\n'))?;
        if let Some(path) = &self.plot {
            plot::image::save(path, &render(Form::Svg)?)?;
        }
        self.html.iter().try_for_each(|path| files::write(path, render(Form::Html)?))
    }
}

/// A missed requirement comes first. A gate that passes undecided rows also passes unanswered ones,
/// unless they seem to miss it.
pub(super) fn exit<'a>(
    mut answers: impl Iterator<Item = &'a Answer> + Clone,
    requirement: &Requirement,
) -> Exit {
    let unfinished = answers.clone().filter_map(|answer| answer.unfinished);
    match answers.clone().filter_map(|answer| answer.verdict).max() {
        _ if unfinished.clone().any(|cause| cause == Unfinished::Interrupted) => Exit::Interrupted,
        Some(Verdict::Missed) => Exit::Regression,
        Some(_) if requirement.passes_undecided && !answers.clone().any(|own| own.seems_missed) => {
            Exit::Done
        }
        Some(Verdict::Undecided) => Exit::NoInterval,
        None if unfinished.count() > 0 => Exit::NoInterval,
        _ if answers.all(|answer| answer.status == Status::Ok) => Exit::Done,
        _ => Exit::NoInterval,
    }
}
