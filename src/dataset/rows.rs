//! Which rows of a recording count: missing values, the cap, the warm-up and the cool-down.

use super::Recording;
use crate::base::Keyword::{Cooldown, Count, LogWeight, SkipInvalid, Warmup, Weight};
use crate::base::failure::{Failure, Result};
use crate::base::text::{counted, grouped, shortest};
use crate::base::{Message, SharedValues, message};
use crate::kernel::count_where;

/// Counted rows are written out up to this many values, since an analysis takes up to 100 bytes for each.
const MOST_COUNTED: f64 = 5e7;

/// What the request says about preparing the data.
#[derive(Clone, Copy, Default)]
pub(crate) struct Preparation {
    pub skips_invalid: bool,
    /// The most values to take from each replication.
    pub most: Option<usize>,
    pub warmup: usize,
    pub cooldown: usize,
    /// Whether a gap must keep its length, as it must within a cycle of a given period.
    pub keeps_gaps: bool,
    /// Whether times only weigh the values, whose order is not used.
    pub ignores_order: bool,
    /// Whether the method needs plain series of one length, as a published procedure does.
    pub needs_plain_series: bool,
}

/// A recording whose values are finite, but for NaN in a gap that takes up time.
pub(super) struct Rows {
    pub recording: Recording,
    /// The values that count, with those of the warm-up and the cool-down.
    pub observations: usize,
    pub skipped: usize,
}

impl Recording {
    /// Takes a copy of shared values, unless they can be used just as they are.
    fn copy_if_changed(&mut self, how: &Preparation) {
        let is_changed = |values: &mut SharedValues| {
            how.warmup > 0
                || how.cooldown > 0
                || how.needs_plain_series
                || !(1..=how.most.unwrap_or(usize::MAX)).contains(&values.len())
                || count_where(values, |x| !x.is_finite()) > 0
        };
        if let Some(values) = self.shared.take_if(is_changed) {
            self.values = values.to_vec();
        }
    }

    fn check_lengths(&self) -> Result<(), Message> {
        let values = self.values.len();
        let intervals = self.intervals.iter().map(|ids| ("interval", ids.len()));
        let mut lengths = self.companions().map(|(noun, all)| (noun, all.len())).chain(intervals);
        match lengths.find(|(_, length)| *length != values) {
            Some((noun, length)) => {
                let (given, values) = (counted(length, noun), counted(values, "value"));
                Err(message!("there are {given} for {values}; give one for each"))
            }
            None if values == 0 => {
                Err("there are none; check that the simulation gave its output".into())
            }
            None => Ok(()),
        }
    }

    /// The first entry of `row` that is missing. A weight of zero has the logarithm −∞.
    fn missing_in(&self, row: usize) -> Option<(&'static str, f64)> {
        let entries = [("one", &self.values)].into_iter().chain(self.companions());
        let is_missing =
            |&(noun, x): &(&str, f64)| if noun == "weight" { x.is_nan() } else { !x.is_finite() };
        entries.map(|(noun, column)| (noun, column[row])).find(is_missing)
    }

    /// Refuses numbers that are there but cannot be right, since skipping them would bias the rest.
    fn check_row(&self, row: usize, latest: f64) -> Result<(), Message> {
        let entry = |column: &Option<Vec<f64>>| column.as_ref().map(|column| column[row]);
        if let Some(time) = entry(&self.times).filter(|time| *time < latest) {
            let (time, latest) = (shortest(time), shortest(latest));
            return Err(message!(
                "the time at index {row} goes back from {latest} to {time}; sort the rows by time"
            ));
        }
        if entry(&self.log_weights) == Some(f64::INFINITY) {
            return Err(message!(
                "the weight at index {row} is negative or infinite; if these are logarithms, give them as ",
                LogWeight
            ));
        }
        match entry(&self.counts).filter(|count| *count < 0.0 || count.fract() > 0.0) {
            Some(count) => Err(message!(
                "the count at index {row} is {count}, and must be a whole number; for other weights, use ",
                Weight
            )),
            None => Ok(()),
        }
    }

    pub(super) fn keep(&mut self, rows: impl Iterator<Item = usize> + Clone) {
        let columns =
            [&mut self.times, &mut self.log_weights, &mut self.denominators, &mut self.counts];
        for column in columns.into_iter().flatten().chain([&mut self.values]) {
            *column = rows.clone().map(|row| column[row]).collect();
        }
        if let Some(about) = &mut self.histograms {
            about.bounds = rows.clone().map(|row| about.bounds[row]).collect();
        }
        if let Some(ids) = &mut self.intervals {
            *ids = rows.map(|row| ids[row]).collect();
        }
    }

