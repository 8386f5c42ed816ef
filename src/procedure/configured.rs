//! A procedure with its settings, and the checks that every run of one goes through.

use super::transform::{LEAST_NEAR, NEEDS_BANDWIDTH, Transform};
use super::{Checks, Procedure, ProcedureKind, guard};
use crate::base::parameters::Refusal;
use crate::base::{
    DensityEstimator, Goal, Interval, Invalid, Parameters, Stop, Target, Value, Warning,
};
use crate::series::Data;
use std::sync::Arc;

/// A procedure ready to run, from [`Registry::procedure`](crate::registry::Registry::procedure).
#[derive(Clone)]
pub struct ConfiguredProcedure {
    pub(crate) kind: ProcedureKind,
    /// Every parameter, defaults included.
    pub(crate) settings: Vec<(String, Value)>,
    procedure: Arc<dyn Procedure>,
    guarded: bool,
}

impl ProcedureKind {
    /// Builds the procedure and reads the parameter that all kinds share.
    pub(crate) fn read(&self, parameters: &mut Parameters) -> (Box<dyn Procedure>, bool) {
        super::batch_size::resolve(self, parameters);
        let procedure = self.builder.build(parameters);
        super::batch_size::declare(self, parameters);
        let help = "Also apply the checks of `harness analyze`, which may refuse or warn";
        (procedure, parameters.flag("guarded", false, help))
    }

    pub(crate) fn declared(&self) -> Vec<crate::base::parameters::Parameter> {
        let mut parameters = Parameters::default();
        self.read(&mut parameters);
        parameters.declared
    }

    pub(crate) fn configure(
        &self,
        mut parameters: Parameters,
    ) -> Result<ConfiguredProcedure, Refusal> {
        let (procedure, guarded) = self.read(&mut parameters);
        let settings = parameters.finish(self.name)?;
        Ok(ConfiguredProcedure {
            kind: self.clone(),
            settings,
            procedure: procedure.into(),
            guarded,
        })
    }
}

impl ConfiguredProcedure {
    /// The name of the procedure's kind.
    pub fn name(&self) -> &'static str {
        self.kind.name
    }

    fn count(&self, parameter: &str) -> Option<usize> {
        let (_, value) = self.settings.iter().find(|(name, _)| name == parameter)?;
        value.as_number().map(|number| number as usize)
    }

    /// The total sample size, if it is fixed.
    pub(crate) fn samples(&self) -> Option<usize> {
        self.count("samples")
    }

    /// How many independent series it reads.
    pub(crate) fn series_count(&self) -> usize {
        self.kind.series_parameter.and_then(|name| self.count(name)).unwrap_or(1)
    }

    pub(crate) fn objection(&self, goal: &Goal) -> Option<String> {
        let name = self.kind.name;
        if !self.kind.estimates(goal.target) {
            let wanted = match goal.target {
                Target::Quantile(_) => "quantiles".into(),
                _ => format!("the {}", goal.target),
            };
            return Some(format!("`{name}` cannot estimate {wanted}"));
        }
        if !self.kind.sampling.accepts(goal.precision) {
            return Some(match goal.precision.value() {
                Some(_) => format!("`{name}` has a fixed sample size and cannot meet a precision"),
                None => format!("`{name}` needs a relative or absolute precision"),
            });
        }
        let needs_bandwidth = goal.target.density_estimator() == Some(DensityEstimator::default());
        if needs_bandwidth && self.samples().is_none() {
            return Some(NEEDS_BANDWIDTH.into());
        }
        self.procedure.objection(&self.as_asked(goal))
    }

    /// Most procedures see a chance or a density only as the mean of the values that they get.
    fn as_asked(&self, goal: &Goal) -> Goal {
        let is_hidden = goal.target.x().is_some() && self.kind.own_checks == Checks::None;
        if is_hidden { goal.for_mean() } else { *goal }
    }

    /// Runs the procedure. An interval that comes back is finite, and has some width unless a
    /// warning says why not.
    pub fn run(&self, data: &mut Data, goal: &Goal) -> Result<Interval, Stop> {
        if let Some(objection) = self.objection(goal) {
            return Err(Invalid(objection).into());
        }
        let count = self.series_count();
        let length = self.samples().map(|samples| samples / count);
        let transform = match self.kind.own_checks {
            Checks::All | Checks::Transforms => None,
            _ => Transform::of(goal.target, data, count, length)?,
        };
        let Some(transform) = transform else { return self.run_as_given(data, goal) };
        let result = self.run_as_given(&mut data.mapped(count, move |x| transform.apply(x))?, goal);
        let range = match &result {
            Ok(interval) => interval.warmup / count..interval.sample_size / count,
            Err(Stop::Degenerate(_) | Stop::TestsFailed(_)) => 0..data.length_used(),
            Err(_) => return result,
        };
        let mut evidence = transform.evidence();
        for series in data.sections(count)? {
            series.for_each_piece(range.clone(), |piece| evidence.add(piece))?;
        }
        if self.guarded {
            evidence.require_enough(LEAST_NEAR)?;
        }
        Ok(evidence.finish(result?))
    }

    fn run_as_given(&self, data: &mut Data, goal: &Goal) -> Result<Interval, Stop> {
        let goal = &self.as_asked(goal);
        let interval = if self.guarded && self.kind.own_checks != Checks::All {
            let (count, checks) = (self.series_count(), self.kind.own_checks);
            guard::run(&*self.procedure, count, self.samples(), checks, data, goal)?
        } else {
            self.procedure.run(data, goal)?
        };
        if ![interval.estimate, interval.lower, interval.upper].iter().all(|x| x.is_finite()) {
            return Err(Stop::overflow());
        }
        if interval.lower > interval.upper {
            return Err(Stop::TestsFailed("the interval's limits came out reversed".into()));
        }
        if interval.lower == interval.upper && !interval.warnings.contains(&Warning::Ties) {
            return Err(super::shared::no_variation(goal, interval.estimate));
        }
        Ok(interval)
    }
}
