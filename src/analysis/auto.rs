//! The kind `auto`: an analysis with no options, as a procedure, so that a study can test it.

use super::about::About;
use super::attempt::conclude;
use super::request::Request;
use super::source::{Feed, Source};
use super::stored::{Recording, Stored};
use crate::base::failure::{Failure, Result};
use crate::base::parameters::MAX_COUNT;
use crate::base::{Goal, Interval, Parameters, Stop};
use crate::procedure::shared::sample::SAMPLES_HELP;
use crate::procedure::{Checks, Procedure, ProcedureKind, Sampling, Targets};
use crate::process::Generator;
use crate::registry::Registry;
use crate::series::{Data, RELAYED_BYTES, Relay};
use std::cell::Cell;

const KIND: ProcedureKind = ProcedureKind::new(
    "auto",
    "What `harness analyze` does with no options: to a file of `samples` values, or else to a pipe",
    Targets::Both,
    Sampling::Either,
    |parameters| Box::new(Auto::read(parameters)),
)
.with_series("replications")
.adaptable()
.checking(Checks::All);

impl Registry {
    /// The kinds that come with the crate.
    pub fn builtin() -> Self {
        Self::without_auto().with_procedure(KIND)
    }
}

struct Auto {
    samples: Option<usize>,
    replications: usize,
    registry: Registry,
}

impl Auto {
    fn read(parameters: &mut Parameters) -> Self {
        let samples = parameters.count_or("samples", "sequential", 1..=MAX_COUNT, SAMPLES_HELP);
        let help = "The number of independent series";
        let replications = parameters.count("replications", 1, 1..=1_000_000, help);
        if samples.is_none() && replications > 1 {
            parameters.refuse("replications", "several replications need `samples`");
        }
        Self { samples, replications, registry: Registry::without_auto() }
    }

    fn as_files(&self, data: &mut Data, samples: usize) -> Result<Source<'static>, Stop> {
        let mut recordings = Vec::new();
        for (index, series) in data.sections(self.replications)?.iter_mut().enumerate() {
            series.will_allocate(samples.saturating_mul(RELAYED_BYTES))?;
            let mut values = Vec::new();
            let length = (samples / self.replications).max(1);
            series.for_each_piece(0..length, |piece| values.extend_from_slice(piece))?;
            let name = format!("replication {index}");
            recordings.push(Recording { name, values, ..Recording::default() });
        }
        Stored::new(recordings, About::default())
            .and_then(|stored| Source::stored(stored, &Request::default()))
            .map_err(bad_data)
    }

    fn answer(&self, mut source: Source, request: &Request, goal: &Goal) -> Result<Interval, Stop> {
        conclude(request, goal, &mut source, &self.registry).map_err(bad_data)?.into_interval()
    }
}

fn bad_data(failure: Failure) -> Stop {
    Stop::BadData(failure.message)
}

impl Procedure for Auto {
    fn run(&self, data: &mut Data, goal: &Goal) -> Result<Interval, Stop> {
        if let Some(samples) = self.samples {
            return self.answer(self.as_files(data, samples)?, &Request::default(), goal);
        }
        let series = data.series();
        let request = Request { max_samples: Some(series.max_samples()), ..Request::default() };
        let stop = Cell::new(None);
        let pipe = Pipe { values: Relay::new(series, |x| x), stop: &stop };
        let source = Source::live(Box::new(pipe), &request).map_err(bad_data)?;
        let result = self.answer(source, &request, goal);
        stop.take().map_or(result, Err)
    }
}

struct Pipe<'p, G> {
    values: G,
    /// Why the series gave no more, unless it only ended.
    stop: &'p Cell<Option<Stop>>,
}

impl<G: Generator> Feed for Pipe<'_, G> {
    fn read(&mut self, values: &mut Vec<f64>, wanted: usize) -> Result<()> {
        let start = values.len();
        values.resize(wanted, 0.0);
        let filled = self.values.fill(&mut values[start..]);
        values.truncate(start + filled.inspect_err(|stop| self.stop.set(Some(stop.clone())))?);
        Ok(())
    }

    fn describe(&self, _: &mut About) {}
}
