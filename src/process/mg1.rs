//! Times in system in an M/G/1 queue with a mixture of shifted gammas as service, started empty.

use super::mg1_marginal::Marginal;
use super::rates::{read_arrival_rate, refuse_unstable};
use super::{Generator, Process, ProcessKind, Tiled};
use crate::kernel::{
    BLOCK, SEGMENTS, Scratch, TILE, Tile, below, larger, lindley_starts, spread, vectorized,
};
use crate::random::{Gamma, Lanes};
use crate::{Parameters, Stop, Stream, Value};
use std::sync::{Arc, OnceLock};

pub(crate) const KIND: ProcessKind =
    ProcessKind::new("mg1", "Time in system in an M/G/1 queue", |p| Box::new(Mg1::new(p)));

/// With probability `weight`, a service takes `location` + `scale` × Gamma(`shape`).
#[derive(Clone, Copy)]
pub(super) struct Component {
    pub weight: f64,
    pub location: f64,
    pub shape: f64,
    pub scale: f64,
}

impl Component {
    fn read(value: &Value) -> Option<Self> {
        let fields = value.fields(["weight", "location", "shape", "scale"])?;
        let [weight, location, shape, scale] = fields.map(Value::as_number);
        let part = Self { weight: weight?, location: location?, shape: shape?, scale: scale? };
        let valid = part.weight > 0.0
            && (0.0..1e100).contains(&part.location)
            && (0.01..=1e4).contains(&part.shape)
            && (1e-100..1e100).contains(&part.scale);
        valid.then_some(part)
    }

    pub fn mean(&self) -> f64 {
        self.location + self.shape * self.scale
    }
}

pub(super) struct Queue {
    pub arrival_rate: f64,
    pub mixture: Vec<Component>,
}

impl Queue {
    pub fn average(&self, of: impl Fn(&Component) -> f64) -> f64 {
        self.mixture.iter().map(|part| part.weight * of(part)).sum()
    }

    pub fn load(&self) -> f64 {
        self.arrival_rate * self.average(Component::mean)
    }

    /// The Pollaczek-Khinchine formula.
    pub fn mean(&self) -> f64 {
        let square = self.average(|c| c.mean() * c.mean() + c.shape * c.scale * c.scale);
        self.average(Component::mean) + self.arrival_rate * square / (2.0 * (1.0 - self.load()))
    }
}

struct Mg1 {
    queue: Arc<Queue>,
    marginal: OnceLock<Marginal>,
}

impl Mg1 {
    fn new(p: &mut Parameters) -> Self {
        let arrival_rate = read_arrival_rate(p);
        let read = |service: &Value| {
            let parts = service.fields(["mixture"])?[0].as_list()?;
            parts.iter().map(Component::read).collect()
        };
        let expects = "{ mixture = [{ weight = 1, location = 0, shape = 2, scale = 1 }, …] }, with \
                       weight and scale above 0, location from 0 and shape from 0.01 to 10000";
        let mixture = p.custom("service", None, expects, "A mixture of shifted gammas", read);
        let queue = Queue { arrival_rate, mixture: mixture.unwrap_or_default() };
        let total = queue.average(|_| 1.0);
        if (total - 1.0).abs() > 1e-9 {
            let total = crate::text::shortest((total * 1e10).round() / 1e10 + 0.0);
            p.refuse(
                "service",
                format!("the mixture's weights sum to {total}; make them sum to 1"),
            );
        }
        refuse_unstable(p, queue.load());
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
        let (mut low, last) = (0.0, self.queue.mixture.len() - 1);
        for (index, &Component { weight, location, shape, scale }) in
            self.queue.mixture.iter().enumerate()
        {
            let high: f64 = low + weight;
            let (mut unserved, mut missing) = ([u64::MAX; TILE / BLOCK], 0);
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
