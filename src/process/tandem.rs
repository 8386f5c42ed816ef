//! Total waits at two M/M/1 stations in a row, started empty.
//!
//! Each station follows Lindley's recursion, and the first one's departures arrive at the second.
//! With ρ = λ/μ and s = (μ − λ) x, by Karpelevitch and Kreinen (1992),
//!
//! ```text
//! P(W > x) = ρ (3 − 2ρ + s) exp(−s) / (2 − ρ),    E W = 2ρ/(μ − λ).
//! ```

use super::rates::Rates;
use super::{Generator, Process, ProcessKind, Tiled};
use crate::base::Stop;
use crate::kernel::{SEGMENTS, STEPS, Scratch, TILE, Tile, larger, lindley_starts, vectorized};
use crate::random::{Lanes, Stream};
use crate::stats::invert_increasing;

pub(crate) const KIND: ProcessKind =
    ProcessKind::new("tandem_mm1", "Total wait at two M/M/1 stations in a row", |parameters| {
        Box::new(Tandem(Rates::read(parameters)))
    });

struct Tandem(Rates);

impl Tandem {
    /// Karpelevitch and Kreinen's (1992) tail, which Alexopoulos et al. (2018) misprint.
    fn tail(&self, x: f64) -> f64 {
        let load = self.0.load();
        let scaled = self.0.decay() * x;
        load * (3.0 - 2.0 * load + scaled) * libm::exp(-scaled) / (2.0 - load)
    }
}

impl Process for Tandem {
    fn start(&self, stream: Stream) -> Result<Box<dyn Generator>, Stop> {
        Path { rates: self.0, lanes: Lanes::new(stream), sojourns: [0.0; 2] }.boxed()
    }

    fn mean(&self) -> Option<f64> {
        Some(2.0 * self.0.load() / self.0.decay())
    }

    fn quantile(&self, p: f64) -> Option<f64> {
        if self.tail(0.0) <= 1.0 - p {
            return Some(0.0);
        }
        Some(invert_increasing(|x| -self.tail(x), p - 1.0, 0.0, 50.0 / self.0.decay()))
    }

    fn cdf(&self, x: f64) -> Option<f64> {
        Some(if x < 0.0 { 0.0 } else { 1.0 - self.tail(x) })
    }
}

#[derive(Clone)]
struct Path {
    rates: Rates,
    lanes: Lanes,
    /// The last customer's time at each station.
    sojourns: [f64; 2],
}

/// Passes a tile of customers, with `gaps` between them, through a station. `leave` gets each
/// one's index, wait, and gap since the last departure, and returns what to store for the gap.
#[inline(always)]
fn serve(
    sojourn: &mut f64,
    gaps: &mut Tile,
    services: &Tile,
    mut leave: impl FnMut(usize, f64, f64) -> f64,
) {
    let mut previous = lindley_starts(sojourn, |i| (services[i] - gaps[i], services[i]));
    for step in 0..STEPS {
        for (s, previous) in previous.iter_mut().enumerate() {
            let i = step * SEGMENTS + s;
            let gap = gaps[i];
            let service = services[i];
            let wait = larger(*previous - gap, 0.0);
            let idle = larger(gap - *previous, 0.0);
            gaps[i] = leave(i, wait, idle + service);
            *previous = larger(*previous + (service - gap), service);
        }
    }
}

impl Tiled for Path {
    fn next_tile(&mut self, [gaps, services, waits, _]: &mut Scratch, out: &mut [f64; TILE]) {
        let [first, second] = &mut self.sojourns;
        self.lanes.exponentials(&mut gaps[..], self.rates.arrival);
        self.lanes.exponentials(&mut services[..], self.rates.service);
        vectorized(
            #[inline(always)]
            || {
                serve(
                    first,
                    gaps,
                    services,
                    #[inline(always)]
                    |i, wait, gap| {
                        waits[i] = wait;
                        gap
                    },
                )
            },
        );
        self.lanes.exponentials(&mut services[..], self.rates.service);
        vectorized(
            #[inline(always)]
            || {
                serve(
                    second,
                    gaps,
                    services,
                    #[inline(always)]
                    |i, wait, _| waits[i] + wait,
                )
            },
        );
        gaps.write_in_time_order(out);
    }
}
