//! A range of values, and the plain way to keep those inside it.

/// A closed range of values.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bracket {
    pub low: f64,
    pub high: f64,
}

impl Bracket {
    pub const ALL: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY };

    pub fn around(centre: f64, reach: f64) -> Self {
        let low = centre - reach;
        let high = centre + reach;
        if low <= high { Self { low, high } } else { Self::ALL }
    }
}

#[inline(always)]
pub(super) fn compress_portable(
    values: &[f64],
    bracket: Bracket,
    out: &mut [f64],
) -> (usize, usize) {
    let mut below = 0;
    let mut kept = 0;
    for &x in values {
        out[kept] = x;
        below += usize::from(x < bracket.low);
        kept += usize::from((x >= bracket.low) & (x <= bracket.high));
    }
    (below, kept)
}
