//! From values that each hold until the next, to equal slots of time that start at the first time.
//!
//! [`pieces`] loses nothing. The other two give one value a slot, which published procedures need.

use rand::RngExt;

/// A time this near the edge of a slot, as a share of its width, is off only by rounding.
const ROUNDING: f64 = 1e-9;

/// The events of a series, cut wherever they cross the edge of a slot.
#[derive(Default)]
pub(super) struct Pieces {
    /// For each piece, the event that it is a part of.
    pub events: Vec<usize>,
    /// For each piece, the share of its slot that it fills.
    pub shares: Vec<f64>,
    /// The first piece of each slot, and then the number of pieces.
    pub starts: Vec<usize>,
}

pub(super) fn pieces(times: &[f64], width: f64) -> Pieces {
    let mut pieces = Pieces::default();
    let mut now = 0.0;
    for (event, time) in times[1..].iter().enumerate() {
        let end = (time - times[0]) / width;
        let end = if (end - end.round()).abs() < ROUNDING { end.round() } else { end };
        while now < end {
            if now == pieces.starts.len() as f64 {
                pieces.starts.push(pieces.events.len());
            }
            let until = end.min(pieces.starts.len() as f64);
            pieces.events.push(event);
            pieces.shares.push(until - now);
            now = until;
        }
    }
    pieces.starts.push(pieces.events.len());
    pieces
}

/// The time average over each slot, so that the mean of the result is the time-weighted mean.
pub(super) fn averages(times: &[f64], values: &[f64], width: f64, count: usize) -> Vec<f64> {
    let mut event = 0;
    let mut from = 0.0;
    let average = |slot: usize| {
        let end = width * (slot + 1) as f64;
        let origin = values[event];
        let mut sum = 0.0;
        while let Some(next) = times
            .get(event + 1)
            .map(|time| time - times[0])
            .filter(|next| *next <= end && event + 2 < times.len())
        {
            sum += (values[event] - origin) * ((next - from) / width);
            event += 1;
            from = next;
        }
        sum += (values[event] - origin) * ((end - from) / width);
        from = end;
        origin + sum
    };
    (0..count).map(average).collect()
}

/// The value in force at a moment within each slot. Averaging would shrink the tails, and a fixed
/// moment could lock onto a cycle of the model, so the moments come from a fixed random stream.
pub(super) fn snapshots(times: &[f64], values: &[f64], width: f64, count: usize) -> Vec<f64> {
    let mut rng = crate::random::Stream::new(0, 0).rng();
    let in_force = |slot: usize| {
        let moment = width * (slot as f64 + rng.random::<f64>());
        values[times.partition_point(|time| time - times[0] <= moment) - 1]
    };
    (0..count).map(in_force).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slots_weigh_each_value_by_its_time() {
        let times = [10.0, 10.5, 10.5, 13.5, 16.0];
        let values = [4.0, 99.0, 8.0, 2.0, 77.0];
        assert_eq!(averages(&times, &values, 2.0, 3), [7.0, 6.5, 2.0]);
    }

    #[test]
    fn pieces_fill_each_slot_and_pass_over_an_instant() {
        let cut = pieces(&[10.0, 10.5, 10.5, 13.5, 15.0], 2.0);
        assert_eq!(cut.events, [0, 2, 2, 3, 3]);
        assert_eq!(cut.shares, [0.25, 0.75, 0.75, 0.25, 0.5]);
        assert_eq!(cut.starts, [0, 2, 4, 5]);
    }

    #[test]
    fn snapshots_see_a_cycle_in_its_true_shares() {
        // High for the first fifth of each unit of time.
        let times: Vec<f64> =
            (0..=20_000).map(|i| f64::from(i / 2) + 0.2 * f64::from(i % 2)).collect();
        let values: Vec<f64> = (0..=20_000).map(|i| f64::from(1 - i % 2)).collect();
        let high = crate::stats::mean(&snapshots(&times, &values, 0.5, 20_000));
        assert!((high - 0.2).abs() < 4.0 * (0.16f64 / 20_000.0).sqrt(), "{high}");
    }
}
