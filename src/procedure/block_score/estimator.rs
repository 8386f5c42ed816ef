//! The interval for any target from runs in memory. It is what `harness analyze` uses by default.
//!
//! Every target is a ratio of block sums, so weights, times, cycles and replications need no code
//! of their own here: [`Layout`] makes the blocks, and a [`Rule`] says how they depend on each other.

use super::constants::Constants;
use super::dependence::{Dependence, Rule};
use super::layout::Layout;
use super::spread::{Look, between};
use super::{buckets, cosines, exact, mean, pool, quantile, share};
use crate::base::{Goal, Interval, Parameters, Probability, Stop, Target, Warning};
use crate::procedure::shared::no_variation;
use crate::procedure::transform::Transform;
use crate::series::Run;
use crate::stats::root_sum_of_squares;
use std::sync::LazyLock;

/// The fewest values in a tail whose mean is wanted.
const LEAST_IN_TAIL: f64 = 10.0;
/// The most lean of its interval.
const TAIL_LEAN: f64 = 0.25;

#[derive(Clone)]
pub(crate) struct Estimator {
    pub rule: Rule,
    pub constants: Constants,
    /// Whether the data were read until the interval was short enough.
    pub is_stopped: bool,
    warn_above: f64,
}

impl Estimator {
    pub fn read(rule: Rule, parameters: &mut Parameters) -> Self {
        let constants = Constants::read(parameters, 0.3);
        let help = "The shortfall above which the run is called too short";
        Self {
            rule,
            constants,
            is_stopped: false,
            warn_above: parameters.number("warn_above", 2.0, 0.01..=1e6, help),
        }
    }

    /// With every default. Declaring them takes as long as a part of an interval, so it is done once.
    pub fn usual(rule: Rule) -> Self {
        static USUAL: LazyLock<Estimator> =
            LazyLock::new(|| Estimator::read(Rule::ShortRun, &mut Parameters::default()));
        Self { rule, ..USUAL.clone() }
    }

    /// Warns, with the length that would do, if the `units` of the run are too few.
    pub(super) fn judge_length(&self, look: &mut Look, units: usize) {
        if look.shortfall > self.warn_above {
            look.interval.values_wanted = Some((units as f64 * look.shortfall).min(1e18) as usize);
            look.interval.warnings.push(Warning::FewEffectiveValues);
        }
    }

    pub(super) fn dependence<'d>(&'d self, layout: &'d Layout) -> Dependence<'d> {
        Dependence {
            rule: self.rule,
            constants: &self.constants,
            replications: &layout.replications,
            length: (layout.kept_units() as f64 / layout.period) as usize * layout.depth(),
            least_correlation: 0.0,
            only_widens: false,
            is_stopped: self.is_stopped,
        }
    }

    pub fn look(&self, layout: &Layout, goal: &Goal) -> Result<Look, Stop> {
        self.require_enough(layout, goal)?;
        let dependence = self.dependence(layout);
        let is_plain = |run: &Run| run.is_unweighted() || run.is_counted();
        let mut look = match (self.rule, goal.target) {
            (Rule::Independent, Target::Quantile(p)) if layout.kept.iter().all(is_plain) => {
                exact::quantile(&layout.kept, p, goal)?
            }
            (Rule::Independent, Target::Exceeds(x)) if layout.kept.iter().all(is_plain) => {
                exact::chance(&layout.kept, x.value(), goal)
            }
            (Rule::Independent, Target::Mean) if layout.kept.iter().all(|run| run.is_counted()) => {
                mean::of_counted(&layout.kept, goal)?
            }
            (Rule::Independent, Target::Mean)
                if layout.kept.iter().all(|run| run.is_unweighted()) =>
            {
                let values: Vec<f64> =
                    layout.kept.iter().flat_map(|run| run.values).copied().collect();
                let effective_size = Some(values.len() as f64);
                Look { effective_size, ..mean::look(&values, goal, dependence)? }
            }
            _ => from_blocks(&layout.independent_or_own_blocks(), layout, goal, dependence)?,
        };
        buckets::allow_for(&mut look, &layout.kept, goal)?;
        if layout.period > 1.0 && look.caution > 0.0 {
            // Each period is the mean of many values, so a few of them are enough.
            look.shortfall *= 0.25;
        }
        // A run that is one third transient has not shown that the transient is over.
        look.shortfall = look.shortfall.max(3.0 * layout.transient_share());
        let (kept, count) = (layout.kept_units(), layout.blocks.len());
        let interval = Interval {
            batches: count,
            batch_size: kept.checked_div(count).unwrap_or(0),
            ..look.interval
        };
        look.interval = interval
            .on_sample(layout.units - kept, layout.units)
            .warn_if(layout.transient.at_limit, Warning::WarmupUnsettled);
        self.judge_length(&mut look, layout.units);
        Ok(look)
    }

