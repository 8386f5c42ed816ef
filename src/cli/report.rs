//! `harness report`.

use crate::evaluate::Evaluation;
use crate::failure::{Failure, Result};
use crate::spec::{Cell, Design};
use crate::study::folder::{Folder, Run};
use crate::system::console;
use crate::{Registry, report};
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
    // Lock only a folder that is ours; for any other, loading says what is wrong.
    let folder =
        Run::exists(&arguments.folder).then(|| Folder::lock(&arguments.folder)).transpose()?;
    let run = Run::load(&arguments.folder)?;
    arguments.cell.map(|index| find_cell(&run.design, index)).transpose()?;
    folder.map_or(Ok(()), |folder| publish(&folder, &run, arguments.cell, registry))
}

pub(super) fn find_cell(design: &Design, index: usize) -> Result<&Cell> {
    let last = design.cells.len() - 1;
    design.cells.get(index).ok_or_else(|| {
        Failure::input(format!(
            "there is no cell {index}; they are numbered 0 to {last}, as in summary.csv"
        ))
    })
}

/// Writes the report and prints the table.
pub(super) fn publish(
    folder: &Folder,
    run: &Run,
    zipped: Option<usize>,
    registry: &Registry,
) -> Result<()> {
    let evaluation = Evaluation::new(run)?;
    report::write(&folder.path, &evaluation, zipped, registry)?;
    console::say(&report::terminal::results(&evaluation, &folder.path))
}
