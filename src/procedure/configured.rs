//! A procedure with its settings, and the checks that every run of one goes through.

use super::{Procedure, ProcedureKind, guard};
use crate::base::parameters::Refusal;
use crate::base::{Goal, Interval, Invalid, Parameters, Stop, Value, Warning};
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
        let procedure = self.builder.build(parameters);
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
        if !self.kind.targets.include(goal.target) {
            let wanted = if goal.target.p().is_some() { "quantiles" } else { "the mean" };
            return Some(format!("`{name}` cannot estimate {wanted}"));
        }
        if !self.kind.sampling.accepts(goal.precision) {
            return Some(match goal.precision.value() {
                Some(_) => format!("`{name}` has a fixed sample size and cannot meet a precision"),
                None => format!("`{name}` needs a relative or absolute precision"),
            });
        }
        self.procedure.objection(goal)
    }

    /// Runs the procedure. An interval that comes back is finite, and has some width unless a
    /// warning says why not.
    pub fn run(&self, data: &mut Data, goal: &Goal) -> Result<Interval, Stop> {
        if let Some(objection) = self.objection(goal) {
            return Err(Invalid(objection).into());
        }
        let interval = if self.guarded {
            guard::run(&*self.procedure, self.series_count(), self.samples(), data, goal)?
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
