//! The arrival and service rates of a stable Markovian queue.

use crate::Parameters;
use crate::kernel::{ln, smaller};
use crate::parameters::POSITIVE;
use crate::random::uniform;

#[derive(Clone, Copy)]
pub(super) struct Rates {
    pub arrival: f64,
    pub service: f64,
}

impl Rates {
    pub fn read(parameters: &mut Parameters) -> Self {
        let arrival = read_arrival_rate(parameters);
        let service =
            parameters.number("service_rate", None, POSITIVE, "Services per unit of time");
        refuse_unstable(parameters, arrival / service);
        Self { arrival, service }
    }

    /// The traffic intensity, ρ.
    pub fn load(self) -> f64 {
        self.arrival / self.service
    }

    /// μ − λ, the rate at which the tail of the wait decays.
    pub fn decay(self) -> f64 {
        self.service - self.arrival
    }

    /// From one draw: whether an arrival wins the race with a service, and the logarithm of an
    /// independent uniform. Given its side of the threshold, a uniform is uniform on that side.
    #[inline(always)]
    pub fn race(self) -> impl Fn(u64) -> (bool, f64) + Copy {
        let total = self.arrival + self.service;
        let threshold = self.arrival / total;
        let (stretch_low, stretch_high) = (total / self.arrival, total / self.service);
        #[inline(always)]
        move |bits| {
            let u = uniform(bits);
            (u < threshold, ln(smaller(u * stretch_low, (1.0 - u) * stretch_high)))
        }
    }
}

pub(super) fn read_arrival_rate(parameters: &mut Parameters) -> f64 {
    parameters.number("arrival_rate", None, POSITIVE, "Arrivals per unit of time")
}

pub(super) fn refuse_unstable(parameters: &mut Parameters, load: f64) {
    if load >= 1.0 {
        let load = crate::text::significant(load, 3);
        let reason = format!(
            "the load is {load}, so the queue has no steady state; lower `arrival_rate` or \
             shorten the services until it is below 1"
        );
        parameters.refuse("arrival_rate", reason);
    }
}
