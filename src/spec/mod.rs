//! From a TOML spec to the cells of a study.

mod design;
mod document;
mod entries;
mod goals;
pub(crate) mod schema;
mod test_bed;
#[cfg(test)]
mod tests;

use crate::procedure::Subject;
pub(crate) use design::{Cell, Design, Part, Published, Study};
pub(crate) use document::parse_value;
pub(crate) use test_bed::{bed_settings, was_tuned_on};

use crate::base::failure::{Failure, Result};
use crate::base::text::{distinct, grouped};
use crate::base::{DensityEstimator, Goal, Target};
use crate::procedure::ConfiguredProcedure;
use crate::process::{Process, is_on_atom, tail_mean};
use crate::registry::Registry;
use crate::series::DEFAULT_MAX_SAMPLES;
use crate::system::files;
use document::{Fault, Node};
use entries::Entry;
use goals::Goals;
use std::collections::{HashMap, HashSet};
use std::path::Path;
use test_bed::TestBed;

pub(crate) const MAX_CELLS: usize = 10_000;
pub(crate) const MAX_REPLICATIONS: usize = 10_000_000;
/// Results are held in memory.
pub(crate) const MAX_ROWS: usize = 20_000_000;
pub(crate) const MAX_SEED: u64 = i64::MAX as u64;

/// The keys that say what to estimate, which a procedure may also set.
const TARGET_KEYS: &[&str] =
    &["mean", "quantiles", "tail_means", "exceeds", "density", "density_estimator", "bandwidth"];
const KEYS: [&[&str]; 3] = [
    &["title", "replications", "seed", "confidence"],
    TARGET_KEYS,
    &["precision", "max_samples", "truth_samples", "published", "test_bed", "process", "procedure"],
];

/// Reads `text` as the spec at `path`, refusing it at the first fault with the line shown.
pub(crate) fn from_text(text: &str, path: &Path, registry: &Registry) -> Result<Study> {
    let text = &document::without_paste_marks(text);
    parse(text, path, registry).map_err(|fault| Failure::input(fault.render(text, path)))
}

fn parse(text: &str, path: &Path, registry: &Registry) -> Result<Study, Fault> {
    let root = Node::parse(text)?;
    root.allow_only(&KEYS.concat())?;
    let name =
        path.file_stem().unwrap_or_default().to_string_lossy().replace(char::is_control, " ");
    let folder = path.parent().filter(|parent| *parent != Path::new("")).unwrap_or(".".as_ref());
    let count =
        |key, default, range| root.get(key).map_or(Ok(default), |node| node.count(key, range));
    let design = Design {
        title: root.get("title").map_or(Ok(name.clone()), |node| node.line_of_text("title"))?,
        name,
        replications: count("replications", 1000, 1..=MAX_REPLICATIONS as u64)? as usize,
        seed: count("seed", 1, 0..=MAX_SEED)?,
        max_samples: count(
            "max_samples",
            DEFAULT_MAX_SAMPLES as u64,
            1..=crate::base::parameters::MAX_COUNT as u64,
        )? as usize,
        truth_samples: (root.get("truth_samples"))
            .map(|node| {
                node.count("truth_samples", 1000..=crate::base::parameters::MAX_COUNT as u64)
            })
            .transpose()?
            .map(|count| count as usize),
        ..Design::default()
    };
    let mut study = Study { design, processes: Vec::new(), procedures: Vec::new() };
    let goals = Goals::default().overridden_by(&root)?;
    let bed = TestBed::new()?.standing_at(root.get("test_bed").unwrap_or(&root));
    let mut processes = root.get("test_bed").map_or(Ok(Vec::new()), |key| bed.chosen(key))?;
    let from_bed = processes.len();
    if from_bed == 0 || root.get("process").is_some() {
        for own in Entry::all(&root, "process", &[])? {
            if processes[..from_bed].iter().any(|setting| setting.label == own.label) {
                let reason = format!(
                    "the test bed has a setting `{}`; give this process another `label`",
                    own.label
                );
                return Err(own.fault("label", reason));
            }
            processes.push(own);
        }
    }
    let procedures = Entry::all(
        &root,
        "procedure",
        &[TARGET_KEYS, &["precision", "confidence", "processes"]].concat(),
    )?;
    let plans = plan(&processes, from_bed, &procedures, &goals)?;

    for entry in &processes {
        let kind =
            registry.process_kind(&entry.kind).map_err(|invalid| entry.fault("kind", invalid.0))?;
        for mut parameters in entry.variants(folder) {
            study.processes.push(kind.builder.build(&mut parameters).into());
            study.design.processes.push(
                entry.part(parameters.finish(kind.name).map_err(|refusal| entry.refused(refusal))?),
            );
        }
    }
    let mut origins = Vec::new();
    for (entry, plan) in procedures.iter().zip(&plans) {
        let kind = registry
            .procedure_kind(&entry.kind)
            .map_err(|invalid| entry.fault("kind", invalid.0))?;
        for parameters in entry.variants(folder) {
            let procedure = kind.configure(parameters).map_err(|refusal| entry.refused(refusal))?;
            study.design.procedures.push(entry.part(procedure.settings.clone()));
            study.procedures.push(procedure);
            origins.push((entry, plan));
        }
    }
    add_cells(&mut study, &origins, from_bed, registry)?;
    drop_idle_processes(&mut study);

    let design = &mut study.design;
    if design.processes.iter().chain(&design.procedures).any(Part::is_users) {
        design.folder = std::path::absolute(folder).ok();
    }
    if let Some(node) = root.get("published") {
        let file = folder.join(node.line_of_text("published")?);
        let text = files::read_text(&file).map_err(|failure| node.fault(failure.to_string()))?;
        design.published = Some(Published {
            name: file.file_name().unwrap_or_default().to_string_lossy().into(),
            text,
        });
    }
    Ok(study)
}

