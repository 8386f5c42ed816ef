//! AVX2 and AVX-512 intrinsics for the kernels that do not vectorise by themselves.

use super::bracket::compress_portable;
use super::layout::States;
use super::{BLOCK, Bracket, Extremes, Key, KeyBlock, KeyScale, SEGMENTS, STEPS, TILE};
use std::arch::x86_64::*;
use std::mem::transmute;

#[target_feature(enable = "avx512f,avx512dq,avx512bw,avx512vl,popcnt,bmi1,bmi2,lzcnt")]
pub(super) fn with_avx512<T>(work: impl FnOnce() -> T) -> T {
    work()
}

#[target_feature(enable = "avx2,popcnt,bmi1,bmi2,lzcnt")]
pub(super) fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
    work()
}

#[inline]
#[target_feature(enable = "avx2")]
fn load4(values: &[f64; 4]) -> __m256d {
    // SAFETY: the reference covers the 32 bytes read.
    unsafe { _mm256_loadu_pd(values.as_ptr()) }
}

#[inline]
#[target_feature(enable = "avx512f")]
fn load8(values: &[f64; 8]) -> __m512d {
    // SAFETY: the reference covers the 64 bytes read.
    unsafe { _mm512_loadu_pd(values.as_ptr()) }
}

/// The lanes below the bracket, and those inside it.
#[inline]
#[target_feature(enable = "avx512f")]
fn masks8(x: __m512d, bracket: Bracket) -> (u8, u8) {
    let below = _mm512_cmp_pd_mask::<_CMP_LT_OQ>(x, _mm512_set1_pd(bracket.low));
    let within = _mm512_cmp_pd_mask::<_CMP_LE_OQ>(x, _mm512_set1_pd(bracket.high));
    (below, within & !below)
}

#[target_feature(enable = "avx512f,avx512dq,popcnt")]
pub(super) fn compress_avx512(values: &[f64], bracket: Bracket, out: &mut [f64]) -> (usize, usize) {
    assert!(out.len() >= values.len());
    let (rows, rest) = values.as_chunks::<8>();
    let mut below = 0;
    let mut kept = 0;
    for row in rows {
        let x = load8(row);
        let (low, inside) = masks8(x, bracket);
        // SAFETY: `kept` is at most the count of values before this row, so the row fits.
        unsafe {
            _mm512_storeu_pd(out.as_mut_ptr().add(kept), _mm512_mask_compress_pd(x, inside, x))
        };
        below += low.count_ones() as usize;
        kept += inside.count_ones() as usize;
    }
    let tail = compress_portable(rest, bracket, &mut out[kept..]);
    (below + tail.0, kept + tail.1)
}

/// For each mask of four doubles, the 32-bit permutation that packs them to the front.
static PACK: [[u32; 8]; 16] = {
    let mut table = [[0; 8]; 16];
    let mut mask = 0;
    while mask < 16 {
        let mut lane = 0;
        let mut slot = 0;
        while lane < 4 {
            if mask >> lane & 1 == 1 {
                table[mask][slot] = 2 * lane;
                table[mask][slot + 1] = 2 * lane + 1;
                slot += 2;
            }
            lane += 1;
        }
        mask += 1;
    }
    table
};

/// A block is classified before any of it is stored: most keep few values, and some systems
/// hold back a load until the addresses of all earlier stores are known.
#[target_feature(enable = "avx2,popcnt,bmi1")]
pub(super) fn compress_avx2(values: &[f64], bracket: Bracket, out: &mut [f64]) -> (usize, usize) {
    let (blocks, rest) = values.as_chunks::<BLOCK>();
    let mut below = 0;
    let mut kept = 0;
    for block in blocks {
        let (low, inside) = classify_avx2(block, bracket);
        below += low.count_ones() as usize;
        kept += pack_avx2(block, inside, &mut out[kept..]);
    }
    if let Some(last) = values.last_chunk()
        && !rest.is_empty()
    {
        let (low, inside) = classify_avx2(last, bracket);
        let seen = BLOCK - rest.len();
        return (
            below + (low >> seen).count_ones() as usize,
            kept + pick(rest, inside >> seen, &mut out[kept..]),
        );
    }
    let tail = compress_portable(rest, bracket, &mut out[kept..]);
    (below + tail.0, kept + tail.1)
}

