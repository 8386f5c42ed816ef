//! Finds the best of several systems, and stops running those that are clearly worse.
//!
//! At each look every survivor is compared with the leader, on common seeds. It is dropped if it is
//! shown to be worse, by a test that allows for all looks and for the k − 1 rivals of the best.
//! With a margin δ it is also dropped when its deficit leaves the triangle of Kim and Nelson (2001):
//!
//! ```text
//! deficit > max(0, h² e² / (2δ) − δ/2),    h² = ν ((2α/(k − 1))^(−2/ν) − 1).
//! ```
//!
//! Here e is the deficit's standard error, which we estimate anew at each look, on ν degrees of freedom.

use super::course::{Course, FirstLook, VERDICT_GROWTH};
use super::deciding::trusted_difference;
use super::driver::{Driver, fewest_values};
use super::progress::is_hopeless;
use super::simulator::Amount;
use crate::analysis::compare::{Compared, Comparison};
use crate::analysis::comparing::Comparing;
use crate::analysis::input::Dataset;
use crate::analysis::request::Request;
use crate::analysis::requirement::Limit;
use crate::base::failure::{Failure, Result};
use crate::base::text::{counted, shortened};
use crate::base::{Better, Confidence, Keyword, Precision, message};
use crate::procedure::selection::triangle_constant;

/// The triangle needs no share of α for each look, so the looks can be close together.
const GROWTH: f64 = 1.15;
/// Kim and Nelson estimate the variance once. Doing so again at each look favours the moments at
/// which it is low, so it is never trusted as more than this many degrees of freedom.
const MOST_DEGREES: f64 = 30.0;

/// How a system left the contest.
#[derive(Clone, Copy)]
struct Exit {
    amount: Amount,
    /// Whether it was shown to be worse. Otherwise it was shown not to lead by the margin.
    is_ruled_out: bool,
}

/// The rule for one look.
struct Screen {
    best: Better,
    margin: Option<Limit>,
    /// α/(k − 1).
    risk: f64,
    /// That of the intervals.
    level: Confidence,
}

impl Screen {
    /// Whether the system of `row`, or else the leader, must go, and whether it is ruled out.
    fn loser(&self, row: &Compared) -> Option<(bool, bool)> {
        let (difference, change) = (trusted_difference(row)?, row.change.as_ref()?);
        let is_row = (difference.estimate < 0.0) == (self.best == Better::Higher);
        if !difference.covers(0.0) {
            return Some((is_row, true));
        }
        let (margin, [estimate, lower, upper]) = match self.margin? {
            Limit::Absolute(gap) => {
                (gap, [difference.estimate, difference.lower, difference.upper])
            }
            Limit::Relative(share) => {
                let ratio = change.ratio.as_ref()?;
                (libm::log1p(share), [ratio.estimate, ratio.lower, ratio.upper].map(libm::log))
            }
        };
        let arm = if estimate > 0.0 { estimate - lower } else { upper - estimate };
        // An atom has no error, and so no critical value of its own.
        let error = arm / change.critical_value.max(self.level.z());
        let squared = triangle_constant(self.risk, change.degrees.min(MOST_DEGREES));
        let reach = squared * error * error / (2.0 * margin) - margin / 2.0;
        (estimate.abs() > reach).then_some((is_row, false))
    }
}

