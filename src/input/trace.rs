//! A recorded series as a process. Each replication gets its own stretch of it.

use super::{ReadOptions, Reader};
use crate::base::parameters::MAX_COUNT;
use crate::base::text::grouped;
use crate::base::{Parameters, Stop, Target};
use crate::process::known::Known;
use crate::process::{Generator, Process, ProcessKind};
use crate::random::Stream;
use std::path::Path;
use std::sync::Arc;

pub(crate) const NAME: &str = "trace";

pub(crate) const KIND: ProcessKind = ProcessKind::new(
    NAME,
    "A recorded series from a file, of which each replication gets its own stretch",
    |parameters| Box::new(Trace::new(parameters)),
);

struct Trace {
    values: Arc<Vec<f64>>,
    length: usize,
    known: Known,
}

fn read(path: &Path, column: Option<String>) -> Result<Vec<f64>, String> {
    let options = ReadOptions { column, ..ReadOptions::default() };
    let parts = Reader::open(path, &options).and_then(|mut reader| reader.read_all(usize::MAX));
    let mut parts = parts.map_err(|error| error.to_string())?;
    match parts.pop() {
        Some(only)
            if parts.is_empty() && only.is_plain() && only.values.iter().all(|x| x.is_finite()) =>
        {
            Ok(only.values)
        }
        _ => Err(format!(
            "{} must hold one series with no gaps, times or weights; write that series to a file of its own",
            path.display()
        )),
    }
}

impl Trace {
    fn new(parameters: &mut Parameters) -> Self {
        let file =
            parameters.text("file", "A file that `harness analyze` can read, relative to the spec");
        let help = "The name or number of the column, if the file has several";
        let column =
            parameters.custom("column", Some("".into()), "a name or a number", help, |value| {
                Some(value.plain())
            });
        let length = parameters.count(
            "length",
            None,
            1..=MAX_COUNT,
            "The values in the stretch of each replication",
        );
        let known = Known::read(parameters);
        let values = match parameters.is_given("file") {
            true => read(&parameters.folder().join(file), column.filter(|name| !name.is_empty())),
            false => Ok(Vec::new()),
        };
        let values = values.map_err(|reason| parameters.refuse("file", reason)).unwrap_or_default();
        Self { values: Arc::new(values), length, known }
    }
}

impl Process for Trace {
    fn start(&self, stream: Stream) -> Result<Box<dyn Generator>, Stop> {
        let (values, total) = (self.values.clone(), self.values.len());
        // The separate run goes backwards from the end, which no replication uses.
        if stream == Stream::SEPARATE {
            return Ok(Box::new(Stretch((0..total).rev().map(move |at| values[at]))));
        }
        let start = (stream.replication() as usize).saturating_mul(self.length);
        if stream.substream_index() > 0 || start.saturating_add(self.length) > total {
            return Err(Stop::BadData(format!(
                "the trace has {} values, which give one series of {} to each of {} replications; ask for no more",
                grouped(total),
                grouped(self.length),
                grouped(total / self.length)
            )));
        }
        Ok(Box::new(Stretch((start..start + self.length).map(move |at| values[at]))))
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

    fn stretches(&self) -> Option<(usize, usize)> {
        Some((self.values.len(), self.length))
    }
}

struct Stretch<I>(I);

impl<I: Iterator<Item = f64>> Generator for Stretch<I> {
    fn fill(&mut self, out: &mut [f64]) -> Result<usize, Stop> {
        let mut filled = 0;
        for (place, value) in out.iter_mut().zip(&mut self.0) {
            *place = value;
            filled += 1;
        }
        Ok(filled)
    }
}
