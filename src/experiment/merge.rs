//! Joining result folders into one.

use super::claim::claim;
use super::results::Results;
use crate::base::failure::{Failure, Result};
use crate::base::{Control, Notice};
use crate::base::{Keyword, message};
use crate::registry::Registry;
use crate::study::Run;
use crate::study::archive::{self, IfChanged};
use crate::study::merge::Merger;
use crate::system::files;
use std::path::Path;

/// The options of `harness merge`.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct MergeOptions {
    /// Whether to merge what there is, even if shards are missing.
    pub partial: bool,
    /// Whether to discard the results in the output folder first.
    pub fresh: bool,
}

/// Joins the shards in `folders`, and any results of the same study in `out`, into `out`.
///
/// It refuses shards of another spec, seed or code, and never starts a spec's commands.
pub fn merge(
    folders: &[impl AsRef<Path>],
    out: impl AsRef<Path>,
    options: MergeOptions,
    registry: &Registry,
    control: &Control,
) -> Result<Results> {
    let out = out.as_ref();
    let (present, absent): (Vec<&Path>, Vec<&Path>) =
        folders.iter().map(AsRef::as_ref).partition(|folder| Run::exists(folder));
    let first = present.first().or(absent.first());
    let first =
        first.ok_or_else(|| Failure::input("there are no folders to merge; name at least one"))?;
    let mut merger = Merger::new(first, Run::load(first)?, registry);
    for folder in present.iter().skip(1) {
        control.check()?;
        merger.add(folder, Run::load(folder)?)?;
    }
    for folder in &absent {
        control.tell(Notice::Warning(format!("{} holds no results", folder.display())));
    }
    let keeps_out = !options.fresh && Run::exists(out);
    // Locked before it is read, so that no run can add to it in between.
    let locked = keeps_out.then(|| claim(out, false, control)).transpose()?;
    if keeps_out {
        let remedy = |failure: Failure| Failure {
            message: message!(
                failure.message,
                ", or pass ",
                Keyword::Fresh,
                " to replace the output folder"
            ),
            ..failure
        };
        merger.add(out, Run::load(out)?).map_err(remedy)?;
    }
    if let Some(missing) = merger.missing().filter(|_| !options.partial) {
        return Err(Failure::input(message!(
            "{missing}. Run what is missing and merge again, or pass ",
            Keyword::Partial
        )));
    }
    if options.fresh && present.iter().any(|folder| files::same_place(folder, out)) {
        return Err(Failure::input(message!(
            Keyword::Fresh,
            " would discard one of the shards; choose another ",
            Keyword::Out
        )));
    }
    let folder = locked.map_or_else(|| claim(out, options.fresh, control), Ok)?;
    let run = merger.finish();
    folder.save_new(&run)?;
    let mut design = run.design.clone();
    if archive::locate(first, &mut design, IfChanged::UseCopies, control).is_ok() {
        archive::write(out, &design)?;
    }
    Results::publish(&folder, run, None, registry)
}
