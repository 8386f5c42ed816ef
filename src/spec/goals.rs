//! The targets, precisions and confidence levels of a spec, and a procedure's overrides of them.

use super::document::{Fault, Node};
use crate::base::{Confidence, Goal, Invalid, Precision, Probability, Target, Value};

#[derive(Clone)]
pub(super) struct Goals {
    targets: Vec<Target>,
    precisions: Vec<Precision>,
    levels: Vec<Confidence>,
}

impl Default for Goals {
    fn default() -> Self {
        Self {
            targets: Vec::new(),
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

impl Goals {
    /// `mean = true` or `quantiles` in `table` replace all targets; `mean = false` drops the mean.
    pub fn overridden_by(&self, table: &Node) -> Result<Self, Fault> {
        let mut goals = self.clone();
        if let Some(node) = table.get("quantiles") {
            let none = node.items().is_empty();
            goals.targets.retain(|target| none && *target == Target::Mean);
            if !none {
                goals.targets = each(node, |p| {
                    checked(p, "quantiles", Probability::new).map(Target::Quantile)
                })?;
            }
        }
        if let Some(node) = table.get("mean") {
            let Value::Flag(wanted) = node.value() else {
                return Err(node.mismatch("mean", "true or false"));
            };
            goals.targets.retain(|target| {
                *target != Target::Mean && (!wanted || table.get("quantiles").is_some())
            });
            goals.targets.splice(..0, wanted.then_some(Target::Mean));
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