    fn require_enough(&self, layout: &Layout, goal: &Goal) -> Result<(), Stop> {
        let needs_several = matches!(self.rule, Rule::Pooled | Rule::Between | Rule::Terminating);
        let filled = layout.blocks.iter().filter(|block| block.weight() > 0.0).count();
        if needs_several && layout.replications.len() < 2 {
            let reason = "fewer than two replications have any weight after the warm-up and one \
                          period; run them longer, or give the longest alone";
            return Err(Stop::TestsFailed(reason.into()));
        }
        if !needs_several && self.rule != Rule::Independent && filled < 4 {
            return Err(Stop::NeedsMoreData { needed: 2 * layout.units });
        }
        let (Target::Quantile(p) | Target::TailMean(p)) = goal.target else { return Ok(()) };
        let count = Run::count_of(&layout.kept);
        let beyond = if goal.target == Target::Quantile(p) { 0.0 } else { LEAST_IN_TAIL };
        let least = exact::least_to_bound(p, goal.confidence).max((beyond / p.tail()).round());
        if (count as f64) < least {
            let more = (least / count as f64 - 1.0) * layout.kept_units() as f64;
            let needed = layout.units.saturating_add(more.round().clamp(1.0, 1e18) as usize);
            return Err(Stop::NeedsMoreData { needed });
        }
        Ok(())
    }
}

/// The value of `target` in all of `runs`, with no claim about a steady state.
pub(crate) fn point_estimate(runs: &[Run], target: Target) -> Option<f64> {
    let weight: f64 = runs.iter().map(|run| run.weight()).sum();
    let estimate = match target {
        _ if weight == 0.0 => return None,
        Target::Mean => Run::mean_of(runs),
        Target::Quantile(p) => pool::of(runs).quantile(p).ok()?,
        Target::Exceeds(x) => {
            runs.iter().map(|run| run.weight_where(|value| value > x.value())).sum::<f64>() / weight
        }
        _ => return None,
    };
    // Adding zero turns the −0 of an empty sum into 0.
    estimate.is_finite().then_some(estimate + 0.0)
}

fn from_blocks(
    blocks: &[Run],
    layout: &Layout,
    goal: &Goal,
    dependence: Dependence,
) -> Result<Look, Stop> {
    match goal.target {
        Target::Mean => mean::of_blocks(blocks, goal, dependence),
        Target::Quantile(p) => quantile_of(blocks, layout, p, goal, dependence),
        Target::TailMean(p) => tail_mean(blocks, p, goal, dependence),
        Target::Exceeds(x) => {
            let sides = |block: &Run| {
                [
                    block.weight_where(|value| value > x.value()),
                    block.weight_where(|value| value <= x.value()),
                ]
            };
            // The least variance is that of one value, so the weights must be on that scale.
            let values = Run::count_of(blocks);
            let scale = values as f64 / blocks.iter().map(|block| block.weight()).sum::<f64>();
            share::look(
                blocks.iter().map(|block| sides(block).map(|side| scale * side)).collect(),
                goal,
                dependence,
            )
        }
        Target::Density(..) => {
            let kernel = Transform::of_runs(goal.target, &layout.kept, layout.units)?;
            mean_of(blocks, |x| kernel.map_or(x, |kernel| kernel.apply(x)), goal, dependence)
        }
    }
}

/// The interval for the mean of a `function` of the values.
fn mean_of(
    blocks: &[Run],
    function: impl Fn(f64) -> f64,
    goal: &Goal,
    dependence: Dependence,
) -> Result<Look, Stop> {
    Run::mapped(blocks, function, |mapped| mean::of_blocks(mapped, goal, dependence))
}

