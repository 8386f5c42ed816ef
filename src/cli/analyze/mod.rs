//! `harness analyze`.

mod answer;
mod picture;
pub(super) mod source;
mod time_slots;

use super::options::{FileOptions, count, fraction, setting, svg_path};
use crate::defaults::{self, require_precision};
use crate::failure::{Exit, Failure, Result};
use crate::parameters::MAX_COUNT;
use crate::system::{console, files};
use crate::{
    Confidence, ConfiguredProcedure, Data, Goal, Interval, Parameters, Precision, QuantileRule,
    Registry, Sampling, Series, Stop, Target, Value,
};
use answer::Answer;
use source::{About, Source};
use std::path::PathBuf;

/// Values to read, if the pipe has them, before saying how many a precision needs.
const LEAST_TO_PROJECT_FROM: usize = 1_000_000;

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("target").args(["mean", "quantile"]).required(true).multiple(true))]
pub(super) struct Arguments {
    /// The data: one long run, a file for each replication, or - for standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Estimate the mean
    #[arg(long)]
    mean: bool,
    /// Estimate this quantile, as 0.95; repeatable
    #[arg(long, value_name = "P", value_parser = fraction, value_delimiter = ',')]
    quantile: Vec<f64>,
    /// Ask for a half-length of at most this share of the estimate, as 2% or 0.02
    #[arg(long, value_name = "SHARE", value_parser = fraction, conflicts_with = "absolute")]
    relative: Option<f64>,
    /// Ask for a half-length of at most this
    #[arg(long, value_name = "H", allow_negative_numbers = true)]
    absolute: Option<f64>,
    /// The confidence level
    #[arg(long, value_name = "LEVEL", default_value = "0.95", value_parser = fraction)]
    confidence: f64,
    /// Widen the intervals so that all cover at once at that level (Bonferroni)
    #[arg(long)]
    simultaneous: bool,
    /// Use this procedure from `harness list`, not the default
    #[arg(long, value_name = "KIND")]
    procedure: Option<String>,
    /// A parameter of the procedure; repeatable
    #[arg(long = "set", value_name = "KEY=VALUE", value_parser = setting)]
    settings: Vec<(String, Value)>,
    /// Drop this many values from the start of each file [default: decided from the data]. A
    /// procedure with its own warm-up, such as fquest, still drops that
    #[arg(long, value_name = "N", value_parser = count::<0, MAX_COUNT>)]
    warmup: Option<usize>,
    /// Read at most this many values from each file [default: 100 million from a pipe]
    #[arg(long, value_name = "N", value_parser = count::<1, MAX_COUNT>)]
    max_samples: Option<usize>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Draw the series, the interval and the diagnostics to this SVG file
    #[arg(long, value_name = "FILE", value_parser = svg_path)]
    plot: Option<PathBuf>,
    #[command(flatten)]
    reading: FileOptions,
}

impl Arguments {
    fn goals(&self) -> Result<Vec<Goal>> {
        let quantiles =
            crate::text::distinct(self.quantile.iter().copied()).into_iter().map(Goal::quantile);
        let goals = self
            .mean
            .then(|| Ok(Goal::mean()))
            .into_iter()
            .chain(quantiles)
            .collect::<Result<Vec<_>, _>>()?;
        let precision = self
            .relative
            .map(Precision::relative)
            .or(self.absolute.map(Precision::absolute))
            .transpose()?;
        let mut confidence = Confidence::new(self.confidence)?;
        if self.simultaneous && goals.len() > 1 {
            confidence = Confidence::new(1.0 - (1.0 - self.confidence) / goals.len() as f64)?;
        }
        Ok(goals
            .into_iter()
            .map(|goal| {
                goal.with_confidence(confidence).with_precision(precision.unwrap_or_default())
            })
            .collect())
    }

    /// Whether the procedure decides for itself how much to read.
    fn is_sequential(&self, registry: &Registry) -> Result<bool> {
        let has_precision = self.relative.or(self.absolute).is_some();
        Ok(
            match self
                .procedure
                .as_ref()
                .map(|name| registry.procedure_kind(name))
                .transpose()?
                .map(|kind| kind.sampling)
            {
                None | Some(Sampling::Either) => has_precision,
                Some(sampling) => sampling != Sampling::Fixed,
            },
        )
    }

