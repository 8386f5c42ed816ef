//! The interval for a quantile: a score interval for the share beyond it, mapped back to values.
//!
//! "Beyond" and "far" are towards the nearer tail, whose share is q = min(p, 1 − p).

use super::constants::Constants;
use super::share::Share;
use super::variance::Look;
use crate::base::{Batches, Goal, Interval, Probability, Stop, Warning};
use crate::procedure::shared::no_variation;
use crate::series::{Census, Series, Tally};

/// Ties matter once they hold this many standard errors of the share.
const TIES_THAT_MATTER: f64 = 0.5;

/// The blocks of all series, seen from the nearer tail.
struct Tail<'s, 'a> {
    sections: &'s mut [Series<'a>],
    blocks: Batches,
    is_upper: bool,
    constants: &'s Constants,
}

impl Tail<'_, '_> {
    fn values(&self) -> usize {
        self.blocks.values() * self.sections.len()
    }

    /// The rank of the value that has `beyond` others further out.
    fn rank(&self, beyond: f64) -> usize {
        let beyond = (beyond as usize).min(self.values() - 1);
        if self.is_upper { self.values() - beyond } else { beyond + 1 }
    }

    fn level(&mut self, rank: usize, census: &mut Census) -> Result<f64, Stop> {
        match census.order_statistic(rank) {
            Some(level) => Ok(level),
            None => Ok(Census::around(self.sections, self.blocks, rank)?.1),
        }
    }

    /// The shares beyond `level`: without the values that equal it, and with them.
    fn shares(&self, census: &Census, level: f64) -> [Option<Share>; 2] {
        let size = self.blocks.size;
        let beyond = |&Tally { below, up_to }: &Tally| {
            if self.is_upper { [size - up_to, size - below] } else { [below, up_to] }
        };
        let counts: Vec<[usize; 2]> = census.tallies(level).iter().map(beyond).collect();
        [0, 1].map(|ties| Share::of(counts.iter().map(|c| c[ties]).collect(), size, self.constants))
    }

    /// The furthest value that is not beyond `level`, and whether it is the last of all.
    fn observed_within(&mut self, level: f64, census: &mut Census) -> Result<(f64, bool), Stop> {
        let Tally { below, up_to } = Census::total(self.sections, self.blocks, level)?;
        let rank = if self.is_upper { up_to } else { below + 1 };
        Ok((self.level(rank, census)?, rank == self.rank(0.0)))
    }

    /// The share at the level that has about `wanted` beyond it. Ties may leave none very near.
    fn share_near(&mut self, wanted: f64) -> Result<Option<Share>, Stop> {
        let rank = self.rank(wanted * self.values() as f64);
        let (census, level) = Census::around(self.sections, self.blocks, rank)?;
        let distance = |share: &Share| libm::log(share.observed / wanted).abs();
        let shares = self.shares(&census, level).into_iter().flatten();
        Ok(shares.min_by(|a, b| distance(a).total_cmp(&distance(b))))
    }
}

pub(super) fn look(
    sections: &mut [Series],
    blocks: Batches,
    p: Probability,
    goal: &Goal,
    constants: &Constants,
) -> Result<Look, Stop> {
    let mut tail = Tail { sections, blocks, is_upper: p.value() >= 0.5, constants };
    let q = p.tail();
    let values = tail.values() as f64;
    let (mut census, estimate) = Census::around(tail.sections, blocks, p.rank(values as usize))?;
    let [past, from] = tail.shares(&census, estimate);
    let Some(either) = from.as_ref().or(past.as_ref()) else {
        return Err(no_variation(goal, estimate));
    };
    let observed = |share: &Option<Share>, none| share.as_ref().map_or(none, |s| s.observed);
    let tied = observed(&from, 1.0) - observed(&past, 0.0);
    let has_ties = tied * values > 2.5 && tied > TIES_THAT_MATTER * either.standard_error();

    // The truth is further out if the share past the estimate is really more than q, and nearer
    // if the share from the estimate on is really less.
    let factor = |share: &Option<Share>, side| {
        let on_odds = |share: &Share| share.odds_factor(side, q, goal.confidence, constants);
        share.as_ref().map_or(1.0, |share| (1.0 - q) * on_odds(share) + q)
    };
    let (far_factor, near_factor) = (factor(&past, 1.0), factor(&from, -1.0));
    let near = tail.level(tail.rank((values * q / near_factor).ceil()), &mut census)?;
    let mut far = tail.level(tail.rank(values * q / far_factor), &mut census)?;
    if q < constants.extrapolate_below && near_factor < 1.0 {
        // The data may hold nothing far enough out, so the tail is continued as an exponential.
        let continued =
            estimate + (estimate - near) * (libm::log(far_factor) / -libm::log(near_factor));
        if (continued - estimate).abs() > (far - estimate).abs() {
            far = continued;
            // A sampler that stays put repeats a value too, but never comes back to it.
            let tallies = census.tallies(estimate);
            if has_ties || tallies.iter().filter(|tally| tally.up_to > tally.below).count() > 2 {
                let (observed, is_last) = tail.observed_within(continued, &mut census)?;
                far = if has_ties || !is_last { observed } else { continued };
            }
        }
    }
    let interval =
        Interval::new(estimate, near.min(far).min(estimate), near.max(far).max(estimate));
    let is_inside_atom = interval.lower == interval.upper;

    // A level with more bursts beyond it tells better how long a burst is.
    let pilot_share = (constants.pilot_factor * q).min(0.5);
    let pilot = if pilot_share > q { tail.share_near(pilot_share)? } else { None };
    let tail_share = if is_inside_atom { either.observed.clamp(q, 0.5) } else { q };
    Ok(Look {
        interval: interval.warn_if(has_ties || is_inside_atom, Warning::Ties),
        shortfall: pilot.as_ref().unwrap_or(either).shortfall(tail_share, constants),
    })
}
