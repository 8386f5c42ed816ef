//! Gamma variates by Marsaglia and Tsang's (2000) rejection method, a tile at a time.

use super::{Lanes, uniform};
use crate::kernel::{BLOCK, TILE, Tile, below, exp, larger, ln, smaller, vectorized};

/// The gamma distribution, shifted by `location`.
#[derive(Clone, Copy)]
pub(crate) struct Gamma {
    pub location: f64,
    pub shape: f64,
    pub scale: f64,
}

/// The method's constants: a normal x is the candidate d (1 + cx)³.
#[derive(Clone, Copy)]
struct Proposal {
    c: f64,
    d: f64,
}

impl Proposal {
    fn new(shape: f64) -> Self {
        let d = shape - 1.0 / 3.0;
        Self { c: 1.0 / (9.0 * d).sqrt(), d }
    }

    #[inline(always)]
    fn cube(self, x: f64) -> f64 {
        let root = 1.0 + self.c * x;
        larger(root * root * root, 1e-300)
    }

    #[inline(always)]
    fn accepts(self, x: f64, u: f64) -> bool {
        let cube = self.cube(x);
        ln(u) < 0.5 * x * x + self.d * (1.0 - cube + ln(cube))
    }

    /// Positive only if `accepts`, and for nearly all such pairs, without a logarithm. With t = cx
    /// the right side there is −3d ∫ s³/(1 + s) ds from 0 to t, and ln u ≤ u − 1.
    #[inline(always)]
    fn slack(self, x: f64, u: f64) -> f64 {
        /// Far more than the rounding errors of `accepts`, at any shape that a spec may give.
        const MARGIN: f64 = 1e-7;
        let t = self.c * x;
        (1.0 - u) * smaller(1.0 + t, 1.0) - (0.75 * self.d * (t * t) * (t * t) + MARGIN)
    }

    /// Lists in `places` which of the first `count` normals and raw draws fail, and counts them.
    #[inline(always)]
    fn rejections(
        self,
        normals: &Tile,
        draws: &Tile,
        count: usize,
        places: &mut [u16; TILE],
    ) -> usize {
        let pair = |i: usize| (normals[i % TILE], uniform(draws[i % TILE].to_bits()));
        let mut slacks = [0.0; BLOCK];
        let mut doubtful = [0; TILE / BLOCK];
        let blocks = normals.as_chunks::<BLOCK>().0.iter().zip(draws.as_chunks::<BLOCK>().0);
        for ((xs, draws), mask) in blocks.zip(&mut doubtful).take(count.div_ceil(BLOCK)) {
            for i in 0..BLOCK {
                slacks[i] = self.slack(xs[i], uniform(draws[i].to_bits()));
            }
            *mask = below(&slacks, 0.0);
        }
        let mut listed = 0;
        for (block, mut bits) in doubtful.into_iter().enumerate() {
            while bits != 0 {
                places[listed] = (block * BLOCK) as u16 + bits.trailing_zeros() as u16;
                listed += 1;
                bits = bits & (bits - 1);
            }
        }
        // Some systems hold back a load until the places of earlier stores are known, so the slow
        // tests all come before the list is packed.
        const FAILED: u16 = TILE as u16;
        for place in &mut places[..listed] {
            let (x, u) = pair(usize::from(*place));
            *place += FAILED * u16::from(!self.accepts(x, u) & (usize::from(*place) < count));
        }
        let mut rejected = 0;
        for index in 0..listed {
            let marked = places[index];
            places[rejected] = marked % FAILED;
            rejected += usize::from(marked / FAILED);
        }
        rejected
    }
}

/// At least 95% of candidates pass on average.
fn candidates_for(wanted: usize) -> usize {
    (wanted + wanted / 20 + 1).next_multiple_of(32).min(TILE)
}

impl Gamma {
    /// Makes about `wanted` variates in `tiles`.
    pub fn draw<'t>(self, lanes: &mut Lanes, wanted: usize, tiles: &'t mut [Tile; 2]) -> &'t [f64] {
        let boosted = self.shape < 1.0;
        let proposal = Proposal::new(self.shape + f64::from(u8::from(boosted)));
        let count = candidates_for(wanted);
        let [candidates, uniforms] = tiles;
        lanes.normals(&mut candidates[..count]);
        lanes.fill_bits(&mut uniforms[..count]);
        let mut places = [0; TILE];
        let rejected = vectorized(
            #[inline(always)]
            || proposal.rejections(candidates, uniforms, count, &mut places),
        );
        let standard = move |normal| proposal.d * proposal.cube(normal);
        let shifted = move |x| self.location + self.scale * x;
        let normals = candidates[..count].iter_mut();
        if boosted {
            // Gamma(a) is Gamma(a + 1) times U^(1/a).
            lanes.exponentials(&mut uniforms[..count], 1.0);
            vectorized(
                #[inline(always)]
                move || {
                    for (x, e) in normals.zip(uniforms.iter()) {
                        *x = shifted(standard(*x) * exp(-e / self.shape));
                    }
                },
            );
        } else {
            vectorized(
                #[inline(always)]
                move || normals.for_each(|x| *x = shifted(standard(*x))),
            );
        }
        let mut kept = 0;
        let mut from = 0;
        for to in places[..rejected].iter().map(|&place| usize::from(place)).chain([count]) {
            candidates.copy_within(from..to, kept);
            kept += to - from;
            from = to + 1;
        }
        &candidates[..kept]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::InstructionSet;
    use crate::random::Stream;

    #[test]
    fn the_shortcut_keeps_exactly_the_candidates_that_the_full_test_does() {
        for (shape, wanted) in [(1.0, 1024), (1.0, 1), (2.0, 700), (37.5, 90), (1e4, 1024)] {
            let proposal = Proposal::new(shape);
            let count = candidates_for(wanted);
            InstructionSet::on_each(|| {
                let mut lanes = Lanes::new(Stream::new(1, 0));
                let mut twin = lanes.clone();
                let mut tiles = [Tile::new(), Tile::new()];
                for _ in 0..200 {
                    let mut normals = vec![0.0; count];
                    let mut uniforms = vec![0.0; count];
                    twin.normals(&mut normals);
                    twin.uniforms(&mut uniforms);
                    let passed =
                        normals.iter().zip(uniforms).filter(|(x, u)| proposal.accepts(**x, *u));
                    let expected: Vec<f64> =
                        passed.map(|(x, _)| proposal.d * proposal.cube(*x)).collect();
                    let gamma = Gamma { location: 0.0, shape, scale: 1.0 };
                    assert_eq!(gamma.draw(&mut lanes, wanted, &mut tiles), expected);
                }
            });
        }
    }
}
