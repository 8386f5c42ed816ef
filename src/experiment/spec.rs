//! A checked spec, from a file, a string or values.

use crate::base::failure::Result;
use crate::base::{Control, Value};
use crate::evaluate::published;
use crate::registry::Registry;
use crate::spec::{self, Study};
use crate::study::Run;
use crate::study::archive::{self, IfChanged};
use crate::study::folder::MANIFEST;
use crate::system::files;
use std::path::{Path, PathBuf};

/// A study's processes, procedures and goals. `docs/reference/specs.md` gives the keys.
#[derive(Clone)]
pub struct Spec {
    pub(super) study: Study,
    pub(super) registry: Registry,
    pub(super) path: Option<PathBuf>,
    /// Whether it comes from a result folder.
    pub(super) is_stored: bool,
}

impl Spec {
    /// Reads a TOML file. Paths and commands in it are relative to its folder.
    ///
    /// The `run.toml` of a result folder gives the study that is stored there.
    pub fn from_path(path: impl AsRef<Path>, registry: &Registry) -> Result<Self> {
        let path = path.as_ref();
        let text = files::read_text(path)?;
        if path.ends_with(MANIFEST) && text.lines().any(|line| line.starts_with("format_version")) {
            let folder = path.parent().unwrap_or(path);
            let mut design = Run::load_design(folder)?.0.design;
            archive::locate(folder, &mut design, IfChanged::UseCopies, &Control::default())?;
            return Ok(Self {
                is_stored: true,
                ..Self::new(Study::of(design, registry)?, None, registry)?
            });
        }
        Self::new(spec::from_text(&text, path, registry)?, Some(path.into()), registry)
    }

    /// Reads TOML as if it were the file `name`.toml in the working folder.
    pub fn from_toml(name: &str, text: &str, registry: &Registry) -> Result<Self> {
        let path = format!("{name}.toml");
        Self::new(spec::from_text(text, path.as_ref(), registry)?, None, registry)
    }

    /// The same from the keys and values of the TOML's top level.
    pub fn from_values(name: &str, keys: &[(&str, Value)], registry: &Registry) -> Result<Self> {
        let line = |(key, value): &(&str, Value)| format!("{} = {value}\n", Value::from(*key));
        Self::from_toml(name, &keys.iter().map(line).collect::<String>(), registry)
    }

    fn new(study: Study, path: Option<PathBuf>, registry: &Registry) -> Result<Self> {
        published::read(&study.design)?;
        Ok(Self { study, registry: registry.clone(), path, is_stored: false })
    }

    /// The shell commands that running it starts. A spec with any is code.
    pub fn commands(&self) -> Vec<String> {
        self.study.design.commands()
    }
}