    /// Drops or marks what is missing or excluded, and returns how many rows were missing.
    fn settle_gaps(&mut self, preparation: &Preparation) -> Result<usize, Message> {
        let most = preparation.most.unwrap_or(usize::MAX);
        let taken = &self.values[..most.min(self.values.len())];
        if self.is_plain() && count_where(taken, |x| !x.is_finite()) == 0 {
            self.values.truncate(most);
            return Ok(0);
        }
        let (mut kept, mut skipped, mut latest) = (Vec::new(), 0, f64::NEG_INFINITY);
        for row in 0..self.values.len() {
            if kept.len() == most {
                break;
            }
            let is_excluded = self.excluded.binary_search(&row).is_ok();
            let missing = self.missing_in(row).filter(|_| !is_excluded);
            if let Some((noun, x)) = missing.filter(|_| !preparation.skips_invalid) {
                let what = if x.is_nan() { "NaN, masked or missing".into() } else { shortest(x) };
                return Err(message!(
                    "the {noun} at index {row} is {what}; correct it, or pass ",
                    SkipInvalid
                ));
            }
            skipped += usize::from(missing.is_some());
            let time = self.times.as_ref().map(|times| times[row]);
            if time.is_some_and(|time| !time.is_finite()) {
                continue;
            }
            self.check_row(row, latest)?;
            latest = time.unwrap_or(latest);
            let is_gap = is_excluded || missing.is_some();
            if is_gap {
                self.values[row] = f64::NAN;
                // The weight of a gap must not set the scale of the others.
                self.log_weights.iter_mut().for_each(|logs| logs[row] = f64::NAN);
            }
            kept.extend((!is_gap || time.is_some() || preparation.keeps_gaps).then_some(row));
        }
        self.excluded.clear();
        self.keep(kept.into_iter());
        Ok(skipped)
    }

    fn write_out_counts(&mut self) -> Result<(), Message> {
        let total = self.counts.iter().flatten().filter(|count| count.is_finite()).sum::<f64>();
        if total > MOST_COUNTED
            && self.companions().count() == 1
            && !self.values.iter().any(|x| x.is_nan())
        {
            *self = std::mem::take(self).into_histograms(|value| [value; 2], false);
            return Ok(());
        }
        let Some(counts) = self.counts.take() else { return Ok(()) };
        if total > MOST_COUNTED {
            let most = grouped(MOST_COUNTED as usize);
            return Err(message!(
                Count,
                " adds up to more than {most} values, which is the limit beside weights or gaps; analyze a part of the rows"
            ));
        }
        let copies = |(row, count): (usize, &f64)| std::iter::repeat_n(row, *count as usize);
        self.keep(counts.iter().enumerate().flat_map(copies));
        Ok(())
    }

    fn trim(&mut self, preparation: &Preparation) -> Result<(), Message> {
        let (length, Preparation { warmup, cooldown, .. }) = (self.observations(), *preparation);
        let kept = match self.histograms {
            Some(_) => self.histograms_kept(preparation),
            None => warmup..length.saturating_sub(cooldown),
        };
        if kept.is_empty() {
            let option =
                if cooldown > warmup { Cooldown.set_to(cooldown) } else { Warmup.set_to(warmup) };
            let values = counted(length, "value");
            return Err(message!(option, " leaves none of its {values}; lower it"));
        }
        if warmup + cooldown > 0 {
            self.keep(kept);
        }
        Ok(())
    }
}

impl Rows {
    /// Drops or marks the rows of `recording` that do not count, and says how many were missing.
    pub fn settle_gaps(recording: &mut Recording, name: &str, how: &Preparation) -> Result<usize> {
        recording.settle_gaps(how).map_err(|fault| Failure::input(message!("{name}: ", fault)))
    }

    /// `None` if no row of the recording counts.
    pub fn of(mut recording: Recording, name: &str, how: &Preparation) -> Result<Option<Self>> {
        let settle = || {
            let (mut skipped, was_excluded) = (0, !recording.excluded.is_empty());
            recording.copy_if_changed(how);
            if recording.histograms.is_none() && recording.shared.is_none() {
                recording.check_lengths()?;
                skipped = recording.settle_gaps(how)?;
                recording.write_out_counts()?;
            }
            // Only a gap that takes up time is kept.
            let may_have_gaps = skipped > 0 || !recording.is_plain() || was_excluded;
            let gaps = if may_have_gaps { count_where(&recording.values, f64::is_nan) } else { 0 };
            let observations = recording.observations() - gaps;
            if observations == 0 {
                return Ok(None);
            }
            recording.trim(how)?;
            Ok(Some(Self { recording, observations, skipped }))
        };
        settle().map_err(|fault: Message| Failure::input(message!("{name}: ", fault)))
    }
}
