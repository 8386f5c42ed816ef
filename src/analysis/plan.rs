//! The choice of method, from the request and the shape of the data alone.

use super::comparing::Comparing;
use super::request::Request;
use super::requirement::Limit;
use crate::base::failure::Failure;
use crate::base::{Goal, Invalid, Keyword, Parameters, Precision, Target, Value, message};
use crate::dataset::{Preparation, Recording};
use crate::procedure::Sampling;
use crate::procedure::block_score::{self, Estimator, HAND_OVER, Rule};
use crate::registry::Registry;

/// Fewer repetitions of a benchmark than this cannot show a correlation, so they count as independent.
const FEW_REPETITIONS: usize = 40;

/// All that the choice needs to know of the data.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Shape {
    pub replications: usize,
    pub has_one_value_each: bool,
    pub has_one_length: bool,
    pub has_times: bool,
    /// Whether the data are read only as far as the precision needs.
    pub is_stream: bool,
    /// The option that gave the values more than a plain series can hold, if any did.
    pub weighted_by: Option<Keyword>,
    /// What a benchmark tool's own design says of the values.
    pub benchmark_rule: Option<Rule>,
}

impl Shape {
    pub fn of(recordings: &[Recording], is_stream: bool) -> Self {
        let any = |has: fn(&Recording) -> bool| recordings.iter().any(has);
        let kinds = [
            (any(|one| one.denominators.is_some()), Keyword::Per),
            (any(|one| one.log_weights.is_some()), Keyword::Weight),
            (any(|one| one.intervals.is_some()), Keyword::Interval),
        ];
        // A tool has left out its own warm-ups, and each of its forks is a whole run.
        let benchmark_rule = match recordings {
            [Recording { measure: Some(measure), values, .. }] => (measure.are_repetitions
                && values.len() < FEW_REPETITIONS)
                .then_some(Rule::Independent),
            _ => any(|one| one.measure.is_some()).then_some(Rule::Terminating),
        };
        Self {
            benchmark_rule,
            replications: recordings.len(),
            is_stream,
            has_one_value_each: recordings.len() > 1
                && !any(|one| one.rows().len() != 1 || one.counts.is_some()),
            has_one_length: recordings
                .windows(2)
                .all(|two| two[0].rows().len() == two[1].rows().len()),
            has_times: any(|one| one.times.is_some()),
            weighted_by: kinds.into_iter().find_map(|(has, keyword)| has.then_some(keyword)),
        }
    }
}

#[derive(Clone)]
pub(super) enum Method {
    /// Block sums, which take any weights, times, cycles and lengths.
    Blocks { estimator: Estimator, is_default: bool },
    /// A procedure of the registry that reads plain series of one length.
    Registered,
}

impl Method {
    /// A long run has few blocks after all if its cycle is long, so one run is judged by `periods`.
    pub fn fit_to_length(&mut self, periods: usize) {
        if let Self::Blocks { estimator, is_default: true } = self
            && estimator.rule == Rule::ShortRun
            && periods >= HAND_OVER
        {
            estimator.rule = Rule::Dependent;
        }
    }

    pub fn rule(&self) -> Option<Rule> {
        if let Self::Blocks { estimator, .. } = self { Some(estimator.rule) } else { None }
    }
}

/// Why a request has no meaning.
#[derive(Debug, PartialEq)]
pub(super) enum Conflict {
    BadPeriod(f64),
    Exclusive(Keyword, Keyword),
    NeedsReplications(Keyword),
    RatioOf(Target),
    /// A procedure for plain series was given more.
    NotPlain(Keyword),
    /// The first option means nothing without the second.
    Needs(Keyword, Keyword),
    RelativeWithoutBaseline(Keyword),
    NeedsOneTarget(Keyword),
    CrossedLimits,
    NegativeMargin,
    Invalid(Invalid),
}

