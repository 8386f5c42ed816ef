//! Any other process, in a shape that users' data have: with a cycle, a level of its own, a step,
//! a transient, a condition, weights or times.
//!
//! Each shape is a layer over the process below it, and works out its own exact values from those.

use super::integrals::{Tilted, expectation_up_to};
use super::stepped::Draws;
use super::{Generator, Process, ProcessKind};
use crate::base::parameters::{MAX_COUNT, POSITIVE, REAL};
use crate::base::text::suggestion;
use crate::base::{Cancel, Parameters, Recording, Stop, Target, Value};
use crate::kernel::exp;
use crate::random::Stream;
use crate::stats::{invert_increasing, normal_cdf};
use std::f64::consts::TAU;

pub(crate) const NAME: &str = "shaped";

/// The kind that can shape any of `kinds`.
pub(crate) fn kind(kinds: Vec<ProcessKind>) -> ProcessKind {
    let summary = "Another process with a cycle, a step, a level for each series, weights or times";
    ProcessKind::from_closure(NAME, summary, move |parameters| build(parameters, &kinds, 0))
}

#[derive(Clone, Copy, PartialEq)]
enum Weighting {
    Weights,
    Times,
    Ratio,
}

#[derive(Clone, Copy)]
enum Shape {
    Exponential,
    Above(f64),
    Level {
        sd: f64,
    },
    /// A sine, or with a `share` a pulse. The phase is random.
    Cycle {
        period: f64,
        height: f64,
        share: Option<f64>,
    },
    Step {
        at: usize,
        height: f64,
    },
    Transient {
        height: f64,
        power: f64,
    },
    Trend {
        slope: f64,
    },
    Weighted {
        by: Weighting,
        tilt: f64,
    },
}

/// The process that the table `key` describes. If it is refused, any process stands in for it.
pub(super) fn nested(
    parameters: &mut Parameters,
    key: &'static str,
    help: &'static str,
    kinds: &[ProcessKind],
    depth: u64,
) -> Box<dyn Process> {
    let given = described(parameters, key, help, kinds, depth);
    given.unwrap_or_else(|| super::iid::KIND.builder.build(&mut Parameters::default()))
}

fn described(
    parameters: &mut Parameters,
    key: &'static str,
    help: &'static str,
    kinds: &[ProcessKind],
    depth: u64,
) -> Option<Box<dyn Process>> {
    let read = |value: &Value| {
        let Value::Table(entries) = value else { return None };
        let (kind, settings): (Vec<_>, Vec<_>) =
            entries.iter().cloned().partition(|(key, _)| key == "kind");
        Some((kind.first()?.1.as_text()?.to_owned(), settings))
    };
    let expects = "a process as a table, such as { kind = \"ar1\", phi = 0.5 }";
    let (name, settings) = parameters.custom(key, None, expects, help, read)?;
    let mut own = Parameters::new(settings, parameters.folder());
    let process = match kinds.iter().find(|kind| kind.name == name) {
        Some(kind) => kind.builder.build(&mut own),
        None if name == NAME => build(&mut own, kinds, depth + 1),
        None => {
            let names: Vec<_> = kinds.iter().map(|kind| kind.name).collect();
            parameters.refuse(
                key,
                format!(
                    "`{name}` cannot be part of another process; {}",
                    suggestion(&name, &names)
                ),
            );
            return None;
        }
    };
    if process.has_columns() {
        parameters.refuse(key, "only the outermost process may have a `weighting`; move it there");
    }
    own.finish(&name).map_err(|refusal| parameters.refuse(key, refusal.reason)).ok()?;
    Some(process)
}

