//! A process whose values come from the user's simulator.

use super::program::{Invocation, Program};
use crate::base::text::grouped;
use crate::base::{Cancel, Parameters, Recording, Stop, Target};
use crate::process::known::Known;
use crate::process::{Generator, Process, ProcessKind, keep_only_if_given};
use crate::random::Stream;
use std::io::Read;

pub(crate) const KIND: ProcessKind = ProcessKind::new(
    super::NAME,
    "Your own simulator, which prints values until its output is closed",
    |parameters| Box::new(Simulator::new(parameters)),
);

#[derive(Clone, Copy, PartialEq)]
enum Format {
    Text,
    Raw,
}

struct Simulator {
    invocation: Invocation,
    format: Format,
    known: Known,
    /// Whether each value is followed by its denominator.
    is_ratio: bool,
    regenerates: bool,
}

impl Simulator {
    fn new(parameters: &mut Parameters) -> Self {
        let run_help =
            "A shell command, run in the spec's folder. `{seed}` and `$HARNESS_SEED` hold the seed";
        let formats = [("text", Format::Text), ("raw", Format::Raw)];
        let mut simulator = Self {
            invocation: Invocation::read(
                parameters,
                run_help,
                "Seconds that it may go without printing a value",
            ),
            format: parameters.choice(
                "format",
                &formats,
                "One number a line, or little-endian doubles",
            ),
            known: Known::read(parameters),
            is_ratio: parameters.flag(
                "ratio",
                false,
                "Whether it prints two columns, of which the ratio of the sums is wanted",
            ),
            regenerates: parameters.flag(
                "regenerates_at_zero",
                false,
                "Whether the path starts afresh at each value of 0",
            ),
        };
        keep_only_if_given(parameters, "ratio");
        simulator.invocation.read_constants(parameters);
        simulator
    }
}

impl Process for Simulator {
    fn start(&self, stream: Stream) -> Result<Box<dyn Generator>, Stop> {
        let seed = stream.external_seed().to_string();
        let mut invocation = self.invocation.clone();
        invocation.run = invocation.run.replace("{seed}", &seed);
        let mut program = invocation.start(&[("HARNESS_SEED", seed)])?;
        program.input = None;
        let line = Line { width: self.values_in_a_row(), ..Line::default() };
        Ok(Box::new(Output { program, format: self.format, line, count: 0, end: None }))
    }

    fn mean(&self) -> Option<f64> {
        self.known.mean
    }

    fn quantile(&self, p: f64) -> Option<f64> {
        self.known.quantile(p)
    }

    fn variance_parameter(&self, target: Target) -> Option<f64> {
        self.known.variance_parameter(target)
    }

    fn objection(&self, target: Target) -> Option<String> {
        (self.is_ratio && target != Target::Mean).then(|| "a ratio has only a mean".into())
    }

    fn has_columns(&self) -> bool {
        self.is_ratio
    }

    fn values_in_a_row(&self) -> usize {
        1 + usize::from(self.is_ratio)
    }

    fn record(&self, values: Vec<f64>, _: Stream) -> Recording {
        if !self.is_ratio {
            return Recording::new(values);
        }
        let (numerators, denominators) = values.as_chunks().0.iter().map(|&[x, y]| (x, y)).unzip();
        Recording { denominators: Some(denominators), ..Recording::new(numerators) }
    }

    fn may_regenerate_at_zero(&self) -> bool {
        self.regenerates
    }
}

struct Output {
    program: Program,
    format: Format,
    line: Line,
    count: usize,
    /// How the output ended. It is held back until the values before it have been taken.
    end: Option<Result<usize, Stop>>,
}

#[derive(Default)]
struct Line {
    text: Vec<u8>,
    /// The numbers that each must have.
    width: usize,
    /// Those of the last one that have not been taken, the last first.
    left: Vec<f64>,
}

/// The next value, or `None` at the end of the output.
fn next_value(
    program: &mut Program,
    format: Format,
    Line { text: line, width, left }: &mut Line,
) -> Result<Option<f64>, Stop> {
    if let Some(value) = left.pop() {
        return Ok(Some(value));
    }
    if format == Format::Raw {
        let mut bytes = [0; 8];
        let value = program.output.read_exact(&mut bytes).ok().map(|()| f64::from_le_bytes(bytes));
        program.has_printed |= value.is_some();
        return match value {
            Some(x) if !x.is_finite() => {
                Err(program.nonsense(x.to_string().as_bytes(), "a finite number"))
            }
            _ => Ok(value),
        };
    }
    while program.read_line(line) {
        // A last line without its end may have been cut short by a crash.
        if !line.ends_with(b"\n")
            && line.len() < 100
            && !program.finish().is_some_and(|status| status.success())
        {
            break;
        }
        let text = line.trim_ascii();
        if !text.is_empty() && !text.starts_with(b"#") {
            let fields = text
                .split(|byte| byte.is_ascii_whitespace() || *byte == b',')
                .filter(|field| !field.is_empty());
            left.extend(fields.rev().map(|field| fast_float2::parse(field).unwrap_or(f64::NAN)));
            if left.len() != *width
                || !left.iter().all(|x| x.is_finite())
                || text.ends_with(b",")
                || text.starts_with(b",")
            {
                let expected = if *width == 1 {
                    "one finite number a line"
                } else {
                    "two finite numbers a line"
                };
                return Err(program.nonsense(text, expected));
            }
            return Ok(left.pop());
        }
    }
    Ok(None)
}

impl Generator for Output {
    fn heed(&mut self, cancel: &Cancel) {
        self.program.heed(cancel);
    }

    fn fill(&mut self, out: &mut [f64]) -> Result<usize, Stop> {
        let Self { program, format, line, count, end } = self;
        let mut filled = 0;
        program.timed(|program| {
            // After one value, take only those at hand: the rest may never be needed.
            while end.is_none()
                && filled < out.len()
                && (filled == 0 || !line.left.is_empty() || !program.output.buffer().is_empty())
            {
                match next_value(program, *format, line) {
                    Ok(Some(value)) => {
                        (out[filled], filled, *count) = (value, filled + 1, *count + 1)
                    }
                    Ok(None)
                        if *count > 0
                            && program.finish().is_some_and(|status| status.success()) =>
                    {
                        *end = Some(Ok(0))
                    }
                    Ok(None) => {
                        *end =
                            Some(Err(program.ended(&format!("after {} values", grouped(*count)))))
                    }
                    Err(stop) => *end = Some(Err(stop)),
                }
            }
        });
        end.clone().filter(|_| filled == 0).unwrap_or(Ok(filled))
    }
}
