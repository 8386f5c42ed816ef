//! Running a study again, and comparing it with a stored run.

use super::claim::claim;
use super::plan::{Options, Plan};
use super::results::Results;
use super::rows::CheckRow;
use super::run::explain_cancellation;
use super::spec::Spec;
use crate::base::failure::{Failure, Result};
use crate::base::text::counted;
use crate::base::{Control, Notice};
use crate::base::{Keyword, message};
use crate::evaluate::regression::{Check, Tolerances, Verdict, counterparts};
use crate::report::check::{CheckReport, SUMMARY};
use crate::study::folder::Folder;
use crate::study::{Run, resume, truth};
use crate::system::files;
use std::path::Path;

/// Stands in the summary's place until the check ends.
const UNFINISHED: &str = "This check has not finished. The same command goes on with it.\n";

/// The verdicts of a check.
#[non_exhaustive]
pub struct Checked {
    /// One for each cell that both runs have.
    pub rows: Vec<CheckRow>,
    /// The new run.
    pub results: Results,
    text: String,
}

impl Checked {
    /// Whether any cell is worse, which is when `harness check` exits 1.
    pub fn is_worse(&self) -> bool {
        self.rows.iter().any(|row| row.verdict == Verdict::Worse.name())
    }

    /// What `harness check` prints.
    pub fn to_text(&self) -> String {
        self.text.clone()
    }
}

fn no_match(baseline: &Path) -> Failure {
    Failure::input(format!(
        "{} has no results for any of these cells. Give the spec the same process, procedure labels, swept values, targets and precisions as that run, or choose another baseline",
        baseline.display()
    ))
}

/// The rerun that a check needs, and the baseline. The seed and the count default to its own.
pub(crate) fn plan(
    spec: &Spec,
    path: &Path,
    options: &Options,
    control: &Control,
) -> Result<(Plan, Run)> {
    let baseline = Run::load(path)?;
    let held = baseline.results.end().max(1);
    if options.replications.is_some_and(|count| count > held) {
        let held = counted(held, "replication");
        control.tell(Notice::Note(format!(
            "the baseline has only {held}, so only those are compared"
        )));
    }
    let default_folder = Path::new("results").join(format!("{}.check", spec.study.design.name));
    let options = Options {
        seed: options.seed.or(Some(baseline.design.seed)),
        replications: Some(options.replications.unwrap_or(held).min(held)),
        shard: options.shard.or(baseline.shard),
        out: options.out.clone().or(Some(default_folder)),
        ..options.clone()
    };
    let plan = Plan::new(spec, &options, control)?;
    let counterparts = counterparts(&baseline, &plan.study.design);
    if plan.scope.cells.iter().all(|&index| counterparts[index].is_none()) {
        return Err(no_match(path));
    }
    Ok((plan, baseline))
}

/// Runs `spec` on the paths of the stored run in `baseline`, which is never changed, and judges
/// each cell. `docs/reference/results.md` explains the verdicts.
pub fn check(
    spec: &Spec,
    baseline: impl AsRef<Path>,
    tolerances: Tolerances,
    options: &Options,
    control: &Control,
) -> Result<Checked> {
    let baseline_path = baseline.as_ref();
    let (mut plan, baseline) = plan(spec, baseline_path, options, control)?;
    if files::same_place(&plan.folder, baseline_path) {
        return Err(Failure::input(message!(
            "the rerun would overwrite the baseline ",
            baseline_path.display().to_string(),
            "; choose another ",
            Keyword::Out
        )));
    }
    let folder = claim(&plan.folder, options.fresh, control)?;
    let stored = unfinished_check(&folder, &plan)?;
    files::write(&folder.path.join(SUMMARY), UNFINISHED)?;
    truth::estimate(&mut plan.study, &baseline.design, &plan.scope)?;
    let (run, ending) = resume::advance(&folder, &plan.study, &plan.scope, stored)?;
    if let Err(failure) = ending {
        Results::publish(&folder, run, None, &spec.registry)?;
        return Err(explain_cancellation(failure));
    }
    let results = Results::unpublished(&folder, run)?;
    let run = &results.evaluation.run;
    let check = Check::new(&baseline, run, &plan.scope.cells, tolerances);
    if check.findings.is_empty() {
        return Err(no_match(baseline_path));
    }
    let report = CheckReport {
        check: &check,
        design: &run.design,
        baseline: &baseline.design,
        folder: &folder.path,
    };
    crate::report::write(&folder.path, &results.evaluation, None, Some(&report), &spec.registry)?;
    report.write()?;
    let text = report.to_text();
    Ok(Checked { rows: check.findings.iter().map(CheckRow::new).collect(), results, text })
}

/// The results of a check that was cut short. Those of a finished one are stale, since the point
/// is to run today's code, and those of a `run` are not ours to replace.
fn unfinished_check(folder: &Folder, plan: &Plan) -> Result<Run> {
    let summary = std::fs::read_to_string(folder.path.join(SUMMARY)).ok();
    if summary.is_none() && Run::exists(&folder.path) {
        return Err(Failure::input(message!(
            folder.path.display().to_string(),
            " holds a run that is not a check; choose another ",
            Keyword::Out,
            ", or pass ",
            Keyword::Fresh,
            " to replace it"
        )));
    }
    if summary.as_deref() == Some(UNFINISHED)
        && let Ok(stored) = resume::carry_over(folder, &plan.study, &plan.scope)?
    {
        return Ok(stored);
    }
    crate::report::remove(&folder.path)?;
    folder.clear()?;
    Ok(Run::new(plan.study.design.clone()))
}
