//! Eight xoshiro256++ generators, a jump apart, stepped together.

use super::Stream;
use crate::kernel::{box_muller, map_ln, vectorized};

const LANES: usize = 8;

/// Draw `i` comes from lane `i mod 8`, whatever the CPU's vector width. Every slice to fill must
/// have a multiple of 32 places.
#[derive(Clone)]
pub(crate) struct Lanes {
    state: [[u64; LANES]; 4],
}

/// The midpoint of one of 2⁵² equal cells of (0, 1), so never 0 or 1.
#[inline(always)]
pub(crate) fn uniform(bits: u64) -> f64 {
    f64::from_bits(bits >> 12 | 1f64.to_bits()) - (1.0 - f64::EPSILON / 2.0)
}

/// Whether a draw's [`uniform`] is below `threshold`, which is at most ½, in integer steps only.
#[inline(always)]
pub(crate) fn is_below(threshold: f64) -> impl Fn(u64) -> bool + Copy {
    let cells = (threshold / f64::EPSILON - 0.5).ceil() as i64;
    #[inline(always)]
    move |bits| ((bits >> 12) as i64) < cells
}

impl Lanes {
    pub fn new(stream: Stream) -> Self {
        let mut rng = stream.rng();
        let mut state = [[0; LANES]; 4];
        for lane in 0..LANES {
            if lane > 0 {
                rng.jump();
            }
            for (word, bytes) in state.iter_mut().zip(rng.state().as_chunks().0) {
                word[lane] = u64::from_le_bytes(*bytes);
            }
        }
        Self { state }
    }

    /// Fills `out` with raw draws, kept in the bits of doubles so that they convert in place.
    pub fn fill_bits(&mut self, out: &mut [f64]) {
        crate::kernel::xoshiro(&mut self.state, out);
    }

    pub fn uniforms(&mut self, out: &mut [f64]) {
        self.fill_bits(out);
        vectorized(
            #[inline(always)]
            || out.iter_mut().for_each(|x| *x = uniform(x.to_bits())),
        );
    }

    pub fn exponentials(&mut self, out: &mut [f64], rate: f64) {
        self.fill_bits(out);
        let scale = -1.0 / rate;
        map_ln(out, move |draw| (uniform(draw.to_bits()), scale));
    }

    /// Standard normals by the Box-Muller transform.
    pub fn normals(&mut self, out: &mut [f64]) {
        self.fill_bits(out);
        let (first, second) = out.split_at_mut(out.len() / 2);
        // A bit that `uniform` does not use picks the half of the circle.
        let sign = |draw: f64| draw.to_bits() >> 11 << 63;
        box_muller(first, second, |draw| uniform(draw.to_bits()), sign);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::InstructionSet;
    use rand::Rng;

    #[test]
    fn each_lane_is_the_reference_generator_after_its_jumps() {
        InstructionSet::on_each(|| {
            let stream = Stream::new(7, 3).substream(2);
            let mut lanes = Lanes::new(stream);
            let mut tile = [0.0; 64];
            let mut draws = Vec::new();
            for _ in 0..2 {
                lanes.fill_bits(&mut tile);
                draws.extend(tile.iter().map(|x| x.to_bits()));
            }
            for lane in 0..LANES {
                let mut reference = stream.rng();
                reference.jump_ce(lane as u64, 128);
                assert!(draws[lane..].iter().step_by(LANES).all(|&x| x == reference.next_u64()));
            }
        });
    }

    #[test]
    fn the_integer_comparison_turns_where_the_uniform_does() {
        for threshold in [1e-200, uniform(0), 1e-9, 0.9 / 1.9, uniform(1 << 62), 0.5] {
            let near = (threshold / f64::EPSILON) as u64;
            for cell in near.saturating_sub(2)..near + 3 {
                let bits = cell << 12 | 0xfff;
                assert_eq!(is_below(threshold)(bits), uniform(bits) < threshold, "{threshold}");
            }
        }
    }

    #[test]
    fn uniforms_avoid_both_ends() {
        assert_eq!(uniform(0), f64::EPSILON / 2.0);
        assert_eq!(uniform(u64::MAX), 1.0 - f64::EPSILON / 2.0);
    }
}
