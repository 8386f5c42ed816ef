//! The sentence for each finding. A front end supplies the spelling of the options in it.

use super::finding::{Finding, Step};
use super::running::Unfinished;
use crate::base::Keyword::*;
use crate::base::text::{counted, grouped, listed, magnitude, shortest, significant};
use crate::base::{Message, Target, message};

/// `x` with enough digits to show how it differs from `other`.
fn told_from(x: f64, other: f64) -> String {
    significant(x, (magnitude(x) - magnitude(x - other) + 3).clamp(1, 16) as usize)
}

/// An estimated count, rounded up to two significant digits.
fn roughly(count: usize) -> String {
    let step = 10_usize.pow(count.max(10).ilog10() - 1);
    grouped(count.div_ceil(step).saturating_mul(step))
}

fn first_few(names: &[String]) -> String {
    let more = (names.len() > 3).then(|| format!("{} more", names.len() - 3));
    listed(&names.iter().take(3).cloned().chain(more).collect::<Vec<_>>(), "and")
}

fn steps(all: &[Step]) -> String {
    let describe = |step: &Step| {
        let Step { before, after, .. } = *step;
        let place = step.time.map_or(format!("value {}", grouped(step.place)), |time| {
            format!("{} units of time", significant(time, 4))
        });
        let (direction, size) =
            (if after > before { "up" } else { "down" }, significant((after - before).abs(), 3));
        let (from, to) = (told_from(before, after), told_from(after, before));
        format!("{direction} by {size}, from {from} to {to}, after about {place}")
    };
    format!("the level steps {}", listed(&all.iter().map(describe).collect::<Vec<_>>(), "and"))
}

/// What to do about a `demand` for `needed` values.
fn more_values(demand: String, needed: usize, found: usize, limit: Option<usize>) -> Message {
    match limit.filter(|limit| needed > *limit).map(grouped) {
        Some(limit) => {
            message!("{demand}, above the limit of {limit}; raise ", MaxSamples, " or ask for less")
        }
        None => message!("{demand}, and there are ", grouped(found), "; run longer"),
    }
}

fn unsteady(target: Target, fault: String, starts_alike: bool) -> Message {
    let subject = if target == Target::Mean { "series".into() } else { target.to_string() };
    let opening = message!("no steady state is visible: the {subject} {fault}. ");
    match starts_alike {
        true => message!(
            opening,
            "If each replication is a whole episode, such as a day, pass ",
            Terminating,
            "; otherwise run each much longer"
        ),
        false => message!(
            opening,
            "If the system starts afresh each day, give the days as replications and pass ",
            Terminating,
            ". Otherwise check that the model is stable; if it is, run at least ten times as long"
        ),
    }
}

