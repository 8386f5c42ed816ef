//! `harness check`.

use super::exit::Exit;
use super::options::fraction;
use super::{console, progress, run, signals};
use crate::base::failure::Result;
use crate::base::text::counted;
use crate::experiment::{self, Spec, Tolerances};
use crate::registry::Registry;
use crate::study::Records;
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(mut_arg("out", |out| out.help("The folder for the rerun [default: results/ and the spec's name with .check]")))]
#[command(mut_arg("replications", |count| count.help("Compare this many replications [default: all of the baseline's]")))]
#[command(mut_arg("seed", |seed| seed.help("Use this seed, not the baseline's")))]
#[group(skip)]
pub(super) struct Arguments {
    #[command(flatten)]
    run: run::Arguments,
    /// The stored run to compare with. It is never changed
    #[arg(long, value_name = "DIR")]
    baseline: PathBuf,
    /// Exit 1 on any changed bit, not only on a cell that is worse
    #[arg(long)]
    exact: bool,
    /// How much further below its nominal level coverage may fall
    #[arg(long, value_name = "SHARE", default_value = "1%", value_parser = fraction)]
    coverage_drop: f64,
    /// How much the mean sample size may grow
    #[arg(long, value_name = "SHARE", default_value = "5%", value_parser = fraction)]
    more_samples: f64,
    /// How much the mean half-length may grow
    #[arg(long, value_name = "SHARE", default_value = "5%", value_parser = fraction)]
    longer_intervals: f64,
    /// How much the share of failed replications may grow
    #[arg(long, value_name = "SHARE", default_value = "1%", value_parser = fraction)]
    more_failures: f64,
}

pub(super) fn run(arguments: &Arguments, registry: &Registry) -> Result<Exit> {
    let study = &arguments.run.study;
    let spec = Spec::from_path(&study.spec, registry)?;
    let options = study.for_library(arguments.run.shard);
    let control = progress::control(study.quiet);
    if study.dry_run {
        let (plan, _) = experiment::check::plan(&spec, &arguments.baseline, &options, &control)?;
        return run::dry_run(&plan, &Records::default()).map(|()| Exit::Done);
    }
    let tolerances = Tolerances {
        coverage_drop: arguments.coverage_drop,
        more_samples: arguments.more_samples,
        longer_intervals: arguments.longer_intervals,
        more_failures: arguments.more_failures,
    };
    let checked = experiment::check(
        &spec,
        &arguments.baseline,
        tolerances,
        &options,
        &control.with_cancel(signals::catch()),
    )?;
    console::say(&checked.to_text())?;
    let changed = checked.rows.iter().filter(|row| row.changed > 0).count();
    if arguments.exact && changed > 0 {
        console::say(&format!("Not exact: the bits changed in {}.", counted(changed, "cell")))?;
        return Ok(Exit::Regression);
    }
    Ok(if checked.is_worse() { Exit::Regression } else { Exit::Done })
}
