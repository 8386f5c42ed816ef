//! Gamma variates by Marsaglia and Tsang's (2000) rejection method, a tile at a time.

use super::{Lanes, uniform};
use crate::kernel::{Bracket, Collector, TILE, Tile, exp, larger, ln, vectorized};

/// The gamma distribution with scale 1.
#[derive(Clone, Copy)]
pub(crate) struct Gamma {
    pub shape: f64,
}

impl Gamma {
    /// Appends about `wanted` variates to `pool`; at least 95% of candidates pass on average.
    pub fn draw(self, lanes: &mut Lanes, wanted: usize, pool: &mut Collector) {
        const REJECTED: f64 = -1.0;
        let boosted = self.shape < 1.0;
        let d = self.shape + f64::from(u8::from(boosted)) - 1.0 / 3.0;
        let c = 1.0 / (9.0 * d).sqrt();
        let (mut candidates, mut log_uniforms) = (Tile::new(), Tile::new());
        let count = (wanted + wanted / 20 + 1).next_multiple_of(32).min(TILE);
        let (candidates, log_uniforms) = (&mut candidates[..count], &mut log_uniforms[..count]);
        lanes.normals(candidates);
        vectorized(
            #[inline(always)]
            || {
                lanes.fill(
                    log_uniforms,
                    #[inline(always)]
                    |bits| ln(uniform(bits)),
                );
                for i in 0..count {
                    let x = candidates[i];
                    let root = 1.0 + c * x;
                    let cube = larger(root * root * root, 1e-300);
                    let bound = 0.5 * x * x + d * (1.0 - cube + ln(cube));
                    candidates[i] = if log_uniforms[i] < bound { d * cube } else { REJECTED };
                }
                if boosted {
                    // Gamma(a) is Gamma(a + 1) times U^(1/a).
                    lanes.fill(
                        log_uniforms,
                        #[inline(always)]
                        |bits| ln(uniform(bits)),
                    );
                    for i in 0..count {
                        candidates[i] *= exp(log_uniforms[i] / self.shape);
                    }
                }
            },
        );
        pool.take(candidates, Bracket { low: 0.0, high: f64::INFINITY });
    }
}
