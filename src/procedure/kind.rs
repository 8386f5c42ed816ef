//! What the registry knows of a procedure before it is built.

use super::Procedure;
use crate::base::parameters::Builder;
use crate::base::{Goal, Parameters, Precision, Target};

/// Which targets a procedure serves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Targets {
    /// The mean, and with it chances and densities, which are means of transformed values.
    Mean,
    /// Only quantiles.
    Quantiles,
    /// The mean and quantiles.
    Both,
}

impl Targets {
    fn include(self, target: Target) -> bool {
        self == Self::Both || (self == Self::Mean) == target.p().is_none()
    }
}

/// How a procedure decides on its sample size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sampling {
    /// It uses the number of values in its parameter `samples`, and takes no precision.
    Fixed,
    /// It decides by itself, with or without a precision.
    Sequential,
    /// It runs until a precision is met, and so needs one.
    ToPrecision,
    /// It takes either `samples` or a precision.
    Either,
}

impl Sampling {
    pub(crate) fn accepts(self, precision: Precision) -> bool {
        match self {
            Self::Fixed => precision == Precision::NONE,
            Self::ToPrecision => precision != Precision::NONE,
            Self::Sequential | Self::Either => true,
        }
    }
}

/// How closely a procedure follows its authors.
#[derive(Clone, Copy)]
pub(crate) enum Provenance {
    /// Written from this paper, which we have read.
    Paper(&'static str),
    /// Rebuilt from second-hand descriptions of this work.
    Reconstruction(&'static str),
    /// Not from the literature.
    Own,
}

/// Which checks of `harness analyze` a procedure makes for itself.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Checks {
    None,
    /// Whether its run is long enough, and whether its values are tied.
    LengthAndTies,
    /// Those, and it takes the values as they are for a chance or a density.
    Transforms,
    All,
}

/// What a procedure reads.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Subject {
    /// The series of one system, from a process or from the user's data.
    Series,
    /// The two systems of the process `pair`.
    Pair,
    /// The systems of the process `contest`.
    Contest,
    /// Paths that it starts itself, of any process.
    AnyProcess,
}

/// A kind of procedure, as a spec names it.
#[derive(Clone)]
pub struct ProcedureKind {
    pub(crate) name: &'static str,
    pub(crate) summary: &'static str,
    pub(crate) targets: Targets,
    pub(crate) sampling: Sampling,
    pub(crate) source: Provenance,
    /// The constants and readings that are our choice.
    pub(crate) ours: &'static str,
    /// The parameter that holds the number of independent series, if it uses several.
    pub(crate) series_parameter: Option<&'static str>,
    pub(crate) needs_regeneration: bool,
    pub(crate) subject: Subject,
    /// Whether it takes one series or several, and `samples` or none, as a user's program may.
    pub(crate) is_adaptable: bool,
    pub(crate) own_checks: Checks,
    pub(crate) has_tail_means: bool,
    pub(crate) builder: Builder<dyn Procedure>,
}

impl ProcedureKind {
    pub(crate) const fn reading(mut self, subject: Subject) -> Self {
        self.subject = subject;
        self
    }

    /// A kind called `name`. `build` declares its parameters and reads them.
    pub const fn new(
        name: &'static str,
        summary: &'static str,
        targets: Targets,
        sampling: Sampling,
        build: fn(&mut Parameters) -> Box<dyn Procedure>,
    ) -> Self {
        Self::built_by(name, summary, targets, sampling, Builder::Function(build))
    }

    /// The same with a closure, which may hold data of its own.
    pub fn from_closure(
        name: &'static str,
        summary: &'static str,
        targets: Targets,
        sampling: Sampling,
        build: impl Fn(&mut Parameters) -> Box<dyn Procedure> + Send + Sync + 'static,
    ) -> Self {
        Self::built_by(
            name,
            summary,
            targets,
            sampling,
            Builder::Closure(std::sync::Arc::new(build)),
        )
    }

    const fn built_by(
        name: &'static str,
        summary: &'static str,
        targets: Targets,
        sampling: Sampling,
        builder: Builder<dyn Procedure>,
    ) -> Self {
        Self {
            name,
            summary,
            targets,
            sampling,
            source: Provenance::Own,
            ours: "",
            series_parameter: None,
            needs_regeneration: false,
            subject: Subject::Series,
            is_adaptable: false,
            own_checks: Checks::None,
            has_tail_means: false,
            builder,
        }
    }

    /// Declares that the procedure reads as many independent series as `parameter` says.
    #[must_use]
    pub const fn with_series(mut self, parameter: &'static str) -> Self {
        self.series_parameter = Some(parameter);
        self
    }

    pub(crate) fn serves(&self, goal: &Goal) -> bool {
        self.estimates(goal.target) && self.sampling.accepts(goal.precision)
    }

    pub(crate) fn estimates(&self, target: Target) -> bool {
        match target {
            Target::TailMean(_) => self.has_tail_means,
            _ => self.targets.include(target),
        }
    }

    pub(crate) const fn with_tail_means(mut self) -> Self {
        self.has_tail_means = true;
        self
    }

    pub(crate) const fn following(mut self, paper: &'static str, ours: &'static str) -> Self {
        self.source = Provenance::Paper(paper);
        self.ours = ours;
        self
    }

    pub(crate) const fn reconstructing(mut self, work: &'static str, ours: &'static str) -> Self {
        self.source = Provenance::Reconstruction(work);
        self.ours = ours;
        self
    }

    pub(crate) const fn adaptable(mut self) -> Self {
        self.is_adaptable = true;
        self
    }

    pub(crate) const fn checking(mut self, checks: Checks) -> Self {
        self.own_checks = checks;
        self
    }

    pub(crate) const fn regenerative(mut self) -> Self {
        self.needs_regeneration = true;
        self
    }
}
