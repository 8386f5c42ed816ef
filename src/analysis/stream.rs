//! How far to read data that are still being made.
//!
//! Whatever made it stop, every target is then judged on all that was read.

use super::answer::{Answer, Status};
use super::input::Feed;
use super::plan::{self, Reading};
use super::registered::{Stopped, configure, ran_out};
use super::request::Request;
use crate::base::failure::{Failure, Result};
use crate::base::text::counted;
use crate::base::{Keyword, Stop, Warning, message};
use crate::process::Generator;
use crate::registry::Registry;
use crate::series::Data;

/// The rows of the first step, over all streams. `block_score_seq` never ends sooner either.
const FIRST_STEP: usize = 65_536;
/// Independent values and whole episodes show their spread much sooner.
const FIRST_STEP_OF_INDEPENDENT: usize = 1024;
/// The least and the most that a step multiplies the rows by.
const GROWTH: (f64, f64) = (1.1, 4.0);
/// Values to read, if the stream has them, before saying that a precision is out of reach.
const LEAST_TO_PROJECT_FROM: usize = 1_000_000;

/// The most rows to read of each stream.
pub(super) fn limit(request: &Request) -> usize {
    request.max_samples.unwrap_or(request.most_from_a_stream())
}

/// The rows of each of `streams` at the first look.
pub(super) fn first_step(request: &Request, streams: usize) -> usize {
    let first = if request.independent { FIRST_STEP_OF_INDEPENDENT } else { FIRST_STEP };
    request.warmup.unwrap_or(0) + request.cooldown + first.div_ceil(streams)
}

/// Gives a procedure the values of a feed from `next` on, and reads more when they run out.
struct Tap<'t> {
    feed: &'t mut dyn Feed,
    next: usize,
    failure: &'t mut Option<Failure>,
}

impl Generator for Tap<'_> {
    fn fill(&mut self, out: &mut [f64]) -> Result<usize, Stop> {
        if let Err(failure) = self.feed.read_to(self.next + out.len()) {
            return Err(Stop::BadData(self.failure.insert(failure).to_string()));
        }
        let fresh = self.feed.values().get(self.next..).unwrap_or_default();
        let count = fresh.len().min(out.len());
        out[..count].copy_from_slice(&fresh[..count]);
        self.next += count;
        Ok(count)
    }
}

/// Reads as far as can be decided before any answer is known.
pub(super) fn read_first(
    feed: &mut dyn Feed,
    request: &Request,
    registry: &Registry,
) -> Result<Vec<Stopped>> {
    let is_plain = feed.is_live() && feed.is_one_plain_series()?;
    let (dropped, most) = (request.warmup.unwrap_or(0), limit(request));
    let reading = plan::reading(request, is_plain, feed.stops_unasked(), registry);
    if reading == Reading::Whole || !feed.is_live() {
        return feed.read_all().map(|()| Vec::new());
    }
    if dropped >= most {
        let allowed = counted(most, "value");
        return Err(Failure::input(message!(
            Keyword::Warmup,
            " leaves none of the {allowed} allowed; raise ",
            Keyword::MaxSamples
        )));
    }
    if reading == Reading::InSteps {
        let rows = first_step(request, feed.streams());
        return feed.read_to(rows.min(most)).map(|()| Vec::new());
    }
    let goals = request.goals(1, false)?;
    // A fault in any target shows now, and not after hours of the model.
    let procedures = goals.iter().map(|goal| configure(request, goal, 1, None, registry));
    let mut all = Vec::new();
    for (procedure, goal) in procedures.collect::<Result<Vec<_>, _>>()? {
        let mut failure = None;
        let mut data =
            Data::from_generator(Box::new(Tap { feed, next: dropped, failure: &mut failure }));
        data.set_max_samples(most - dropped);
        let result = procedure.run(&mut data, &goal);
        drop(data);
        failure.map_or(Ok(()), Err)?;
        if ran_out(&result) && request.named_procedure().is_none() {
            // What the stream has may be enough, or may show a trend; if not, it says how much is needed.
            feed.read_to(most.min(dropped + LEAST_TO_PROJECT_FROM))?;
        }
        all.push(Stopped { procedure: procedure.name(), result, rows: feed.values().len() });
    }
    Ok(all)
}

/// The rows to which each stream should grow for `answers` to meet their precision, if any.
pub(super) fn rows_wanted(
    feed: &dyn Feed,
    answers: &[Answer],
    request: &Request,
    registry: &Registry,
) -> Option<usize> {
    let may_go_on =
        plan::reading(request, false, feed.stops_unasked(), registry) == Reading::InSteps;
    let rows = feed.open_rows().filter(|_| may_go_on && feed.is_live())?;
    grown(rows, feed.streams(), answers, request)
}

/// The same for `streams` that have `rows` each.
pub(super) fn grown(
    rows: usize,
    streams: usize,
    answers: &[Answer],
    request: &Request,
) -> Option<usize> {
    let most = limit(request);
    let growth = |answer: &Answer| {
        let has = |warning: Warning| answer.warning_codes.contains(&warning.code());
        // Longer runs do not bring levels that differ any nearer, and do not break ties.
        let is_hopeless = has(Warning::Ties) || has(Warning::ReplicationsDisagree) && streams > 1;
        let is_sequential = !answer.is_from_all_at_once;
        let wanted = match answer.status {
            _ if is_sequential => None,
            Status::NeedsMoreData if !is_hopeless => answer.needed,
            Status::Ok => answer.values_wanted,
            _ => None,
        };
        let growth = wanted? as f64 / answer.observations.max(1) as f64;
        let is_out_of_reach = growth * rows as f64 > most as f64 && rows >= LEAST_TO_PROJECT_FROM;
        (!is_out_of_reach).then_some(growth)
    };
    let growth = answers.iter().filter_map(growth).reduce(f64::max)?.clamp(GROWTH.0, GROWTH.1);
    Some(((rows as f64 * growth).ceil() as usize).min(most)).filter(|wanted| *wanted > rows)
}