/// Copies the values whose bits are set to `out`, which has room for a block, and counts them.
#[inline]
#[target_feature(enable = "avx2,popcnt,bmi1")]
fn pack_avx2(block: &[f64; BLOCK], mut bits: u64, out: &mut [f64]) -> usize {
    if bits.count_ones() <= 16 {
        return pick(block, bits, out);
    }
    assert!(out.len() >= BLOCK);
    let mut kept = 0;
    for row in block.as_chunks::<4>().0 {
        // SAFETY: a table entry is 32 bytes, and `kept` is at most the count of values before
        // this row, so the row fits.
        unsafe {
            let order = _mm256_loadu_si256(PACK[bits as usize & 15].as_ptr().cast());
            let packed = _mm256_permutevar8x32_ps(_mm256_castpd_ps(load4(row)), order);
            _mm256_storeu_pd(out.as_mut_ptr().add(kept), _mm256_castps_pd(packed));
        }
        kept += (bits & 15).count_ones() as usize;
        bits >>= 4;
    }
    kept
}

/// The same one value at a time, for few bits.
#[inline(always)]
fn pick(values: &[f64], mut bits: u64, out: &mut [f64]) -> usize {
    let count = bits.count_ones() as usize;
    for slot in &mut out[..count] {
        *slot = values[bits.trailing_zeros() as usize];
        bits &= bits - 1;
    }
    count
}

/// For each mask of four doubles, the permutation that undoes [`PACK`]'s. The top bit marks the
/// lanes that get a value.
static UNPACK: [[u32; 8]; 16] = {
    let mut table = [[0; 8]; 16];
    let mut entry = 0;
    while entry < 16 * 8 {
        let mask = entry / 8;
        let half = entry % 8;
        let earlier = (mask & ((1 << (half / 2)) - 1)) as u32;
        let wanted = (mask >> (half / 2) & 1) as u32;
        table[mask][half] = (2 * earlier.count_ones() + half as u32 % 2) | wanted << 31;
        entry += 1;
    }
    table
};

/// Puts `values` in turn at the places whose bits are set, and counts them. It declines if too
/// few are left over to read in whole rows.
#[target_feature(enable = "avx2,popcnt,bmi1")]
pub(super) fn spread(values: &[f64], mut bits: u64, block: &mut [f64; BLOCK]) -> Option<usize> {
    if values.len() < bits.count_ones() as usize + 4 {
        return None;
    }
    // Seeing a row stored where it was read, the compiler would use a masked store, slow on AMD.
    let from = block.as_mut_ptr().cast::<f32>();
    let mut used = 0;
    let to = std::hint::black_box(from);
    for row in (0..2 * BLOCK).step_by(8) {
        // SAFETY: a table entry and a row are 32 bytes, and `used` is at most the count of bits.
        unsafe {
            let order = _mm256_loadu_si256(UNPACK[bits as usize & 15].as_ptr().cast());
            let placed =
                _mm256_permutevar8x32_ps(_mm256_loadu_ps(values.as_ptr().add(used).cast()), order);
            let merged = _mm256_blendv_ps(
                _mm256_loadu_ps(from.add(row)),
                placed,
                _mm256_castsi256_ps(order),
            );
            _mm256_storeu_ps(to.add(row), merged);
        }
        used += (bits & 15).count_ones() as usize;
        bits >>= 4;
    }
    Some(used)
}

#[target_feature(enable = "avx512f,avx512dq")]
pub(super) fn classify_avx512(block: &[f64; BLOCK], bracket: Bracket) -> (u64, u64) {
    let mut below = 0;
    let mut inside = 0;
    for (index, row) in block.as_chunks::<8>().0.iter().enumerate() {
        let masks = masks8(load8(row), bracket);
        below |= u64::from(masks.0) << (8 * index);
        inside |= u64::from(masks.1) << (8 * index);
    }
    (below, inside)
}

