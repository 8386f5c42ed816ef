//! Test processes: a generator each, with its exact mean and quantiles.

pub(crate) mod ar1;
pub(crate) mod autoregression;
pub(crate) mod central_server;
pub(crate) mod contest;
pub(crate) mod ear1;
pub(crate) mod iid;
mod integrals;
pub(crate) mod inventory;
#[cfg(feature = "study")]
pub(crate) mod known;
mod law;
pub(crate) mod markov_chain;
pub(crate) mod metropolis;
pub(crate) mod mg1;
mod mg1_marginal;
mod mg1_queue;
pub(crate) mod mm1;
pub(crate) mod mm1_day;
pub(crate) mod mmc;
pub(crate) mod mmpp;
pub(crate) mod number_in_system;
pub(crate) mod pair;
mod rates;
mod reading;
pub(crate) mod shaped;
mod single_server;
mod skewed_ar1;
pub(crate) mod slow;
mod stepped;
pub(crate) mod tandem;
#[cfg(test)]
mod tests;

#[cfg(feature = "study")]
pub(crate) use {integrals::tail_mean, law::is_on_atom, reading::keep_only_if_given};

use crate::base::parameters::Builder;
use crate::base::{Cancel, Parameters, Recording, Stop, Target};
use crate::kernel::{Scratch, TILE, with_scratch};
use crate::random::Stream;

/// A stochastic process with, where known, its steady-state mean and quantiles.
///
/// `examples/custom_process.rs` implements one.
pub trait Process: Send + Sync {
    /// Starts a path. The same stream must give the same values.
    fn start(&self, stream: Stream) -> Result<Box<dyn Generator>, Stop>;

    /// The exact steady-state mean, if known.
    fn mean(&self) -> Option<f64> {
        None
    }

    /// The exact steady-state `p`-quantile, if known.
    fn quantile(&self, _p: f64) -> Option<f64> {
        None
    }

    /// The exact steady-state distribution function, if known. Plots use it.
    fn cdf(&self, _x: f64) -> Option<f64> {
        None
    }

    /// The exact steady-state density at `x`, if known. By default it is the slope of `cdf`.
    fn density(&self, x: f64) -> Option<f64> {
        law::slope(|x| self.cdf(x), x, self.quantile(0.99)? - self.quantile(0.01)?)
    }

    /// The exact variance parameter of `target`, if known: the limit of n times the variance of its
    /// estimate from n values.
    fn variance_parameter(&self, _target: Target) -> Option<f64> {
        None
    }

    /// The density at `next` of the value that follows `current`, if that is all it depends on.
    fn next_density(&self, _current: f64, _next: f64) -> Option<f64> {
        None
    }

    /// Why `target` makes no sense for this process, if it does not.
    fn objection(&self, _target: Target) -> Option<String> {
        None
    }

    /// Whether the path may start afresh at each value of zero, as regenerative methods need.
    fn may_regenerate_at_zero(&self) -> bool {
        false
    }

    /// Whether each path is a whole episode that ends by itself, as a day does.
    fn is_terminating(&self) -> bool {
        false
    }

    /// How it pairs two systems, if it does. Only `compare` can then read it.
    fn pairing(&self) -> Option<Pairing> {
        None
    }

    /// The number of its systems, if a procedure must choose the best of them.
    fn contestants(&self) -> Option<usize> {
        None
    }

    /// Whether its values go with times, weights or denominators. Only `auto` can then read it.
    fn has_columns(&self) -> bool {
        false
    }

    /// How many of a path's values make one row of those columns.
    fn values_in_a_row(&self) -> usize {
        1
    }

    /// If its paths are stretches of one record: the values in the record, and those in a stretch.
    fn stretches(&self) -> Option<(usize, usize)> {
        None
    }

    /// The first `values` of the path on `stream`, with those columns beside them.
    fn record(&self, values: Vec<f64>, _stream: Stream) -> Recording {
        Recording::new(values)
    }
}

/// How the two systems of a pair go together.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Pairing {
    /// Whether both get the same random numbers.
    pub shares_numbers: bool,
    /// Whether its exact values are those of their ratio, and not of their difference.
    pub is_ratio: bool,
}

/// One path of a process, in progress.
pub trait Generator {
    /// Writes the next values to the start of `out` and returns how many; 0 ends the path.
    fn fill(&mut self, out: &mut [f64]) -> Result<usize, Stop>;

    /// A copy that will give the same values from here on. It lets a long series forget values
    /// and make them again. A generator that offers one must always fill all of `out`.
    fn checkpoint(&self) -> Option<Box<dyn Generator>> {
        None
    }

    /// Called once, before `fill`. A generator that may wait for long should keep `cancel`, and
    /// give up with [`Stop::Interrupted`] when it is requested.
    fn heed(&mut self, _cancel: &Cancel) {}
}

/// A kind of process, as a spec names it.
#[derive(Clone)]
pub struct ProcessKind {
    pub(crate) name: &'static str,
    pub(crate) summary: &'static str,
    pub(crate) builder: Builder<dyn Process>,
    /// Whether it holds the other kinds, and so is made anew when one is added.
    pub(crate) nests: bool,
}

impl ProcessKind {
    /// A kind called `name`. `build` declares its parameters and reads them.
    pub const fn new(
        name: &'static str,
        summary: &'static str,
        build: fn(&mut Parameters) -> Box<dyn Process>,
    ) -> Self {
        Self { name, summary, builder: Builder::Function(build), nests: false }
    }

    /// The same with a closure, which may hold data of its own.
    pub fn from_closure(
        name: &'static str,
        summary: &'static str,
        build: impl Fn(&mut Parameters) -> Box<dyn Process> + Send + Sync + 'static,
    ) -> Self {
        Self { name, summary, builder: Builder::Closure(std::sync::Arc::new(build)), nests: false }
    }

    pub(crate) fn declared(&self) -> Vec<crate::base::parameters::Parameter> {
        let mut parameters = Parameters::default();
        self.builder.build(&mut parameters);
        parameters.declared
    }
}

/// A built-in generator, which makes a tile of values at a time.
trait Tiled: Clone + 'static {
    fn next_tile(&mut self, scratch: &mut Scratch, out: &mut [f64; TILE]);

    /// A copy to keep for long.
    fn compact(&self) -> Self {
        self.clone()
    }

    fn boxed(self) -> Result<Box<dyn Generator>, Stop> {
        Ok(Box::new(TiledGenerator { tiled: self, unread: Vec::new() }))
    }
}

#[derive(Clone)]
struct TiledGenerator<T> {
    tiled: T,
    /// The rest of a tile of which only a part was asked for.
    unread: Vec<f64>,
}

impl<T: Tiled> Generator for TiledGenerator<T> {
    fn fill(&mut self, out: &mut [f64]) -> Result<usize, Stop> {
        let carried = self.unread.len().min(out.len());
        out[..carried].copy_from_slice(&self.unread[..carried]);
        self.unread.drain(..carried);
        let (tiles, rest) = out[carried..].as_chunks_mut::<TILE>();
        for tile in tiles {
            with_scratch(|scratch| self.tiled.next_tile(scratch, tile));
        }
        if !rest.is_empty() {
            let mut tile = [0.0; TILE];
            with_scratch(|scratch| self.tiled.next_tile(scratch, &mut tile));
            rest.copy_from_slice(&tile[..rest.len()]);
            self.unread = tile[rest.len()..].to_vec();
        }
        Ok(out.len())
    }

    fn checkpoint(&self) -> Option<Box<dyn Generator>> {
        Some(Box::new(Self { tiled: self.tiled.compact(), unread: self.unread.clone() }))
    }
}
