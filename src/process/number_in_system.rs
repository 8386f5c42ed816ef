//! Customers present in an M/M/1 queue, in continuous time, started empty.
//!
//! Value `i` of the series is the integral of the path over the `i`-th unit of time, so sums of
//! values are the path's running integral, and sample sizes are lengths of time.

use super::rates::Rates;
use super::{Generator, Process, ProcessKind, Tiled};
use crate::kernel::{SEGMENTS, STEPS, TILE, Tile, lindley, vectorized};
use crate::random::Lanes;
use crate::{Parameters, Stop, Stream, Target};

pub(crate) const KIND: ProcessKind = ProcessKind::new(
    "mm1_number_in_system",
    "Customers in an M/M/1 system, in continuous time, averaged over each unit of time",
    |p| Box::new(NumberInSystem::new(p)),
);

/// Time runs in whole ticks of 2⁻³² units, so that areas add exactly and never drift.
const TICK_BITS: u32 = 32;
const TICKS: i64 = 1 << TICK_BITS;

struct NumberInSystem(Rates);

impl NumberInSystem {
    fn new(parameters: &mut Parameters) -> Self {
        let rates = Rates::read(parameters);
        if !(0.01..=1000.0).contains(&rates.service) {
            let reason = "the path is recorded once per unit of time, so `service_rate` must be \
                          from 0.01 to 1000; choose another unit of time";
            parameters.refuse("service_rate", reason);
        }
        Self(rates)
    }
}

impl Process for NumberInSystem {
    fn start(&self, stream: Stream) -> Result<Box<dyn Generator>, Stop> {
        let (rates, lanes) = (self.0, Lanes::new(stream));
        Path { rates, lanes, present: 0.0, now: 0, area: 0, changes: Vec::new() }.boxed()
    }

    fn mean(&self) -> Option<f64> {
        Some(self.0.arrival / self.0.decay())
    }

    fn objection(&self, target: Target) -> Option<String> {
        (target != Target::Mean).then(|| {
            "this process runs in continuous time and is seen only through its integral, which \
             has no quantiles; ask for the mean, or use `mm1`"
                .into()
        })
    }
}

#[derive(Clone)]
struct Path {
    rates: Rates,
    lanes: Lanes,
    present: f64,
    /// Ticks from the start of the next unit to deliver until the last event.
    now: i64,
    /// The area, in customer-ticks, of the last unit delivered.
    area: i64,
    /// How each coming unit's area differs from that of the unit before.
    changes: Vec<i64>,
}

/// A whole number below 2⁵¹ in size, converted without the instruction that AVX2 lacks.
#[inline(always)]
fn nearest_whole(x: f64) -> i64 {
    const ROUNDER: f64 = 6_755_399_441_055_744.0;
    (x + ROUNDER).to_bits() as i64 - ROUNDER.to_bits() as i64
}

impl Path {
    /// Draws a tile of events of the uniformised chain, in which an idle server's "services"
    /// change nothing, and adds each one's effect to the two units that it alters.
    fn add_events(&mut self) {
        let race = self.rates.race();
        let scale = -(TICKS as f64) / (self.rates.arrival + self.rates.service);
        let (mut before, mut times, mut steps) =
            (Tile::new(), Tile::<i64>::new(), Tile::<i64>::new());
        let mut shares = Tile::<[i64; 2]>::new();
        self.lanes.fill_bits(&mut before[..]);
        vectorized(
            #[inline(always)]
            || {
                for i in 0..TILE {
                    let (arrival, logarithm) = race(before[i].to_bits());
                    times[i] = nearest_whole(scale * logarithm);
                    (before[i], steps[i]) = if arrival { (1.0, 1) } else { (-1.0, -1) };
                }
                lindley(&mut self.present, &mut before, |_| 0.0);
                for i in SEGMENTS..TILE {
                    times[i] += times[i - SEGMENTS];
                }
                let mut starts = [0; SEGMENTS];
                for (start, length) in starts.iter_mut().zip(times.rows()[STEPS - 1]) {
                    *start = self.now;
                    self.now += length;
                }
                for step in 0..STEPS {
                    for (s, start) in starts.iter().enumerate() {
                        let i = step * SEGMENTS + s;
                        let time = times[i] + start;
                        let late = time & (TICKS - 1);
                        let up = -i64::from(steps[i] > 0);
                        let down = -i64::from(before[i] > 0.0) & !up;
                        let signed = |ticks: i64| (ticks & up) - (ticks & down);
                        shares[i] = [signed(TICKS - late), signed(late)];
                        times[i] = (time as u64 >> TICK_BITS) as i64;
                    }
                }
            },
        );
        self.changes.resize((self.now >> TICK_BITS) as usize + 2, 0);
        for (&unit, share) in times.iter().zip(shares.iter()) {
            let pair = &mut self.changes[unit as usize..unit as usize + 2];
            (pair[0], pair[1]) = (pair[0] + share[0], pair[1] + share[1]);
        }
    }
}

impl Tiled for Path {
    fn next_tile(&mut self, out: &mut [f64; TILE]) {
        while self.now < TILE as i64 * TICKS {
            self.add_events();
        }
        let mut area = self.area;
        for (x, change) in out.iter_mut().zip(self.changes.drain(..TILE)) {
            area += change;
            *x = area as f64 / TICKS as f64;
        }
        self.area = area;
        self.now -= TILE as i64 * TICKS;
    }
}
