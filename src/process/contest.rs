//! Several systems that differ only in their level, so that a study can score the choice of the best.
//!
//! Series i belongs to system i mod k. A procedure answers with the number of the system that it
//! chooses, ± ½. The exact value is the number of the highest, so coverage is correct selection.

use super::shaped::nested;
use super::{Generator, Process, ProcessKind};
use crate::base::parameters::POSITIVE;
use crate::base::{Cancel, Stop, Target};
use crate::random::Stream;

pub(crate) const NAME: &str = "contest";

/// The kind that can copy any of `kinds`.
pub(crate) fn kind(kinds: Vec<ProcessKind>) -> ProcessKind {
    let summary = "Copies of another process at different levels, of which a procedure must choose the highest";
    ProcessKind::from_closure(NAME, summary, move |parameters| {
        let process = nested(parameters, "of", "The best system", &kinds, 0);
        let levels = Levels {
            systems: parameters.count("systems", 10, 2..=1000, "The number of systems"),
            gap: parameters.number("gap", None, POSITIVE, "How far the second is below the best"),
            step: parameters.number("step", 0.0, 0.0..=1e100, "How much lower each further one is"),
        };
        let help = "Whether all systems get the same random numbers";
        let shares_numbers = parameters.flag("common_random_numbers", false, help);
        Box::new(Contest { process, levels, shares_numbers })
    })
}

#[derive(Clone, Copy)]
pub(crate) struct Levels {
    pub systems: usize,
    pub gap: f64,
    pub step: f64,
}

impl Levels {
    /// It is in the middle, so that a rule which favours the first or the last gains nothing.
    fn best(self) -> usize {
        self.systems / 2
    }

    /// How far `system` is below the best.
    pub fn deficit(self, system: usize) -> f64 {
        match (system + self.systems - self.best()) % self.systems {
            0 => 0.0,
            rank => self.gap + (rank - 1) as f64 * self.step,
        }
    }
}

struct Contest {
    process: Box<dyn Process>,
    levels: Levels,
    shares_numbers: bool,
}

impl Process for Contest {
    fn start(&self, stream: Stream) -> Result<Box<dyn Generator>, Stop> {
        let (index, systems) = (stream.substream_index(), self.levels.systems as u64);
        let stream = if self.shares_numbers { stream.substream(index / systems) } else { stream };
        let deficit = self.levels.deficit((index % systems) as usize);
        Ok(Box::new(Lowered { generator: self.process.start(stream)?, deficit }))
    }

    fn mean(&self) -> Option<f64> {
        Some(self.levels.best() as f64)
    }

    fn quantile(&self, _: f64) -> Option<f64> {
        self.mean()
    }

    fn objection(&self, target: Target) -> Option<String> {
        match target {
            Target::Mean | Target::Quantile(_) => self.process.objection(target),
            _ => Some("a contest is about the mean or a quantile".into()),
        }
    }

    fn is_terminating(&self) -> bool {
        self.process.is_terminating()
    }

    fn contestants(&self) -> Option<usize> {
        Some(self.levels.systems)
    }
}

struct Lowered {
    generator: Box<dyn Generator>,
    deficit: f64,
}

impl Generator for Lowered {
    fn fill(&mut self, out: &mut [f64]) -> Result<usize, Stop> {
        let filled = self.generator.fill(out)?;
        out[..filled].iter_mut().for_each(|value| *value -= self.deficit);
        Ok(filled)
    }

    fn heed(&mut self, cancel: &Cancel) {
        self.generator.heed(cancel);
    }
}
