//! `harness merge`.

use super::{console, progress};
use crate::base::failure::Result;
use crate::experiment::{self, MergeOptions};
use crate::registry::Registry;
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The shards' folders
    #[arg(value_name = "DIR", required = true)]
    folders: Vec<PathBuf>,
    /// The folder for the whole study. Results of the same study in it are kept
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Merge what there is, even if shards are missing
    #[arg(long)]
    partial: bool,
    /// Discard the results in the output folder first
    #[arg(long)]
    fresh: bool,
}

pub(super) fn run(arguments: &Arguments, registry: &Registry) -> Result<()> {
    let options = MergeOptions { partial: arguments.partial, fresh: arguments.fresh };
    let control = progress::control(false);
    let results =
        experiment::merge(&arguments.folders, &arguments.out, options, registry, &control)?;
    console::say(&results.to_text())
}
