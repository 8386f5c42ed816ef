//! The forms in which data can be given.

use super::about::{About, MOST_FROM_A_STREAM};
use super::request::Request;
use super::source::{Feed, Source};
use super::stored::{Recording, Stored};
use crate::base::failure::{Failure, Result};
use crate::base::text::counted;
use crate::procedure::Sampling;
use crate::registry::Registry;

/// The data for an analysis.
pub struct Input<'a>(Origin<'a>);

enum Origin<'a> {
    Memory(Vec<Recording>),
    Iterator(Box<dyn Iterator<Item = f64> + 'a>),
    #[cfg(feature = "input")]
    Files(Vec<std::path::PathBuf>, Box<crate::input::ReadOptions>),
}

const VALUES: &str = "the values";

impl<'a> Input<'a> {
    /// One long run.
    pub fn values(values: Vec<f64>) -> Self {
        Self(Origin::Memory(vec![Recording {
            name: VALUES.into(),
            values,
            ..Recording::default()
        }]))
    }

    /// One run in which each value holds from its time until the next.
    pub fn timed(times: Vec<f64>, values: Vec<f64>) -> Self {
        Self(Origin::Memory(vec![Recording {
            name: VALUES.into(),
            values,
            times: Some(times),
            log_weights: None,
        }]))
    }

    /// One run of weighted draws, with the natural logarithm of each one's weight.
    pub fn weighted(values: Vec<f64>, log_weights: Vec<f64>) -> Self {
        let log_weights = Some(log_weights);
        Self(Origin::Memory(vec![Recording {
            name: VALUES.into(),
            values,
            times: None,
            log_weights,
        }]))
    }

    /// Independent runs of one model. Messages number them from 0.
    pub fn replications(replications: Vec<Vec<f64>>) -> Self {
        let recording = |(index, values)| Recording {
            name: format!("replication {index}"),
            values,
            ..Recording::default()
        };
        Self(Origin::Memory(replications.into_iter().enumerate().map(recording).collect()))
    }

    /// One run that may never end. It is read only as far as the procedure asks, unless that is
    /// one for a fixed sample.
    pub fn iterator(values: impl IntoIterator<Item = f64> + 'a) -> Self {
        Self(Origin::Iterator(Box::new(values.into_iter())))
    }

    /// One long run, a file for each replication, or `-` for standard input.
    #[cfg(feature = "input")]
    pub fn files(
        paths: impl IntoIterator<Item = impl Into<std::path::PathBuf>>,
        options: crate::input::ReadOptions,
    ) -> Self {
        Self(Origin::Files(paths.into_iter().map(Into::into).collect(), Box::new(options)))
    }

    pub(super) fn open(self, request: &Request, registry: &Registry) -> Result<Source<'a>> {
        let recordings = match self.0 {
            Origin::Memory(recordings) => recordings,
            Origin::Iterator(values) => {
                let is_fixed = request
                    .sampling(registry)?
                    .is_some_and(|sampling| sampling != Sampling::Sequential)
                    && !request.is_sequential(registry)?;
                if !is_fixed && request.period.is_none() {
                    return Source::live(Box::new(Pulled(values)), request);
                }
                let values =
                    values.take(request.max_samples.unwrap_or(MOST_FROM_A_STREAM)).collect();
                vec![Recording { name: VALUES.into(), values, ..Recording::default() }]
            }
            #[cfg(feature = "input")]
            Origin::Files(paths, options) => {
                return super::files::open(&paths, &options, request, registry);
            }
        };
        let name = match recordings.len() {
            0 => return Err(Failure::input("there are no replications; give at least one")),
            1 => VALUES.into(),
            count => counted(count, "replication"),
        };
        let most = request.max_samples.unwrap_or(usize::MAX);
        let recordings = recordings.into_iter().map(|recording| checked(recording, most));
        let about = About { name, dropped: request.warmup.unwrap_or(0), ..About::default() };
        Source::stored(Stored::new(recordings.collect::<Result<_>>()?, about)?, request)
    }
}

/// The first `most` values, held to what a reader demands of a file.
fn checked(mut recording: Recording, most: usize) -> Result<Recording> {
    let Recording { name, values, times, log_weights } = &mut recording;
    let refuse = |fault: String| Err(Failure::input(format!("{name}: {fault}")));
    if let Some(times) = times {
        if times.len() != values.len() {
            return refuse(format!(
                "there are {} for {}; give one for each",
                counted(times.len(), "time"),
                counted(values.len(), "value")
            ));
        }
        times.truncate(most);
        let is_bad = |&at: &usize| !times[at].is_finite() || at > 0 && times[at] < times[at - 1];
        if let Some(at) = (0..times.len()).find(is_bad) {
            return refuse(format!(
                "the time at index {at} is {}; times must be finite and never fall",
                times[at]
            ));
        }
    }
    if let Some(logs) = log_weights {
        if logs.len() != values.len() {
            return refuse(format!(
                "there are {} for {}; give one for each",
                counted(logs.len(), "weight"),
                counted(values.len(), "value")
            ));
        }
        logs.truncate(most);
        if let Some(at) = logs.iter().position(|log| log.is_nan() || *log == f64::INFINITY) {
            return refuse(format!(
                "the log weight at index {at} is {}; correct it or leave it out",
                logs[at]
            ));
        }
    }
    values.truncate(most);
    if values.is_empty() {
        return refuse("there are none; check that the simulation gave its output".into());
    }
    if let Some(at) = values.iter().position(|value| !value.is_finite()) {
        return refuse(format!(
            "the one at index {at} is {}; correct it or leave it out",
            values[at]
        ));
    }
    Ok(recording)
}

struct Pulled<'a>(Box<dyn Iterator<Item = f64> + 'a>);

impl Feed for Pulled<'_> {
    fn read(&mut self, values: &mut Vec<f64>, wanted: usize) -> Result<()> {
        values.extend(self.0.by_ref().take(wanted - values.len()));
        Ok(())
    }

    fn describe(&self, about: &mut About) {
        about.name = VALUES.into();
    }
}
