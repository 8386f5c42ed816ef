//! Runs several systems on common seeds until their comparison is decided.

use super::course::{Course, FirstLook, VERDICT_GROWTH};
use super::driver::{Driver, fewest_values};
use super::progress::{growth_needed, is_hopeless, step};
use super::simulator::Amount;
use crate::analysis::compare::{Compared, Comparison, Direction, compare, find_baseline};
use crate::analysis::comparing::Comparing;
use crate::analysis::finding::Finding;
use crate::analysis::input::{Dataset, Input};
use crate::analysis::plan;
use crate::analysis::request::Request;
use crate::analysis::requirement::{Verdict, is_doubtful};
use crate::base::failure::{Failure, Result};
use crate::base::text::{counted, significant};
use crate::base::{Interval, Keyword, Precision, message};

impl Driver<'_> {
    pub fn compare(&mut self) -> Result<Comparison> {
        plan::check(self.request, self.registry)?;
        plan::check_comparing(self.request)?;
        let labels = self.simulator.labels();
        self.check_systems(&labels.iter().map(|own| own.name.clone()).collect::<Vec<_>>())?;
        let mut comparison = match self.request.comparing.best {
            Some(best) => self.select(best)?,
            None => self.decide(labels.len())?,
        };
        if self.request.selection.groups.is_empty() {
            comparison.named_by = labels[0].settings.iter().map(|(name, _)| name.clone()).collect();
        }
        let spelling = comparison.spelling;
        Ok(comparison.spelled(spelling))
    }

    /// A fault in the request shows now, and not after hours of runs.
    fn check_systems(&self, names: &[String]) -> Result<()> {
        let Comparing { baseline, best, .. } = &self.request.comparing;
        if names.len() < 2 {
            return Err(Failure::input(message!(
                "there is only one system; give another to run, or several values with ",
                Keyword::Sweep
            )));
        }
        if best.is_some() && self.request.is_judged() {
            return Err(Failure::input(message!(
                Keyword::Best,
                " stops running the worse systems, so their limits could not be judged; ask one question at a time"
            )));
        }
        baseline.iter().try_for_each(|given| find_baseline(given, names).map(drop))
    }

    /// The request for a look at `amount` of systems that ran on common seeds, or in turns.
    pub fn paired_request(&self, amount: Amount, share: f64) -> Result<Request> {
        let mut request = self.request_for(amount, share)?;
        request.comparing.paired = true;
        request.comparing.may_stay_unpaired = true;
        if self.request.running.measures_time {
            // The random order makes the differences independent, however the machine drifts.
            request.independent = true;
            request.settings.push(("guarded".into(), false.into()));
        }
        Ok(request)
    }

    pub fn compared(
        &self,
        systems: &[usize],
        datasets: Vec<Dataset>,
        request: &Request,
    ) -> Result<Comparison> {
        let labels = self.simulator.labels();
        let named = |(&at, dataset): (&usize, _)| (labels[at].name.clone(), Input::read(dataset));
        compare(systems.iter().zip(datasets).map(named).collect(), request, self.registry)
    }

    fn decide(&mut self, systems: usize) -> Result<Comparison> {
        let is_judged = self.request.is_judged();
        let has_precision = self.request.precision != Precision::NONE;
        let spends = is_judged || !has_precision;
        let first = if spends { FirstLook::FOR_VERDICT } else { FirstLook::FOR_PRECISION };
        let mut course = Course::new((0..systems).collect(), first, self.request);
        loop {
            let Some(datasets) = self.next_data(&mut course)? else {
                return Err(self.nothing_came());
            };
            let values = fewest_values(&datasets);
            let share = Some(course.next_share()).filter(|_| spends).unwrap_or(1.0);
            let mut request = self.paired_request(course.reached, share)?;
            request.simultaneous |= spends;
            let mut comparison = self.compared(&course.systems, datasets, &request)?;

            let rows = &mut comparison.rows;
            let needed = growth_needed(rows.iter().map(|row| &row.answer), course.reached);
            let open = open_rows(rows, course.reached);
            let (growth, expected) = match spends {
                false => (needed.map(step), needed),
                true if has_precision && needed.is_none() => (None, None),
                true => (
                    (!open.is_empty()).then_some(VERDICT_GROWTH),
                    open.iter().filter_map(|row| growth_to_decide(row)).reduce(f64::max),
                ),
            };
            self.watch.found(describe(open.first().copied().or(rows.last()), open.len()), expected);
            if course.unfinished.is_none() && growth.is_some_and(|by| course.grow(by, values)) {
                continue;
            }
            if spends && growth.is_none() {
                rows.iter_mut().for_each(|row| row.answer.waive_precision());
            }
            self.conclude_all(&mut comparison, &course, share);
            return Ok(comparison);
        }
    }

    pub fn conclude_all(&self, comparison: &mut Comparison, course: &Course, share: f64) {
        comparison.rows.iter_mut().for_each(|row| self.conclude(&mut row.answer, course, share));
        comparison.remarks.extend((share < 1.0).then_some(Finding::RepeatedLooks));
        comparison.unfinished = course.unfinished;
    }
}

/// The difference from the baseline, if it has no warning.
pub(super) fn trusted_difference(row: &Compared) -> Option<&Interval> {
    Some(&row.change.as_ref()?.difference).filter(|difference| !is_doubtful(difference))
}

/// The changes that are not decided, and that more data may decide.
fn open_rows(rows: &[Compared], amount: Amount) -> Vec<&Compared> {
    let is_decided = |row: &Compared| match row.answer.verdict {
        Some(verdict) => verdict != Verdict::Undecided,
        None => row.direction != Some(Direction::Unclear) && trusted_difference(row).is_some(),
    };
    // Each baseline is followed by the rows that are compared with it.
    let contests = rows.chunk_by(|_, next| next.direction.is_some());
    let hopeful = contests.filter(|contest| !is_hopeless(&contest[0].answer, amount));
    let changes = hopeful.flat_map(|contest| &contest[1..]);
    changes.filter(|row| !is_decided(row) && !is_hopeless(&row.answer, amount)).collect()
}

fn growth_to_decide(row: &Compared) -> Option<f64> {
    if row.answer.verdict.is_some() {
        return row.answer.data_to_decide;
    }
    trusted_difference(row).map(|change| (change.half_length() / change.estimate).powi(2))
}

fn describe(row: Option<&Compared>, open: usize) -> String {
    let Some(change) = row.and_then(|row| row.change.as_ref()) else { return String::new() };
    let (interval, offset, scale, unit) = match &change.ratio {
        Some(ratio) => (ratio, 1.0, 100.0, "%"),
        None => (&change.difference, 0.0, 1.0, ""),
    };
    let size = significant(scale * (interval.estimate - offset), 3);
    let reach = significant(scale * interval.longer_arm(), 2);
    let rest =
        if open > 1 { format!(", {} undecided", counted(open, "change")) } else { "".into() };
    format!("a change of {size}{unit} ± {reach}{unit}{rest}")
}