impl From<Conflict> for Failure {
    fn from(conflict: Conflict) -> Self {
        use Keyword::*;
        Self::input(match conflict {
            Conflict::BadPeriod(period) => message!(Period, " is {period}; give a positive length"),
            Conflict::Exclusive(one, other) => message!("give ", one, " or ", other, ", not both"),
            Conflict::NeedsReplications(option) => message!(
                option,
                " needs at least two replications; give a file for each, or name the column that \
                 numbers them with ",
                By
            ),
            Conflict::RatioOf(target) => {
                message!(Per, " gives a ratio of two sums, which has no {target}; ask for the mean")
            }
            Conflict::NotPlain(option) => message!(
                "this procedure reads plain series, and cannot use ",
                option,
                "; the default can, so leave out ",
                Procedure,
                " and ",
                Set
            ),
            Conflict::Needs(option, other) => {
                message!(option, " needs ", other, "; add that, or leave this option out")
            }
            Conflict::RelativeWithoutBaseline(option) => message!(
                option,
                " is in per cent, and there is no baseline; give it in the units of the values, or for a chance write 5% as 0.05"
            ),
            Conflict::NeedsOneTarget(option) => message!(
                option,
                " needs exactly one target; name one, such as ",
                Mean,
                " or ",
                Quantile.set_to(0.95)
            ),
            Conflict::CrossedLimits => {
                message!(
                    AtLeast,
                    " is not below ",
                    AtMost,
                    ", which nothing can meet; swap them, or give a fall as a negative number"
                )
            }
            Conflict::NegativeMargin => {
                message!(Margin, " is negative; give the size of the gap that does not matter")
            }
            Conflict::Invalid(invalid) => invalid.0.into(),
        })
    }
}

/// What the user said of how the values depend on each other.
fn assumption(request: &Request) -> Option<(Keyword, Rule)> {
    let all = [
        (request.independent, Keyword::Independent, Rule::Independent),
        (request.terminating, Keyword::Terminating, Rule::Terminating),
        (request.between, Keyword::Between, Rule::Between),
    ];
    all.into_iter().find_map(|(is_given, keyword, rule)| is_given.then_some((keyword, rule)))
}

/// The conflicts that no data could resolve.
pub(super) fn check(request: &Request, registry: &Registry) -> Result<(), Conflict> {
    if let Some(period) = request.period.filter(|period| !(*period > 0.0 && period.is_finite())) {
        return Err(Conflict::BadPeriod(period));
    }
    request.goals(1, false).map_err(Conflict::Invalid)?;
    let named = request.named_procedure();
    named.map(|name| registry.procedure_kind(name)).transpose().map_err(Conflict::Invalid)?;
    if request.memory.is_some() {
        let needs_values = |target: &Target| matches!(target, Target::Density(..));
        let rivals = [
            (named.is_some_and(|name| Rule::named(name).is_none()), Keyword::Procedure),
            (named.is_none() && !request.settings.is_empty() && request.is_guarded(), Keyword::Set),
            (request.targets.iter().any(needs_values), Keyword::Density),
        ];
        if let Some((_, rival)) = rivals.into_iter().find(|(is_given, _)| *is_given) {
            return Err(Conflict::Exclusive(Keyword::Memory, rival));
        }
        if let Some(&target) = request
            .targets
            .iter()
            .find(|own| request.selection.per.is_some() && **own != Target::Mean)
        {
            return Err(Conflict::RatioOf(target));
        }
    }
    let Some((keyword, rule)) = assumption(request) else { return Ok(()) };
    let has_no_steady_state = rule != Rule::Between;
    let rivals = [
        (request.independent && request.terminating, Keyword::Terminating),
        (request.independent && request.between, Keyword::Between),
        (request.independent && request.selection.interval.is_some(), Keyword::Interval),
        (has_no_steady_state && request.cycle().is_some(), Keyword::Period),
        (named.is_some_and(|name| name != rule.name()), Keyword::Procedure),
    ];
    let rival = rivals.into_iter().find_map(|(is_given, rival)| is_given.then_some(rival));
    rival.map_or(Ok(()), |rival| Err(Conflict::Exclusive(keyword, rival)))
}

