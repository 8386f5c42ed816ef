//! What a user's procedure can ask of the harness.

use crate::base::Interval;

pub(super) enum Request {
    Need {
        series: usize,
        length: usize,
    },
    /// The two-sided critical value of Student's t, so that the program needs no library for it.
    CriticalValue {
        degrees: f64,
    },
    Note(String),
    Interval(Interval),
    Fail(String),
}

impl Request {
    pub fn parse(line: &[u8], series_count: usize) -> Option<Self> {
        let text = String::from_utf8_lossy(line);
        let (word, rest) = text.trim().split_once(' ').unwrap_or((text.trim(), ""));
        let numbers = || {
            rest.split_whitespace()
                .map(|x| x.parse().ok().filter(|x: &f64| x.is_finite()))
                .collect::<Option<Vec<f64>>>()
        };
        let count = |x: f64| (x >= 0.0 && x.fract() == 0.0).then_some(x as usize);
        match word {
            "note" => Some(Self::Note(rest.into())),
            "t" => rest
                .trim()
                .parse()
                .ok()
                .filter(|degrees| *degrees >= 0.1)
                .map(|degrees| Self::CriticalValue { degrees }),
            "fail" => {
                Some(Self::Fail(if rest.is_empty() { "no reason given" } else { rest }.into()))
            }
            "need" => {
                let [series, length] = numbers()?[..] else { return None };
                Some(Self::Need {
                    series: count(series).filter(|&index| index < series_count)?,
                    length: count(length)?,
                })
            }
            "interval" => {
                let numbers = numbers().filter(|numbers| numbers.len() <= 7)?;
                let [estimate, lower, upper, batch_size, batches, warmup, ..] = numbers[..] else {
                    return None;
                };
                let interval = Interval::new(estimate, lower, upper).on_sample(count(warmup)?, 0);
                (lower <= upper).then_some(Self::Interval(Interval {
                    batch_size: count(batch_size)?,
                    batches: count(batches)?,
                    variance_estimate: numbers.get(6).copied(),
                    ..interval
                }))
            }
            _ => None,
        }
    }
}
