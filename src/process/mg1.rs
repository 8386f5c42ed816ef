//! The M/G/1 queue, started empty, with a mixture of shifted gammas as service. `single_server`
//! has the other services.
//!
//! The wait follows Lindley's recursion, W′ = max(0, W + S − gap), and the output is W or W + S.
//! The mean of W + S is
//!
//! ```text
//! E S + λ E S² / (2 (1 − ρ))
//! ```
//!
//! by Pollaczek and Khinchine. `mg1_marginal` computes its distribution.

use super::law::objection_to_atom;
use super::mg1_marginal::Marginal;
use super::mg1_queue::{Component, Queue};
use super::rates::{read_arrival_rate, refuse_unstable};
use super::reading::{form, require_sum_of_one};
use super::single_server::{Output, Service, SingleServer};
use super::{Generator, Process, ProcessKind, Tiled};
use crate::base::{Parameters, Stop, Target, Value};
use crate::kernel::{
    BLOCK, SEGMENTS, Scratch, TILE, Tile, below, larger, lindley_starts, spread, vectorized,
};
use crate::random::{Gamma, Lanes, Stream};
use std::sync::{Arc, OnceLock};

pub(crate) const KIND: ProcessKind =
    ProcessKind::new("mg1", "Time in system, or wait, in an M/G/1 queue", build);

enum Form {
    Gammas(Vec<Component>),
    Other(Service),
}

fn build(parameters: &mut Parameters) -> Box<dyn Process> {
    let arrival_rate = read_arrival_rate(parameters);
    let read = |service: &Value| match form(service, "mixture") {
        Some(parts) => {
            parts.as_list()?.iter().map(Component::read).collect::<Option<_>>().map(Form::Gammas)
        }
        None => Service::read(service).map(Form::Other),
    };
    let expects = "{ mixture = [{ weight = 1, location = 0, shape = 2, scale = 1 }, …] }, with \
                   weight and scale above 0, location from 0 and shape from 0.01 to 10000; or \
                   { hyperexponential = { mean = 1, squared_cv = 4 } }, with squared_cv from 1; or \
                   { lomax = { shape = 4, scale = 1 } }, with shape from 1.1";
    let help = "The service time: a mixture of shifted gammas, a hyperexponential or a Lomax";
    let service = parameters.custom("service", None, expects, help, read);
    let output = Output::read(parameters, Output::TimeInSystem);
    match service.unwrap_or(Form::Gammas(Vec::new())) {
        Form::Gammas(mixture) => {
            let queue = Queue { arrival_rate, mixture, output };
            require_sum_of_one(
                parameters,
                "service",
                "the mixture's weights",
                queue.average(|_| 1.0),
            );
            refuse_unstable(parameters, queue.load());
            Box::new(Mg1 { queue: Arc::new(queue), marginal: OnceLock::new() })
        }
        Form::Other(service) => {
            let queue = SingleServer { arrival_rate, service, output, initial_customers: 0 };
            refuse_unstable(parameters, queue.load());
            Box::new(queue)
        }
    }
}

struct Mg1 {
    queue: Arc<Queue>,
    marginal: OnceLock<Marginal>,
}

impl Mg1 {
    fn marginal(&self) -> &Marginal {
        self.marginal.get_or_init(|| Marginal::new(&self.queue))
    }
}

impl Process for Mg1 {
    fn start(&self, stream: Stream) -> Result<Box<dyn Generator>, Stop> {
        Path { queue: self.queue.clone(), lanes: Lanes::new(stream), wait: 0.0 }.boxed()
    }

    fn mean(&self) -> Option<f64> {
        Some(self.queue.mean())
    }

    fn quantile(&self, p: f64) -> Option<f64> {
        Some(self.marginal().quantile(&self.queue, p))
    }

    fn cdf(&self, x: f64) -> Option<f64> {
        Some(self.marginal().cdf(x))
    }

    fn objection(&self, target: Target) -> Option<String> {
        self.may_regenerate_at_zero().then(|| objection_to_atom(self, target))?
    }

    fn may_regenerate_at_zero(&self) -> bool {
        self.queue.output == Output::Wait
    }
}

#[derive(Clone)]
struct Path {
    queue: Arc<Queue>,
    lanes: Lanes,
    wait: f64,
}

impl Path {
    fn services(&mut self, out: &mut Tile, choices: &mut Tile, spare: &mut [Tile; 2]) {
        self.lanes.uniforms(&mut choices[..]);
        let mut low = 0.0;
        let last = self.queue.mixture.len() - 1;
        for (index, &Component { weight, location, shape, scale }) in
            self.queue.mixture.iter().enumerate()
        {
            let high: f64 = low + weight;
            let mut unserved = [u64::MAX; TILE / BLOCK];
            let mut missing = 0;
            vectorized(
                #[inline(always)]
                || {
                    for (mask, block) in unserved.iter_mut().zip(choices.as_chunks().0) {
                        if index > 0 {
                            *mask &= !below(block, low);
                        }
                        if index < last {
                            *mask &= below(block, high.next_up());
                        }
                        missing += mask.count_ones() as usize;
                    }
                },
            );
            while missing > 0 {
                let gammas = Gamma { location, shape, scale }.draw(&mut self.lanes, missing, spare);
                spread(gammas, &mut unserved, out.as_chunks_mut().0);
                missing = missing.saturating_sub(gammas.len());
            }
            low = high;
        }
    }
}

impl Tiled for Path {
    fn next_tile(&mut self, scratch: &mut Scratch, out: &mut [f64; TILE]) {
        let [services, tile, spare @ ..] = scratch;
        self.services(services, tile, spare);
        self.lanes.exponentials(&mut tile[..], self.queue.arrival_rate);
        vectorized(
            #[inline(always)]
            || {
                // `lindley` would need a pass before it and another after.
                let mut waits = lindley_starts(&mut self.wait, |i| (services[i] - tile[i], 0.0));
                for (gaps, services) in tile.rows_mut().iter_mut().zip(services.rows()) {
                    for s in 0..SEGMENTS {
                        let next = larger(waits[s] + (services[s] - gaps[s]), 0.0);
                        (gaps[s], waits[s]) = (waits[s] + services[s], next);
                    }
                }
            },
        );
        if self.queue.output == Output::Wait {
            tile.iter_mut().zip(services.iter()).for_each(|(total, service)| *total -= service);
        }
        tile.write_in_time_order(out);
    }
}