fn check_limits(request: &Request, has_other_limit: bool) -> Result<(), Conflict> {
    let requirement = &request.requirement;
    if requirement.passes_undecided && !requirement.is_given() && !has_other_limit {
        return Err(Conflict::Needs(Keyword::Undecided, Keyword::AtMost));
    }
    let are_crossed = |(least, most): (Limit, Limit)| {
        // A quantile among ties can equal a limit exactly, but a change in per cent cannot.
        let is_point = least == most && least.is_relative() && least.value() != 0.0;
        is_point || least.is_relative() == most.is_relative() && least.value() > most.value()
    };
    if requirement.at_least.zip(requirement.at_most).is_some_and(are_crossed) {
        Err(Conflict::CrossedLimits)
    } else {
        Ok(())
    }
}

/// The conflicts of a requirement on one system.
pub(super) fn check_requirement(request: &Request) -> Result<(), Conflict> {
    for (option, limit) in request.requirement.limits() {
        if limit.is_relative() {
            return Err(Conflict::RelativeWithoutBaseline(option));
        }
        if request.targets.len() != 1
            && !(request.targets.is_empty() && request.selection.per.is_some())
        {
            return Err(Conflict::NeedsOneTarget(option));
        }
    }
    check_limits(request, false)
}

/// The options of a simulator mean nothing for data that are given.
pub(super) fn check_not_running(request: &Request) -> Result<(), Conflict> {
    let misplaced = request.running.only_for_simulators();
    misplaced.map_or(Ok(()), |option| Err(Conflict::Needs(option, Keyword::Run)))
}

/// The conflicts among the options of a comparison.
pub(super) fn check_comparing(request: &Request) -> Result<(), Conflict> {
    let Comparing { no_worse_than, best, margin, .. } = request.comparing;
    if let Some((option, _)) = no_worse_than.and(request.requirement.limits().next()) {
        return Err(Conflict::Exclusive(Keyword::NoWorseThan, option));
    }
    match margin {
        Some(_) if best.is_none() => Err(Conflict::Needs(Keyword::Margin, Keyword::Best)),
        Some(margin) if margin.value() < 0.0 => Err(Conflict::NegativeMargin),
        _ => check_limits(request, no_worse_than.is_some()),
    }
}

pub(super) fn method(
    request: &Request,
    goals: &[Goal],
    shape: Shape,
    registry: &Registry,
) -> Result<Method, Conflict> {
    let other_target = goals.iter().map(|goal| goal.target).find(|target| *target != Target::Mean);
    if let Some(target) = other_target.filter(|_| shape.weighted_by == Some(Keyword::Per)) {
        return Err(Conflict::RatioOf(target));
    }
    let registered =
        || shape.weighted_by.map_or(Ok(Method::Registered), |by| Err(Conflict::NotPlain(by)));
    let named = request.named_procedure();
    let assumed = assumption(request);
    let is_plain = shape.weighted_by.is_none() && !shape.has_times && shape.has_one_length;
    let rule = match (named.map(Rule::named), assumed) {
        (_, Some((_, rule))) => rule,
        // On plain series `block_score` runs exactly as it does in a study.
        (Some(Some(Rule::Dependent)), _) if is_plain && request.cycle().is_none() => {
            return registered();
        }
        (Some(Some(Rule::ShortRun)), _) if shape.replications > 1 => return registered(),
        (Some(Some(rule)), _) => rule,
        (Some(None), _) => return registered(),
        (None, _) if request.settings.iter().any(|(key, _)| key != "guarded") => {
            return registered();
        }
        (None, _) if !request.settings.is_empty() && shape.weighted_by.is_none() => {
            return registered();
        }
        (None, _) if shape.has_one_value_each => Rule::Independent,
        (None, _) if let Some(rule) = shape.benchmark_rule => rule,
        (None, _) => match shape.replications {
            ..=1 => Rule::ShortRun,
            // Two runs cannot show that they agree.
            2 => Rule::Between,
            _ => Rule::Pooled,
        },
    };
    if shape.replications < 2 && matches!(rule, Rule::Pooled | Rule::Between | Rule::Terminating) {
        return Err(Conflict::NeedsReplications(assumed.map_or(Keyword::Procedure, |(by, _)| by)));
    }
    let rule = if shape.has_one_value_each && named.is_none() { Rule::Independent } else { rule };
    let as_given: [(&str, Value); 2] =
        [("find_transient", false.into()), ("drop_share", 0.0.into())];
    let own = as_given.into_iter().filter(|_| request.warmup.is_some() && named.is_none());
    let settings =
        own.map(|(key, value)| (key.into(), value)).chain(request.settings.iter().cloned());
    match estimator_with(settings.collect(), rule) {
        Ok(mut estimator) => {
            estimator.is_stopped = shape.is_stream;
            Ok(Method::Blocks { estimator, is_default: named.is_none() })
        }
        // The kind in the registry has more parameters, such as `warmup`.
        Err(_) if named.is_some() && registry.procedure_kind(rule.name()).is_ok() => registered(),
        Err(invalid) => Err(Conflict::Invalid(invalid)),
    }
}

