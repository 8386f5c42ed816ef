//! `harness merge`.

use crate::Registry;
use crate::failure::{Failure, Result};
use crate::study::folder::Run;
use crate::study::merge::Merger;
use crate::system::{console, files};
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
    let (present, absent): (Vec<_>, Vec<_>) =
        arguments.folders.iter().partition(|folder| Run::exists(folder));
    let first = present.first().copied().unwrap_or(&arguments.folders[0]);
    let mut merger = Merger::new(first, Run::load(first)?);
    for folder in present.iter().skip(1) {
        merger.add(folder, Run::load(folder)?)?;
    }
    for folder in absent {
        console::notify(&format!("warning: {} holds no results", folder.display()));
    }
    let out = &arguments.out;
    let keeps_out = !arguments.fresh && Run::exists(out);
    // Locked before it is read, so that no run can add to it in between.
    let locked = keeps_out.then(|| super::run::claim(out, false)).transpose()?;
    if keeps_out {
        let remedy = |failure: Failure| Failure {
            message: format!("{}, or pass --fresh to replace the output folder", failure.message),
            ..failure
        };
        merger.add(out, Run::load(out)?).map_err(remedy)?;
    }
    if let Some(missing) = merger.missing().filter(|_| !arguments.partial) {
        return Err(Failure::input(format!(
            "{missing}. Run what is missing and merge again, or pass --partial"
        )));
    }
    if arguments.fresh && present.iter().any(|folder| files::same_place(folder, out)) {
        return Err(Failure::input(
            "--fresh would discard one of the shards; choose another --out",
        ));
    }
    let (folder, run) =
        (locked.map_or_else(|| super::run::claim(out, arguments.fresh), Ok)?, merger.finish());
    folder.save_new(&run)?;
    super::report::publish(&folder, &run, None, registry)
}
