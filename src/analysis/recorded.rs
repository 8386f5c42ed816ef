//! Intervals from a [`Recorder`], and the kind that lets a study test them.

use super::input::Input;
use super::request::Request;
use super::shorthand::{interval_of, stop_for};
use super::stages::run;
use super::stream;
use crate::base::failure::Failure;
use crate::base::parameters::MAX_COUNT;
use crate::base::{Goal, Interval, Parameters, Stop};
use crate::dataset::Recorder;
use crate::procedure::block_score::LEAST_VALUES;
use crate::procedure::{Checks, Procedure, ProcedureKind, Sampling, Targets};
use crate::registry::Registry;
use crate::series::Data;

impl Request {
    /// An empty recorder for its targets, within its `memory` if that is given.
    pub fn recorder(&self) -> Option<Recorder> {
        self.budget().map(Recorder::within)
    }
}

impl Recorder {
    /// An interval from all values so far, with the checks of [`analyze`](crate::analyze).
    ///
    /// A precision that they cannot meet gives [`Stop::NeedsMoreData`]. [`Input::recorder`] gives the
    /// interval as well, and takes several targets.
    pub fn interval(&self, goal: Goal) -> Result<Interval, Stop> {
        self.interval_for(goal, &Request::default(), &Registry::without_auto())
    }

    fn interval_for(
        &self,
        goal: Goal,
        request: &Request,
        registry: &Registry,
    ) -> Result<Interval, Stop> {
        if self.count() == 0 {
            return Err(Stop::NeedsMoreData { needed: LEAST_VALUES });
        }
        let Goal { target, confidence, precision } = goal;
        let request = Request { targets: vec![target], confidence, precision, ..request.clone() };
        let answer = &run(Input::recorder(self), &request, registry).map_err(stop_for)?.answers[0];
        // The method counts in blocks, and the answer in values.
        let [batch_size, warmup, sample_size] =
            [answer.batch_size, answer.warmup, answer.sample_size].map(Option::unwrap_or_default);
        let interval =
            Interval { batch_size, values_wanted: answer.values_wanted, ..interval_of(answer)? };
        Ok(interval.on_sample(warmup, sample_size))
    }

    /// The [`count`](Self::count) at which to ask again whether `request` is met, or `None` if it is
    /// met or more values would not help. These are the steps in which a pipe is read.
    pub fn next_look(
        &self,
        request: &Request,
        registry: &Registry,
    ) -> Result<Option<usize>, Failure> {
        super::plan::check(request, registry)?;
        let first = stream::first_step(request, 1).min(stream::limit(request));
        if self.count() < first {
            return Ok(Some(first));
        }
        let analysis = run(Input::recorder(self), request, registry)?;
        Ok(stream::grown(self.count(), 1, analysis.answers(), request))
    }
}

pub(super) const KIND: ProcedureKind = ProcedureKind::new(
    "block_score_histograms",
    "`block_score` in a fixed memory, from a histogram of each block",
    Targets::Both,
    Sampling::Fixed,
    |parameters| Box::new(Recorded::read(parameters)),
)
.with_tail_means()
.checking(Checks::All);

struct Recorded {
    samples: usize,
    bytes: usize,
    exact_values: usize,
    request: Request,
    registry: Registry,
}

impl Recorded {
    fn read(parameters: &mut Parameters) -> Self {
        let samples = parameters.count("samples", None, 1..=MAX_COUNT, "The number of values");
        let bytes = parameters.count(
            "bytes",
            Recorder::USUAL_BYTES,
            32_768..=MAX_COUNT,
            "The size of the recorder",
        );
        let help = "The most values that are kept exactly, even if more would fit";
        let exact_values = parameters.count("exact_values", 16_384, 1..=MAX_COUNT, help);
        let has_checks =
            parameters.flag("checks", true, "Whether to make the checks of `harness analyze`");
        let settings = Vec::from_iter((!has_checks).then(|| ("guarded".into(), false.into())));
        let request = Request { settings, ..Request::default() };
        Self { samples, bytes, exact_values, request, registry: Registry::without_auto() }
    }
}

impl Procedure for Recorded {
    fn run(&self, data: &mut Data, goal: &Goal) -> Result<Interval, Stop> {
        let mut recorder = Recorder::new(self.bytes, &[goal.target]);
        recorder.keep_exactly(self.exact_values);
        let add = |piece: &[f64]| piece.iter().for_each(|value| recorder.add(*value));
        data.series().for_each_piece(0..self.samples, add)?;
        let request =
            if recorder.count() < self.exact_values { &Request::default() } else { &self.request };
        recorder.interval_for(*goal, request, &self.registry)
    }
}