fn estimator_with(settings: Vec<(String, Value)>, rule: Rule) -> Result<Estimator, Invalid> {
    if settings.is_empty() {
        return Ok(Estimator::usual(rule));
    }
    let mut parameters = Parameters::new(settings, ".".as_ref());
    let estimator = Estimator::read(rule, &mut parameters);
    parameters.flag("guarded", true, "");
    parameters.finish(rule.name()).map(|_| estimator).map_err(|refusal| Invalid(refusal.reason))
}

pub(super) fn preparation(request: &Request, method: &Method, skips_invalid: bool) -> Preparation {
    let needs_plain_series = matches!(method, Method::Registered);
    Preparation {
        skips_invalid,
        most: request.max_samples,
        warmup: request.warmup.unwrap_or(0),
        cooldown: request.cooldown,
        keeps_gaps: request.cycle().is_some() && !needs_plain_series,
        ignores_order: method.rule() == Some(Rule::Independent),
        needs_plain_series,
    }
}

/// How much of a stream to read.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Reading {
    Whole,
    /// As far as a sequential procedure asks.
    ByProcedure,
    /// In growing steps, until the answers from all that was read meet the precision.
    InSteps,
}

/// `stops_unasked` is true of an iterator, which is read only as needed even with no precision.
pub(super) fn reading(
    request: &Request,
    is_one_plain_series: bool,
    stops_unasked: bool,
    registry: &Registry,
) -> Reading {
    let has_precision = request.precision != Precision::NONE;
    let named = request.named_procedure();
    let sampling =
        named.and_then(|name| registry.procedure_kind(name).ok()).map(|kind| kind.sampling);
    let needs_all = |target: &Target| match target {
        Target::Density(_, estimator) => named.is_none() && estimator.bandwidth().is_none(),
        _ => named.is_none() && matches!(target, Target::TailMean(_)),
    };
    let is_plain = is_one_plain_series
        && (request.cycle().is_none() || named.is_some())
        && request.memory.is_none()
        && request.cooldown == 0
        && assumption(request).is_none()
        && !request.targets.iter().any(needs_all);
    match sampling {
        Some(Sampling::Sequential) if is_plain => Reading::ByProcedure,
        Some(Sampling::ToPrecision | Sampling::Either) if is_plain && has_precision => {
            Reading::ByProcedure
        }
        None if is_plain && (has_precision || stops_unasked) => Reading::ByProcedure,
        None if has_precision || stops_unasked && request.memory.is_some() => Reading::InSteps,
        _ => Reading::Whole,
    }
}