impl Driver<'_> {
    pub fn select(&mut self, best: Better) -> Result<Comparison> {
        let Comparing { margin, .. } = self.request.comparing;
        let names: Vec<String> = self.simulator.labels().into_iter().map(|own| own.name).collect();
        let risk = (1.0 - self.request.confidence.level()) / (names.len() - 1) as f64;
        let first =
            if margin.is_some() { FirstLook::FOR_SELECTION } else { FirstLook::FOR_VERDICT };
        let mut course = Course::new((0..names.len()).collect(), first, self.request);
        let mut exits: Vec<Option<Exit>> = vec![None; names.len()];
        let share = loop {
            let Some(datasets) = self.next_data(&mut course)? else {
                return Err(self.nothing_came());
            };
            let (values, amount) = (fewest_values(&datasets), course.reached);
            let share = course.next_share();
            let level = Confidence::new((1.0 - 2.0 * share * risk).clamp(0.5, 1.0 - 1e-9))?;
            let screen = Screen { best, margin, risk, level };
            let rows = self.against_leader(&mut course, datasets, &screen)?;
            for (row, &system) in rows.iter().zip(&course.systems).skip(1) {
                if let Some((is_row, is_ruled_out)) = screen.loser(row) {
                    let loser = if is_row { system } else { course.systems[0] };
                    exits[loser] = Some(Exit { amount, is_ruled_out });
                    self.simulator.release(loser);
                }
            }
            // Only a system with an interval can win or lose, so the others are not waited for.
            let is_hopeful = |(row, system): &(&Compared, &usize)| {
                exits[**system].is_none() && !is_hopeless(&row.answer, amount)
            };
            let is_open = rows.iter().zip(&course.systems).filter(is_hopeful).count() > 1;
            course.systems.retain(|&system| exits[system].is_none());
            let (left, leader) = (course.systems.len(), shortened(&names[course.systems[0]], 30));
            self.watch.found(format!("{} left, led by {leader}", counted(left, "system")), None);
            let growth = if margin.is_some() { GROWTH } else { VERDICT_GROWTH };
            if course.unfinished.is_some() || !is_open || !course.grow(growth, values) {
                break share;
            }
        };
        self.final_table(&course, &exits, share)
    }

    /// The request of a look, which leaves the choice of the best to this file.
    fn screening_request(&self, amount: Amount, share: f64) -> Result<Request> {
        let mut request = self.paired_request(amount, share)?;
        let own = &mut request.comparing;
        (own.better, own.best, own.margin) = (own.better.or(own.best), None, None);
        request.precision = Precision::NONE;
        Ok(request)
    }

    /// A row for each survivor. They are put in order, so that the leader is the first.
    fn against_leader(
        &mut self,
        course: &mut Course,
        mut datasets: Vec<Dataset>,
        screen: &Screen,
    ) -> Result<Vec<Compared>> {
        let mut request = self.screening_request(course.reached, 1.0)?;
        (request.confidence, request.simultaneous) = (screen.level, false);
        request.comparing.baseline = None;
        let rows = self.compared(&course.systems, datasets.clone(), &request)?.rows;
        if rows.len() != course.systems.len() {
            let remedy = " needs one result of each system; name one target and one column";
            return Err(Failure::input(message!(Keyword::Best, remedy)));
        }
        let is_relative = screen.margin.is_some_and(Limit::is_relative);
        let is_negative = |row: &Compared| row.answer.upper.is_some_and(|upper| upper <= 0.0);
        if is_relative && rows.iter().any(is_negative) {
            let remedy =
                " is in per cent, and a result is not positive; give it in the units of the values";
            return Err(Failure::input(message!(Keyword::Margin, remedy)));
        }
        let sign = if screen.best == Better::Higher { 1.0 } else { -1.0 };
        let merit = |at: &usize| {
            rows[*at].answer.interval.as_ref().map_or(f64::NEG_INFINITY, |own| sign * own.estimate)
        };
        let leader =
            (0..rows.len()).rev().max_by(|a, b| merit(a).total_cmp(&merit(b))).unwrap_or(0);
        if leader == 0 {
            return Ok(rows);
        }
        course.systems.swap(0, leader);
        datasets.swap(0, leader);
        Ok(self.compared(&course.systems, datasets, &request)?.rows)
    }

    /// Each system from all its own data, and each change from the data that both of its systems have.
    fn final_table(
        &mut self,
        course: &Course,
        exits: &[Option<Exit>],
        share: f64,
    ) -> Result<Comparison> {
        let amounts: Vec<Amount> =
            exits.iter().map(|exit| exit.map_or(course.reached, |exit| exit.amount)).collect();
        let all: Vec<usize> = (0..exits.len()).collect();
        let own_data = all.iter().map(|&at| self.simulator.dataset(at, amounts[at]));
        let own_data = own_data.collect::<Result<_>>()?;
        let mut request = self.screening_request(course.reached, share)?;
        (request.comparing.paired, request.simultaneous) = (false, false);
        let mut table = self.compared(&all, own_data, &request)?;

        let labels = self.simulator.labels();
        let system_of = |row: &Compared| labels.iter().position(|own| own.name == row.system);
        let baseline = system_of(&table.rows[0]).unwrap_or(0);
        for row in &mut table.rows {
            let system = system_of(row).unwrap_or(0);
            let size = |amount: &Amount| (amount.runs, amount.rows.unwrap_or(usize::MAX));
            let common = std::cmp::min_by_key(amounts[baseline], amounts[system], size);
            if system != baseline {
                let both = [baseline, system];
                let data = both.iter().map(|&at| self.simulator.dataset(at, common));
                let data = data.collect::<Result<_>>()?;
                let mut request = self.screening_request(common, share)?;
                request.comparing.baseline = None;
                let paired = self.compared(&both, data, &request)?.rows.swap_remove(1);
                *row = Compared { answer: row.answer.clone(), output: row.output, ..paired };
            }
            row.could_be_best = Some(exits[system].is_none_or(|exit| !exit.is_ruled_out));
            let is_chosen = course.systems == [system];
            row.within_margin = self.request.comparing.margin.map(|_| is_chosen);
        }
        table.request.comparing.paired = true;
        self.conclude_all(&mut table, course, share);
        Ok(table)
    }
}
