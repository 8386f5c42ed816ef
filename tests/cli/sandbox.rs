//! A scratch folder in which to run the program.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

/// Four cells that take a few milliseconds a replication.
pub const SMALL: &str = r#"
replications = 12
seed = 7
quantiles = [0.9]

[[process]]
kind = "mm1"
arrival_rate = [0.5, 0.6]
service_rate = 1

[[procedure]]
kind = "sqsts"

[[procedure]]
kind = "batch_means"
mean = true
samples = 5000
"#;

pub struct Sandbox(tempfile::TempDir);

#[derive(Debug)]
pub struct Output {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

impl From<std::process::Output> for Output {
    fn from(output: std::process::Output) -> Self {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self { code: output.status.code(), out: text(&output.stdout), err: text(&output.stderr) }
    }
}

impl Output {
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "\n{}\n{}", self.out, self.err);
        self
    }

    /// Checks both outputs for `text`, wherever its lines were broken.
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        let words: Vec<_> =
            self.out.split_whitespace().chain(self.err.split_whitespace()).collect();
        assert!(words.join(" ").contains(text), "no {text:?} in\n{}\n{}", self.out, self.err);
        self
    }

    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.out).unwrap()
    }
}

pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn files_under(root: &Path, folder: &Path, found: &mut BTreeMap<PathBuf, Vec<u8>>) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            files_under(root, &path, found);
        } else {
            found.insert(path.strip_prefix(root).unwrap().into(), fs::read(&path).unwrap());
        }
    }
}

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With `spec` as `s.toml`.
    pub fn with(spec: &str) -> Self {
        let sandbox = Self::new();
        sandbox.write("s.toml", spec);
        sandbox
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(&name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn copy_in(&self, folder: &str, to: &str) {
        self.files(repository(folder))
            .iter()
            .for_each(|(name, bytes)| self.write(Path::new(to).join(name), bytes));
    }

    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_harness"));
        command.args(shlex::split(line).unwrap()).current_dir(self.0.path());
        // The tests may themselves run under `nohup` or in the background, where signals are ignored.
        #[cfg(unix)]
        #[allow(unsafe_code)]
        // SAFETY: `signal` may be called between `fork` and `exec`.
        unsafe {
            std::os::unix::process::CommandExt::pre_exec(&mut command, || {
                for signal in [libc::SIGHUP, libc::SIGINT] {
                    libc::signal(signal, libc::SIG_DFL);
                }
                Ok(())
            });
        }
        command
    }

    pub fn harness(&self, line: &str) -> Output {
        self.command(line).output().unwrap().into()
    }

    #[track_caller]
    pub fn ok(&self, line: &str) -> Output {
        self.harness(line).exits(0)
    }

    /// Runs a shell script with `harness` on the path.
    #[cfg(unix)]
    pub fn shell(&self, script: &str) -> Output {
        let folder = Path::new(env!("CARGO_BIN_EXE_harness")).parent().unwrap();
        let path = format!("{}:{}", folder.display(), std::env::var("PATH").unwrap());
        Command::new("sh")
            .args(["-ec", script])
            .env("PATH", path)
            .current_dir(self.0.path())
            .output()
            .unwrap()
            .into()
    }

    pub fn files(&self, folder: impl AsRef<Path>) -> BTreeMap<PathBuf, Vec<u8>> {
        let root = self.path(folder);
        let mut found = BTreeMap::new();
        files_under(&root, &root, &mut found);
        found
    }

    #[track_caller]
    pub fn assert_same_bytes(&self, one: &str, other: &str) {
        let one = self.files(one);
        let other = self.files(other);
        assert_eq!(one.keys().collect::<Vec<_>>(), other.keys().collect::<Vec<_>>());
        one.iter()
            .for_each(|(name, bytes)| assert!(*bytes == other[name], "{} differs", name.display()));
    }

    pub fn column(&self, file: &str, name: &str) -> Vec<String> {
        let mut reader = csv::Reader::from_path(self.path(file)).unwrap();
        let index = reader
            .headers()
            .unwrap()
            .iter()
            .position(|column| column == name)
            .unwrap_or_else(|| panic!("no column {name}"));
        reader.records().map(|row| row.unwrap()[index].to_owned()).collect()
    }

    pub fn numbers(&self, file: &str, name: &str) -> Vec<f64> {
        self.column(file, name).iter().map(|text| text.parse().unwrap()).collect()
    }
}
