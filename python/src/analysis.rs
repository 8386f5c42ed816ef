//! `analyze`, for each form of data.

use crate::errors::guarded;
use crate::options::{Asked, as_keyword};
use crate::stream::Stream;
use crate::values::{Borrowed, Doubles};
use crate::waiting::abandonable;
use pyo3::prelude::*;
use pyo3::types::PyIterator;
use std::path::PathBuf;
use std::sync::LazyLock;
use steady_harness::analysis::{
    self, Analysis, Answer, Frame, FrameColumn, Input, ReadOptions, Recording, Request, Severity,
};
use steady_harness::{Failure, Registry};

/// Fewer values than this are analysed before a person could press Ctrl-C.
const LEAST_TO_INTERRUPT: usize = 1_000_000;

/// A dict with these keys.
#[derive(IntoPyObject)]
pub struct Output {
    json: String,
    /// For each answer: its text, and the sentences that call for a warning.
    texts: Vec<String>,
    cautions: Vec<Vec<String>>,
    closing: Option<String>,
    is_table: bool,
    svg: Option<String>,
    /// The sentence on the requirement, and the table and figure for a notebook.
    verdict: Option<String>,
    summary: Option<String>,
}

pub fn answer(input: Input, request: &Request, plot: bool) -> PyResult<Output> {
    static REGISTRY: LazyLock<Registry> = LazyLock::new(Registry::builtin);
    guarded(|| output_of(analysis::run(input, request, &REGISTRY)?, plot))
}

pub fn output_of(analysis: Analysis, plot: bool) -> Result<Output, Failure> {
    let cautions = |answer: &Answer| {
        let serious = answer.findings.iter().filter(|finding| finding.severity() != Severity::Note);
        serious.map(|finding| finding.message().spelled(as_keyword)).collect()
    };
    let mut analysis = analysis.spelled(as_keyword);
    Ok(Output {
        json: analysis.to_json(),
        texts: analysis.answers().iter().map(|answer| analysis.describe(answer)).collect(),
        cautions: analysis.answers().iter().map(cautions).collect(),
        closing: analysis.closing(),
        is_table: analysis.is_table(),
        svg: plot.then(|| analysis.to_svg()).transpose()?,
        verdict: analysis.verdict_sentence(),
        summary: analysis.is_table().then(|| analysis.to_html_fragment()),
    })
}

/// One replication, from a dict with these keys.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Arrays {
    values: Doubles,
    times: Option<Doubles>,
    weights: Option<Doubles>,
    log_weights: Option<Doubles>,
    per: Option<Doubles>,
    count: Option<Doubles>,
}

impl From<Arrays> for Recording {
    fn from(arrays: Arrays) -> Self {
        let mut recording = Self::new(arrays.values.0);
        [recording.times, recording.log_weights, recording.denominators, recording.counts] =
            [arrays.times, arrays.log_weights, arrays.per, arrays.count]
                .map(|all| all.map(|all| all.0));
        arrays
            .weights
            .into_iter()
            .fold(recording, |recording, weights| recording.weighted(weights.0))
    }
}

/// A column of a table: its name, and its numbers, its moments in seconds or its texts.
#[derive(FromPyObject)]
pub struct Column(String, Option<Doubles>, Option<Doubles>, Vec<String>);

/// Each form comes as a dict with one key.
#[derive(FromPyObject)]
pub enum Data {
    /// The runs of each column, with nothing beside their values.
    Plain {
        #[pyo3(item)]
        plain: Vec<(Option<String>, Vec<Borrowed>)>,
    },
    Files {
        #[pyo3(item)]
        paths: Vec<PathBuf>,
    },
    Frames {
        #[pyo3(item)]
        frames: Vec<Vec<Column>>,
    },
    Runs {
        #[pyo3(item)]
        runs: Vec<Arrays>,
    },
    Columns {
        #[pyo3(item)]
        columns: Vec<(String, Vec<Arrays>)>,
    },
}

impl Data {
    pub fn into_input(self, reading: ReadOptions) -> Input<'static> {
        let recordings = |runs: Vec<Arrays>| runs.into_iter().map(Recording::from).collect();
        let column = |Column(name, numbers, moments, texts)| {
            let numbers = numbers.map(|all| FrameColumn::Numbers(all.0));
            (
                name,
                numbers
                    .or(moments.map(|all| FrameColumn::Moments(all.0)))
                    .unwrap_or(FrameColumn::Text(texts)),
            )
        };
        let frame = |columns: Vec<Column>| Frame(columns.into_iter().map(column).collect());
        let skips = reading.skip_invalid;
        let shared = |runs: Vec<Borrowed>| runs.into_iter().map(|run| run.0).collect();
        match self {
            Self::Plain { plain } => {
                Input::shared(plain.into_iter().map(|(name, runs)| (name, shared(runs))))
                    .skipping_invalid(skips)
            }
            Self::Files { paths } => Input::files(paths, reading),
            Self::Frames { frames } => {
                Input::frames(frames.into_iter().map(frame).collect(), reading)
            }
            Self::Runs { runs } => Input::recordings(recordings(runs)).skipping_invalid(skips),
            Self::Columns { columns } => {
                Input::columns(columns.into_iter().map(|(name, runs)| (name, recordings(runs))))
                    .skipping_invalid(skips)
            }
        }
    }
}

#[pyfunction]
pub fn analyze(py: Python<'_>, data: Data, asked: Asked, plot: bool) -> PyResult<Output> {
    let count: Option<usize> = match &data {
        Data::Plain { plain } => {
            Some(plain.iter().flat_map(|own| &own.1).map(|run| run.0.len()).sum())
        }
        Data::Runs { runs } => Some(runs.iter().map(|run| run.values.0.len()).sum()),
        _ => None,
    };
    let is_quick = count.is_some_and(|count| count < LEAST_TO_INTERRUPT);
    let work = move || answer(data.into_input(asked.1), &asked.0, plot);
    if is_quick { py.allow_threads(work) } else { abandonable(py, work) }
}

/// Which of the first two axes of `values`, in C order, numbers the chains. `None` if they do not show it.
#[pyfunction]
pub fn chain_axis(values: Borrowed, shape: [usize; 3]) -> Option<usize> {
    let value = |[a, b, c]: [usize; 3]| values.0[(a * shape[1] + b) * shape[2] + c];
    steady_harness::input::chain_axis(value, shape).ok()
}

/// The GIL is kept: taking it back for each value would wait on every other busy thread.
#[pyfunction]
pub fn analyze_stream(
    items: Bound<'_, PyIterator>,
    asked: Asked,
    stops_unasked: bool,
    plot: bool,
) -> PyResult<Output> {
    let mut stream = Stream::new(items);
    let input = if stops_unasked { Input::iterator(&mut stream) } else { Input::pipe(&mut stream) };
    let output = answer(input.skipping_invalid(asked.1.skip_invalid), &asked.0, plot);
    stream.raised.map_or(output, Err)
}
