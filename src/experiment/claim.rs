//! Taking a folder for results without harming what is in it.

use crate::base::Control;
use crate::base::failure::{Failure, Result};
use crate::base::{Keyword, message};
use crate::report;
use crate::study::Run;
use crate::study::folder::Folder;
use std::path::Path;

/// Locks the folder at `path`, which must not hold someone else's files under our names.
pub(crate) fn claim(path: &Path, fresh: bool, control: &Control) -> Result<Folder> {
    let folder = Folder::lock(path, control)?;
    if fresh {
        report::remove(path)?;
        folder.clear()?;
    } else if let Some(name) = report::file_in_the_way(path).filter(|_| !Run::exists(path)) {
        return Err(Failure::input(message!(
            path.display().to_string(),
            " has a {name} but no stored run; choose another ",
            Keyword::Out,
            ", or pass ",
            Keyword::Fresh,
            " to replace it"
        )));
    }
    Ok(folder)
}

pub(crate) fn refusal(path: &Path, conflict: &str) -> Failure {
    Failure::input(message!(
        path.display().to_string(),
        " holds results that this run must not mix with: {conflict}.\n\
         To compare with them, use `harness check`. To keep both, choose another ",
        Keyword::Out,
        ". To discard them, pass ",
        Keyword::Fresh,
        "."
    ))
}
