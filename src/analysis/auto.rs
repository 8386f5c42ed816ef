//! The kind `auto`: the whole analysis as a procedure, so that a study can test it.

use super::input::Input;
use super::request::Request;
use super::shorthand::only_interval;
use crate::base::parameters::MAX_COUNT;
use crate::base::{Goal, Interval, Parameters, Stop};
use crate::dataset::Recording;
use crate::procedure::shared::sample::SAMPLES_HELP;
use crate::procedure::{Checks, Procedure, ProcedureKind, Sampling, Targets};
use crate::process::Generator;
use crate::registry::Registry;
use crate::series::{Data, MappedSeries};

const KIND: ProcedureKind = ProcedureKind::new(
    "auto",
    "What `harness analyze` does by default: as for a file if `samples` is set, and otherwise as for a pipe",
    Targets::Both,
    Sampling::Either,
    |parameters| Box::new(Auto::read(parameters)),
)
.with_series("replications")
.adaptable()
.with_tail_means()
.checking(Checks::All);

impl Registry {
    /// The kinds that come with the crate.
    pub fn builtin() -> Self {
        let registry = Self::without_auto();
        #[cfg(feature = "study")]
        let registry = registry.with_process(crate::input::trace::KIND);
        registry
            .with_procedure(KIND)
            .with_procedure(super::compare::KIND)
            .with_procedure(super::drive::KIND)
            .with_procedure(super::recorded::KIND)
    }
}

struct Auto {
    samples: Option<usize>,
    /// Each replication's share of the values.
    shares: Vec<f64>,
    request: Request,
    registry: Registry,
}

impl Auto {
    fn read(parameters: &mut Parameters) -> Self {
        let samples = parameters.count_or("samples", "sequential", 1..=MAX_COUNT, SAMPLES_HELP);
        let count =
            parameters.count("replications", 1, 1..=1_000_000, "The number of independent series");
        let help =
            "The longest replication over the shortest; the lengths between them fall evenly";
        let ratio = parameters.number("length_ratio", 1.0, 1.0..=1e6, help);
        let words = ["nothing", "independent", "terminating", "between"].map(|word| (word, word));
        let assumed = parameters.choice(
            "assume",
            &words,
            "The option of `harness analyze` that says what the data are",
        );
        let period = parameters.number_or(
            "period",
            "found",
            1e-6..=1e12,
            "The period of a cycle, as the user would give it",
        );
        // Stored studies know a procedure by its settings, so the later ones count only if set.
        for name in ["length_ratio", "assume", "period"] {
            if !parameters.is_given(name) {
                parameters.leave_out(name);
            }
        }
        let length =
            |index: usize| ratio + (1.0 - ratio) * index as f64 / (count - 1).max(1) as f64;
        let total: f64 = (0..count).map(length).sum();
        let request = Request {
            independent: assumed == "independent",
            terminating: assumed == "terminating",
            between: assumed == "between",
            period,
            ..Request::default()
        };
        let shares = (0..count).map(|index| length(index) / total).collect();
        Self { samples, shares, request, registry: Registry::without_auto() }
    }
}

/// The first values of each series, with the times, weights or denominators of their process.
fn recordings(
    data: &mut Data,
    lengths: &[usize],
    is_terminating: bool,
) -> Result<Vec<Recording>, Stop> {
    let origin = data.origin();
    let may_end = is_terminating || origin.is_some_and(|(process, _)| process.is_terminating());
    let mut recordings = Vec::new();
    for ((series, &length), index) in data.sections(lengths.len())?.iter_mut().zip(lengths).zip(0..)
    {
        let length =
            length.saturating_mul(origin.map_or(1, |(process, _)| process.values_in_a_row()));
        if !may_end {
            series.require(length)?;
        }
        let values = series.up_to(length)?;
        recordings.push(match origin {
            Some((process, stream)) => process.record(values, stream.substream(index)),
            None => Recording::new(values),
        });
    }
    // A day on which nobody came has no rows.
    recordings.retain(|recording| !recording.values.is_empty());
    Ok(recordings)
}

impl Procedure for Auto {
    fn run(&self, data: &mut Data, goal: &Goal) -> Result<Interval, Stop> {
        let (count, request) = (self.shares.len(), &self.request);
        if let Some(samples) = self.samples {
            let length = |share: &f64| ((samples as f64 * share + 1e-6) as usize).max(1);
            let recordings = recordings(
                data,
                &self.shares.iter().map(length).collect::<Vec<_>>(),
                request.terminating,
            )?;
            if recordings.is_empty() {
                return Err(Stop::NeedsMoreData { needed: samples + 1 });
            }
            return only_interval(Input::recordings(recordings), *goal, request, &self.registry);
        }
        let request =
            &Request { max_samples: Some(data.series().max_samples() / count), ..request.clone() };
        let mut stop = None;
        let mut keep = |result| Result::map_err(result, |cause| stop = Some(cause)).ok();
        let result = if count > 1 || data.process().is_some_and(|process| process.has_columns()) {
            let read = |rows| keep(recordings(data, &vec![rows; count], request.terminating));
            only_interval(Input::growing(count, read), *goal, request, &self.registry)
        } else {
            let mut series = MappedSeries::new(data.series(), |x| x);
            let piece = || {
                let mut values = vec![0.0; 1024];
                let filled = series.fill(&mut values).or_else(|_| series.fill(&mut values[..1]));
                values.truncate(
                    filled.map_err(|cause| stop = Some(cause)).ok().filter(|filled| *filled > 0)?,
                );
                Some(values)
            };
            only_interval(
                Input::iterator(std::iter::from_fn(piece).flatten()),
                *goal,
                request,
                &self.registry,
            )
        };
        stop.map_or(result, Err)
    }

    fn objection(&self, goal: &Goal) -> Option<String> {
        let is_endless =
            self.samples.is_none() && self.shares.len() > 1 && goal.precision.value().is_none();
        is_endless.then(|| "several replications need `samples` or a precision".into())
    }
}