/// A bit for each of 32 values: whether it compares with `limit` as `HOW` says.
#[inline]
#[target_feature(enable = "avx2")]
fn compare32<const HOW: i32>(rows: &[[f64; 4]; 8], limit: f64) -> u64 {
    let one = |row: usize| {
        _mm256_castpd_si256(_mm256_cmp_pd::<HOW>(load4(&rows[row]), _mm256_set1_pd(limit)))
    };
    let two = |row: usize| _mm256_packs_epi32(one(row), one(row + 1));
    let four = |row: usize| _mm256_packs_epi32(two(row), two(row + 2));
    // Packing keeps the halves of each row apart; these two shuffles bring them together.
    let bytes = _mm256_permute4x64_epi64::<0b11_01_10_00>(_mm256_packs_epi16(four(0), four(4)));
    let order = _mm256_broadcastsi128_si256(_mm_setr_epi8(
        0, 1, 8, 9, 2, 3, 10, 11, 4, 5, 12, 13, 6, 7, 14, 15,
    ));
    u64::from(_mm256_movemask_epi8(_mm256_shuffle_epi8(bytes, order)) as u32)
}

#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn classify_avx2(block: &[f64; BLOCK], bracket: Bracket) -> (u64, u64) {
    let mut below = 0;
    let mut within = 0;
    for (half, rows) in block.as_chunks::<4>().0.as_chunks::<8>().0.iter().enumerate() {
        below |= compare32::<_CMP_LT_OQ>(rows, bracket.low) << (32 * half);
        within |= compare32::<_CMP_LE_OQ>(rows, bracket.high) << (32 * half);
    }
    (below, within & !below)
}

#[target_feature(enable = "avx2")]
pub(super) fn block_extremes(blocks: &[[f64; BLOCK]], extremes: &mut Vec<Extremes>) {
    extremes.reserve(blocks.len());
    for block in blocks {
        let rows = block.as_chunks::<4>().0;
        let mut min = load4(&rows[0]);
        let mut max = load4(&rows[0]);
        for row in &rows[1..] {
            min = _mm256_min_pd(min, load4(row));
            max = _mm256_max_pd(max, load4(row));
        }
        let min = _mm_min_pd(_mm256_castpd256_pd128(min), _mm256_extractf128_pd::<1>(min));
        let max = _mm_max_pd(_mm256_castpd256_pd128(max), _mm256_extractf128_pd::<1>(max));
        extremes.push(Extremes {
            min: _mm_cvtsd_f64(_mm_min_pd(min, _mm_unpackhi_pd(min, min))),
            max: _mm_cvtsd_f64(_mm_max_pd(max, _mm_unpackhi_pd(max, max))),
        });
    }
}

#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn keys(values: &[f64; BLOCK], scale: KeyScale) -> KeyBlock {
    let rows = values.as_chunks::<4>().0;
    // A number too far below the range becomes the least integer, so only the top needs a limit.
    let four = |row: usize| {
        let centred = _mm256_sub_pd(load4(&rows[row]), _mm256_set1_pd(scale.centre));
        let scaled = _mm256_mul_pd(centred, _mm256_set1_pd(scale.factor));
        _mm256_cvttpd_epi32(_mm256_min_pd(scaled, _mm256_set1_pd(KeyScale::GREATEST.into())))
    };
    let mut eights = [_mm_setzero_si128(); BLOCK / 8];
    for (index, eight) in eights.iter_mut().enumerate() {
        *eight = _mm_packs_epi32(four(2 * index), four(2 * index + 1));
    }
    // SAFETY: both types are plain bits of the same size.
    unsafe { transmute::<[__m128i; BLOCK / 8], KeyBlock>(eights) }
}

#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn keys_below(block: &KeyBlock, limit: Key) -> u64 {
    let rows = key_rows(block);
    let one = |row: usize| _mm256_cmpgt_epi16(_mm256_set1_epi16(limit), rows[row]);
    let two = |row: usize| {
        let bytes = _mm256_packs_epi16(one(row), one(row + 1));
        u64::from(_mm256_movemask_epi8(_mm256_permute4x64_epi64::<0b11_01_10_00>(bytes)) as u32)
    };
    two(0) | two(2) << 32
}

