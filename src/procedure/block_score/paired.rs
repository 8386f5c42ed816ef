//! Two systems whose runs go together, cut into blocks that stand for the same stretches.

use super::estimator::Estimator;
use super::layout::Layout;
use super::spread::Look;
use super::{mean, pool};
use crate::base::{Goal, Stop, Target};
use crate::procedure::transform::Transform;
use crate::series::Run;
use crate::stats::{mean as average, standard_deviation};

/// A correlation nearer to 1 than this is not believed.
const MOST_CORRELATION: f64 = 0.9995;

pub(crate) struct Paired<'v> {
    estimator: &'v Estimator,
    layouts: [Layout<'v>; 2],
}

impl<'v> Paired<'v> {
    /// Replication i of one of `runs` goes with replication i of the other. Both are cut as `model`
    /// cuts the runs at `leader`.
    pub fn new(
        estimator: &'v Estimator,
        model: &Layout<'v>,
        runs: [&[Run<'v>]; 2],
        leader: usize,
    ) -> Self {
        Self { estimator, layouts: runs.map(|own| model.laid_on(own, runs[leader])) }
    }

    /// Each system's own interval, from the stretch that both keep.
    pub fn looks(&self, goal: &Goal) -> Result<[Look; 2], Stop> {
        let [one, other] = &self.layouts;
        Ok([self.estimator.look(one, goal)?, self.estimator.look(other, goal)?])
    }

    /// For each system, block values whose mean moves as its estimate of `target` does.
    pub fn influences(&self, target: Target) -> Result<[Vec<f64>; 2], Stop> {
        let [one, other] = &self.layouts;
        Ok([influences(one, target)?, influences(other, target)?])
    }

    /// The interval for the mean of `weights`[0] × the first + `weights`[1] × the second.
    pub fn combined(
        &self,
        [first, second]: &[Vec<f64>; 2],
        weights: [f64; 2],
        goal: &Goal,
    ) -> Result<Look, Stop> {
        let sums: Vec<f64> =
            first.iter().zip(second).map(|(a, b)| weights[0] * a + weights[1] * b).collect();
        mean::look(&sums, goal, self.estimator.dependence(&self.layouts[0]))
    }

    /// The long-run correlation (V₊ − V₋)/(V₊ + V₋), where V₊ and V₋ are the variances of the sum
    /// and of the difference of the standardised `influences`.
    pub fn correlation(&self, influences: &[Vec<f64>; 2], goal: &Goal) -> f64 {
        let [first, second] = influences.each_ref().map(|all| standard_deviation(all).recip());
        let variance = |sign: f64| {
            let look = self.combined(influences, [first, sign * second], goal);
            look.map_or(0.0, |look| look.standard_error.powi(2))
        };
        let (sum, difference) = (variance(1.0), variance(-1.0));
        let correlation = (sum - difference) / (sum + difference);
        if correlation.is_nan() { 0.0 } else { correlation.clamp(-1.0, MOST_CORRELATION) }
    }

    /// Whether the changes from block to block agree beyond any chance.
    pub fn move_together(&self) -> bool {
        let standardised_steps = |layout: &Layout| {
            let levels = Run::linearised(&layout.independent_or_own_blocks());
            let steps: Vec<f64> = levels.windows(2).map(|two| two[1] - two[0]).collect();
            let (centre, scale) = (average(&steps), standard_deviation(&steps));
            steps.into_iter().map(move |step| (step - centre) / scale)
        };
        let [one, other] = self.layouts.each_ref().map(standardised_steps);
        let products: Vec<f64> = one.zip(other).map(|(a, b)| a * b).collect();
        let count = products.len() as f64;
        let correlation = (products.iter().sum::<f64>() / (count - 1.0)).min(MOST_CORRELATION);
        // Fisher's z. Steps overlap, so they count for two thirds of their number.
        correlation > 0.5 && libm::atanh(correlation) * (count / 1.5 - 3.0).sqrt() > 4.0
    }
}

fn influences(layout: &Layout, target: Target) -> Result<Vec<f64>, Stop> {
    let blocks = layout.independent_or_own_blocks();
    let edge = match target {
        Target::Mean => return Ok(Run::linearised(&blocks)),
        Target::Quantile(p) | Target::TailMean(p) => pool::of(&layout.kept).quantile(p)?,
        Target::Exceeds(x) | Target::Density(x, _) => x.value(),
    };
    let kernel = match target {
        Target::Density(..) => Transform::of_runs(target, &layout.kept, layout.units)?,
        _ => None,
    };
    let effect = |x: f64| match (target, kernel) {
        (_, Some(kernel)) => kernel.apply(x),
        (Target::TailMean(p), _) if p.value() >= 0.5 => x.max(edge),
        (Target::TailMean(_), _) => x.min(edge),
        _ => f64::from(x > edge),
    };
    #[allow(clippy::redundant_closure, reason = "the function alone is bound to one lifetime")]
    Ok(Run::mapped(&blocks, effect, |mapped| Run::linearised(mapped)))
}
