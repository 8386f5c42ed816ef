//! The forms in which data can be given. Each becomes a [`Dataset`].

mod feed;
#[cfg(feature = "input")]
mod files;
mod watched;

use crate::base::{Cancel, Control, SharedValues};
pub(super) use feed::{Dataset, Feed};
#[cfg(feature = "input")]
pub(super) use files::{Form, Table, files_in, reading_for};
pub(super) use watched::Watched;

use super::request::Request;
use crate::base::failure::{Failure, Result};
use crate::base::text::counted;
use crate::dataset::{Output, ReadOptions, Recorder, Recording};
use feed::{Growing, Pulled};

/// The data for an analysis.
pub struct Input<'a> {
    origin: Origin<'a>,
    options: Box<ReadOptions>,
    pub(super) control: Option<Control>,
}

enum Origin<'a> {
    /// The replications of each column, with its name if there are several.
    Memory(Vec<(Option<String>, Vec<Recording>)>),
    Iterator {
        values: Box<dyn Iterator<Item = f64> + 'a>,
        stops_unasked: bool,
    },
    Growing(Growing<'a>),
    Read(Dataset),
    #[cfg(feature = "input")]
    Files(Vec<std::path::PathBuf>),
    #[cfg(feature = "input")]
    Frames(Vec<crate::input::Frame>),
}

impl<'a> Input<'a> {
    fn of(origin: Origin<'a>) -> Self {
        Self { origin, options: Box::default(), control: None }
    }

    /// One long run.
    pub fn values(values: Vec<f64>) -> Self {
        Self::recordings(vec![Recording::new(values)])
    }

    /// One run in which each value holds from its time until the next.
    pub fn timed(times: Vec<f64>, values: Vec<f64>) -> Self {
        Self::recordings(vec![Recording { times: Some(times), ..Recording::new(values) }])
    }

    /// One run of weighted draws, with the natural logarithm of each one's weight.
    pub fn weighted(values: Vec<f64>, log_weights: Vec<f64>) -> Self {
        Self::recordings(vec![Recording {
            log_weights: Some(log_weights),
            ..Recording::new(values)
        }])
    }

    /// Independent runs of one model. Messages number them from 0.
    pub fn replications(replications: Vec<Vec<f64>>) -> Self {
        Self::recordings(replications.into_iter().map(Recording::new).collect())
    }

    /// Independent runs, each with any of times, weights and denominators.
    pub fn recordings(replications: Vec<Recording>) -> Self {
        Self::of(Origin::Memory(vec![(None, replications)]))
    }

    /// The same for each of several named columns, such as the parameters of a posterior.
    pub fn columns(columns: impl IntoIterator<Item = (String, Vec<Recording>)>) -> Self {
        Self::of(Origin::Memory(columns.into_iter().map(|(name, all)| (Some(name), all)).collect()))
    }

    /// The plain runs of each column, with its name if there are several. They are copied only if
    /// some of their values must be left out, or for a procedure that is not a default.
    pub fn shared(columns: impl IntoIterator<Item = (Option<String>, Vec<SharedValues>)>) -> Self {
        let recording = |values| Recording { shared: Some(values), ..Recording::default() };
        let column = |(name, runs): (_, Vec<_>)| (name, runs.into_iter().map(recording).collect());
        Self::of(Origin::Memory(columns.into_iter().map(column).collect()))
    }

    /// One run that may never end. It is read only as far as the procedure asks, unless that is
    /// one for a fixed sample.
    pub fn iterator(values: impl IntoIterator<Item = f64> + 'a) -> Self {
        Self::of(Origin::Iterator { values: Box::new(values.into_iter()), stops_unasked: true })
    }

    /// The same, but read as a pipe is: to its end, unless a precision or a procedure stops it.
    pub fn pipe(values: impl IntoIterator<Item = f64> + 'a) -> Self {
        Self::of(Origin::Iterator { values: Box::new(values.into_iter()), stops_unasked: false })
    }

