//! The xoshiro256++ step of Blackman and Vigna, on eight states at once.

use super::InstructionSet;
use super::layout::States;

/// Fills `out` with draws, as the bits of doubles. Draw `i` comes from lane `i mod 8`.
pub(crate) fn xoshiro(states: &mut States, out: &mut [f64]) {
    let rows = out.as_chunks_mut::<8>().0;
    match InstructionSet::current() {
        // SAFETY: `current` returns only levels that the CPU has.
        #[cfg(target_arch = "x86_64")]
        InstructionSet::Avx512 => unsafe { super::x86::xoshiro_avx512(states, rows) },
        // SAFETY: as above.
        #[cfg(target_arch = "x86_64")]
        InstructionSet::Avx2 => unsafe { super::x86::xoshiro_avx2(states, rows) },
        _ => {
            for lane in 0..8 {
                let [mut a, mut b, mut c, mut d] = states.map(|word| word[lane]);
                for row in rows.iter_mut() {
                    row[lane] = f64::from_bits(a.wrapping_add(d).rotate_left(23).wrapping_add(a));
                    let ca = c ^ a;
                    let db = d ^ b;
                    (a, b, c, d) = (a ^ db, b ^ ca, ca ^ b << 17, db.rotate_left(45));
                }
                for (word, value) in states.iter_mut().zip([a, b, c, d]) {
                    word[lane] = value;
                }
            }
        }
    }
}
