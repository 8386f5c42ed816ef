//! Generators that make one value at a time, for models that do not vectorise.

use super::Generator;
use crate::base::Stop;
use crate::kernel::ln;
use crate::random::Stream;
use rand::Rng;
use rand_xoshiro::Xoshiro256PlusPlus;

/// Variates from one stream, one at a time.
#[derive(Clone)]
pub(super) struct Draws {
    rng: Xoshiro256PlusPlus,
    spare_normal: Option<f64>,
}

impl Draws {
    pub fn new(stream: Stream) -> Self {
        Self { rng: stream.rng(), spare_normal: None }
    }

    /// Strictly between 0 and 1.
    pub fn uniform(&mut self) -> f64 {
        ((self.rng.next_u64() >> 12) as f64 + 0.5) / (1u64 << 52) as f64
    }

    pub fn exponential(&mut self) -> f64 {
        -ln(self.uniform())
    }

    /// By Marsaglia's polar method.
    pub fn normal(&mut self) -> f64 {
        if let Some(spare) = self.spare_normal.take() {
            return spare;
        }
        loop {
            let [x, y] = [(); 2].map(|()| 2.0 * self.uniform() - 1.0);
            let square = x * x + y * y;
            if square < 1.0 {
                let stretch = (-2.0 * ln(square) / square).sqrt();
                self.spare_normal = Some(y * stretch);
                return x * stretch;
            }
        }
    }

    /// An index, given the running totals of the chances of each.
    pub fn pick(&mut self, totals: &[f64]) -> usize {
        let level = self.uniform() * totals[totals.len() - 1];
        totals.partition_point(|&total| total < level)
    }

    /// The path whose values are the results of `step`, which owns the path's state.
    pub fn drive(
        self,
        step: impl FnMut(&mut Self) -> f64 + Clone + 'static,
    ) -> Result<Box<dyn Generator>, Stop> {
        Ok(Box::new(Stepped { draws: self, step }))
    }
}

pub(super) fn running_totals(chances: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let add = |total: &mut f64, chance| {
        *total += chance;
        Some(*total)
    };
    chances.into_iter().scan(0.0, add).collect()
}

#[derive(Clone)]
struct Stepped<F> {
    draws: Draws,
    step: F,
}

impl<F: FnMut(&mut Draws) -> f64 + Clone + 'static> Generator for Stepped<F> {
    fn fill(&mut self, out: &mut [f64]) -> Result<usize, Stop> {
        out.fill_with(|| (self.step)(&mut self.draws));
        Ok(out.len())
    }

    fn checkpoint(&self) -> Option<Box<dyn Generator>> {
        Some(Box::new(self.clone()))
    }
}