    /// `streams` runs side by side. `read` gives so many rows of each, or `None` if it cannot.
    pub(super) fn growing(
        streams: usize,
        read: impl FnMut(usize) -> Option<Vec<Recording>> + 'a,
    ) -> Self {
        Self::of(Origin::Growing(Growing {
            read: Box::new(read),
            streams,
            rows: None,
            recordings: Vec::new(),
        }))
    }

    /// All that `recorder` has taken so far.
    pub fn recorder(recorder: &Recorder) -> Self {
        let replications = match recorder.invalid() {
            0 => Ok(recorder.recordings()),
            count => Err(Failure::input(format!(
                "the recorder could not use {}: a value must be finite, a weight not negative, and a time not go back",
                counted(count, "value")
            ))),
        };
        let outputs = vec![Output { group: Vec::new(), column: None, replications }];
        Self::read(Dataset { name: "the values".into(), outputs, ..Dataset::default() })
    }

    /// What the driver has read.
    pub(super) fn read(dataset: Dataset) -> Self {
        Self::of(Origin::Read(dataset))
    }

    /// One long run, a file for each replication, a folder of those, or `-` for standard input.
    #[cfg(feature = "input")]
    pub fn files(
        paths: impl IntoIterator<Item = impl Into<std::path::PathBuf>>,
        options: ReadOptions,
    ) -> Self {
        Self {
            origin: Origin::Files(paths.into_iter().map(Into::into).collect()),
            options: options.into(),
            control: None,
        }
    }

    /// Tables in memory, which are read as the same tables in files would be.
    #[cfg(feature = "input")]
    pub fn frames(frames: Vec<crate::input::Frame>, options: ReadOptions) -> Self {
        Self { origin: Origin::Frames(frames), options: options.into(), control: None }
    }

    /// Leaves out values that are not finite, and says how many there were.
    #[must_use]
    pub fn skipping_invalid(mut self, skips: bool) -> Self {
        self.options.skip_invalid = skips;
        self
    }

    /// Tells `control` what a stream has given so far. When it is cancelled the stream ends, and the
    /// answers are marked as [`unfinished`](super::Answer::unfinished).
    #[must_use]
    pub fn watched_by(self, control: Control) -> Self {
        Self { control: Some(control), ..self }
    }

    /// A request on `cancel` ends any pipe.
    #[cfg_attr(not(feature = "input"), allow(unused_variables))]
    pub(super) fn open(
        self,
        request: &Request,
        cancel: Option<Cancel>,
    ) -> Result<Box<dyn Feed + 'a>> {
        let skips_invalid = self.options.skip_invalid;
        Ok(match self.origin {
            Origin::Memory(columns) => Box::new(in_memory(columns, skips_invalid)?),
            Origin::Iterator { values, stops_unasked } => {
                Box::new(Pulled::new(values, request, skips_invalid, stops_unasked))
            }
            Origin::Growing(feed) => Box::new(feed),
            Origin::Read(dataset) => Box::new(dataset),
            #[cfg(feature = "input")]
            Origin::Files(paths) => {
                Box::new(files::Tables::of_files(paths, *self.options, request)?.heeding(cancel))
            }
            #[cfg(feature = "input")]
            Origin::Frames(frames) => {
                Box::new(files::Tables::of_frames(frames, *self.options, request)?)
            }
        })
    }
}

fn in_memory(
    columns: Vec<(Option<String>, Vec<Recording>)>,
    skips_invalid: bool,
) -> Result<Dataset> {
    let (name, names_columns) = match columns.first() {
        None => return Err(Failure::input("there are no columns; give at least one")),
        Some((name, all)) if all.len() == 1 => ("the values".into(), name.is_some()),
        Some((name, all)) => (counted(all.len(), "replication"), name.is_some()),
    };
    let output = |(column, all)| Output { group: Vec::new(), column, replications: Ok(all) };
    let outputs = columns.into_iter().map(output).collect();
    Ok(Dataset { name, outputs, remarks: Vec::new(), skips_invalid, names_columns })
}
