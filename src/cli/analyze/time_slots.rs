//! From values that each hold until the next, to a series with one value for each slot of time.

/// From times and values, `count` slots of the given width. The slots start at the first time.
pub(super) type Resample = fn(&[f64], &[f64], f64, usize) -> Vec<f64>;

/// The time average over each slot, so that the mean of the result is the time-weighted mean.
pub(super) fn averages(times: &[f64], values: &[f64], width: f64, count: usize) -> Vec<f64> {
    let (mut event, mut from) = (0, 0.0);
    let average = |slot: usize| {
        let (end, origin, mut sum) = (width * (slot + 1) as f64, values[event], 0.0);
        while let Some(next) = times
            .get(event + 1)
            .map(|time| time - times[0])
            .filter(|next| *next <= end && event + 2 < times.len())
        {
            sum += (values[event] - origin) * ((next - from) / width);
            (event, from) = (event + 1, next);
        }
        sum += (values[event] - origin) * ((end - from) / width);
        from = end;
        origin + sum
    };
    (0..count).map(average).collect()
}

/// The value in force at the middle of each slot. Averaging would shrink the tails.
pub(super) fn midpoints(times: &[f64], values: &[f64], width: f64, count: usize) -> Vec<f64> {
    let in_force = |slot: usize| {
        values[times.partition_point(|time| time - times[0] <= width * (slot as f64 + 0.5)) - 1]
    };
    (0..count).map(in_force).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slots_weigh_each_value_by_its_time() {
        let (times, values) = ([10.0, 10.5, 10.5, 13.5, 16.0], [4.0, 99.0, 8.0, 2.0, 77.0]);
        assert_eq!(averages(&times, &values, 2.0, 3), [7.0, 6.5, 2.0]);
        assert_eq!(midpoints(&times, &values, 2.0, 3), [8.0, 8.0, 2.0]);
    }
}
