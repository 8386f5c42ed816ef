//! `harness check`.

use super::options::fraction;
use super::run;
use crate::Registry;
use crate::evaluate::regression::{Check, Tolerances, Verdict, counterpart};
use crate::failure::{Exit, Failure, Result};
use crate::report::check::{CheckReport, SUMMARY};
use crate::study::folder::{Folder, Run};
use crate::study::{Results, resume};
use crate::system::{console, files, interrupt};
use crate::text::counted;
use std::path::PathBuf;

/// Stands in the summary's place until the check ends.
const UNFINISHED: &str = "This check has not finished. The same command goes on with it.\n";

#[derive(clap::Args)]
#[command(mut_arg("out", |out| out.help("The folder for the rerun [default: results/ and the spec's name with .check]")))]
#[command(mut_arg("replications", |count| count.help("Compare this many replications [default: all of the baseline's]")))]
#[command(mut_arg("seed", |seed| seed.help("Use this seed, not the baseline's")))]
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
    let (options, baseline) = (&arguments.run.study, Run::load(&arguments.baseline)?);
    let (baseline_name, held) = (arguments.baseline.display(), baseline.results.end());
    let mut study = options.load(Some((baseline.design.seed, held.max(1))), registry)?;
    if study.design.replications > held && held > 0 {
        console::notify(&format!(
            "note: the baseline has only {}, so only those are compared",
            counted(held, "replication")
        ));
        study.design.replications = held;
    }
    let mut scope = arguments.run.scope(&study)?;
    scope.shard = scope.shard.or(baseline.shard);
    let no_match = || {
        Failure::input(format!(
            "{baseline_name} has no results for any of these cells; cells are matched by process, procedure label, target and precision"
        ))
    };
    if !scope
        .cells
        .iter()
        .any(|&index| counterpart(&baseline, &study.design, &study.design.cells[index]).is_some())
    {
        return Err(no_match());
    }
    if options.dry_run {
        return run::dry_run(&study, &scope, &Results::default()).map(|()| Exit::Done);
    }
    let path = options.folder(&format!("{}.check", study.design.name))?;
    if files::same_place(&path, &arguments.baseline) {
        return Err(Failure::input(format!(
            "the rerun would overwrite the baseline {baseline_name}; choose another --out"
        )));
    }

    interrupt::catch();
    let folder = run::claim(&path, options.fresh)?;
    let results = unfinished_check(&folder, &study, &scope)?;
    files::write(&path.join(SUMMARY), UNFINISHED)?;
    let (run, outcome) = resume::advance(&folder, &study, &scope, results)?;
    run::write_report(&folder, &run, registry)?;
    outcome.map_err(run::explain_interruption)?;

    let tolerances = Tolerances([
        arguments.coverage_drop,
        arguments.more_samples,
        arguments.longer_intervals,
        arguments.more_failures,
    ]);
    let check = Check::new(&baseline, &run, &scope.cells, tolerances);
    if check.findings.is_empty() {
        return Err(no_match());
    }
    let report = CheckReport { check: &check, design: &run.design, baseline: &baseline.design };
    report.write(&path)?;
    console::say(&report.to_text(&path))?;
    let changed =
        check.findings.iter().filter(|finding| finding.verdict != Verdict::Identical).count();
    if arguments.exact && changed > 0 {
        console::say(&format!("Not exact: the bits changed in {}.", counted(changed, "cell")))?;
        return Ok(Exit::Regression);
    }
    Ok(if check.count(Verdict::Worse.rank()) > 0 { Exit::Regression } else { Exit::Done })
}

/// The results of a check that was cut short. Those of a finished one are stale, since the point
/// is to run today's code, and those of a `run` are not ours to replace.
fn unfinished_check(
    folder: &Folder,
    study: &crate::spec::Study,
    scope: &resume::Scope,
) -> Result<Results> {
    let summary = std::fs::read_to_string(folder.path.join(SUMMARY)).ok();
    if summary.is_none() && Run::exists(&folder.path) {
        return Err(Failure::input(format!(
            "{} holds a run that is not a check; choose another --out, or pass --fresh to replace it",
            folder.path.display()
        )));
    }
    if summary.as_deref() == Some(UNFINISHED)
        && let Ok(results) = resume::carry_over(folder, study, scope)?
    {
        return Ok(results);
    }
    crate::report::remove(&folder.path)?;
    folder.clear().map(|()| Results::default())
}
