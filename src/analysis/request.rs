//! What is asked of the data.

use crate::base::text::distinct;
use crate::base::{Confidence, Goal, Invalid, Precision, Target, Value};
use crate::procedure::Sampling;
use crate::registry::Registry;

/// The targets, and the options of `harness analyze` that are not about reading.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Request {
    /// With none: the mean, the median and the 0.95-quantile.
    pub targets: Vec<Target>,
    /// The nominal coverage.
    pub confidence: Confidence,
    /// The half-length wanted.
    pub precision: Precision,
    /// Whether to widen the intervals so that all cover at once (Bonferroni).
    pub simultaneous: bool,
    /// The kind of procedure to use in place of the default.
    pub procedure: Option<String>,
    /// The procedure's parameters.
    pub settings: Vec<(String, Value)>,
    /// Values to drop from the start of each series. By default the data decide.
    pub warmup: Option<usize>,
    /// The most values to read of each series. A stream has 100 million by default.
    pub max_samples: Option<usize>,
    /// The period of a cycle: in values, or with time weights in units of time. By default the
    /// data decide, and 1 value says that there is none.
    pub period: Option<f64>,
}

impl Request {
    /// 95% intervals for `targets`, with every default.
    pub fn new(targets: impl IntoIterator<Item = Target>) -> Self {
        Self { targets: targets.into_iter().collect(), ..Self::default() }
    }

    pub(super) fn goals(&self) -> Result<Vec<Goal>, Invalid> {
        if let Some(period) = self.period {
            if !(period > 0.0 && period.is_finite()) {
                return Err(Invalid(format!("--period is {period}; give a positive length")));
            }
            if self.chooses_procedure() {
                return Err(Invalid(
                    "--period has its own batches; leave out --procedure and --set".into(),
                ));
            }
        }
        let targets = match &self.targets[..] {
            [] => vec![Target::Mean, Goal::quantile(0.5)?.target, Goal::quantile(0.95)?.target],
            asked => distinct(asked.iter().copied()),
        };
        let mut confidence = self.confidence;
        if self.simultaneous && targets.len() > 1 {
            confidence = Confidence::new(1.0 - (1.0 - confidence.level()) / targets.len() as f64)?;
        }
        let goal =
            |target| Goal::new(target).with_confidence(confidence).with_precision(self.precision);
        Ok(targets.into_iter().map(goal).collect())
    }

    /// Whether the user named the procedure or its parameters, so that no other may stand in.
    pub(super) fn chooses_procedure(&self) -> bool {
        self.procedure.is_some() || !self.settings.is_empty()
    }

    /// False if the user has turned the checks off.
    pub(super) fn is_guarded(&self) -> bool {
        let setting = self.settings.iter().rfind(|(key, _)| key == "guarded");
        setting.is_none_or(|(_, value)| *value != Value::from(false))
    }

    pub(super) fn has_quantiles(&self) -> bool {
        self.targets.is_empty() || self.targets.iter().any(|target| *target != Target::Mean)
    }

    /// How the named procedure decides on its sample size; `None` for the default.
    pub(super) fn sampling(&self, registry: &Registry) -> Result<Option<Sampling>, Invalid> {
        self.procedure.as_ref().map(|name| Ok(registry.procedure_kind(name)?.sampling)).transpose()
    }

    /// Whether the procedure decides for itself how much to read.
    pub(super) fn is_sequential(&self, registry: &Registry) -> Result<bool, Invalid> {
        Ok(match self.sampling(registry)? {
            _ if self.period.is_some() => false,
            None | Some(Sampling::Either) => self.precision != Precision::NONE,
            Some(sampling) => sampling != Sampling::Fixed,
        })
    }
}
