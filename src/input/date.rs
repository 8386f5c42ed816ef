//! Dates and times as ISO 8601 writes them.

/// The seconds since 1970 of `2024-01-31`, `2024-01-31 08:00:00.5` or `2024-01-31T08:00+01:00`.
///
/// Slashes may stand for the hyphens. A time with no zone is taken as UTC.
pub fn seconds(mut text: &[u8]) -> Option<f64> {
    let text = &mut text;
    let year = digits(text, 4)?;
    let month = after(text, b"-/").and_then(|_| digits(text, 2))?;
    let day = after(text, b"-/").and_then(|_| digits(text, 2))?;
    let days = chrono::NaiveDate::from_ymd_opt(year as i32, month, day)?.to_epoch_days();
    let midnight = f64::from(days) * 86_400.0;
    if text.is_empty() {
        return Some(midnight);
    }
    after(text, b"T ")?;
    let time = time_of_day(text)?;
    Some(midnight - zone(text.trim_ascii())? + time)
}

/// The seconds since midnight of `08:00:00.5`, or of a duration such as pandas' `2 days 08:00:00`
/// or OpenDocument's `PT56H00M00S`.
pub fn span(text: &[u8]) -> Option<f64> {
    if let Some(parts) = text.strip_prefix(b"PT").filter(|parts| !parts.is_empty()) {
        let seconds = |part: &str| {
            let (_, unit) = [('H', 3600.0), ('M', 60.0), ('S', 1.0)]
                .into_iter()
                .find(|own| part.ends_with(own.0))?;
            Some(
                unit * part[..part.len() - 1]
                    .parse::<f64>()
                    .ok()
                    .filter(|count| count.is_finite())?,
            )
        };
        return str::from_utf8(parts).ok()?.split_inclusive(['H', 'M', 'S']).map(seconds).sum();
    }
    let (days, mut time) = match memchr::memmem::find(text, b" days ") {
        Some(at) => (str::from_utf8(&text[..at]).ok()?.parse::<u32>().ok()?, &text[at + 6..]),
        None => (0, text),
    };
    // With no seconds, `12:30` could be minutes or hours.
    let seconds = (time.len() >= 8).then(|| time_of_day(&mut time))??;
    time.is_empty().then_some(f64::from(days) * 86_400.0 + seconds)
}

fn digits(text: &mut &[u8], count: usize) -> Option<u32> {
    let field = text.split_off(..count)?;
    field.iter().try_fold(0, |sum, &byte| Some(10 * sum + char::from(byte).to_digit(10)?))
}

/// Takes the next byte if it is one of `marks`.
fn after(text: &mut &[u8], marks: &[u8]) -> Option<u8> {
    let mark = *text.first().filter(|byte| marks.contains(byte))?;
    *text = &text[1..];
    Some(mark)
}

fn time_of_day(text: &mut &[u8]) -> Option<f64> {
    let hours = digits(text, 2).filter(|hours| *hours <= 24)?;
    let minutes =
        after(text, b":").and_then(|_| digits(text, 2)).filter(|minutes| *minutes < 60)?;
    let mut seconds = 0.0;
    if after(text, b":").is_some() {
        seconds = f64::from(digits(text, 2).filter(|seconds| *seconds <= 60)?);
        if after(text, b".,").is_some() {
            let count = text.iter().take_while(|byte| byte.is_ascii_digit()).count();
            let places = count.min(9);
            seconds += f64::from(digits(text, places)?) / f64::from(10u32.pow(places as u32));
            *text = &text[count - places..];
        }
    }
    Some(f64::from(3600 * hours + 60 * minutes) + seconds)
}

/// How many seconds the zone is ahead of UTC.
fn zone(mut text: &[u8]) -> Option<f64> {
    if matches!(text, b"" | b"Z" | b"UTC") {
        return Some(0.0);
    }
    let text = &mut text;
    let sign = if after(text, b"+-")? == b'+' { 1.0 } else { -1.0 };
    let hours = digits(text, 2)?;
    after(text, b":");
    let minutes = if text.is_empty() { 0 } else { digits(text, 2)? };
    text.is_empty().then(|| sign * f64::from(3600 * hours + 60 * minutes))
}

#[cfg(test)]
mod tests {
    /// The values are those of Python's `datetime.fromisoformat(text).timestamp()` in UTC.
    #[test]
    fn dates_agree_with_python() {
        for (text, expected) in [
            ("2024-02-29", Some(1_709_164_800.0)),
            ("2024-02-29 13:14:15.25", Some(1_709_212_455.25)),
            ("2024-02-29T13:14:15-05:30", Some(1_709_232_255.0)),
            ("1969-12-31T23:59Z", Some(-60.0)),
            ("2023-02-29", None),
            ("2024-01-01T25:00", None),
            ("01/02/2024", None),
        ] {
            assert_eq!(super::seconds(text.as_bytes()), expected, "{text}");
        }
        assert_eq!(super::span(b"2 days 00:00:01.062000"), Some(172_801.062));
    }
}
