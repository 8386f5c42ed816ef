//! Waits in the M/M/c queue, started empty, in the order in which services start.
//!
//! A customer waits with Erlang's chance C, and the mean wait is C/(cμ − λ) under each discipline.
//! Given a wait, it is exponential under FIFO, and a busy period of an M/M/1 queue with rates λ and
//! cμ under LIFO. In random order it depends on the number of others who wait.

use super::law::{Complex, cdf_from_transform, nonnegative_quantile, objection_to_atom};
use super::rates::{read_arrival_rate, refuse_unstable};
use super::stepped::Draws;
use super::{Generator, Process, ProcessKind};
use crate::base::parameters::POSITIVE;
use crate::base::{Parameters, Stop, Target};
use crate::random::Stream;
use std::collections::VecDeque;

pub(crate) const KIND: ProcessKind =
    ProcessKind::new("mmc", "Wait before service in an M/M/c queue", |parameters| {
        Box::new(Mmc::new(parameters))
    });

/// The exact law in random order takes time in proportion to 1/(1 − ρ).
const MOST_LOAD_IN_RANDOM_ORDER: f64 = 0.999;

#[derive(Clone, Copy, PartialEq)]
enum Discipline {
    Fifo,
    Lifo,
    Siro,
}

#[derive(Clone, Copy)]
struct Mmc {
    arrival_rate: f64,
    service_rate: f64,
    servers: usize,
    discipline: Discipline,
}

impl Mmc {
    fn new(parameters: &mut Parameters) -> Self {
        use Discipline::{Fifo, Lifo, Siro};
        let queue = Self {
            arrival_rate: read_arrival_rate(parameters),
            service_rate: parameters.number("service_rate", None, POSITIVE, "Of one server"),
            servers: parameters.count("servers", 1, 1..=10_000, "Servers that share the queue"),
            discipline: parameters.choice(
                "discipline",
                &[("fifo", Fifo), ("lifo", Lifo), ("siro", Siro)],
                "Who is served next: the oldest, the newest, or one at random",
            ),
        };
        refuse_unstable(parameters, queue.load());
        if queue.discipline == Siro && queue.load() > MOST_LOAD_IN_RANDOM_ORDER {
            let reason = format!(
                "\"siro\" takes a load of at most {MOST_LOAD_IN_RANDOM_ORDER}; lower `arrival_rate`"
            );
            parameters.refuse("arrival_rate", reason);
        }
        queue
    }

    fn capacity(&self) -> f64 {
        self.servers as f64 * self.service_rate
    }

    fn load(&self) -> f64 {
        self.arrival_rate / self.capacity()
    }

    /// Erlang's C formula, from the recursion for his B formula.
    fn chance_of_waiting(&self) -> f64 {
        let offered = self.arrival_rate / self.service_rate;
        let loss = (1..=self.servers).fold(1.0, |b, k| offered * b / (k as f64 + offered * b));
        loss / (1.0 - self.load() * (1.0 - loss))
    }

    /// The transform of P(W > x | W > 0), with 1/(cμ) as the unit of time.
    fn tail(&self, s: Complex) -> Complex {
        let load = self.load();
        match self.discipline {
            Discipline::Fifo => 1.0 / (s + 1.0 - load),
            Discipline::Lifo => {
                let root = load.sqrt();
                let [near, far] = [1.0 - root, 1.0 + root].map(|edge| square_root(s + edge * edge));
                2.0 / (s + 1.0 - load + near * far)
            }
            Discipline::Siro => random_order_tail(load, s),
        }
    }
}

/// The principal root of a number whose real part is positive.
fn square_root(z: Complex) -> Complex {
    let re = (0.5 * (libm::hypot(z.re, z.im) + z.re)).sqrt();
    Complex::new(re, 0.5 * z.im / re)
}

/// With n others waiting, (1 + ρ + s) ψₙ = 1 + ρ ψₙ₊₁ + ψₙ₋₁ n/(n + 1), and n is geometric.
fn random_order_tail(load: f64, s: Complex) -> Complex {
    // Going down, ψₙ = offset + slope ψₙ₋₁, and Σ ρᵏ ψₙ₊ₖ = sum_offset + sum_slope ψₙ₋₁.
    let [mut offset, mut slope, mut sum_offset, mut sum_slope] = [Complex::ZERO; 4];
    for n in (0..(40.0 / (1.0 - load)) as u32).rev().map(f64::from) {
        let inverse = 1.0 / (1.0 + load + s - load * slope);
        offset = (1.0 + load * offset) * inverse;
        slope = inverse * (n / (n + 1.0));
        let share = 1.0 + load * sum_slope;
        sum_offset = load * sum_offset + share * offset;
        sum_slope = share * slope;
    }
    (1.0 - load) * sum_offset
}

impl Process for Mmc {
    fn start(&self, stream: Stream) -> Result<Box<dyn Generator>, Stop> {
        let Self { arrival_rate, service_rate, servers, discipline } = *self;
        let mut arrivals = VecDeque::new();
        let mut busy = 0;
        let mut clock = 0.0;
        Draws::new(stream).drive(move |draws| {
            loop {
                let rate = arrival_rate + busy as f64 * service_rate;
                // Time matters only while someone waits, and a small clock keeps its precision.
                clock = if arrivals.is_empty() { 0.0 } else { clock + draws.exponential() / rate };
                if draws.uniform() * rate <= arrival_rate {
                    if busy < servers {
                        busy += 1;
                        return 0.0;
                    }
                    arrivals.push_back(clock);
                    continue;
                }
                let served = match discipline {
                    Discipline::Fifo => arrivals.pop_front(),
                    Discipline::Lifo => arrivals.pop_back(),
                    Discipline::Siro => arrivals
                        .swap_remove_back((draws.uniform() * arrivals.len() as f64) as usize),
                };
                match served {
                    Some(arrival) => return clock - arrival,
                    None => busy -= 1,
                }
            }
        })
    }

    fn mean(&self) -> Option<f64> {
        Some(self.chance_of_waiting() / (self.capacity() - self.arrival_rate))
    }

    fn quantile(&self, p: f64) -> Option<f64> {
        nonnegative_quantile(self, p, 1.0 / (self.capacity() - self.arrival_rate))
    }

    fn cdf(&self, x: f64) -> Option<f64> {
        let waits = self.chance_of_waiting();
        Some(cdf_from_transform(x * self.capacity(), waits, |s| waits * self.tail(s)))
    }

    fn objection(&self, target: Target) -> Option<String> {
        objection_to_atom(self, target)
    }

    fn may_regenerate_at_zero(&self) -> bool {
        self.servers == 1
    }
}
