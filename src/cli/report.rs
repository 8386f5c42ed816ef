//! `harness report`.

use super::{console, progress};
use crate::base::failure::Result;
use crate::experiment;
use crate::registry::Registry;
use crate::report::{plot::image::FORMATS, write_images};
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A result folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The cell for the zip plot [default: the one with the weakest coverage]
    #[arg(long, value_name = "K")]
    cell: Option<usize>,
    /// Write the plots in these formats too. Later runs keep them up to date
    #[arg(long, value_name = "FORMATS", value_delimiter = ',', value_parser = FORMATS)]
    plots: Vec<String>,
}

pub(super) fn run(arguments: &Arguments, registry: &Registry) -> Result<()> {
    let control = progress::control(false);
    let results = experiment::report(&arguments.folder, arguments.cell, registry, &control)?;
    for format in &arguments.plots {
        write_images(&arguments.folder, format)?;
    }
    console::say(&results.to_text())
}
