//! The arrival and service rates of a stable Markovian queue.

use crate::base::Parameters;
use crate::base::parameters::POSITIVE;
use crate::kernel::{map_ln, smaller};
use crate::random::{Lanes, is_below, uniform};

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

    /// Runs a race between an arrival and a service for each place of `out`, and stores the winner's
    /// scale times the logarithm of an independent uniform. One draw gives both: given its side of
    /// the threshold, a uniform is uniform on that side.
    pub fn races(self, lanes: &mut Lanes, out: &mut [f64], [arrival, service]: [f64; 2]) {
        let total = self.arrival + self.service;
        let arrival_wins = is_below(self.arrival / total);
        let stretch_low = total / self.arrival;
        let stretch_high = total / self.service;
        // Choosing by bits keeps the compiler from loading each value's scale on its own.
        let flip = arrival.to_bits() ^ service.to_bits();
        lanes.fill_bits(out);
        map_ln(
            out,
            #[inline(always)]
            move |draw| {
                let u = uniform(draw.to_bits());
                let flip = if arrival_wins(draw.to_bits()) { flip } else { 0 };
                let stretched = smaller(u * stretch_low, (1.0 - u) * stretch_high);
                (stretched, f64::from_bits(service.to_bits() ^ flip))
            },
        );
    }
}

pub(super) fn read_arrival_rate(parameters: &mut Parameters) -> f64 {
    parameters.number("arrival_rate", None, POSITIVE, "Arrivals per unit of time")
}

pub(super) fn refuse_unstable(parameters: &mut Parameters, load: f64) {
    if load >= 1.0 {
        let load = crate::base::text::significant(load, 3);
        let reason = format!(
            "the load is {load}, so the queue has no steady state; lower `arrival_rate` or \
             shorten the services until it is below 1"
        );
        parameters.refuse("arrival_rate", reason);
    }
}