/// With x the quantile and q its tail's share, the mean of x + (the part of a value beyond x)/q
/// (Rockafellar and Uryasev 2000). An error in x has no effect on it to first order.
fn tail_mean(
    blocks: &[Run],
    p: Probability,
    goal: &Goal,
    dependence: Dependence,
) -> Result<Look, Stop> {
    let edge = quantile::look(&mut *pool::of(blocks), p, goal, dependence)?;
    let x = edge.interval.estimate;
    let beyond = |value: f64| if p.value() >= 0.5 { value.max(x) } else { value.min(x) };
    // The excesses come in bursts that are far more skewed than the values, so the cap is raised.
    let constants = Constants { max_skew_lean: TAIL_LEAN, ..dependence.constants.clone() };
    let leaning = Dependence { constants: &constants, only_widens: true, ..dependence };
    let mut look = mean_of(blocks, |value| x + (beyond(value) - x) / p.tail(), goal, leaning)?;
    // The far limit of the quantile knows of bursts that the run may have been spared.
    let Interval { estimate, lower, upper, .. } = &mut look.interval;
    if p.value() >= 0.5 {
        *upper = upper.max(*estimate + (edge.interval.upper - x));
    } else {
        *lower = lower.min(*estimate + (edge.interval.lower - x));
    }
    // A tail's mean feels its largest bursts, and needs more of them than its edge does.
    Ok(Look { shortfall: look.shortfall.max(4.0 * edge.shortfall), ..look })
}

fn quantile_of(
    blocks: &[Run],
    layout: &Layout,
    p: Probability,
    goal: &Goal,
    mut dependence: Dependence,
) -> Result<Look, Stop> {
    let is_one_run = matches!(dependence.rule, Rule::ShortRun | Rule::Pooled);
    let shortness = if is_one_run { dependence.shortness(blocks.len()) } else { 0.0 };
    if shortness > 0.0 && dependence.rule == Rule::ShortRun {
        // A few counts hide a correlation that the values show.
        dependence.least_correlation = cosines::correlation(&Run::linearised(blocks));
    }
    let mut pool = pool::of(blocks);
    let mut look = quantile::look(&mut *pool, p, goal, dependence)?;
    // Within a cycle, counts vary less than independent ones would.
    if look.caution > 0.0 && layout.period == 1.0 && dependence.rule != Rule::Dependent {
        let limits = exact::limits(&mut *pool, p, goal.confidence)?;
        widen(&mut look.interval, limits, if is_one_run { shortness } else { 1.0 });
    }
    let has_ties = look.interval.warnings.contains(&Warning::Ties);
    if look.apart > 0.0 && dependence.rule != Rule::Terminating && !has_ties {
        let limits = from_own_quantiles(layout, p, look.interval.estimate, goal)?;
        widen(&mut look.interval, limits, look.apart);
    }
    if look.interval.lower == look.interval.upper && !has_ties {
        return Err(no_variation(goal, look.interval.estimate));
    }
    Ok(look)
}

/// Moves each limit `share` of the way to that of `other`, where that is further out.
fn widen(interval: &mut Interval, other: (f64, f64), share: f64) {
    let moved = |from: f64, to: f64| if share == 1.0 { to } else { between(from, to, share) };
    interval.lower = interval.lower.min(moved(interval.lower, other.0));
    interval.upper = interval.upper.max(moved(interval.upper, other.1));
}

/// Student's limits from each replication's own quantile. Counts cannot reach past the data, but
/// where replications differ the next may lie outside all that were seen.
fn from_own_quantiles(
    layout: &Layout,
    p: Probability,
    estimate: f64,
    goal: &Goal,
) -> Result<(f64, f64), Stop> {
    let total: f64 = layout.kept.iter().map(|run| run.weight()).sum();
    let mut terms = Vec::new();
    for run in layout.kept.iter().filter(|run| run.weight() > 0.0) {
        let own = pool::of(&[*run]).quantile(p)?;
        terms.push((own - estimate) * (run.weight() / total).sqrt());
    }
    let degrees = terms.len() as f64 - 1.0;
    // A run with few values in the tail has a biased quantile, whose distance says nothing.
    let is_long = layout.kept_units() as f64 * p.tail() >= 5.0 * terms.len() as f64;
    let error = if is_long { root_sum_of_squares(terms.into_iter()) / degrees.sqrt() } else { 0.0 };
    let reach = goal.confidence.t(degrees) * error;
    Ok((estimate - reach, estimate + reach))
}
