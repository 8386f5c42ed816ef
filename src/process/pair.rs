//! Two processes as one, so that a study can score a comparison of them.
//!
//! Even series are the baseline's and odd ones the other system's. The exact values are those of the
//! difference or of the ratio.

use super::shaped::nested;
use super::{Generator, Pairing, Process, ProcessKind};
use crate::base::{Stop, Target};
use crate::random::Stream;

pub(crate) const NAME: &str = "pair";
/// It keeps the second system's random numbers apart from the first's.
const OWN_NUMBERS: u64 = 0x7061_6972;

/// The kind that can pair any two of `kinds`.
pub(crate) fn kind(kinds: Vec<ProcessKind>) -> ProcessKind {
    let summary =
        "Two other processes, whose difference or ratio the procedure `compare` estimates";
    ProcessKind::from_closure(NAME, summary, move |parameters| {
        let sides =
            [("baseline", "The first system"), ("system", "The system that is compared with it")];
        let systems = sides.map(|(key, help)| nested(parameters, key, help, &kinds, 0));
        let help = "Whether both systems get the same random numbers";
        let shares_numbers = parameters.flag("common_random_numbers", false, help);
        let changes = [("difference", false), ("ratio", true)];
        let is_ratio = parameters.choice("change", &changes, "What is estimated");
        Box::new(Pair { systems, pairing: Pairing { shares_numbers, is_ratio } })
    })
}

struct Pair {
    systems: [Box<dyn Process>; 2],
    pairing: Pairing,
}

impl Pair {
    fn change(&self, exact: impl Fn(&dyn Process) -> Option<f64>) -> Option<f64> {
        let (baseline, system) = (exact(&*self.systems[0])?, exact(&*self.systems[1])?);
        let change = if self.pairing.is_ratio { system / baseline } else { system - baseline };
        Some(change).filter(|change| change.is_finite())
    }
}

impl Process for Pair {
    fn start(&self, stream: Stream) -> Result<Box<dyn Generator>, Stop> {
        let (replication, side) = (stream.substream_index() / 2, stream.substream_index() % 2);
        let stream = stream.substream(replication);
        let has_own_numbers = side == 1 && !self.pairing.shares_numbers;
        let stream = if has_own_numbers { stream.for_purpose(OWN_NUMBERS) } else { stream };
        self.systems[side as usize].start(stream)
    }

    fn mean(&self) -> Option<f64> {
        self.change(|system| system.mean())
    }

    fn quantile(&self, p: f64) -> Option<f64> {
        self.change(|system| system.quantile(p))
    }

    fn objection(&self, target: Target) -> Option<String> {
        match target {
            Target::Mean | Target::Quantile(_) => {
                self.systems.iter().find_map(|system| system.objection(target))
            }
            _ => Some("a pair knows only its change in the mean and in a quantile".into()),
        }
    }

    fn is_terminating(&self) -> bool {
        self.systems.iter().any(|system| system.is_terminating())
    }

    fn pairing(&self) -> Option<Pairing> {
        Some(self.pairing)
    }
}
