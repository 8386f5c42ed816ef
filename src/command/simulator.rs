//! A process whose values come from the user's simulator.

use super::program::{Invocation, Program};
use crate::base::parameters::REAL;
use crate::base::text::grouped;
use crate::base::{Cancel, Parameters, Stop, Value};
use crate::process::{Generator, Process, ProcessKind};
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
    mean: Option<f64>,
    quantiles: Vec<(f64, f64)>,
    regenerates: bool,
}

/// Reads `{ "0.9" = 21.97 }`. Without its quotes TOML takes the key for a path, which also works.
fn true_quantiles(value: &Value) -> Option<Vec<(f64, f64)>> {
    let Value::Table(entries) = value else { return None };
    let flattened = entries.iter().flat_map(|(key, value)| match value {
        Value::Table(digits) => {
            digits.iter().map(|(rest, value)| (format!("{key}.{rest}"), value)).collect()
        }
        _ => vec![(key.clone(), value)],
    });
    let pair = |(p, value): (String, &Value)| {
        Some((
            p.parse().ok().filter(|p| *p > 0.0 && *p < 1.0)?,
            value.as_number().filter(|x| x.is_finite())?,
        ))
    };
    flattened.map(pair).collect()
}

impl Simulator {
    fn new(parameters: &mut Parameters) -> Self {
        let run_help =
            "A shell command, run in the spec's folder. `{seed}` and `$HARNESS_SEED` hold the seed";
        let formats = [("text", Format::Text), ("raw", Format::Raw)];
        let none = Some(Value::Table(Vec::new()));
        let expects = "a table such as { \"0.9\" = 21.97 }";
        Self {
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
            mean: parameters.number_or(
                "true_mean",
                "unknown",
                REAL,
                "The exact mean, for coverage and error",
            ),
            quantiles: parameters
                .custom(
                    "true_quantiles",
                    none,
                    expects,
                    "The exact quantiles, by p",
                    true_quantiles,
                )
                .unwrap_or_default(),
            regenerates: parameters.flag(
                "regenerates_at_zero",
                false,
                "Whether the path starts afresh at each value of 0",
            ),
        }
    }
}

impl Process for Simulator {
    fn start(&self, stream: Stream) -> Result<Box<dyn Generator>, Stop> {
        let seed = stream.external_seed().to_string();
        let mut invocation = self.invocation.clone();
        invocation.run = invocation.run.replace("{seed}", &seed);
        let mut program = invocation.start(&[("HARNESS_SEED", seed)])?;
        program.input = None;
        Ok(Box::new(Output { program, format: self.format, line: Vec::new(), count: 0, end: None }))
    }

    fn mean(&self) -> Option<f64> {
        self.mean
    }

    fn quantile(&self, p: f64) -> Option<f64> {
        self.quantiles.iter().find(|(order, _)| *order == p).map(|(_, value)| *value)
    }

    fn may_regenerate_at_zero(&self) -> bool {
        self.regenerates
    }
}

struct Output {
    program: Program,
    format: Format,
    line: Vec<u8>,
    count: usize,
    /// How the output ended. It is held back until the values before it have been taken.
    end: Option<Result<usize, Stop>>,
}

/// The next value, or `None` at the end of the output.
fn next_value(
    program: &mut Program,
    format: Format,
    line: &mut Vec<u8>,
) -> Result<Option<f64>, Stop> {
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
            let value = fast_float2::parse(text).ok().filter(|x: &f64| x.is_finite());
            return value
                .map(Some)
                .ok_or_else(|| program.nonsense(text, "one finite number a line"));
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
                && (filled == 0 || !program.output.buffer().is_empty())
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
