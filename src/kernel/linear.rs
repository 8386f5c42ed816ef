//! Linear recursions over a tile: a value is its noise plus multiples of the values before it.

use super::{SEGMENTS, TILE, Tile, write_in_time_order};

/// One step of every segment.
pub(crate) type Row = [f64; SEGMENTS];

/// Runs every segment's recursion into `rows`, after as many rows of earlier values as there are
/// `coefficients`.
#[inline(always)]
pub(crate) fn recur(coefficients: &[f64], noise: &Tile, rows: &mut [Row]) {
    let order = coefficients.len();
    let mut row = rows[order - 1];
    for (step, noise) in noise.rows().iter().enumerate() {
        for s in 0..SEGMENTS {
            row[s] = noise[s] + coefficients[0] * row[s];
        }
        for (a, earlier) in coefficients[1..].iter().zip(rows[step..][..order - 1].iter().rev()) {
            for s in 0..SEGMENTS {
                row[s] += a * earlier[s];
            }
        }
        rows[order + step] = row;
    }
}

/// Writes what [`recur`] gives, plus `offset`, to `out` in the order of time. It may use `rows`.
#[inline(always)]
pub(crate) fn recur_in_time_order(
    coefficients: &[f64],
    noise: &Tile,
    rows: &mut [Row],
    offset: f64,
    out: &mut [f64; TILE],
) {
    #[cfg(target_arch = "x86_64")]
    if super::InstructionSet::current() == super::InstructionSet::Avx2 {
        // SAFETY: `current` returns only levels that the CPU has.
        match *coefficients {
            [a] => return unsafe { avx2([a], noise, rows, offset, out) },
            [a, b] => return unsafe { avx2([a, b], noise, rows, offset, out) },
            _ => {}
        }
    }
    recur(coefficients, noise, rows);
    write_in_time_order(&rows[coefficients.len()..], offset, out);
}

/// At a low order the earlier values of half the segments fit in registers, so no row is stored.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn avx2<const ORDER: usize>(
    coefficients: [f64; ORDER],
    noise: &Tile,
    starts: &[Row],
    offset: f64,
    out: &mut [f64; TILE],
) {
    use super::STEPS;
    use std::arch::x86_64::*;
    use std::array::from_fn;
    for half in 0..2 {
        // SAFETY: a row has eight vectors.
        let load = |row: &Row| -> [__m256d; 4] {
            from_fn(|i| unsafe { _mm256_loadu_pd(row.as_ptr().add(16 * half + 4 * i)) })
        };
        let mut past: [_; ORDER] = from_fn(|lag| load(&starts[ORDER - 1 - lag]));
        for step in (0..STEPS).step_by(2) {
            let mut pair = [load(&noise.rows()[step]), load(&noise.rows()[step + 1])];
            for new in &mut pair {
                for (a, earlier) in coefficients.into_iter().zip(past) {
                    for i in 0..4 {
                        new[i] =
                            _mm256_add_pd(new[i], _mm256_mul_pd(_mm256_set1_pd(a), earlier[i]));
                    }
                }
                past = from_fn(|lag| if lag == 0 { *new } else { past[lag - 1] });
            }
            for i in 0..4 {
                let [a, b] = pair.map(|row| _mm256_add_pd(row[i], _mm256_set1_pd(offset)));
                // SAFETY: two steps of four segments from here are in the tile.
                unsafe {
                    let to = out.as_mut_ptr().add((16 * half + 4 * i) * STEPS + step);
                    _mm256_storeu2_m128d(to.add(2 * STEPS), to, _mm256_unpacklo_pd(a, b));
                    _mm256_storeu2_m128d(
                        to.add(3 * STEPS),
                        to.add(STEPS),
                        _mm256_unpackhi_pd(a, b),
                    );
                }
            }
        }
    }
}