#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn count_keys_below(blocks: &[KeyBlock], chosen: &[usize], limit: Key) -> usize {
    let mut counts = _mm256_setzero_si256();
    for &block in chosen {
        for row in key_rows(&blocks[block]) {
            counts = _mm256_sub_epi16(counts, _mm256_cmpgt_epi16(_mm256_set1_epi16(limit), row));
        }
    }
    // SAFETY: both types are plain bits of the same size.
    unsafe { transmute::<__m256i, [u16; 16]>(counts) }.into_iter().sum::<u16>().into()
}

#[inline(always)]
fn key_rows(block: &KeyBlock) -> [__m256i; 4] {
    // SAFETY: both types are plain bits of the same size.
    unsafe { transmute(*block) }
}

#[target_feature(enable = "avx2")]
pub(super) fn transpose(rows: &[[f64; SEGMENTS]; STEPS], offset: f64, out: &mut [f64; TILE]) {
    let tile = rows.as_flattened();
    let offset = _mm256_set1_pd(offset);
    for segment in (0..SEGMENTS).step_by(2) {
        for step in (0..STEPS).step_by(4) {
            // SAFETY: steps up to `step + 3` and segments up to `segment + 1` are in the tile.
            unsafe {
                let from = tile.as_ptr().add(step * SEGMENTS + segment);
                let even = _mm256_loadu2_m128d(from.add(2 * SEGMENTS), from);
                let odd = _mm256_loadu2_m128d(from.add(3 * SEGMENTS), from.add(SEGMENTS));
                let to = out.as_mut_ptr().add(segment * STEPS + step);
                _mm256_storeu_pd(to, _mm256_add_pd(_mm256_unpacklo_pd(even, odd), offset));
                _mm256_storeu_pd(
                    to.add(STEPS),
                    _mm256_add_pd(_mm256_unpackhi_pd(even, odd), offset),
                );
            }
        }
    }
}

#[target_feature(enable = "avx512f")]
pub(super) fn xoshiro_avx512(states: &mut States, rows: &mut [[f64; 8]]) {
    // SAFETY: here and below, both types are plain bits of the same size.
    let [mut a, mut b, mut c, mut d] = unsafe { transmute::<States, [__m512i; 4]>(*states) };
    for row in rows {
        let draw = _mm512_add_epi64(_mm512_rol_epi64::<23>(_mm512_add_epi64(a, d)), a);
        *row = unsafe { transmute::<__m512i, [f64; 8]>(draw) };
        let ca = _mm512_xor_si512(c, a);
        let db = _mm512_xor_si512(d, b);
        c = _mm512_xor_si512(ca, _mm512_slli_epi64::<17>(b));
        a = _mm512_xor_si512(a, db);
        b = _mm512_xor_si512(b, ca);
        d = _mm512_rol_epi64::<45>(db);
    }
    *states = unsafe { transmute::<[__m512i; 4], States>([a, b, c, d]) };
}

#[target_feature(enable = "avx2")]
pub(super) fn xoshiro_avx2(states: &mut States, rows: &mut [[f64; 8]]) {
    // SAFETY: here and below, both types are plain bits of the same size.
    let [mut a, mut b, mut c, mut d] = unsafe { transmute::<States, [[__m256i; 2]; 4]>(*states) };
    for row in rows {
        for (h, half) in row.as_chunks_mut::<4>().0.iter_mut().enumerate() {
            let sum = _mm256_add_epi64(a[h], d[h]);
            let turned =
                _mm256_or_si256(_mm256_slli_epi64::<23>(sum), _mm256_srli_epi64::<41>(sum));
            *half = unsafe { transmute::<__m256i, [f64; 4]>(_mm256_add_epi64(turned, a[h])) };
            let ca = _mm256_xor_si256(c[h], a[h]);
            let db = _mm256_xor_si256(d[h], b[h]);
            c[h] = _mm256_xor_si256(ca, _mm256_slli_epi64::<17>(b[h]));
            (a[h], b[h]) = (_mm256_xor_si256(a[h], db), _mm256_xor_si256(b[h], ca));
            d[h] = _mm256_or_si256(_mm256_slli_epi64::<45>(db), _mm256_srli_epi64::<19>(db));
        }
    }
    *states = unsafe { transmute::<[[__m256i; 2]; 4], States>([a, b, c, d]) };
}
