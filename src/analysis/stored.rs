//! Series that were read to their end, made ready for a procedure.

use super::{About, time_slots};
use crate::base::failure::{Failure, Result};
use crate::base::text::{counted, significant};
use crate::series::Data;

/// One series as the user gave it.
pub(super) struct Recording {
    /// What messages call it.
    pub name: String,
    pub values: Vec<f64>,
    /// When each value began to hold, for time weights.
    pub times: Option<Vec<f64>>,
}

/// Series without their warm-up, to be cut to one length.
pub(crate) struct Stored {
    pub about: About,
    values: Vec<Vec<f64>>,
    /// Empty without time weights.
    times: Vec<Vec<f64>>,
}

impl Stored {
    /// Drops `about.dropped` values from each recording, and completes `about`.
    pub(super) fn new(recordings: Vec<Recording>, about: About) -> Result<Self> {
        let dropped = about.dropped;
        let names: Vec<String> =
            recordings.iter().map(|recording| recording.name.clone()).collect();
        let about = About { series: recordings.len(), ..about };
        let mut stored = Self { about, values: Vec::new(), times: Vec::new() };
        for Recording { name, mut values, times } in recordings {
            stored.about.observations += values.len();
            if dropped >= values.len() {
                return Err(Failure::input(format!(
                    "--warmup {dropped} leaves none of the {} in {name}; lower it",
                    counted(values.len(), "value")
                )));
            }
            values.drain(..dropped);
            let is_twin =
                |other: &Vec<f64>| *other == values && values.iter().any(|x| *x != values[0]);
            if let Some(twin) = stored.values.iter().position(is_twin) {
                return Err(Failure::input(format!(
                    "{} and {name} hold the same values; run each replication with its own seed",
                    names[twin]
                )));
            }
            stored.values.push(values);
            stored.times.extend(times.map(|mut times| times.split_off(dropped)));
        }
        stored.cut_to_one_length()?;
        Ok(stored)
    }

    fn cut_to_one_length(&mut self) -> Result<()> {
        let about = &mut self.about;
        let lengths = self.values.iter().map(Vec::len);
        about.length = lengths.clone().min().unwrap_or(0);
        if self.times.is_empty() {
            if lengths.max() > Some(about.length) {
                about.warnings.push(format!(
                    "the files differ in length, so only the first {} of each are used",
                    counted(about.length, "value")
                ));
            }
            return Ok(());
        }
        let spans = || self.times.iter().map(|times| times[times.len() - 1] - times[0]);
        let span = spans().fold(f64::INFINITY, f64::min);
        if spans().any(|other| other > 1.1 * span) {
            about.warnings.push(format!(
                "the files differ in duration, so only the first {} units of time of each are used",
                significant(span, 4)
            ));
        }
        if self.times.len() < self.values.len() || !(span > 0.0 && span.is_finite()) {
            return Err(Failure::input(
                "with time weights, every file needs times, and its last must be later than its first",
            ));
        }
        // The last value held for no known time.
        about.length -= 1;
        about.slot = Some(span / about.length as f64);
        Ok(())
    }

    /// One input, or with time weights one for the mean and one for quantiles.
    pub fn into_data<'a>(self, has_quantiles: bool) -> Result<Vec<Data<'a>>> {
        let length = self.about.length;
        let Some(slot) = self.about.slot else {
            let cut = |mut values: Vec<f64>| {
                values.truncate(self.about.length);
                values
            };
            return Ok(vec![Data::from_replications(self.values.into_iter().map(cut).collect())?]);
        };
        let data = |resample: time_slots::Resample| {
            Data::from_replications(
                self.times
                    .iter()
                    .zip(&self.values)
                    .map(|(times, values)| resample(times, values, slot, length))
                    .collect(),
            )
        };
        let for_quantiles = has_quantiles.then(|| data(time_slots::snapshots));
        Ok([data(time_slots::averages)]
            .into_iter()
            .chain(for_quantiles)
            .collect::<Result<_, _>>()?)
    }
}