/// The kind for [`Method::Registered`] or [`Reading::ByProcedure`], with its settings.
///
/// `docs/methods/block-score.md` gives the evidence for the defaults. With settings but no name, the
/// settings go to a published procedure; users' scripts rely on that.
pub(super) fn procedure(
    request: &Request,
    target: Target,
    replications: usize,
    reads_on: bool,
) -> (&str, Vec<(&'static str, Value)>) {
    let own_warmup = Vec::from_iter(request.warmup.is_none().then(|| ("warmup", "auto".into())));
    let as_given = [("find_transient", false.into()), ("drop_share", 0.0.into())];
    match (request.named_procedure(), target, replications) {
        (Some(name), ..) => (name, Vec::new()),
        (_, Target::Quantile(_) | Target::Exceeds(_), _)
            if reads_on && request.settings.is_empty() =>
        {
            (
                block_score::SEQUENTIAL,
                as_given.into_iter().filter(|_| request.warmup.is_some()).collect(),
            )
        }
        (_, Target::Quantile(_), _) if reads_on => ("sqsts", Vec::new()),
        // For a mean to a precision, SPSTS covers as well as `block_score_seq`, from less data.
        _ if reads_on => ("spsts", Vec::new()),
        (_, Target::Quantile(_), 1) => ("fquest", own_warmup),
        (_, Target::Quantile(_), _) => ("firquest", own_warmup),
        (.., 1) => ("heidelberger_welch", own_warmup),
        _ => ("replication_deletion", own_warmup),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::options::tests::request;

    fn shape(words: &str) -> Shape {
        let has = |word| words.split(' ').any(|own| own == word);
        let kinds = [("weights", Keyword::Weight), ("ratio", Keyword::Per)];
        Shape {
            replications: words.split(' ').next().unwrap().parse().unwrap(),
            has_one_value_each: has("single"),
            has_one_length: !has("unequal"),
            has_times: has("times"),
            is_stream: false,
            benchmark_rule: None,
            weighted_by: kinds.into_iter().find_map(|(word, by)| has(word).then_some(by)),
        }
    }

    #[test]
    fn each_request_and_shape_has_its_method_or_its_conflict() {
        let registry = Registry::builtin();
        for (options, data, expected) in [
            ("", "1", "short_run"),
            ("period 24", "1 weights times", "short_run"),
            ("relative 0.1", "2 unequal times", "between_replications"),
            ("period 24", "3 unequal weights", "pooled_replications"),
            ("between", "9 ratio", "between_replications"),
            ("", "30 single", "independent_values"),
            ("terminating", "30 single", "independent_values"),
            ("independent", "1 weights", "independent_values"),
            ("terminating between", "30 unequal times", "terminating"),
            ("procedure auto", "3", "pooled_replications"),
            ("procedure block_score", "3", "registered"),
            ("procedure block_score", "3 unequal", "block_score"),
            ("procedure block_score set blocks=64", "1 weights", "block_score"),
            ("procedure block_score set warmup=9", "1 times", "registered"),
            ("procedure terminating terminating", "5", "terminating"),
            ("procedure fquest period 24", "1 times", "registered"),
            ("set batches=9", "4 unequal", "registered"),
            ("set guarded=false", "1 weights", "short_run"),
            ("procedure naive_t", "1 weights", "NotPlain(Weight)"),
            ("set batches=9", "1 ratio", "NotPlain(Per)"),
            ("exceeds 1", "1 ratio", "RatioOf(Exceeds(1))"),
            ("between", "1", "NeedsReplications(Between)"),
            ("terminating", "1", "NeedsReplications(Terminating)"),
            ("independent between", "3", "Exclusive(Independent, Between)"),
            ("terminating period 7", "3", "Exclusive(Terminating, Period)"),
            ("terminating period 1", "3", "terminating"),
            ("between procedure firquest", "3", "Exclusive(Between, Procedure)"),
            ("period 0", "1", "BadPeriod(0.0)"),
        ] {
            let (request, shape) = (request(options), shape(data));
            let goals = request.goals(1, true).unwrap();
            let chosen = check(&request, &registry)
                .and_then(|()| method(&request, &goals, shape, &registry));
            let chosen = chosen.map_or_else(
                |why| format!("{why:?}"),
                |method| method.rule().map_or("registered", Rule::name).into(),
            );
            assert_eq!(chosen, expected, "{options} on {data}");
        }
    }

    #[test]
    fn a_stream_is_read_as_far_as_its_request_needs() {
        use Reading::*;
        for (options, is_plain, expected) in [
            ("", true, Whole),
            ("relative 0.1", true, ByProcedure),
            ("relative 0.1 period 1", true, ByProcedure),
            ("relative 0.1 period 24", true, InSteps),
            ("relative 0.1 tail_mean 0.9", true, InSteps),
            ("relative 0.1 independent", true, InSteps),
            ("relative 0.1", false, InSteps),
            ("procedure sqsts", true, ByProcedure),
            ("procedure sqsts", false, Whole),
            ("procedure fquest relative 0.1", true, Whole),
        ] {
            assert_eq!(
                reading(&request(options), is_plain, false, &Registry::builtin()),
                expected,
                "{options}"
            );
        }
    }
}
