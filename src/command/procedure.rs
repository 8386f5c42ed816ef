//! A procedure that is the user's program, which asks for the series over a pipe.

use super::program::{Invocation, Program, lock};
use super::request::Request;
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

/// What a program may put before each message, to set it apart from its other printing.
const MARK: &[u8] = b"@harness ";
/// A program may print this much before its first message.
const MOST_OPENING_BYTES: usize = 1 << 20;

/// How a program writes its messages.
#[derive(Clone, Copy, PartialEq)]
enum Manner {
    /// It has sent none yet, so a line that is no message may be a greeting.
    Unknown,
    /// Every line must be a message.
    Bare,
    /// Lines without the mark are passed over.
    Marked,
}

/// Whether a line starts as a message with numbers does.
fn is_botched_message(line: &[u8]) -> bool {
    let mut words = line.split(u8::is_ascii_whitespace);
    matches!(words.next(), Some(b"need" | b"interval" | b"t"))
        && words.next().is_some_and(|word| fast_float2::parse::<f64, _>(word).is_ok())
}

struct External {
    invocation: Invocation,
    samples: Option<usize>,
    series: usize,
    /// Programs between two runs. A worker holds one at a time, so there is at most one for each.
    idle: Mutex<Vec<(Program, Manner)>>,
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
        let mut external = Self {
            invocation: Invocation::read(
                parameters,
                "A shell command, run in the spec's folder. `{name}` stands for a further key of this table",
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
        };
        external.invocation.read_constants(parameters);
        external
    }

    /// The next message, past whatever else the program prints. `None` at the end of its output.
    fn next_request(
        &self,
        program: &mut Program,
        manner: &mut Manner,
    ) -> Result<Option<Request>, Stop> {
        let mut line = Vec::new();
        let mut first_other = None;
        let mut other_bytes = 0;
        while program.read_line(&mut line) {
            let marked = line.strip_prefix(MARK);
            if marked.is_some() {
                *manner = Manner::Marked;
            }
            let message = marked.unwrap_or(&line);
            if message.trim_ascii().is_empty() || marked.is_none() && *manner == Manner::Marked {
                continue;
            }
            if let Some(request) = Request::parse(message, self.series) {
                if *manner == Manner::Unknown && !matches!(request, Request::Note(_)) {
                    *manner = Manner::Bare;
                }
                return Ok(Some(request));
            }
            other_bytes += line.len();
            if *manner != Manner::Unknown
                || is_botched_message(message)
                || other_bytes > MOST_OPENING_BYTES
            {
                return Err(program.nonsense(message, EXPECTED));
            }
            first_other.get_or_insert_with(|| line.clone());
        }
        match first_other.filter(|_| *manner == Manner::Unknown) {
            Some(other) => Err(program
                .ended(&format!("after it {}", Program::describe_nonsense(&other, EXPECTED)))),
            None => Ok(None),
        }
    }

    /// The outer error means that the program is no longer fit to use.
    fn converse(
        &self,
        program: &mut Program,
        manner: &mut Manner,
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
        while let Some(request) = self.next_request(program, manner)? {
            match request {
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
        let (mut program, mut manner) = match idle {
            Some(idle) => idle,
            None => {
                (self.invocation.start(&[("HARNESS_PROTOCOL", "marked".into())])?, Manner::Unknown)
            }
        };
        program.heed(&cancel);
        let outcome =
            program.timed(|program| self.converse(program, &mut manner, sections, goal))?;
        // A request to stop may have killed the program just after its answer.
        if !cancel.is_requested() {
            lock(&self.idle).push((program, manner));
        }
        outcome
    }
}

impl Drop for External {
    /// Lets the programs see the end of their input and tidy up.
    fn drop(&mut self) {
        let mut programs = lock(&self.idle);
        programs.iter_mut().for_each(|(program, _)| program.input = None);
        for (program, _) in programs.iter_mut() {
            program.finish();
        }
    }
}