impl Finding {
    /// What a person is told.
    pub fn message(&self) -> Message {
        match self {
            &Self::TooFew { needed, found, limit } => more_values(
                format!("at least {} values are needed", grouped(needed)),
                needed,
                found,
                limit,
            ),
            &Self::Imprecise { precision, needed, found, limit, replications, has_ties } => {
                let demand =
                    format!("a precision of {precision} needs about {} values", roughly(needed));
                match replications {
                    _ if has_ties => message!(
                        "{demand} or more, and there are ",
                        grouped(found),
                        "; so many values are equal that more may not help, so ask for less precision"
                    ),
                    Some((wanted, have)) => {
                        let (more, wanted, have) =
                            (grouped(wanted - have), grouped(wanted), grouped(have));
                        message!(
                            "a precision of {precision} needs about {wanted} replications, and there are {have}; run {more} more"
                        )
                    }
                    None => more_values(demand, needed, found, limit),
                }
            }
            Self::Sorted { series, is_rising, are_bins, .. } => {
                let direction = if *is_rising { "rising" } else { "falling" };
                match are_bins {
                    true => message!(
                        "{series} looks like a histogram: bins in {direction} order, beside their \
                         counts. The order in time is lost, and an interval needs it; give the raw \
                         series, or if the values are independent pass ",
                        Count,
                        " and ",
                        Independent
                    ),
                    false => message!(
                        "{series} is in {direction} order, so no steady state is visible. If the \
                         values were sorted or binned, give the raw series, or pass ",
                        Independent,
                        " if they are independent. If they are a clock or a running total, choose \
                         another column or take differences"
                    ),
                }
            }
            Self::Repeats { series, length, lag } => {
                let (length, lag) = (counted(*length, "value"), grouped(*lag));
                message!(
                    "the data repeat: {length} of {series} are exactly those from {lag} places \
                     earlier, so they add no information. Check for a seed that is set again, or \
                     for output that was written twice"
                )
            }
            Self::RunningMean => message!(
                "these values look like a running mean, since their changes shrink as one over \
                 their number. They hide the variation that an interval needs; give the \
                 observations themselves"
            ),
            &Self::Constant { value, stay, is_whole } => {
                let (value, stay) = (shortest(value), grouped(stay));
                match is_whole {
                    true => message!(
                        "the series is constant: all {stay} values are {value}, so there is no error to estimate; check that this is the right column"
                    ),
                    false => message!(
                        "the series ends in {stay} equal values ({value}), so the simulation has stalled or been absorbed; if that part is not real, drop it with ",
                        Cooldown
                    ),
                }
            }
            Self::Stuck { names, value, stay, is_whole } => {
                let (first, value, stay) = (&names[0], shortest(*value), grouped(*stay));
                let extent = if *is_whole { "all its" } else { "its last" };
                let others = if names.len() > 1 {
                    format!(" The same goes for {}.", first_few(&names[1..]))
                } else {
                    String::new()
                };
                message!(
                    "{first} is stuck: it is constant at {value} for {extent} {stay} values.{others} Find out why; leave it out only if the cause is a fault"
                )
            }
            Self::Steps(all) => {
                let remedy = match all.last().and_then(|step| step.warmup) {
                    Some(warmup) => message!(Warmup.set_to(warmup), " passes it"),
                    None => message!("give ", Warmup, " the number of rows before it"),
                };
                message!(
                    steps(all),
                    ", so there is no one steady state. Find out what changed; if the last level is the one you want, ",
                    remedy
                )
            }
            &Self::Trend { target, change, level, starts_alike } => {
                let direction = if change > 0.0 { "rises" } else { "falls" };
                let (size, level) = (significant(change.abs(), 2), significant(level, 3));
                unsteady(
                    target,
                    format!("{direction} throughout, by about {size} around a level of {level}"),
                    starts_alike,
                )
            }
            &Self::Wanders { target, range, starts_alike } => {
                let fault = format!(
                    "wanders as a random walk would, over a range of about {}",
                    significant(range, 2)
                );
                unsteady(target, fault, starts_alike)
            }
            Self::EndRamp { cooldown } => {
                let remedy =
                    cooldown.map_or(Cooldown.into(), |count| Message::from(Cooldown.set_to(count)));
                message!(
                    "the series is steady until it ramps away at the end, as a load test does while it winds down. If that part is not of interest, drop it with ",
                    remedy
                )
            }
            Self::FewBursts { target, filled, batches } => message!(
                "all values beyond the {target} fall in {filled} of {batches} batches, so one or \
                 two rare events decide it. Run at least ten times as long"
            ),
            Self::UnevenWeights { count, worth } => {
                let (count, worth) = (counted(*count, "value"), significant(*worth, 2));
                message!(
                    "the weights are so uneven that the {count} are worth about {worth}; sample nearer to the target distribution, or check that weights and their logarithms are not mixed up"
                )
            }
            Self::Stopped(stop) => stop.to_string().into(),
            Self::Unreadable(message) | Self::Reading { message, .. } => message.clone(),
            Self::Caution(warning) => warning.to_string().into(),
            Self::Short { wanted } => {
                message!(
                    "This run is too short for this target, so the interval may be too narrow. Try at least ",
                    roughly(*wanted),
                    " values."
                )
            }
            Self::Disagreement { aspect, odd, usual } => {
                let each = odd.iter().map(|(name, own)| {
                    format!("{name} has a {aspect} of {}", told_from(*own, *usual))
                });
                let (each, usual) =
                    (listed(&each.collect::<Vec<_>>(), "and"), told_from(*usual, odd[0].1));
                message!("the replications disagree: {each}, against {usual} for the rest")
            }
            Self::MayBeStuck(names) => {
                message!(first_few(names), " may be stuck, ending in equal values")
            }
            Self::Skipped { count: 1 } => message!("skipped 1 value that is missing or not finite"),
            Self::Skipped { count } => {
                message!("skipped ", grouped(*count), " values that are missing or not finite")
            }
            Self::Cut { length } => {
                message!(
                    "the replications differ in length, and this procedure uses only the first ",
                    counted(*length, "value"),
                    " of each"
                )
            }
            Self::NearZero => message!(
                "the result may be zero, and then no run is long enough for ",
                Relative,
                "; give ",
                Absolute,
                " instead"
            ),
            Self::OneProcess => message!(
                "each side's timings come from one start of the program, so they do not show how much one \
                 start differs from the next. For a fair test, run each side several times, and give a folder of its results"
            ),
            Self::SeemPaired => message!(
                "the systems rise and fall together, as with common random numbers; ",
                Paired,
                " would give a shorter interval"
            ),
            Self::Unmatched(all) => {
                let owners = crate::base::text::gathered(all, |(_, systems)| systems.clone());
                let part = |same: &Vec<&(String, Vec<String>)>| {
                    let names: Vec<_> = same.iter().map(|(name, _)| name).collect();
                    format!("only in {}: {}", listed(&same[0].1, "and"), listed(&names, "and"))
                };
                let parts: Vec<_> = owners.iter().map(part).collect();
                format!("these were not compared, since they are {}", parts.join("; "))
                    .replace(char::is_control, " ")
                    .into()
            }
            Self::Unfinished(cause) => {
                let opening = "this result is unfinished, since ";
                let option = match cause {
                    Unfinished::Interrupted => {
                        return message!(opening, "the work was interrupted");
                    }
                    Unfinished::MaxTime => MaxTime,
                    Unfinished::MaxRuns => MaxRuns,
                    Unfinished::MaxSamples => MaxSamples,
                };
                message!(opening, "the work reached the cap of ", option, "; raise it to go on")
            }
            Self::RepeatedLooks => message!(
                "the intervals are wider than usual, so that they hold although the data were checked again and again"
            ),
            Self::OneHistogram => message!(
                "this is one histogram, so the order of its values is lost, and an interval needs it; give a \
                 histogram for each interval of time, or if the values are independent pass ",
                Independent
            ),
            Self::BucketsTooWide { precision, bytes } => {
                let remedy = match bytes {
                    Some(bytes) => message!(
                        "allow about ",
                        Memory.set_to(format!("{}MB", bytes.div_ceil(1_000_000)))
                    ),
                    None => message!("record with finer buckets"),
                };
                message!(
                    "the buckets are too wide for a precision of {precision}, however long the run; ",
                    remedy,
                    ", or ask for less"
                )
            }
            Self::Condensed => message!(
                "the values did not fit in the memory allowed, so they were kept as histograms; the limits allow for the width of the buckets"
            ),
            Self::NoDenominator => message!(
                "the sum of the column of ",
                Per,
                " cannot be told from zero, so the ratio has no limits; check that column"
            ),
            Self::EpisodesCut { most } => message!(
                "the answer is only for the first ",
                counted(*most, "value"),
                " of each episode; for whole episodes, leave out ",
                MaxSamples
            ),
            Self::StreamCapped { values } => message!(
                "stopped after ",
                grouped(*values),
                " values; ",
                MaxSamples,
                " changes that"
            ),
            &Self::Cycle { period, is_time } => {
                let length = match period.fract() {
                    _ if is_time => format!("{} units of time", significant(period, 4)),
                    0.0 => format!("{} values", grouped(period as usize)),
                    _ => format!("{} values", significant(period, 5)),
                };
                message!(
                    "the series has a cycle with a period of {length}; the answer is for the whole cycle, not for any one time in it"
                )
            }
            Self::StepsPassed(all) => message!(steps(all), "; an interval is for the last level"),
            Self::RHat { value, replications } => {
                message!("R-hat is {value:.3} over ", grouped(*replications), " replications")
            }
            Self::LeftOut(names) => {
                message!("left out ", first_few(names), ": too little is left after the warm-up")
            }
            Self::TailIndex { index, is_upper } => {
                let (side, index) =
                    (if *is_upper { "upper" } else { "lower" }, significant(*index, 2));
                message!(
                    "the {side} tail has an index of about {index}; a variance needs more than 2, and a mean more than 1"
                )
            }
            Self::Replications { count, are_apart: true } => {
                message!(
                    "the interval comes from the spread between the ",
                    grouped(*count),
                    " replications, so it would shorten most if you added replications"
                )
            }
            Self::Replications { count, are_apart: false } => message!(
                "the means of the ",
                grouped(*count),
                " replications agree, so they were pooled; if each run has a true mean of its own, pass ",
                Between
            ),
            Self::MayBeTerminating => {
                message!(
                    "the replications start alike and settle late; if each is a whole episode, such as a day, pass ",
                    Terminating
                )
            }
        }
    }
}
