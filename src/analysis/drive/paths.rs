//! The paths of a test process as a simulator, so that a study can test the driver.

use super::simulator::{Amount, Label, Reached, Simulator};
use crate::analysis::input::Dataset;
use crate::base::failure::Result;
use crate::base::{Cancel, Stop};
use crate::dataset::Output;
use crate::process::{Generator, Process};
use crate::random::Stream;

/// Values that are made at once, where a path may end sooner.
const PIECE: usize = 4096;

struct Path {
    /// `None` once it has ended.
    generator: Option<Box<dyn Generator>>,
    values: Vec<f64>,
}

impl Path {
    fn extend_to(&mut self, rows: usize, cancel: &Cancel) -> Result<(), Stop> {
        while let Some(generator) = self.generator.as_mut().filter(|_| self.values.len() < rows) {
            if cancel.is_requested() {
                return Err(Stop::Interrupted);
            }
            let start = self.values.len();
            self.values.resize(rows.min(start + PIECE), 0.0);
            let filled = generator.fill(&mut self.values[start..])?;
            self.values.truncate(start + filled);
            self.generator.take_if(|_| filled == 0);
        }
        Ok(())
    }
}

/// Run i of system s is on substream i × (the number of systems) + s.
pub(super) struct Paths<'p> {
    process: &'p dyn Process,
    stream: Stream,
    /// The values after which each path is made to end.
    length: usize,
    cancel: Cancel,
    systems: Vec<Vec<Path>>,
}

impl<'p> Paths<'p> {
    pub fn new(
        (process, stream): (&'p dyn Process, Stream),
        systems: usize,
        length: usize,
        cancel: Cancel,
    ) -> Self {
        Self {
            process,
            stream,
            length,
            cancel,
            systems: (0..systems).map(|_| Vec::new()).collect(),
        }
    }

    fn stream_of(&self, system: usize, run: usize) -> Stream {
        self.stream.substream((run * self.systems.len() + system) as u64)
    }
}

impl Simulator for Paths<'_> {
    fn labels(&self) -> Vec<Label> {
        let label = |system: usize| Label { name: system.to_string(), settings: Vec::new() };
        (0..self.systems.len()).map(label).collect()
    }

    fn advance(&mut self, systems: &[usize], wanted: Amount) -> Result<Reached> {
        let mut has_ended = false;
        let rows = wanted.rows.unwrap_or(usize::MAX);
        for (&system, run) in systems.iter().flat_map(|s| (0..wanted.runs).map(move |run| (s, run)))
        {
            if run == self.systems[system].len() {
                let mut generator = self.process.start(self.stream_of(system, run))?;
                generator.heed(&self.cancel);
                self.systems[system].push(Path { generator: Some(generator), values: Vec::new() });
            }
            let path = &mut self.systems[system][run];
            path.extend_to(rows.min(self.length), &self.cancel)?;
            path.generator.take_if(|_| path.values.len() == self.length);
            has_ended |= path.values.len() < rows;
        }
        Ok(Reached { amount: wanted, has_ended })
    }

    fn dataset(&mut self, system: usize, amount: Amount) -> Result<Dataset> {
        let paths = self.systems[system][..amount.runs].iter().enumerate();
        let recordings = paths.filter(|(_, path)| !path.values.is_empty()).map(|(run, path)| {
            self.process.record(path.values.clone(), self.stream_of(system, run))
        });
        let output =
            Output { group: Vec::new(), column: None, replications: Ok(recordings.collect()) };
        Ok(Dataset { outputs: vec![output], ..Dataset::default() })
    }
}
