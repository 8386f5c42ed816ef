//! Total waits at two M/M/1 stations in a row, started empty.

use super::rates::Rates;
use super::{Generator, Process, ProcessKind, Tiled};
use crate::kernel::{TILE, Tile, larger, lindley, vectorized};
use crate::random::Lanes;
use crate::stats::invert_increasing;
use crate::{Stop, Stream};

pub(crate) const KIND: ProcessKind =
    ProcessKind::new("tandem_mm1", "Total wait at two M/M/1 stations in a row", |p| {
        Box::new(Tandem(Rates::read(p)))
    });

struct Tandem(Rates);

impl Tandem {
    /// Karpelevitch and Kreinen's (1992) tail, which Alexopoulos et al. (2018) misprint.
    fn tail(&self, x: f64) -> f64 {
        let (load, scaled) = (self.0.load(), self.0.decay() * x);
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

impl Tiled for Path {
    fn next_tile(&mut self, out: &mut [f64; TILE]) {
        let (mut gaps, mut services) = (Tile::new(), Tile::new());
        let (mut previous, mut waits) = (Tile::new(), Tile::new());
        self.lanes.exponentials(&mut gaps[..], self.rates.arrival);
        for sojourn in &mut self.sojourns {
            self.lanes.exponentials(&mut services[..], self.rates.service);
            vectorized(
                #[inline(always)]
                || {
                    for i in 0..TILE {
                        previous[i] = services[i] - gaps[i];
                    }
                    lindley(sojourn, &mut previous, |i| services[i]);
                    for i in 0..TILE {
                        waits[i] += larger(previous[i] - gaps[i], 0.0);
                        // The gap between departures is the idle time plus a service.
                        gaps[i] = larger(gaps[i] - previous[i], 0.0) + services[i];
                    }
                },
            );
        }
        waits.write_in_time_order(out);
    }
}
