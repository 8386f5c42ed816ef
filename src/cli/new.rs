//! `harness new`.

use super::bundled::{self, Bundle};
use super::console::{self, shell_quoted};
use crate::base::failure::{Failure, Result};
use crate::base::text::suggestion;
use crate::system::files;
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The spec to write; .toml is added
    name: PathBuf,
    /// Copy this bundled spec, with the files that it needs; `harness list` names them
    #[arg(long, value_name = "SPEC")]
    from: Option<String>,
}

pub(super) fn run(arguments: &Arguments) -> Result<()> {
    let bundle = match &arguments.from {
        None => Bundle { name: "", spec: include_str!("starter.toml"), companions: Vec::new() },
        Some(name) => bundled::all()
            .into_iter()
            .find(|bundle| bundle.name == name.trim_end_matches(".toml"))
            .ok_or_else(|| {
                Failure::input(format!(
                    "there is no bundled spec `{name}`; {}",
                    suggestion(name, &bundled::names())
                ))
            })?,
    };
    let name = &arguments.name;
    let path = if name.extension().is_some_and(|ending| ending == "toml") {
        name.clone()
    } else {
        name.with_added_extension("toml")
    };
    if path.symlink_metadata().is_ok() {
        return Err(Failure::input(format!(
            "{} exists already; choose another name",
            path.display()
        )));
    }
    files::write(&path, bundle.spec)?;
    console::say(&format!("Wrote {}", path.display()))?;
    for (name, contents) in bundle.companions {
        let path = path.with_file_name(name);
        if !path.exists() {
            files::write(&path, contents)?;
            console::say(&format!("Wrote {}", path.display()))?;
        } else if std::fs::read(&path).ok().as_deref() != Some(contents.as_bytes()) {
            console::notify(&format!(
                "warning: kept your {}, which is not the bundled one",
                path.display()
            ));
        }
    }
    console::say(&format!("Try it with: harness run {} --replications 20", shell_quoted(&path)))
}