/// What one procedure is asked, and of which processes.
struct Plan {
    goals: Vec<Goal>,
    processes: Vec<String>,
}

/// Counts the cells before any is built, so that a runaway sweep is refused at once.
fn plan(
    processes: &[Entry],
    from_bed: usize,
    procedures: &[Entry],
    shared: &Goals,
) -> Result<Vec<Plan>, Fault> {
    let too_many = |entry: &Entry| {
        entry.fault_at_sweep(format!(
            "this makes more than {} cells, the limit; shorten a list or split the study",
            grouped(MAX_CELLS)
        ))
    };
    if let Some(entry) =
        processes.iter().chain(procedures).find(|entry| entry.variant_count() > MAX_CELLS)
    {
        return Err(too_many(entry));
    }
    let mut plans = Vec::new();
    let mut cells = 0usize;
    for entry in procedures {
        let goals = shared.overridden_by(entry.node)?;
        let chosen = entry.chosen(processes)?;
        let variants: usize = chosen.iter().map(|process| process.variant_count()).sum();
        cells =
            cells.saturating_add((variants * entry.variant_count()).saturating_mul(goals.count()));
        if cells > MAX_CELLS {
            return Err(too_many(entry));
        }
        if goals.count() == 0 {
            return Err(entry.fault(
                "kind",
                "there is nothing to estimate; set `mean = true` or `quantiles = [0.9]`",
            ));
        }
        plans.push(Plan {
            goals: goals.all(),
            processes: chosen.iter().map(|process| process.label.clone()).collect(),
        });
    }
    match processes[from_bed..]
        .iter()
        .find(|process| plans.iter().all(|plan| !plan.processes.contains(&process.label)))
    {
        Some(unused) => Err(unused
            .fault("kind", "no procedure lists this process in `processes`; list it or remove it")),
        None => Ok(plans),
    }
}

/// The first `from_bed` processes pass over the goals that they cannot serve; any other refuses them.
fn add_cells(
    study: &mut Study,
    origins: &[(&Entry, &Plan)],
    from_bed: usize,
    registry: &Registry,
) -> Result<(), Fault> {
    let design = &mut study.design;
    let mut cells = Vec::new();
    for (process_index, process) in study.processes.iter().enumerate() {
        let label = &design.processes[process_index].label;
        let mut known = HashMap::new();
        for (procedure_index, (procedure, (entry, plan))) in
            study.procedures.iter().zip(origins).enumerate()
        {
            if procedure.samples().is_some_and(|samples| samples > design.max_samples) {
                return Err(entry.fault(
                    "samples",
                    format!(
                        "`samples` is above `max_samples`, {}; raise that",
                        grouped(design.max_samples)
                    ),
                ));
            }
            for goal in plan.goals.iter().filter(|_| plan.processes.contains(label)) {
                let facts =
                    known.entry(goal.target).or_insert_with(|| Facts::of(&**process, goal.target));
                let objection = objection(label, &**process, facts, procedure, goal, registry);
                let may_pass_over = process_index < from_bed && procedure.objection(goal).is_none();
                if may_pass_over && (objection.is_some() || facts.is_on_atom) {
                    continue;
                }
                if let Some(objection) = objection {
                    return Err(entry.fault("kind", objection));
                }
                let truth = facts.truth;
                cells.push(Cell {
                    process: process_index,
                    procedure: procedure_index,
                    goal: *goal,
                    truth,
                    truth_error: None,
                    true_variance: facts.true_variance,
                    key: 0,
                });
            }
        }
    }
    let busy: HashSet<usize> = cells.iter().map(|cell| cell.procedure).collect();
    if let Some(idle) = (0..origins.len()).find(|procedure| !busy.contains(procedure)) {
        let reason = "these settings of the test bed leave this procedure nothing to estimate, \
                      since each quantile lies on an atom or the procedure needs regenerations; \
                      choose other settings or targets";
        return Err(origins[idle].0.fault("kind", reason));
    }
    design.set_cells(cells);
    design.set_seed(design.seed);
    Ok(())
}