fn shapes(parameters: &mut Parameters) -> Vec<Shape> {
    let is_exponential = parameters.flag(
        "exponentiate",
        false,
        "Take e to the power of each value first, which makes a normal process lognormal",
    );
    let above = parameters.number_or(
        "above",
        "none",
        REAL,
        "Keep only the values above this, for a conditional mean",
    );
    let sd = parameters.number(
        "level_sd",
        0.0,
        0.0..=1e100,
        "The standard deviation of a normal level that each series adds to all its values",
    );
    let period = parameters.number_or(
        "cycle_period",
        "none",
        2.0..=1e12,
        "The period of a cycle that is added, in values",
    );
    let height = parameters.number("cycle_height", 1.0, REAL, "The amplitude of that cycle");
    let share = parameters.number_or(
        "cycle_share",
        "sine",
        1e-6..=1.0,
        "Makes the cycle a pulse that lasts for this share of the period",
    );
    let at = parameters.count(
        "step_at",
        0,
        0..=MAX_COUNT,
        "The values before a step down to the steady level",
    );
    let step = Shape::Step {
        at,
        height: parameters.number("step_height", 1.0, REAL, "The height of that step"),
    };
    let opening = parameters.number(
        "transient_height",
        0.0,
        REAL,
        "Adds this over a power of the index, which starts at 1",
    );
    let power = parameters.number("transient_power", 0.5, POSITIVE, "That power");
    let slope = parameters.number(
        "trend",
        0.0,
        REAL,
        "Adds this times the index, which leaves no steady state",
    );
    let ways = [
        ("none", None),
        ("weights", Some(Weighting::Weights)),
        ("times", Some(Weighting::Times)),
        ("ratio", Some(Weighting::Ratio)),
    ];
    let help = "Gives a value x the weight exp(tilt × x): as a weight, as its mean holding time, or as the denominator of a ratio";
    let by = parameters.choice("weighting", &ways, help);
    let tilt =
        parameters.number("tilt", 0.0, -100.0..=100.0, "How fast that weight grows with the value");
    let all = [
        is_exponential.then_some(Shape::Exponential),
        above.map(Shape::Above),
        (sd > 0.0).then_some(Shape::Level { sd }),
        period.map(|period| Shape::Cycle { period, height, share }),
        (at > 0).then_some(step),
        (opening != 0.0).then_some(Shape::Transient { height: opening, power }),
        (slope != 0.0).then_some(Shape::Trend { slope }),
        by.map(|by| Shape::Weighted { by, tilt }),
    ];
    all.into_iter().flatten().collect()
}

fn build(parameters: &mut Parameters, kinds: &[ProcessKind], depth: u64) -> Box<dyn Process> {
    let mut process = nested(parameters, "of", "The process to shape", kinds, depth);
    for (shape, index) in shapes(parameters).into_iter().zip(1..) {
        if let Shape::Above(threshold) = shape
            && process.cdf(threshold).is_none_or(|below| below > 0.9999)
        {
            parameters.refuse(
                "above",
                "the process must be known to pass `above` once in 10,000 values; lower it",
            );
        }
        process = Box::new(Layer { below: process, shape, purpose: 16 * depth + index });
    }
    process
}

struct Layer {
    below: Box<dyn Process>,
    shape: Shape,
    /// It keeps this layer's random numbers apart from all others.
    purpose: u64,
}

impl Layer {
    /// The amounts that a level or a cycle adds, each with its chance.
    fn shifts(&self) -> Vec<(f64, f64)> {
        let phases = (0..256).map(|at| (f64::from(at) + 0.5) / 256.0);
        let scores = (-400..=400).map(|at| f64::from(at) / 50.0);
        match self.shape {
            Shape::Level { sd } => {
                scores.map(|z| (sd * z, exp(-0.5 * z * z) / TAU.sqrt() / 50.0)).collect()
            }
            Shape::Cycle { height, share: Some(share), .. } => {
                vec![(0.0, 1.0 - share), (height, share)]
            }
            Shape::Cycle { height, .. } => {
                phases.map(|phase| (height * libm::sin(TAU * phase), 1.0 / 256.0)).collect()
            }
            _ => vec![(0.0, 1.0)],
        }
    }
}

impl Process for Layer {
    fn start(&self, stream: Stream) -> Result<Box<dyn Generator>, Stop> {
        let drawn = Draws::new(stream.for_purpose(self.purpose)).normal();
        Ok(Box::new(Path { below: self.below.start(stream)?, shape: self.shape, drawn, index: 0 }))
    }

    fn mean(&self) -> Option<f64> {
        let below = &*self.below;
        match self.shape {
            Shape::Exponential => expectation_up_to(below, 1.0, libm::exp),
            Shape::Above(threshold) => {
                let rest = below.cdf(threshold)?;
                Some((below.mean()? - expectation_up_to(below, rest, |x| x)?) / (1.0 - rest))
            }
            Shape::Trend { .. } => None,
            Shape::Weighted { tilt, .. } if tilt != 0.0 => Tilted::new(below, tilt)?.mean(),
            Shape::Cycle { height, share: Some(share), .. } => Some(below.mean()? + height * share),
            _ => below.mean(),
        }
    }

    fn quantile(&self, p: f64) -> Option<f64> {
        let below = &*self.below;
        match self.shape {
            Shape::Exponential => below.quantile(p).map(libm::exp),
            Shape::Above(threshold) => {
                below.quantile(1.0 - (1.0 - p) * (1.0 - below.cdf(threshold)?))
            }
            Shape::Trend { .. } => None,
            Shape::Weighted { tilt, .. } if tilt != 0.0 => Tilted::new(below, tilt)?.quantile(p),
            Shape::Level { .. } | Shape::Cycle { .. } => {
                let reach =
                    self.shifts().iter().fold(0.0, |most, (shift, _)| shift.abs().max(most));
                let centre = below.quantile(p).filter(|centre| self.cdf(*centre).is_some())?;
                Some(invert_increasing(
                    |x| self.cdf(x).unwrap_or(f64::NAN),
                    p,
                    centre - reach,
                    centre + reach,
                ))
            }
            _ => below.quantile(p),
        }
    }

