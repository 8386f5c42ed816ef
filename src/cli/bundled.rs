//! The specs that ship inside the program, with the files that they need.

use include_dir::{Dir, include_dir};

static EXPERIMENTS: Dir = include_dir!("$CARGO_MANIFEST_DIR/experiments");

macro_rules! example {
    ($folder:literal, $($name:literal),+) => {
        &[$(($name, include_str!(concat!("../../examples/", $folder, "/", $name)))),+]
    };
}

/// Each is a spec, followed by its programs.
const EXAMPLES: [&[File]; 3] = [
    example!("python", "python_procedure.toml", "batch_quantiles.py", "harness_bridge.py"),
    example!("python", "simpy_model.toml", "simpy_queue.py"),
    example!("r", "r_procedure.toml", "batch_means.R", "steady_harness.R"),
];

/// A path relative to the spec, and the contents.
pub(super) type File = (&'static str, &'static str);

pub(super) struct Bundle {
    pub name: &'static str,
    pub spec: &'static str,
    pub companions: Vec<File>,
}

fn files(folder: &'static Dir) -> impl Iterator<Item = File> {
    folder.files().filter_map(|file| file.path().to_str().zip(file.contents_utf8()))
}

pub(super) fn all() -> Vec<Bundle> {
    let bundle = |(path, spec): File, companions| {
        Some(Bundle { name: path.strip_suffix(".toml")?, spec, companions })
    };
    let tables = |spec: &str| {
        EXPERIMENTS
            .dirs()
            .flat_map(files)
            .filter(|(path, _)| spec.contains(&format!("\"{path}\"")))
            .collect()
    };
    let experiments = files(&EXPERIMENTS).filter_map(|file| bundle(file, tables(file.1)));
    experiments
        .chain(EXAMPLES.iter().filter_map(|files| bundle(files[0], files[1..].to_vec())))
        .collect()
}

pub(super) fn names() -> Vec<&'static str> {
    all().iter().map(|bundle| bundle.name).collect()
}
