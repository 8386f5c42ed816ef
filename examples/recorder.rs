//! A `Recorder` inside a small event-driven model of an M/M/1 queue, on three threads.

use rand::RngExt;
use std::collections::VecDeque;
use steady_harness::{Goal, Recorder, Stop, Stream};

const ARRIVAL_RATE: f64 = 0.8;
const SERVICE_RATE: f64 = 1.0;
const CUSTOMERS: usize = 3_000_000;

/// Each customer's time in the system, and the number of customers in it over time.
fn simulate(replication: u64, stay_goal: Goal) -> (Recorder, Recorder) {
    let mut rng = Stream::new(1, replication).rng();
    let mut after = |rate: f64| -libm::log1p(-rng.random::<f64>()) / rate;
    let mut stays = Recorder::new(Recorder::USUAL_BYTES, &[stay_goal.target]);
    let mut lengths = Recorder::new(Recorder::USUAL_BYTES, &[]);

    let mut arrivals = VecDeque::new();
    let (mut next_arrival, mut next_departure) = (after(ARRIVAL_RATE), f64::INFINITY);
    while stays.count() < CUSTOMERS {
        let now = next_arrival.min(next_departure);
        if now == next_arrival {
            arrivals.push_back(now);
            next_arrival = now + after(ARRIVAL_RATE);
        } else if let Some(arrived) = arrivals.pop_front() {
            stays.add(now - arrived);
            next_departure = f64::INFINITY;
        }
        if next_departure.is_infinite() && !arrivals.is_empty() {
            next_departure = now + after(SERVICE_RATE);
        }
        lengths.add_at(now, arrivals.len() as f64);
    }
    (stays, lengths)
}

fn main() -> Result<(), Stop> {
    let goal = Goal::quantile(0.99)?;
    let threads =
        [0, 1, 2].map(|replication| std::thread::spawn(move || simulate(replication, goal)));
    let [(mut stays, mut lengths), others @ ..] = threads.map(|thread| thread.join().unwrap());
    for (more_stays, more_lengths) in others {
        stays.merge(more_stays);
        lengths.merge(more_lengths);
    }

    let slack = SERVICE_RATE - ARRIVAL_RATE;
    for (name, interval, exact) in [
        (
            "0.99-quantile of the time in the system",
            stays.interval(goal)?,
            libm::log(100.0) / slack,
        ),
        ("mean number in the system", lengths.interval(Goal::mean())?, ARRIVAL_RATE / slack),
    ] {
        println!(
            "The {name} is in [{:.3}, {:.3}]; exactly {exact:.3}.",
            interval.lower, interval.upper
        );
        assert!((interval.estimate - exact).abs() < 2.0 * interval.half_length());
    }
    Ok(())
}
