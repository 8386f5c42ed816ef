//! `harness report`.

use super::{console, progress};
use crate::base::failure::Result;
use crate::experiment;
use crate::registry::Registry;
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A result folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The cell for the zip plot [default: the one with the weakest coverage]
    #[arg(long, value_name = "K")]
    cell: Option<usize>,
}

pub(super) fn run(arguments: &Arguments, registry: &Registry) -> Result<()> {
    let control = progress::control(false);
    console::say(
        &experiment::report(&arguments.folder, arguments.cell, registry, &control)?.to_text(),
    )
}
