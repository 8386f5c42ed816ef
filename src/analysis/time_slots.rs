//! From values that each hold until the next, to a series with one value for each slot of time.

use rand::RngExt;

/// From times and values, `count` slots of the given width. The slots start at the first time.
pub(super) type Resample = fn(&[f64], &[f64], f64, usize) -> Vec<f64>;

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
    fn snapshots_see_a_cycle_in_its_true_shares() {
        // High for the first fifth of each unit of time.
        let times: Vec<f64> =
            (0..=20_000).map(|i| f64::from(i / 2) + 0.2 * f64::from(i % 2)).collect();
        let values: Vec<f64> = (0..=20_000).map(|i| f64::from(1 - i % 2)).collect();
        let high = crate::stats::mean(&snapshots(&times, &values, 0.5, 20_000));
        assert!((high - 0.2).abs() < 4.0 * (0.16f64 / 20_000.0).sqrt(), "{high}");
    }
}
