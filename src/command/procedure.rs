//! A procedure that is the user's program, which asks for the series over a pipe.

use super::program::{Invocation, Program, lock};
use crate::base::parameters::MAX_COUNT;
use crate::base::{Batches, Goal, Interval, Parameters, Stop};
use crate::procedure::{Procedure, ProcedureKind, Sampling, Targets};
use crate::series::{Data, Series};
use std::io::{self, Write};
use std::ops::Range;
use std::sync::Mutex;

pub(crate) const KIND: ProcedureKind = ProcedureKind::new(
    super::NAME,
    "Your own program, in Python, R or anything else",
    Targets::Both,
    Sampling::Sequential,
    |parameters| Box::new(External::new(parameters)),
)
.with_series("series")
.adaptable();

const EXPECTED: &str = "`need`, `t`, `note`, `interval` or `fail` with their fields";
/// Values written at once: what a pipe holds.
const PIECE: usize = 8192;

struct External {
    invocation: Invocation,
    samples: Option<usize>,
    series: usize,
    /// Programs between two runs. A worker holds one at a time, so there is at most one for each.
    idle: Mutex<Vec<Program>>,
}

enum Request {
    Need {
        series: usize,
        length: usize,
    },
    /// The two-sided critical value of Student's t, so that the program needs no library for it.
    CriticalValue {
        degrees: f64,
    },
    Note(String),
    Interval(Interval),
    Fail(String),
}

impl Request {
    fn parse(line: &[u8], series_count: usize) -> Option<Self> {
        let (word, rest) = str::from_utf8(line).ok()?.trim().split_once(' ')?;
        let numbers = || {
            rest.split_whitespace()
                .map(|x| x.parse().ok().filter(|x: &f64| x.is_finite()))
                .collect::<Option<Vec<f64>>>()
        };
        let count = |x: f64| (x >= 0.0 && x.fract() == 0.0).then_some(x as usize);
        match word {
            "note" => Some(Self::Note(rest.into())),
            "t" => rest
                .trim()
                .parse()
                .ok()
                .filter(|degrees| *degrees >= 0.1)
                .map(|degrees| Self::CriticalValue { degrees }),
            "fail" => Some(Self::Fail(rest.into())),
            "need" => {
                let [series, length] = numbers()?[..] else { return None };
                Some(Self::Need {
                    series: count(series).filter(|&index| index < series_count)?,
                    length: count(length)?,
                })
            }
            "interval" => {
                let [estimate, lower, upper, batch_size, batches, warmup] = numbers()?[..] else {
                    return None;
                };
                let interval = Interval::new(estimate, lower, upper).on_sample(count(warmup)?, 0);
                (lower <= upper).then_some(Self::Interval(Interval {
                    batch_size: count(batch_size)?,
                    batches: count(batches)?,
                    ..interval
                }))
            }
            _ => None,
        }
    }
}

fn send(program: &mut Program, bytes: &[u8]) -> Result<(), Stop> {
    let written = program
        .input
        .as_mut()
        .map_or(Err(io::ErrorKind::BrokenPipe.into()), |input| input.write_all(bytes));
    written.map_err(|_| program.ended("before it gave an interval"))
}

fn send_values(
    program: &mut Program,
    series: &mut Series,
    range: Range<usize>,
) -> Result<(), Stop> {
    send(program, format!("data {}\n", range.len()).as_bytes())?;
    let mut bytes = Vec::with_capacity(PIECE * size_of::<f64>());
    for start in range.clone().step_by(PIECE) {
        bytes.clear();
        series.for_each_piece(start..range.end.min(start + PIECE), |piece| {
            bytes.extend(piece.iter().flat_map(|x| x.to_le_bytes()))
        })?;
        send(program, &bytes)?;
    }
    Ok(())
}

impl External {
    fn new(parameters: &mut Parameters) -> Self {
        Self {
            invocation: Invocation::read(
                parameters,
                "A shell command, run in the spec's folder",
                "Seconds allowed for one interval",
            ),
            samples: parameters.count_or(
                "samples",
                "sequential",
                1..=MAX_COUNT,
                "Passed on, for a fixed-sample procedure",
            ),
            series: parameters.count(
                "series",
                1,
                1..=5000,
                "How many independent series it may ask for",
            ),
            idle: Mutex::default(),
        }
    }

    /// The outer error means that the program is no longer fit to use.
    fn converse(
        &self,
        program: &mut Program,
        sections: &mut [Series],
        goal: &Goal,
    ) -> Result<Result<Interval, Stop>, Stop> {
        let optional = |value: Option<f64>| value.map_or("-".into(), |value| value.to_string());
        let p = goal.target.p();
        let bound = goal.precision.value();
        let samples = self.samples.map(|n| n as f64);
        let level = goal.confidence.level();
        let precision = goal.precision.name();
        let opening = format!(
            "goal {} {level} {precision} {} {} {}\n",
            optional(p),
            optional(bound),
            optional(samples),
            self.series
        );
        // A program that has already gone may have said why on its output, which is read next.
        let _ = program.input.as_mut().map(|input| input.write_all(opening.as_bytes()));
        let mut sent = vec![0; self.series];
        let mut line = Vec::new();
        while program.read_line(&mut line) {
            match Request::parse(&line, self.series)
                .ok_or_else(|| program.nonsense(&line, EXPECTED))?
            {
                Request::Need { series, length } => {
                    if let Err(stop) = sections[series].require(length) {
                        send(program, b"stop\n")?;
                        return Ok(Err(stop));
                    }
                    let length = length.max(sent[series]);
                    send_values(program, &mut sections[series], sent[series]..length)?;
                    sent[series] = length;
                }
                Request::CriticalValue { degrees } => {
                    send(program, format!("{}\n", goal.confidence.t(degrees.min(1e18))).as_bytes())?
                }
                Request::Note(text) => {
                    sections[0].note("note", Batches::ending(0..sent[0], 1), || text)
                }
                Request::Interval(interval) => {
                    return Ok(Ok(Interval { sample_size: sent.iter().sum(), ..interval }));
                }
                Request::Fail(reason) => return Ok(Err(Stop::TestsFailed(reason))),
            }
        }
        Err(program.ended("before it gave an interval"))
    }
}

impl Procedure for External {
    fn run(&self, data: &mut Data, goal: &Goal) -> Result<Interval, Stop> {
        let cancel = data.cancel().clone();
        let sections = data.sections(self.series)?;
        let idle = lock(&self.idle).pop();
        let mut program = idle.map_or_else(|| self.invocation.start(&[]), Ok)?;
        program.heed(&cancel);
        let outcome = program.timed(|program| self.converse(program, sections, goal))?;
        // A request to stop may have killed the program just after its answer.
        if !cancel.is_requested() {
            lock(&self.idle).push(program);
        }
        outcome
    }
}

impl Drop for External {
    /// Lets the programs see the end of their input and tidy up.
    fn drop(&mut self) {
        let mut programs = lock(&self.idle);
        programs.iter_mut().for_each(|program| program.input = None);
        for program in programs.iter_mut() {
            program.finish();
        }
    }
}
