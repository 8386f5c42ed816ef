//! Times in system in an M/G/1 queue with a mixture of shifted gammas as service, started empty.
//!
//! The wait follows Lindley's recursion, W′ = max(0, W + S − gap), and the output is W + S. Its mean is
//!
//! ```text
//! E S + λ E S² / (2 (1 − ρ))
//! ```
//!
//! by Pollaczek and Khinchine. `mg1_marginal` computes its distribution.

use super::mg1_marginal::Marginal;
use super::mg1_queue::{Component, Queue};
use super::rates::{read_arrival_rate, refuse_unstable};
use super::{Generator, Process, ProcessKind, Tiled};
use crate::base::{Parameters, Stop, Value};
use crate::kernel::{
    BLOCK, SEGMENTS, Scratch, TILE, Tile, below, larger, lindley_starts, spread, vectorized,
};
use crate::random::{Gamma, Lanes, Stream};
use std::sync::{Arc, OnceLock};

pub(crate) const KIND: ProcessKind =
    ProcessKind::new("mg1", "Time in system in an M/G/1 queue", |parameters| {
        Box::new(Mg1::new(parameters))
    });

struct Mg1 {
    queue: Arc<Queue>,
    marginal: OnceLock<Marginal>,
}

impl Mg1 {
    fn new(parameters: &mut Parameters) -> Self {
        let arrival_rate = read_arrival_rate(parameters);
        let read = |service: &Value| {
            let parts = service.fields(["mixture"])?[0].as_list()?;
            parts.iter().map(Component::read).collect()
        };
        let expects = "{ mixture = [{ weight = 1, location = 0, shape = 2, scale = 1 }, …] }, with \
                       weight and scale above 0, location from 0 and shape from 0.01 to 10000";
        let mixture =
            parameters.custom("service", None, expects, "A mixture of shifted gammas", read);
        let queue = Queue { arrival_rate, mixture: mixture.unwrap_or_default() };
        let total = queue.average(|_| 1.0);
        if (total - 1.0).abs() > 1e-9 {
            let total = crate::base::text::shortest((total * 1e10).round() / 1e10 + 0.0);
            parameters.refuse(
                "service",
                format!("the mixture's weights sum to {total}; make them sum to 1"),
            );
        }
        refuse_unstable(parameters, queue.load());
        Self { queue: Arc::new(queue), marginal: OnceLock::new() }
    }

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
        tile.write_in_time_order(out);
    }
}
