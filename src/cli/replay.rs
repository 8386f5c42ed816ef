//! `harness replay`.

use super::console;
use super::exit::Exit;
use super::options::plot_path;
use crate::base::failure::{Failure, Result};
use crate::base::text::wrapped;
use crate::base::text::{counted, grouped, shortest};
use crate::base::{Interval, Stop};
use crate::experiment::plan::announce_commands;
use crate::registry::Registry;
use crate::report::numbers::to_within;
use crate::report::plot::series::{self, ANSWER, DATA};
use crate::report::plot::{Figure, Ink, Key, image};
use crate::series::{Data, Limits, Step};
use crate::spec::Cell;
use crate::study::Record;
use crate::study::Run;
use crate::study::archive::{self, IfChanged};
use crate::study::runner::{run_cell, start_path};
use crate::system::resources::{Resources, parse_memory};
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A result folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The cell's number in summary.csv, from 0
    #[arg(long, value_name = "K")]
    cell: usize,
    /// The replication, from 0
    #[arg(long, value_name = "R")]
    replication: usize,
    /// Draw the path, the warm-up and the interval to this SVG, PNG or PDF file
    #[arg(long, value_name = "FILE", value_parser = plot_path)]
    plot: Option<PathBuf>,
    /// Keep within this much memory, as 8GB [default: half of what is allowed]
    #[arg(long, value_name = "SIZE", value_parser = parse_memory)]
    memory: Option<usize>,
}

pub(super) fn run(arguments: &Arguments, registry: &Registry) -> Result<Exit> {
    let mut run = Run::load(&arguments.folder)?;
    let control = super::progress::control(false);
    archive::locate(&arguments.folder, &mut run.design, IfChanged::UseOriginals, &control)?;
    let replication = arguments.replication;
    let design = &run.design;
    let cell = design.cell(arguments.cell)?;
    let records = run.results.of(cell.key);
    let stored = records.get(&replication).ok_or_else(|| {
        let held = records.keys().next().zip(records.keys().next_back());
        let held = held.map_or("it has none".into(), |(first, last)| {
            format!("it has {}, numbered from {first} to {last}", records.len())
        });
        Failure::input(format!("cell {} has no replication {replication}; {held}", arguments.cell))
    })?;
    announce_commands(design, &control);
    let process = design.build_process(design.process_of(cell), registry)?;
    let procedure = design.build_procedure(design.procedure_of(cell), registry)?;
    let mut data = Data::empty(Limits {
        bytes: Resources::new(Some(1), arguments.memory).bytes_per_thread(),
        lean: true,
        ..Limits::default()
    });
    start_path(&mut data, design, &*process, replication);
    let (outcome, steps) = data.traced(|data| run_cell(cell, &procedure, data));
    if outcome == Err(Stop::OutOfMemory) {
        return Err(Failure::system(
            "this replication does not fit in the memory allowed; raise --memory",
        ));
    }

    let title =
        format!("Cell {}, replication {replication}: {}", arguments.cell, design.describe(cell));
    let same = stored.same_as(&outcome.clone().into());
    if let (false, Err(stop @ Stop::Command(_))) = (same, &outcome) {
        return Err(stop.clone().into());
    }
    let closing = match stored {
        _ if same => "This is the stored result, bit for bit.".into(),
        Record::Ok(e) => format!(
            "This is not the stored result, [{}, {}]: the code has changed since the run.",
            e.lower, e.upper
        ),
        Record::Failed { reason, .. } => {
            format!("This is not the stored result, which was a failure: {reason}")
        }
    };
    console::say(&format!(
        "{title}\n\n{}{}\n{closing}",
        describe_steps(&steps),
        describe_outcome(&outcome, cell)
    ))?;
    if let Some(path) = &arguments.plot {
        image::save(
            path,
            &figure(title, &mut data, procedure.series_count(), cell, outcome.as_ref().ok())?
                .to_svg(),
        )?;
    }
    Ok(if same { Exit::Done } else { Exit::Regression })
}

fn describe_steps(steps: &[Step]) -> String {
    let line = |step: &str, count: &str, size: &str, what: &str| {
        wrapped(&format!("{step:14} {count:>7} {size:>12}  {what}"), 37) + "\n"
    };
    let rows: String = steps
        .iter()
        .map(|Step { step, batches, what }| {
            line(step, &grouped(batches.count), &grouped(batches.size), what)
        })
        .collect();
    if steps.is_empty() {
        rows
    } else {
        line("step", "batches", "batch size", "decision") + &rows + "\n"
    }
}

fn describe_outcome(outcome: &Result<Interval, Stop>, cell: &Cell) -> String {
    let interval = match outcome {
        Ok(interval) => interval,
        Err(stop) => return format!("No interval ({}): {stop}", stop.code()),
    };
    let mut lines = vec![
        format!("estimate  {}", shortest(interval.estimate)),
        format!("interval  [{}, {}]", shortest(interval.lower), shortest(interval.upper)),
        format!(
            "data      {}, of which {} are warm-up",
            counted(interval.sample_size, "value"),
            grouped(interval.warmup)
        ),
    ];
    if let Some(truth) = cell.truth {
        let verdict = if interval.covers(truth) { "covered" } else { "missed" };
        lines.push(format!("truth     {}: {verdict}", to_within(truth, interval.half_length(), 3)));
    }
    lines.extend(
        interval.warnings.iter().map(|warning| wrapped(&format!("warning   {warning}"), 10)),
    );
    lines.join("\n")
}

fn figure(
    title: String,
    data: &mut Data,
    series_count: usize,
    cell: &Cell,
    interval: Option<&Interval>,
) -> Result<Figure> {
    let end = data.length_used();
    if end == 0 {
        return Err(Failure::input("this replication read no values, so there is nothing to plot"));
    }
    let kept = interval.map_or(0, |interval| interval.warmup / series_count).min(end - 1)..end;
    let unit = if series_count > 1 { "Observation, in the first series" } else { "Observation" };
    let mut panels = vec![series::path(data.series(), kept.clone(), unit)?];
    panels.extend(series::target_estimates(data, kept, &cell.goal, interval)?);
    // A chance or a density is not on the scale of the path.
    let is_on_scale = cell.goal.target.x().is_none();
    if let Some(interval) = interval.filter(|_| is_on_scale) {
        series::mark_interval(&mut panels[0], interval);
    }
    for panel in &mut panels[usize::from(!is_on_scale)..] {
        cell.truth.into_iter().for_each(|truth| series::mark_truth(panel, truth));
    }
    Ok(Figure::new(title, 2, panels)
        .key("range and mean of the path", Key::Area, DATA)
        .key("warm-up", Key::Area, Ink::Grey)
        .key("interval", Key::Area, ANSWER)
        .key("true value", Key::Dashes, Ink::Black))
}
