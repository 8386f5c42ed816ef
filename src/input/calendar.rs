//! Times whose meaning shows only in their whole column: `20161231`, and `01/02/2026`.

use super::{Problem, date};

const DAY: f64 = 86_400.0;

fn midnight(year: u64, month: u64, day: u64) -> Option<f64> {
    let date = chrono::NaiveDate::from_ymd_opt(year as i32, month as u32, day as u32)?;
    (1800..2200).contains(&year).then(|| f64::from(date.to_epoch_days()) * DAY)
}

/// A date with its year last, and perhaps a time, as a number that [`in_seconds`] can read either way.
pub(super) fn undecided(text: &[u8]) -> Option<f64> {
    let text = str::from_utf8(text).ok()?;
    let (day, time) = text.split_once([' ', 'T']).unwrap_or((text, "0:00"));
    let [first, second, year] = day.split(['/', '.', '-']).collect::<Vec<_>>()[..] else {
        return None;
    };
    let small = |part: &str| part.parse::<u32>().ok().filter(|number| (1..=31).contains(number));
    let packed = year.parse::<u32>().ok().filter(|_| year.len() == 4)? * 10_000
        + small(first)? * 100
        + small(second)?;
    let upper = time.to_uppercase();
    let half = ["AM", "PM"].iter().position(|half| upper.ends_with(half));
    let (hour, rest) = upper[..upper.len() - half.map_or(0, |_| 2)].trim().split_once(':')?;
    let hour = hour.parse::<usize>().ok().filter(|hour| *hour < 24)?;
    let hour = half.map_or(hour, |half| hour % 12 + 12 * half);
    let seconds = date::seconds(format!("1970-01-01 {hour:02}:{rest}").as_bytes())?;
    (0.0..DAY).contains(&seconds).then(|| f64::from(packed) * DAY + seconds)
}

/// `readings` from [`undecided`], in the order that the user gave or in the only one that fits.
pub(super) fn in_seconds(
    readings: &[f64],
    is_day_first: Option<bool>,
) -> Result<Vec<f64>, Problem> {
    let read = |is_day_first: bool| {
        let each = |reading: &f64| {
            let packed = (reading / DAY) as u64;
            let (first, second) = (packed / 100 % 100, packed % 100);
            let (day, month) = if is_day_first { (first, second) } else { (second, first) };
            Some(midnight(packed / 10_000, month, day)? + reading % DAY)
        };
        readings.iter().map(each).collect::<Option<Vec<f64>>>()
    };
    let orders =
        [true, false].into_iter().filter(|order| is_day_first.is_none_or(|given| given == *order));
    let mut possible: Vec<Vec<f64>> = orders.filter_map(read).collect();
    if possible.iter().any(|times| times.is_sorted()) {
        possible.retain(|times| times.is_sorted());
    }
    let from_start = |times: &[f64]| times.iter().map(|time| time - times[0]).collect::<Vec<_>>();
    match &possible[..] {
        [] => Err(Problem::ImpossibleDates),
        [one, other] if from_start(one) != from_start(other) => Err(Problem::AmbiguousDates),
        _ => Ok(possible.swap_remove(0)),
    }
}

/// The seconds of `readings`, if each is a date in 8, 12 or 14 digits and that changes their spacing.
/// Other whole numbers could hardly pass the end of a month without ever making a 32nd day.
pub(super) fn compact(readings: &[f64]) -> Option<Vec<f64>> {
    let each = |reading: &f64| {
        let digits = Some(*reading as u64).filter(|whole| *whole as f64 == *reading)?;
        let scale = [(8, 1_000_000), (12, 100), (14, 1)]
            .iter()
            .find(|own| digits.max(1).ilog10() + 1 == own.0)?
            .1;
        let part = |place: u32| digits * scale / 10_u64.pow(place) % 100;
        let time = (part(4) < 24 && part(2) < 60 && part(0) < 60)
            .then(|| 3600 * part(4) + 60 * part(2) + part(0))?;
        Some(midnight(100 * part(12) + part(10), part(8), part(6))? + time as f64)
    };
    let seconds: Vec<f64> = readings.iter().map(each).collect::<Option<_>>()?;
    let is_in_step = |(own, seconds): (&[f64], &[f64])| {
        (own[1] - own[0]) * (seconds[seconds.len() - 1] - seconds[0])
            == (seconds[1] - seconds[0]) * (own[own.len() - 1] - own[0])
    };
    (readings.len() >= 5 && !is_in_step((readings, &seconds))).then_some(seconds)
}
