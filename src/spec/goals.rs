//! The targets, precisions and confidence levels of a spec, and a procedure's overrides of them.

use super::document::{Fault, Node};
use crate::base::{
    Confidence, DensityEstimator, Goal, Invalid, Point, Precision, Probability, Target, Value,
};

#[derive(Clone)]
pub(super) struct Goals {
    targets: Vec<Target>,
    estimator: DensityEstimator,
    precisions: Vec<Precision>,
    levels: Vec<Confidence>,
}

impl Default for Goals {
    fn default() -> Self {
        Self {
            targets: Vec::new(),
            estimator: DensityEstimator::default(),
            precisions: vec![Precision::NONE],
            levels: vec![Confidence::default()],
        }
    }
}

fn checked<T>(node: &Node, key: &str, check: fn(f64) -> Result<T, Invalid>) -> Result<T, Fault> {
    check(node.number(key)?).map_err(|invalid| node.fault(invalid.0))
}

fn each<T>(node: &Node, read: impl Fn(&Node) -> Result<T, Fault>) -> Result<Vec<T>, Fault> {
    node.distinct_items()?.iter().map(read).collect()
}

fn precision(node: &Node) -> Result<Precision, Fault> {
    node.allow_only(&["relative", "absolute"])?;
    match (node.value(), node.get("relative"), node.get("absolute")) {
        (Value::Text(word), ..) if word == "none" => Ok(Precision::NONE),
        (_, Some(bound), None) => checked(bound, "relative", Precision::relative),
        (_, None, Some(bound)) => checked(bound, "absolute", Precision::absolute),
        (Value::Number(x), ..) => {
            Err(node.fault(format!("a bare number could mean either kind of precision; write {{ relative = {x} }} or {{ absolute = {x} }}")))
        }
        _ => Err(node.mismatch("precision", "\"none\", { relative = 0.02 } or { absolute = 0.1 }")),
    }
}

type ReadTarget = fn(f64) -> Result<Target, Invalid>;

/// The keys that list targets, each with its targets' name.
const LISTS: [(&str, &str, ReadTarget); 4] = [
    ("quantiles", "quantile", |p| Probability::new(p).map(Target::Quantile)),
    ("tail_means", "tail_mean", |p| Probability::new(p).map(Target::TailMean)),
    ("exceeds", "exceeds", |x| Point::new(x).map(Target::Exceeds)),
    ("density", "density", |x| Ok(Target::Density(Point::new(x)?, DensityEstimator::default()))),
];

fn estimator(table: &Node) -> Result<Option<DensityEstimator>, Fault> {
    let bandwidth = table.get("bandwidth");
    let kernel =
        bandwidth.map(|h| checked(h, "bandwidth", DensityEstimator::kernel)).transpose()?;
    let Some(node) = table.get("density_estimator") else { return Ok(kernel) };
    match (node.value().as_text(), bandwidth) {
        (Some("kernel"), _) => Ok(Some(kernel.unwrap_or_default())),
        (Some("look_ahead"), None) => Ok(Some(DensityEstimator::LOOK_AHEAD)),
        (Some("look_ahead"), Some(bandwidth)) => {
            Err(bandwidth.fault("the look-ahead estimator has no `bandwidth`; remove it"))
        }
        _ => Err(node.mismatch("density_estimator", "\"kernel\" or \"look_ahead\"")),
    }
}

impl Goals {
    /// Any targets in `table` replace all targets. `mean = false` or an empty list drops that kind.
    pub fn overridden_by(&self, table: &Node) -> Result<Self, Fault> {
        let mut goals = self.clone();
        let mut asked = Vec::new();
        if let Some(node) = table.get("mean") {
            let Value::Flag(wanted) = node.value() else {
                return Err(node.mismatch("mean", "true or false"));
            };
            goals.targets.retain(|target| *target != Target::Mean);
            asked.extend(wanted.then_some(Target::Mean));
        }
        for (key, name, target) in LISTS {
            if let Some(node) = table.get(key) {
                goals.targets.retain(|target| target.name() != name);
                if !node.items().is_empty() {
                    asked.extend(each(node, |item| checked(item, key, target))?);
                }
            }
        }
        if !asked.is_empty() {
            goals.targets = asked;
        }
        goals.estimator = estimator(table)?.unwrap_or(self.estimator);
        for target in &mut goals.targets {
            if let Target::Density(_, estimator) = target {
                *estimator = goals.estimator;
            }
        }
        if let Some(node) = table.get("precision") {
            goals.precisions = each(node, precision)?;
        }
        if let Some(node) = table.get("confidence") {
            goals.levels = each(node, |level| checked(level, "confidence", Confidence::new))?;
        }
        Ok(goals)
    }

    pub fn count(&self) -> usize {
        (self.targets.len() * self.precisions.len()).saturating_mul(self.levels.len())
    }

    pub fn all(&self) -> Vec<Goal> {
        let mut goals = Vec::new();
        for &level in &self.levels {
            for &precision in &self.precisions {
                goals.extend(self.targets.iter().map(|&target| {
                    Goal::new(target).with_precision(precision).with_confidence(level)
                }));
            }
        }
        goals
    }
}
