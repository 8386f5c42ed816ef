//! Series that were read to their end, made ready for a procedure.

use super::{About, time_slots};
use crate::base::failure::{Failure, Result};
use crate::base::text::{counted, significant};
use crate::series::Data;

/// One series as the user gave it.
#[derive(Default)]
pub(super) struct Recording {
    /// What messages call it.
    pub name: String,
    pub values: Vec<f64>,
    /// When each value began to hold, for time weights.
    pub times: Option<Vec<f64>>,
    pub log_weights: Option<Vec<f64>>,
}

/// Series without their warm-up.
pub(crate) struct Stored {
    pub about: About,
    values: Vec<Vec<f64>>,
    /// Empty without time weights.
    times: Vec<Vec<f64>>,
    /// Empty without weights. The largest is 1.
    pub(super) weights: Vec<Vec<f64>>,
}

impl Stored {
    /// Drops `about.dropped` values from each recording, and completes `about`.
    pub(super) fn new(recordings: Vec<Recording>, about: About) -> Result<Self> {
        let dropped = about.dropped;
        let names: Vec<String> =
            recordings.iter().map(|recording| recording.name.clone()).collect();
        let about = About { series: recordings.len(), names: names.clone(), ..about };
        let mut stored = Self { about, values: Vec::new(), times: Vec::new(), weights: Vec::new() };
        for Recording { name, mut values, times, log_weights } in recordings {
            if let Some(at) = values.iter().position(|value| !value.is_finite()) {
                return Err(Failure::input(format!(
                    "value {} of {name} is missing or not a finite number; choose this column with --column, and pass --skip-invalid",
                    at + 1
                )));
            }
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
            stored.weights.extend(log_weights.map(|mut logs| logs.split_off(dropped)));
        }
        stored.measure()?;
        stored.scale_weights()?;
        Ok(stored)
    }

    /// From logarithms to weights, on one scale for all series.
    fn scale_weights(&mut self) -> Result<()> {
        self.about.is_weighted = !self.weights.is_empty();
        let largest = self.weights.iter().flatten().fold(f64::NEG_INFINITY, |top, w| w.max(top));
        if self.about.is_weighted && largest == f64::NEG_INFINITY {
            return Err(Failure::input(format!(
                "every weight of {} is zero; check the column of weights",
                self.about.name
            )));
        }
        self.weights.iter_mut().flatten().for_each(|w| *w = libm::exp(*w - largest));
        Ok(())
    }

    /// Says so if a method that needs series of one length will leave values out.
    pub(super) fn warn_of_cut(&mut self) {
        if !self.about.has_one_length() {
            self.about.warnings.push(format!(
                "the files differ in length, so only the first {} of each are used",
                counted(self.about.length, "value")
            ));
        }
    }

    fn measure(&mut self) -> Result<()> {
        let about = &mut self.about;
        let lengths = self.values.iter().map(Vec::len);
        about.length = lengths.clone().min().unwrap_or(0);
        if self.times.is_empty() {
            about.lengths = lengths.collect();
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
            return Ok(vec![Data::from_replications(self.values)?]);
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
