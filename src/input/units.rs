//! Units that one file may mix, as in `250ms` beside `1s`.

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Unit {
    pub name: &'static str,
    is_time: bool,
    /// In nanoseconds or in bytes.
    size: f64,
}

const TIMES: [(&str, f64); 8] = [
    ("ns", 1.0),
    ("us", 1e3),
    ("µs", 1e3),
    ("ms", 1e6),
    ("s", 1e9),
    ("sec", 1e9),
    ("min", 6e10),
    ("h", 3.6e12),
];
const SIZES: [(&str, f64); 8] = [
    ("B", 1.0),
    ("kB", 1e3),
    ("KB", 1e3),
    ("MB", 1e6),
    ("GB", 1e9),
    ("KiB", 1024.0),
    ("MiB", 1_048_576.0),
    ("GiB", 1_073_741_824.0),
];

impl Unit {
    pub fn named(word: &str) -> Option<Self> {
        let among = |all: [(&'static str, f64); 8], is_time| {
            let (name, size) = all.into_iter().find(|(name, _)| *name == word)?;
            Some(Self { name, is_time, size })
        };
        among(TIMES, true).or(among(SIZES, false))
    }

    /// What stands before the unit at the end of `text`, such as `950` in `950ms`, and that unit.
    pub fn split_off(text: &str) -> Option<(&str, Self)> {
        let before = text.trim_end_matches(char::is_alphabetic);
        Some((before, Self::named(&text[before.len()..])?))
    }

    /// `amount` of this unit in `other`, if that is another unit of the same quantity.
    pub fn converted(self, amount: f64, other: Self) -> Option<f64> {
        let differs = self.is_time == other.is_time && self.size != other.size;
        differs.then(|| amount * self.size / other.size)
    }
}