    fn cdf(&self, x: f64) -> Option<f64> {
        let below = &*self.below;
        match self.shape {
            Shape::Exponential if x <= 0.0 => Some(0.0),
            Shape::Exponential => below.cdf(libm::log(x)),
            Shape::Above(threshold) => {
                Some(1.0 - (1.0 - below.cdf(x.max(threshold))?) / (1.0 - below.cdf(threshold)?))
            }
            Shape::Trend { .. } => None,
            Shape::Weighted { tilt, .. } if tilt != 0.0 => Tilted::new(below, tilt)?.cdf(x),
            _ => self
                .shifts()
                .into_iter()
                .map(|(shift, chance)| Some(chance * below.cdf(x - shift)?))
                .sum(),
        }
    }

    fn objection(&self, target: Target) -> Option<String> {
        match self.shape {
            Shape::Weighted { by: Weighting::Ratio, .. } if target != Target::Mean => {
                Some("a ratio has only a mean".into())
            }
            Shape::Above(_) | Shape::Level { .. } | Shape::Cycle { .. }
                if target != Target::Mean =>
            {
                None
            }
            _ => self.below.objection(target),
        }
    }

    fn is_terminating(&self) -> bool {
        self.below.is_terminating()
    }

    fn has_columns(&self) -> bool {
        matches!(self.shape, Shape::Weighted { .. })
    }

    fn record(&self, values: Vec<f64>, stream: Stream) -> Recording {
        let mut recording = Recording::new(values);
        let Shape::Weighted { by, tilt } = self.shape else { return recording };
        let logs: Vec<f64> = recording.values.iter().map(|x| tilt * x).collect();
        let weights = logs.iter().map(|&log| libm::exp(log));
        match by {
            Weighting::Weights => recording.log_weights = Some(logs),
            Weighting::Times => {
                let (mut draws, mut now) = (Draws::new(stream.for_purpose(self.purpose)), 0.0);
                let start = |weight: f64| {
                    let later = now + weight * draws.exponential();
                    std::mem::replace(&mut now, later)
                };
                recording.times = Some(weights.map(start).collect());
            }
            Weighting::Ratio => {
                recording
                    .values
                    .iter_mut()
                    .zip(weights.clone())
                    .for_each(|(x, weight)| *x *= weight);
                recording.denominators = Some(weights.collect());
            }
        }
        recording
    }
}

struct Path {
    below: Box<dyn Generator>,
    shape: Shape,
    /// One standard normal value for the whole path: its level, or its phase.
    drawn: f64,
    index: usize,
}

impl Path {
    fn next(&mut self, x: f64, phase: f64) -> Option<f64> {
        let index = self.index as f64;
        self.index += 1;
        Some(match self.shape {
            Shape::Exponential => libm::exp(x),
            Shape::Above(threshold) => (x > threshold).then_some(x)?,
            Shape::Level { sd } => x + sd * self.drawn,
            Shape::Cycle { period, height, share } => {
                let turn = (phase + index / period).fract();
                x + height
                    * share.map_or_else(|| libm::sin(TAU * turn), |share| f64::from(turn < share))
            }
            Shape::Step { at, height } => x + height * f64::from(self.index <= at),
            Shape::Transient { height, power } => x + height / libm::pow(index + 1.0, power),
            Shape::Trend { slope } => x + slope * index,
            Shape::Weighted { .. } => x,
        })
    }
}

impl Generator for Path {
    fn fill(&mut self, out: &mut [f64]) -> Result<usize, Stop> {
        let (phase, mut kept) = (normal_cdf(self.drawn), 0);
        while kept < out.len() {
            let fresh = kept..kept + self.below.fill(&mut out[kept..])?;
            if fresh.is_empty() {
                break;
            }
            for at in fresh {
                if let Some(value) = self.next(out[at], phase) {
                    out[kept] = value;
                    kept += 1;
                }
            }
        }
        Ok(kept)
    }

    fn checkpoint(&self) -> Option<Box<dyn Generator>> {
        Some(Box::new(Self { below: self.below.checkpoint()?, ..*self }))
    }

    fn heed(&mut self, cancel: &Cancel) {
        self.below.heed(cancel);
    }
}