/// Takes out the settings of the test bed that could serve no goal.
fn drop_idle_processes(study: &mut Study) {
    let Study { design, processes, .. } = study;
    let busy = distinct(design.cells.iter().map(|cell| cell.process));
    *processes = busy.iter().map(|&at| processes[at].clone()).collect();
    design.processes = busy.iter().map(|&at| design.processes[at].clone()).collect();
    for cell in &mut design.cells {
        cell.process = busy.partition_point(|&at| at < cell.process);
    }
}

/// What a process says of a target. It can take long to compute, and many cells share it.
struct Facts {
    truth: Option<f64>,
    true_variance: Option<f64>,
    objection: Option<String>,
    is_on_atom: bool,
}

impl Facts {
    fn of(process: &dyn Process, target: Target) -> Self {
        Self {
            truth: match target {
                Target::Mean => process.mean(),
                Target::Quantile(p) => process.quantile(p.value()),
                Target::TailMean(p) => tail_mean(process, p.value()),
                Target::Exceeds(x) => process.cdf(x.value()).map(|below| 1.0 - below),
                Target::Density(x, _) => process.density(x.value()),
            },
            true_variance: process.variance_parameter(target),
            objection: process.objection(target).or_else(|| objection_at_point(process, target)),
            is_on_atom: target.p().is_some_and(|p| is_on_atom(process, p)),
        }
    }
}

/// Why a chance or a density cannot be estimated there.
fn objection_at_point(process: &dyn Process, target: Target) -> Option<String> {
    let x = target.x()?;
    let below = process.cdf(x);
    let reason = match target.density_estimator() {
        None if below.is_some_and(|below| below <= 0.0 || below >= 1.0) => {
            "all its values are on one side of that threshold; choose another"
        }
        Some(_) if below.is_some() && process.density(x).is_none() => {
            "it has no smooth, positive density there; choose another point"
        }
        Some(DensityEstimator::LOOK_AHEAD) if process.next_density(x, x).is_none() => {
            "only `mm1` waits and normal `ar1` know the density of their next value; use the kernel"
        }
        _ => return None,
    };
    Some(reason.into())
}

fn objection(
    label: &str,
    process: &dyn Process,
    facts: &Facts,
    procedure: &ConfiguredProcedure,
    goal: &Goal,
    registry: &Registry,
) -> Option<String> {
    if let Some(objection) = registry.objection(procedure, goal) {
        let hint = if procedure.kind.serves(goal) {
            ""
        } else {
            ". A procedure may also set its own `mean`, `quantiles` and `precision`"
        };
        return Some(objection + hint);
    }
    let has_unread_columns =
        process.has_columns() && !["auto", "driver"].contains(&procedure.name());
    let unread = || {
        has_unread_columns.then(|| "it cannot read weights, times or denominators; use auto".into())
    };
    let unpaired = || {
        let (is_pair, systems) = (process.pairing().is_some(), process.contestants());
        Some(match procedure.kind.subject {
            Subject::Pair if !is_pair => "it needs two systems; use the process `pair`".into(),
            Subject::Contest if systems.is_none() => {
                "it chooses among systems; use the process `contest`".into()
            }
            Subject::Series if is_pair => "these are two systems; use compare".into(),
            Subject::Series
                if let Some(count) =
                    systems.filter(|count| !procedure.series_count().is_multiple_of(*count)) =>
            {
                format!(
                    "these are {count} systems; use driver or kn, or a procedure of your own with {count} series"
                )
            }
            _ => return None,
        })
    };
    let too_short = || {
        let (_, length) = process.stretches()?;
        if procedure.series_count() > 1 {
            return Some(
                "a trace gives one series to each replication, and this procedure needs several"
                    .into(),
            );
        }
        let samples = procedure.samples().filter(|samples| *samples > length)?;
        Some(format!(
            "it needs {} values, and a stretch has {}; raise the trace's `length`",
            grouped(samples),
            grouped(length)
        ))
    };
    let reason = facts
        .objection
        .clone()
        .or_else(too_short)
        .or_else(unpaired)
        .or_else(unread)
        .or_else(|| {
            (procedure.kind.needs_regeneration && !process.may_regenerate_at_zero()).then(|| {
                let others =
                    registry.those_that_can(|kind| kind.serves(goal) && !kind.needs_regeneration);
                format!("it needs a process that starts afresh at each value of zero; {others}")
            })
        })?;
    Some(format!(
        "`{}` cannot estimate the {} of `{label}`: {reason}",
        procedure.name(),
        goal.target
    ))
}
