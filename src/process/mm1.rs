//! Waits before service in the M/M/1 queue.
//!
//! Lindley's recursion gives W′ = max(0, W + service − gap). With ρ = λ/μ, in the steady state
//!
//! ```text
//! P(W > x) = ρ exp(−(μ − λ) x),    E W = ρ/(μ − λ).
//! ```

use super::rates::Rates;
use super::single_server::{Output, Service, SingleServer};
use super::{Generator, Process, ProcessKind, Tiled};
use crate::base::{Parameters, Stop, Target};
use crate::kernel::{Scratch, TILE, Tile, lindley, vectorized};
use crate::random::{Lanes, Stream};

pub(crate) const KIND: ProcessKind =
    ProcessKind::new("mm1", "Wait, or time in system, in an M/M/1 queue", |parameters| {
        let queue = Mm1::new(parameters);
        match Output::read(parameters, Output::Wait) {
            Output::Wait => Box::new(queue),
            output => Box::new(SingleServer {
                arrival_rate: queue.rates.arrival,
                service: Service::Exponential { rate: queue.rates.service },
                output,
                initial_customers: queue.initial_customers,
            }),
        }
    });

struct Mm1 {
    rates: Rates,
    initial_customers: usize,
}

impl Mm1 {
    fn new(parameters: &mut Parameters) -> Self {
        Self {
            rates: Rates::read(parameters),
            initial_customers: parameters.count(
                "initial_customers",
                0,
                0..=10_000_000,
                "Customers whose services the first one observed must wait for",
            ),
        }
    }
}

impl Process for Mm1 {
    fn start(&self, stream: Stream) -> Result<Box<dyn Generator>, Stop> {
        let mut lanes = Lanes::new(stream);
        let mut services = Tile::new();
        let mut wait = 0.0;
        for done in (0..self.initial_customers).step_by(TILE) {
            lanes.exponentials(&mut services[..], self.rates.service);
            wait += services.iter().take(self.initial_customers - done).sum::<f64>();
        }
        Path { rates: self.rates, lanes, wait }.boxed()
    }

    fn mean(&self) -> Option<f64> {
        Some(self.rates.load() / self.rates.decay())
    }

    fn quantile(&self, p: f64) -> Option<f64> {
        // The allowance keeps p = 1 − ρ, as written in decimals, inside the atom at zero.
        let ratio = self.rates.load() / (1.0 - p);
        Some(if ratio > 1.0 + 1e-12 { libm::log(ratio) / self.rates.decay() } else { 0.0 })
    }

    fn cdf(&self, x: f64) -> Option<f64> {
        Some(if x < 0.0 {
            0.0
        } else {
            1.0 - self.rates.load() * libm::exp(-self.rates.decay() * x)
        })
    }

    /// Daley (1968) for the mean, and Blomqvist (1967) for a quantile above the atom.
    fn variance_parameter(&self, target: Target) -> Option<f64> {
        let load = self.rates.load();
        let scale = self.rates.decay() * (1.0 - load);
        let scaled = match target {
            Target::Mean => load * (2.0 + load * (5.0 + load * (load - 4.0))),
            Target::Quantile(p) if self.quantile(p.value())? > 0.0 => {
                let p = p.value();
                (p * (3.0 - load) - 2.0 * (1.0 - load)) * (1.0 + load) / (1.0 - p)
                    - 4.0 * load * libm::log(load / (1.0 - p))
            }
            _ => return None,
        };
        Some(scaled / (scale * scale))
    }

    /// A service less a gap has an asymmetric Laplace density.
    fn next_density(&self, current: f64, next: f64) -> Option<f64> {
        let Rates { arrival, service, .. } = self.rates;
        let rate = if next >= current { service } else { arrival };
        let peak = arrival * service / (arrival + service);
        (next > 0.0).then(|| peak * libm::exp(-rate * (next - current).abs()))
    }

    fn may_regenerate_at_zero(&self) -> bool {
        true
    }
}

#[derive(Clone)]
struct Path {
    rates: Rates,
    lanes: Lanes,
    wait: f64,
}

impl Tiled for Path {
    /// A service minus a gap between arrivals is an asymmetric Laplace variate: one draw.
    fn next_tile(&mut self, [tile, ..]: &mut Scratch, out: &mut [f64; TILE]) {
        let scales = [-1.0 / self.rates.service, 1.0 / self.rates.arrival];
        self.rates.races(&mut self.lanes, &mut tile[..], scales);
        vectorized(
            #[inline(always)]
            || lindley(&mut self.wait, tile, |_| 0.0),
        );
        tile.write_in_time_order(out);
    }
}
