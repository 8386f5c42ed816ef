//! Customers present in an M/M/1 queue, in continuous time, started empty.
//!
//! The count rises at rate λ and falls at rate μ. Its steady-state mean is λ/(μ − λ).
//!
//! Value `i` of the series is the integral of the path over the `i`-th unit of time, so sums of
//! values are the path's running integral, and sample sizes are lengths of time.

use super::rates::Rates;
use super::{Generator, Process, ProcessKind, Tiled};
use crate::base::{Parameters, Stop, Target};
use crate::kernel::{SEGMENTS, STEPS, Scratch, TILE, Tile, lindley, vectorized};
use crate::random::{Lanes, Stream};

pub(crate) const KIND: ProcessKind = ProcessKind::new(
    "mm1_number_in_system",
    "Customers in an M/M/1 system, in continuous time, averaged over each unit of time",
    |parameters| Box::new(NumberInSystem::new(parameters)),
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
        let rates = self.0;
        let lanes = Lanes::new(stream);
        let events = Events { lanes, present: 0.0, now: 0 };
        Path { rates, events, rewound: None, delivered: 0, level: 0, changes: Vec::new() }.boxed()
    }

    fn mean(&self) -> Option<f64> {
        Some(self.0.arrival / self.0.decay())
    }

    fn objection(&self, target: Target) -> Option<String> {
        (target != Target::Mean).then(|| {
            "this process runs in continuous time and is seen only through its integral, which \
             has no quantiles or shares; ask for the mean, or use `mm1`"
                .into()
        })
    }
}

/// An event is packed as ±(2⁴⁶ + its ticks into the unit), so that one sum holds both totals.
const COUNT_BITS: u32 = 46;

/// The chain after the last event drawn.
#[derive(Clone)]
struct Events {
    lanes: Lanes,
    present: f64,
    /// Ticks from the start of the first unit in `changes` until the event.
    now: i64,
}

#[derive(Clone)]
struct Path {
    rates: Rates,
    events: Events,
    /// The chain before the last tile of events. If unset, `events` is that, and the tile is
    /// still to be drawn: a checkpoint is then small at any rate.
    rewound: Option<Box<Events>>,
    /// The sum of the packed events in each unit of time.
    changes: Vec<i64>,
    /// How many units at the start of `changes` have been given out.
    delivered: usize,
    /// Customers present at the end of those.
    level: i64,
}

/// A whole number below 2⁵¹ in size, converted without the instruction that AVX2 lacks.
#[inline(always)]
fn nearest_whole(x: f64) -> i64 {
    const ROUNDER: f64 = 6_755_399_441_055_744.0;
    (x + ROUNDER).to_bits() as i64 - ROUNDER.to_bits() as i64
}

impl Events {
    /// Draws a tile of events of the uniformised chain, in which an idle server's "services"
    /// change nothing, and adds each to its unit of time.
    fn draw(&mut self, rates: Rates, changes: &mut Vec<i64>, states: &mut Tile) {
        let scale = -(TICKS as f64) / (rates.arrival + rates.service);
        let mut times = Tile::<i64>::new();
        // The gap before each event, with the sign of its step.
        rates.races(&mut self.lanes, &mut states[..], [scale, -scale]);
        vectorized(
            #[inline(always)]
            || {
                for (state, time) in states.iter_mut().zip(times.iter_mut()) {
                    *time = nearest_whole(state.abs());
                    *state = 1f64.copysign(*state);
                }
                lindley(&mut self.present, states, |_| 0.0);
                let mut clocks = [0; SEGMENTS];
                // Keeping each running sum also stops the compiler from gathering along time.
                for row in times.rows_mut() {
                    for (clock, time) in clocks.iter_mut().zip(row) {
                        *clock += *time;
                        *time = *clock;
                    }
                }
                for clock in &mut clocks {
                    (*clock, self.now) = (self.now, self.now + *clock);
                }
                let mut ends = [self.present; SEGMENTS];
                ends[..SEGMENTS - 1].copy_from_slice(&states.rows()[0][1..]);
                for step in 0..STEPS {
                    let after = if step + 1 < STEPS { states.rows()[step + 1] } else { ends };
                    let before = &mut states.rows_mut()[step];
                    let times = &mut times.rows_mut()[step];
                    for s in 0..SEGMENTS {
                        let time = clocks[s] + times[s];
                        let size = time & (TICKS - 1) | 1 << COUNT_BITS;
                        let up = -i64::from(after[s] > before[s]);
                        let down = -i64::from(after[s] < before[s]);
                        // Both tiles are reused, to stay within the first-level cache.
                        before[s] = f64::from_bits(((size & up) - (size & down)) as u64);
                        times[s] = (time as u64 >> TICK_BITS) as i64;
                    }
                }
            },
        );
        changes.resize((self.now >> TICK_BITS) as usize + 1, 0);
        for (&unit, packed) in times.iter().zip(states.iter()) {
            changes[unit as usize] += packed.to_bits() as i64;
        }
    }
}

impl Tiled for Path {
    fn next_tile(&mut self, [tile, ..]: &mut Scratch, out: &mut [f64; TILE]) {
        while self.rewound.is_none() || self.changes.len() <= self.delivered + TILE {
            if self.rewound.is_some() {
                self.changes.drain(..self.delivered);
                self.events.now -= std::mem::take(&mut self.delivered) as i64 * TICKS;
            }
            self.rewound = Some(Box::new(self.events.clone()));
            self.events.draw(self.rates, &mut self.changes, tile);
        }
        let mut level = self.level;
        for (x, packed) in out.iter_mut().zip(&self.changes[self.delivered..]) {
            let count = (packed + (1 << (COUNT_BITS - 1))) >> COUNT_BITS;
            level += count;
            *x = (level * TICKS - (packed - (count << COUNT_BITS))) as f64 / TICKS as f64;
        }
        self.level = level;
        self.delivered += TILE;
    }

    /// Earlier tiles of events lie wholly in the units delivered, so the last alone is redrawn.
    fn compact(&self) -> Self {
        let events = self.rewound.as_deref().unwrap_or(&self.events).clone();
        Self { events, rewound: None, changes: Vec::new(), ..*self }
    }
}
