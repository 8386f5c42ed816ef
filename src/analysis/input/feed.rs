//! Data that are read as far as the analysis asks, and the table that they give.

use crate::analysis::finding::Finding;
use crate::analysis::request::Request;
use crate::base::failure::{Failure, Result};
use crate::base::{Invalid, Keyword, message};
use crate::dataset::{Output, Recorder, Recording};

/// A stream that gives nothing but invalid values is given up after this many.
const MOST_SKIPPED: usize = 100_000_000;

/// All that has been read.
#[derive(Clone, Default)]
pub(in crate::analysis) struct Dataset {
    /// What a heading calls it.
    pub name: String,
    /// There is at least one.
    pub outputs: Vec<Output>,
    pub remarks: Vec<Finding>,
    pub skips_invalid: bool,
    /// Whether the user asked for several columns, so that each answer must name its own.
    pub names_columns: bool,
}

impl Dataset {
    /// Makes messages about data in memory name their `system`.
    pub fn label_unnamed(&mut self, system: &str) {
        for all in self.outputs.iter_mut().flat_map(|output| &mut output.replications) {
            let is_alone = all.len() == 1;
            for (index, one) in all.iter_mut().enumerate() {
                let label = || {
                    if is_alone {
                        system.into()
                    } else {
                        format!("replication {index} in {system}")
                    }
                };
                one.label.get_or_insert_with(label);
            }
        }
    }
}

/// Only a feed that [`is_live`](Self::is_live) is asked for anything but all of its data.
pub(in crate::analysis) trait Feed {
    /// Reads to the end, or to the cap.
    fn read_all(&mut self) -> Result<()> {
        Ok(())
    }

    /// The data so far. A feed that is not live gives them only once.
    fn dataset(&mut self) -> Result<Dataset>;

    /// Whether more values may come if they are asked for.
    fn is_live(&self) -> bool {
        false
    }

    /// Whether it may stop before its end even though no precision is asked for.
    fn stops_unasked(&self) -> bool {
        false
    }

    /// The number of streams that are read side by side.
    fn streams(&self) -> usize {
        1
    }

    /// Whether it is one stream of bare values, as a sequential procedure needs.
    fn is_one_plain_series(&mut self) -> Result<bool> {
        Ok(false)
    }

    /// Reads until each stream has given `rows`, or has ended.
    fn read_to(&mut self, _rows: usize) -> Result<()> {
        Ok(())
    }

    /// The rows of the longest stream that has not ended; `None` if all have.
    fn open_rows(&self) -> Option<usize> {
        None
    }

    /// The values so far of one plain series.
    fn values(&self) -> &[f64] {
        &[]
    }
}

impl Feed for Dataset {
    fn dataset(&mut self) -> Result<Dataset> {
        Ok(std::mem::take(self))
    }
}

/// The values of an iterator.
pub(super) struct Pulled<'a> {
    source: Option<Box<dyn Iterator<Item = f64> + 'a>>,
    values: Vec<f64>,
    /// With a limit on memory it has the values, and `values` only one that is invalid.
    recorder: Option<Recorder>,
    most: Option<usize>,
    usual_most: usize,
    skips_invalid: bool,
    skipped: usize,
    is_whole: bool,
    stops_unasked: bool,
}

impl<'a> Pulled<'a> {
    pub fn new(
        source: Box<dyn Iterator<Item = f64> + 'a>,
        request: &Request,
        skips_invalid: bool,
        stops_unasked: bool,
    ) -> Self {
        Self {
            source: Some(source),
            values: Vec::new(),
            recorder: request.recorder(),
            most: request.max_samples,
            usual_most: request.most_from_a_stream(),
            skips_invalid,
            skipped: 0,
            is_whole: false,
            stops_unasked,
        }
    }
}

impl Pulled<'_> {
    fn rows(&self) -> usize {
        self.values.len() + self.recorder.as_ref().map_or(0, Recorder::count)
    }
}

impl Feed for Pulled<'_> {
    fn read_all(&mut self) -> Result<()> {
        self.is_whole = true;
        self.read_to(self.most.unwrap_or(self.usual_most))
    }

    fn dataset(&mut self) -> Result<Dataset> {
        let is_capped = self.is_whole && self.most.is_none() && self.source.is_some();
        let capped = is_capped.then_some(Finding::StreamCapped { values: self.values.len() });
        let skipped = (self.skipped > 0).then_some(Finding::Skipped { count: self.skipped });
        let values =
            if self.is_whole { std::mem::take(&mut self.values) } else { self.values.clone() };
        let replications = match &self.recorder {
            Some(recorder) if !values.is_empty() => Err(Failure::input(message!(
                "the values: the one at index ",
                recorder.count().to_string(),
                " is not finite; correct it, or pass ",
                Keyword::SkipInvalid
            ))),
            Some(recorder) if recorder.count() > 0 => Ok(recorder.recordings()),
            _ => Ok(vec![Recording::new(values)]),
        };
        Ok(Dataset {
            name: "the values".into(),
            outputs: vec![Output { group: Vec::new(), column: None, replications }],
            remarks: skipped.into_iter().chain(capped).collect(),
            ..Dataset::default()
        })
    }

    fn is_live(&self) -> bool {
        !self.is_whole
    }

    fn stops_unasked(&self) -> bool {
        self.stops_unasked
    }

    fn is_one_plain_series(&mut self) -> Result<bool> {
        Ok(true)
    }

    fn read_to(&mut self, rows: usize) -> Result<()> {
        while self.rows() < rows
            && let Some(source) = &mut self.source
        {
            match source.next() {
                Some(value) if value.is_finite() => match &mut self.recorder {
                    Some(recorder) => recorder.add(value),
                    None => self.values.push(value),
                },
                Some(_) if self.skips_invalid && self.skipped < MOST_SKIPPED => self.skipped += 1,
                // It ends the stream, and is reported with its index when the data are prepared.
                last => {
                    self.values.extend(last);
                    self.source = None;
                }
            }
        }
        Ok(())
    }

    fn open_rows(&self) -> Option<usize> {
        self.source.as_ref().map(|_| self.rows())
    }

    fn values(&self) -> &[f64] {
        let is_spoilt = self.values.last().is_some_and(|last| !last.is_finite());
        &self.values[..self.values.len() - usize::from(is_spoilt)]
    }
}

/// Runs that a study makes as long as they are asked to be.
pub(super) struct Growing<'a> {
    pub read: Box<dyn FnMut(usize) -> Option<Vec<Recording>> + 'a>,
    pub streams: usize,
    /// Those of each run, while more can be had.
    pub rows: Option<usize>,
    pub recordings: Vec<Recording>,
}

impl Feed for Growing<'_> {
    fn read_all(&mut self) -> Result<()> {
        Err(Invalid("several replications, weights and times need `samples` or a precision".into())
            .into())
    }

    fn dataset(&mut self) -> Result<Dataset> {
        let output =
            Output { group: Vec::new(), column: None, replications: Ok(self.recordings.clone()) };
        Ok(Dataset { outputs: vec![output], ..Dataset::default() })
    }

    fn is_live(&self) -> bool {
        true
    }

    fn streams(&self) -> usize {
        self.streams
    }

    fn read_to(&mut self, rows: usize) -> Result<()> {
        self.recordings = (self.read)(rows).unwrap_or_default();
        self.rows = self.recordings.iter().any(|one| one.values.len() == rows).then_some(rows);
        Ok(())
    }

    fn open_rows(&self) -> Option<usize> {
        self.rows
    }
}
