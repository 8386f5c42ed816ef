//! Random streams, addressed by seed, replication and substream, and variates on them.

mod gamma;
mod lanes;

pub(crate) use gamma::Gamma;
pub(crate) use lanes::{Lanes, is_below, uniform};

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

/// Changes whenever a built-in process gives other values for the same stream.
pub const STREAM_VERSION: u32 = 1;

/// The address of one independent random stream.
///
/// ```
/// use rand::RngExt;
/// use steady_harness::Stream;
///
/// let stream = Stream::new(2022, 0);
/// assert_eq!(stream.rng().random::<u64>(), stream.rng().random::<u64>());
/// assert_ne!(stream.rng().random::<u64>(), stream.substream(1).rng().random::<u64>());
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stream {
    seed: u64,
    replication: u64,
    substream: u64,
}

/// SplitMix64's output function, a bijection that scatters nearby inputs.
pub(crate) fn scatter(x: u64) -> u64 {
    let x = x.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let x = (x ^ x >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let x = (x ^ x >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    x ^ x >> 31
}

impl Stream {
    /// Substream 0 of a replication.
    pub fn new(seed: u64, replication: u64) -> Self {
        Self { seed, replication, substream: 0 }
    }

    /// Another substream of the same replication. Section `i` of a procedure uses substream `i`.
    pub fn substream(self, substream: u64) -> Self {
        Self { substream, ..self }
    }

    /// The stream of the long run from which a study estimates unknown true values.
    #[cfg(feature = "study")]
    pub(crate) const SEPARATE: Self = Self { seed: 0, replication: u64::MAX, substream: 0 };

    #[cfg(feature = "study")]
    pub(crate) fn replication(self) -> u64 {
        self.replication
    }

    pub(crate) fn substream_index(self) -> u64 {
        self.substream
    }

    /// A stream for a side `purpose` of the same path, which no address of a study gives.
    pub(crate) fn for_purpose(self, purpose: u64) -> Self {
        Self { seed: scatter(self.seed ^ scatter(purpose)) | 1 << 63, ..self }
    }

    /// Distinct addresses give distinct states, and no address gives the state of zeros.
    fn state(self) -> [u64; 4] {
        let first = scatter(self.seed);
        let second = scatter(first ^ self.replication);
        let third = scatter(second ^ self.substream);
        [first, second, third, scatter(third)]
    }

    /// A scalar generator at the start of the stream.
    pub fn rng(self) -> Xoshiro256PlusPlus {
        let mut seed = [0; 32];
        for (bytes, word) in seed.chunks_exact_mut(8).zip(self.state()) {
            bytes.copy_from_slice(&word.to_le_bytes());
        }
        let mut rng = Xoshiro256PlusPlus::from_seed(seed);
        // Related addresses share state words; a jump mixes all of them.
        rng.jump();
        rng
    }

    /// A seed from 1 to 2³¹ − 1, which any other program's generator accepts. Within a study of
    /// up to 400,000 replications and 5,000 substreams, no two are equal.
    pub fn external_seed(self) -> u64 {
        const MASK: u64 = (1 << 31) - 1;
        let place = self.replication.wrapping_add(self.substream.wrapping_mul(400_000));
        // Each step is a bijection on 31 bits that keeps 0 in place.
        let mut x = 1 + (scatter(self.seed) % MASK + place % MASK) % MASK;
        for odd in [0x7feb_352d, 0x046c_a68b] {
            x = ((x ^ x >> 15) * odd) & MASK;
        }
        x ^ x >> 16
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn external_seeds_are_distinct_and_fit_a_signed_32_bit_integer() {
        let streams = (0..50_000).flat_map(|r| (0..4).map(move |s| Stream::new(9, r).substream(s)));
        let seeds: std::collections::HashSet<u64> = streams.map(Stream::external_seed).collect();
        assert!(seeds.len() == 200_000 && seeds.iter().all(|seed| (1..1 << 31).contains(seed)));
    }
}