    /// The procedure for `goal`, and the goal to give it. With `reads_on` it may ask for more data.
    fn procedure(
        &self,
        goal: &Goal,
        about: &About,
        reads_on: bool,
        registry: &Registry,
    ) -> Result<(ConfiguredProcedure, Goal)> {
        let (name, mut settings) = match &self.procedure {
            Some(name) => (name.as_str(), Vec::new()),
            None if reads_on => defaults::for_stream(goal.target),
            None => defaults::for_sample(goal.target, about.series),
        };
        let kind = registry.procedure_kind(name)?;
        let wants_all = self.procedure.is_none() || goal.precision == Precision::NONE;
        let is_fixed =
            kind.sampling == Sampling::Fixed || kind.sampling == Sampling::Either && wants_all;
        settings.retain(|(key, _)| *key != "warmup" || self.warmup.is_none());
        settings.push(("guarded", true.into()));
        if is_fixed || name == crate::command::NAME && !reads_on {
            settings.push(("samples", (about.length * about.series).max(1).into()));
        }
        match (kind.series_parameter, about.series) {
            (Some(parameter), 2..) => settings.push((parameter, about.series.into())),
            (Some(_), _) if name != crate::command::NAME => {
                return Err(Failure::input(format!(
                    "`{name}` needs independent replications; give a file for each"
                )));
            }
            (None, 2..) => {
                let others = registry.those_that_can(|kind| {
                    kind.series_parameter.is_some() && kind.targets.include(goal.target)
                });
                return Err(Failure::input(format!(
                    "`{name}` reads one series, but there are {} files; {others}",
                    about.series
                )));
            }
            _ => {}
        }
        let settings = settings
            .into_iter()
            .map(|(key, value)| (key.to_owned(), value))
            .chain(self.settings.iter().cloned());
        let procedure = kind
            .configure(Parameters::new(settings.collect(), ".".as_ref()))
            .map_err(|refusal| Failure::input(refusal.reason))?;
        // A fixed sample meets a precision or it does not, which is judged afterwards.
        let asked = if is_fixed { goal.with_precision(Precision::NONE) } else { *goal };
        registry
            .objection(&procedure, &asked)
            .map_or(Ok((procedure, asked)), |objection| Err(Failure::input(objection)))
    }
}

/// The mean or quantile of all values, with no claim about a steady state.
fn plain_estimate(data: &mut Data, about: &About, target: Target) -> Result<f64, Stop> {
    let (sections, all) = (data.sections(about.series)?, 0..about.length);
    match target {
        Target::Mean => Ok(crate::stats::mean(
            &sections
                .iter_mut()
                .map(|series| series.mean(all.clone()))
                .collect::<Result<Vec<_>, _>>()?,
        )),
        Target::Quantile(p) if about.series == 1 => {
            sections[0].quantile(all, p, QuantileRule::OrderStatistic)
        }
        Target::Quantile(p) => Series::pooled_order_statistic(sections, all, |count| p.rank(count)),
    }
}

fn answer(
    arguments: &Arguments,
    goal: &Goal,
    source: &mut Source,
    registry: &Registry,
) -> Result<Answer> {
    let attempt = |source: &mut Source, reads_on| {
        let (procedure, asked) = arguments.procedure(goal, &source.about()?, reads_on, registry)?;
        Ok::<_, Failure>((procedure.name(), procedure.run(source.data(goal.target), &asked)))
    };
    let live_limit = source.about()?.live_limit;
    let (mut procedure, mut outcome) = attempt(source, live_limit.is_some())?;
    if let (Some(limit), None, Err(Stop::NeedsMoreData { .. } | Stop::SampleLimit { .. })) =
        (live_limit, &arguments.procedure, &outcome)
    {
        // What the pipe gave may be enough, or may show a trend; if not, it says how much is needed.
        let wanted = (limit - arguments.warmup.unwrap_or(0)).min(LEAST_TO_PROJECT_FROM);
        let _ = source.data(goal.target).series().require(wanted);
        (procedure, outcome) = attempt(source, false)?;
    }
    let about = source.about()?;
    let (interval, stop): (Option<Interval>, _) = match outcome {
        Err(
            stop @ (Stop::BadData(_)
            | Stop::Invalid(_)
            | Stop::Command(_)
            | Stop::OutOfMemory
            | Stop::Interrupted),
        ) => return Err(stop.into()),
        Err(stop) => (None, Some(stop)),
        Ok(interval) => (Some(interval.clone()), require_precision(&interval, goal).err()),
    };
    let plain = || {
        plain_estimate(source.data(goal.target), &about, goal.target).ok().filter(|x| x.is_finite())
    };
    let estimate = interval.as_ref().map(|interval| interval.estimate).or_else(plain);
    Ok(Answer { procedure, goal: *goal, estimate, interval, stop })
}

pub(super) fn run(arguments: &Arguments, registry: &Registry) -> Result<Exit> {
    let goals = arguments.goals()?;
    super::options::refuse_overwriting(&arguments.files, arguments.plot.as_ref())?;
    let targets: Vec<Target> = goals.iter().map(|goal| goal.target).collect();
    let mut source = Source::open(arguments, arguments.is_sequential(registry)?, &targets)?;
    let answers = goals
        .iter()
        .map(|goal| answer(arguments, goal, &mut source, registry))
        .collect::<Result<Vec<_>>>()?;
    let about = source.about()?;
    about.print_notes();
    let together = (arguments.simultaneous && goals.len() > 1).then_some(arguments.confidence);
    console::say(&if arguments.json {
        answer::to_json(&answers, &about, together)
    } else {
        answer::to_text(&answers, &about, together)
    })?;
    if let Some(path) = &arguments.plot {
        files::write(path, picture::figure(&answers, &mut source, &about, registry)?.to_svg())?;
    }
    Ok(if answers.iter().all(|answer| answer.stop.is_none()) {
        Exit::Done
    } else {
        Exit::NoInterval
    })
}
