//! One day of an M/M/1 queue that opens empty, admits customers for a fixed time and serves them
//! all. A path is that day's waits, and then it ends.
//!
//! The exact values are over all customers of all days. Poisson arrivals see time averages, so one
//! finds n others with the chance πₙ, the time average of P(N(t) = n), and then waits for n
//! services. Uniformisation gives πₙ.

use super::law::nonnegative_quantile;
use super::stepped::Draws;
use super::{Generator, Process, ProcessKind, law};
use crate::base::parameters::POSITIVE;
use crate::base::{Parameters, Stop, Target};
use crate::random::Stream;

/// The exact values take a time that grows as the square of the events in a day.
const MOST_EVENTS: f64 = 20_000.0;

pub(crate) const KIND: ProcessKind = ProcessKind::new(
    "mm1_day",
    "The waits of one day at a queue that opens empty; a terminating simulation",
    build,
);

fn build(parameters: &mut Parameters) -> Box<dyn Process> {
    let arrival_rate =
        parameters.number("arrival_rate", None, POSITIVE, "Arrivals in one unit of time");
    let service_rate =
        parameters.number("service_rate", None, POSITIVE, "One over the mean service time");
    let mut open_for =
        parameters.number("open_for", None, POSITIVE, "The time for which customers are admitted");
    if (arrival_rate + service_rate) * open_for > MOST_EVENTS {
        parameters.refuse(
            "open_for",
            "the two rates times `open_for` may be at most 20,000; shorten the day",
        );
        open_for = 1.0 / (arrival_rate + service_rate);
    }
    Box::new(Day {
        arrival_rate,
        service_rate,
        open_for,
        found: occupancy(arrival_rate, service_rate, open_for),
    })
}

struct Day {
    arrival_rate: f64,
    service_rate: f64,
    open_for: f64,
    /// πₙ.
    found: Vec<f64>,
}

/// For k = 0, 1, …, the chance that a Poisson count with this `mean` is above k.
fn poisson_tails(mean: f64) -> impl Iterator<Item = f64> {
    (0..).scan(1.0, move |tail: &mut f64, k| {
        *tail -=
            libm::exp(f64::from(k) * libm::log(mean) - mean - libm::lgamma(f64::from(k) + 1.0));
        Some(tail.max(0.0))
    })
}

/// With Λ = λ + μ, and pₖ the law after k jumps at that rate, π = Σ P(more than k jumps) pₖ / ΛT.
fn occupancy(arrival_rate: f64, service_rate: f64, open_for: f64) -> Vec<f64> {
    let jumps = (arrival_rate + service_rate) * open_for;
    let up = arrival_rate / (arrival_rate + service_rate);
    let (mut law, mut found) = (vec![1.0], Vec::new());
    for more in poisson_tails(jumps).take((jumps + 10.0 * jumps.sqrt() + 20.0) as usize) {
        found.resize(law.len().max(found.len()), 0.0);
        found.iter_mut().zip(&law).for_each(|(sum, chance)| *sum += more * chance);
        let at = |n: usize| law.get(n).copied().unwrap_or(0.0);
        let next = |n: usize| {
            (1.0 - up) * at(n + 1) + if n == 0 { (1.0 - up) * at(0) } else { up * at(n - 1) }
        };
        law = (0..law.len() + usize::from(at(law.len() - 1) > 1e-18)).map(next).collect();
    }
    let total: f64 = found.iter().sum();
    found.iter().map(|sum| sum / total).collect()
}

impl Process for Day {
    fn start(&self, stream: Stream) -> Result<Box<dyn Generator>, Stop> {
        let mut draws = Draws::new(stream);
        let (mut now, mut free, mut waits) =
            (draws.exponential() / self.arrival_rate, 0.0_f64, Vec::new());
        while now < self.open_for {
            waits.push((free - now).max(0.0));
            free = free.max(now) + draws.exponential() / self.service_rate;
            now += draws.exponential() / self.arrival_rate;
        }
        Ok(Box::new(Waits(waits.into_iter())))
    }

    fn mean(&self) -> Option<f64> {
        Some(
            self.found.iter().zip(0..).map(|(chance, n)| chance * f64::from(n)).sum::<f64>()
                / self.service_rate,
        )
    }

    fn quantile(&self, p: f64) -> Option<f64> {
        nonnegative_quantile(self, p, 1.0 / self.service_rate)
    }

    fn cdf(&self, x: f64) -> Option<f64> {
        let served = poisson_tails(self.service_rate * x).zip(&self.found[1..]);
        Some(match x {
            ..0.0 => 0.0,
            0.0 => self.found[0],
            _ => self.found[0] + served.map(|(enough, chance)| enough * chance).sum::<f64>(),
        })
    }

    fn is_terminating(&self) -> bool {
        true
    }

    fn objection(&self, target: Target) -> Option<String> {
        law::objection_to_atom(self, target)
    }
}

struct Waits(std::vec::IntoIter<f64>);

impl Generator for Waits {
    fn fill(&mut self, out: &mut [f64]) -> Result<usize, Stop> {
        Ok(out.iter_mut().zip(&mut self.0).map(|(slot, wait)| *slot = wait).count())
    }
}
