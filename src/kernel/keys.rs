//! Sixteen-bit keys that keep the order of values, at a quarter of their size.

#[cfg(target_arch = "x86_64")]
use super::InstructionSet;
use super::layout::{BLOCK, Key, KeyBlock, KeyScale};

impl KeyScale {
    /// A greater value never has a smaller key.
    #[inline(always)]
    pub fn key(self, x: f64) -> Key {
        (((x - self.centre) * self.factor) as Key).min(Self::GREATEST)
    }

    /// The keys of `values`, which are finite.
    #[inline(always)]
    pub fn keys(self, values: &[f64; BLOCK]) -> KeyBlock {
        #[cfg(target_arch = "x86_64")]
        if let InstructionSet::Avx2 | InstructionSet::Avx512 = InstructionSet::current() {
            // SAFETY: both levels have AVX2.
            return unsafe { super::x86::keys(values, self) };
        }
        values.map(|x| self.key(x))
    }
}

/// The bit mask of the keys below `limit`.
#[inline(always)]
pub(crate) fn keys_below(block: &KeyBlock, limit: Key) -> u64 {
    #[cfg(target_arch = "x86_64")]
    if let InstructionSet::Avx2 | InstructionSet::Avx512 = InstructionSet::current() {
        // SAFETY: both levels have AVX2.
        return unsafe { super::x86::keys_below(block, limit) };
    }
    /// Multiplying by this brings the lowest bit of each byte to the top byte.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    let flags = block.map(|key| u8::from(key < limit));
    let mut bytes = [0; 8];
    for (byte, &eight) in bytes.iter_mut().zip(flags.as_chunks::<8>().0) {
        *byte = (u64::from_le_bytes(eight).wrapping_mul(GATHER) >> 56) as u8;
    }
    u64::from_le_bytes(bytes)
}

/// How many keys are below `limit` in the `chosen` blocks, of which there are fewer than 1,024.
#[inline(always)]
pub(crate) fn count_keys_below(blocks: &[KeyBlock], chosen: &[usize], limit: Key) -> usize {
    #[cfg(target_arch = "x86_64")]
    if let InstructionSet::Avx2 | InstructionSet::Avx512 = InstructionSet::current() {
        // SAFETY: both levels have AVX2.
        return unsafe { super::x86::count_keys_below(blocks, chosen, limit) };
    }
    const LANES: usize = 16;
    let mut counts = [0u16; LANES];
    for &block in chosen {
        for row in blocks[block].as_chunks::<LANES>().0 {
            for lane in 0..LANES {
                counts[lane] += u16::from(row[lane] < limit);
            }
        }
    }
    counts.into_iter().sum::<u16>().into()
}

/// The places of the set bits, lowest first.
#[inline(always)]
pub(crate) fn set_bits(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let place = (bits != 0).then_some(bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        place
    })
}
