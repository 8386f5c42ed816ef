//! Options that several commands share, and the parsers of their values.

use crate::base::Value;
use crate::base::failure::{Failure, Result};
use crate::base::parameters::MAX_COUNT;
use crate::base::text::grouped;
use crate::experiment::{Options, Shard};
use crate::spec::{self, MAX_REPLICATIONS, MAX_SEED};
use crate::system::files;
use crate::system::resources::parse_memory;
use std::path::PathBuf;

pub(super) fn pair(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=')
        .map(|(key, value)| (key.trim().into(), value.trim().into()))
        .ok_or("write it as name=value")
}

pub(super) fn setting(text: &str) -> Result<(String, Value), &'static str> {
    pair(text).map(|(key, value)| (key, spec::parse_value(&value)))
}

/// A whole number such as `1000`, `1_000` or `1e3`.
pub(super) fn count<const LEAST: usize, const MOST: usize>(text: &str) -> Result<usize, String> {
    count_within(LEAST, MOST, text)
}

pub(super) fn count_from(least: usize, text: &str) -> Result<usize, String> {
    count_within(least, MAX_COUNT, text)
}

fn count_within(least: usize, most: usize, text: &str) -> Result<usize, String> {
    let number = text
        .replace('_', "")
        .parse()
        .ok()
        .filter(|x: &f64| x.fract() == 0.0 && (least as f64..=most as f64).contains(x));
    number
        .map(|x| x as usize)
        .ok_or_else(|| format!("give a whole number from {} to {}", grouped(least), grouped(most)))
}

/// `0.02` or `2%`.
pub(super) fn fraction(text: &str) -> Result<f64, &'static str> {
    let number = match text.strip_suffix('%') {
        Some(percent) => format!("{}e-2", percent.trim()).parse(),
        None => text.parse(),
    };
    number
        .ok()
        .filter(|x: &f64| *x >= 0.0 && x.is_finite())
        .ok_or("give a positive number such as 0.02, or a percentage such as 2%")
}

pub(super) fn seed() -> clap::builder::RangedU64ValueParser {
    clap::value_parser!(u64).range(..=MAX_SEED)
}

pub(super) fn plot_path(text: &str) -> Result<PathBuf, &'static str> {
    let path = PathBuf::from(text);
    let ending = path.extension().unwrap_or_default().to_ascii_lowercase();
    if ["svg", "png", "pdf"].iter().any(|known| ending == *known) {
        Ok(path)
    } else {
        Err("end the name in .svg, .png or .pdf")
    }
}

/// Which study, and where its results go.
#[derive(clap::Args)]
pub(super) struct StudyOptions {
    /// The study, in TOML
    pub spec: PathBuf,
    /// Run this many replications, not the spec's number
    #[arg(long, value_name = "N", value_parser = count::<1, MAX_REPLICATIONS>)]
    pub replications: Option<usize>,
    /// Use this seed, not the spec's
    #[arg(long, value_name = "S", value_parser = seed())]
    pub seed: Option<u64>,
    /// The result folder [default: results/ and the spec's name]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Run only cells with this value in a column, as procedure=sqsts; repeatable
    #[arg(long, value_name = "COLUMN=VALUE", value_parser = pair)]
    pub only: Vec<(String, String)>,
    /// Threads [default: all cores, or those of the Slurm job]
    #[arg(long, value_name = "N", value_parser = count::<1, 4096>)]
    pub threads: Option<usize>,
    /// Keep within this much memory, as 8GB [default: half of what is allowed]
    #[arg(long, value_name = "SIZE", value_parser = parse_memory)]
    pub memory: Option<usize>,
    /// Discard the results in the folder first
    #[arg(long)]
    pub fresh: bool,
    /// Show what would be done, and change nothing
    #[arg(long)]
    pub dry_run: bool,
    /// Print no progress
    #[arg(long, short)]
    pub quiet: bool,
}

impl StudyOptions {
    pub fn for_library(&self, shard: Option<Shard>) -> Options {
        Options {
            replications: self.replications,
            seed: self.seed,
            out: self.out.clone(),
            only: self.only.clone(),
            shard,
            threads: self.threads,
            memory: self.memory,
            fresh: self.fresh,
        }
    }
}

pub(super) fn refuse_overwriting(
    inputs: &[PathBuf],
    option: &str,
    output: Option<&PathBuf>,
) -> Result<()> {
    match inputs.iter().find(|input| output.is_some_and(|path| files::same_place(input, path))) {
        Some(input) => Err(Failure::input(format!(
            "{option} would overwrite {}; choose another name",
            input.display()
        ))),
        None => Ok(()),
    }
}
