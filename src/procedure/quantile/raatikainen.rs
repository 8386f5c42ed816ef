//! Raatikainen's (1990) interval around a P² estimate.
//!
//! With p̂(0) the spectrum at frequency zero of the b batch means of 1(Xᵢ ≤ ŷ), and f̂ the density
//! between the markers on either side of ŷ, the interval is
//!
//! ```text
//! ŷ ± t √(p̂(0) / b) / f̂.
//! ```
//!
//! Departure: the indicators are taken in a second pass, against the final estimate.

use crate::base::Interval;
use crate::procedure::shared::batch_fractions;
use crate::procedure::shared::sample::{fixed_or_growing, split};
use crate::procedure::shared::spectrum::LogPeriodogram;
use crate::procedure::{ProcedureKind, Sampling, Targets};

pub(crate) const KIND: ProcedureKind = ProcedureKind::new(
    "raatikainen",
    "A P² estimate in constant memory, with a spectral variance and a density from its markers",
    Targets::Quantiles,
    Sampling::Either,
    |parameters| {
        let spectrum = LogPeriodogram::read(parameters);
        fixed_or_growing(parameters, move |series, range, goal| {
            let batches = split(&range, spectrum.batches(range.len()), 1)?;
            let p = goal.probability()?.value();
            let gap = goal.probability()?.tail() / 4.0;
            let mut markers =
                Markers::new([0.0, p / 2.0, p - gap, p, p + gap, (1.0 + p) / 2.0, 1.0]);
            series.for_each_piece(range, |piece| piece.iter().for_each(|&x| markers.observe(x)))?;
            let estimate = markers.heights[3];
            let sparsity = markers.sparsity(3);
            let (error, degrees) =
                spectrum.standard_error(&batch_fractions(series, batches, |x| x <= estimate)?);
            Ok(Interval::student(estimate, error * sparsity, degrees, goal.confidence)
                .on_batches(batches))
        })
    },
)
.reconstructing(
    "Raatikainen (1990)",
    "Seven markers; a second pass for the indicators; the checks of the sequential form",
);

/// Jain and Chlamtac's (1985) P² algorithm, with markers at any orders from 0 to 1.
struct Markers<const N: usize> {
    orders: [f64; N],
    heights: [f64; N],
    /// Counted from 0.
    positions: [f64; N],
    seen: usize,
}

impl<const N: usize> Markers<N> {
    fn new(orders: [f64; N]) -> Self {
        Self { orders, heights: [0.0; N], positions: std::array::from_fn(|i| i as f64), seen: 0 }
    }

    fn observe(&mut self, x: f64) {
        self.seen += 1;
        if self.seen <= N {
            self.heights[self.seen - 1] = x;
            return self.heights[..self.seen].sort_by(f64::total_cmp);
        }
        for i in 1..N - 1 {
            self.positions[i] += f64::from(x < self.heights[i]);
        }
        self.positions[N - 1] += 1.0;
        self.heights[0] = self.heights[0].min(x);
        self.heights[N - 1] = self.heights[N - 1].max(x);
        for i in 1..N - 1 {
            let lag = self.orders[i] * self.positions[N - 1] - self.positions[i];
            if lag.abs() >= 1.0 {
                self.shift(i, lag.signum());
            }
        }
    }

    /// Moves marker `i` one position along a parabola, or a line if that would pass a neighbour.
    fn shift(&mut self, i: usize, direction: f64) {
        let heights = &mut self.heights;
        let positions = &mut self.positions;
        let left = positions[i] - positions[i - 1];
        let right = positions[i + 1] - positions[i];
        if if direction > 0.0 { right } else { left } <= 1.0 {
            return;
        }
        let down = (heights[i] - heights[i - 1]) / left;
        let up = (heights[i + 1] - heights[i]) / right;
        let curved = heights[i]
            + direction * ((left + direction) * up + (right - direction) * down) / (left + right);
        let straight = heights[i] + if direction > 0.0 { up } else { -down };
        heights[i] =
            if heights[i - 1] < curved && curved < heights[i + 1] { curved } else { straight };
        positions[i] += direction;
    }

    /// The reciprocal of the density at marker `i`.
    fn sparsity(&self, i: usize) -> f64 {
        let share = (self.positions[i + 1] - self.positions[i - 1]) / self.seen as f64;
        (self.heights[i + 1] - self.heights[i - 1]) / share
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn five_markers_follow_the_worked_example_of_jain_and_chlamtac() {
        let mut markers = super::Markers::new([0.0, 0.25, 0.5, 0.75, 1.0]);
        let values = [
            0.02, 0.15, 0.74, 3.39, 0.83, 22.37, 10.15, 15.43, 38.62, 15.92, 34.60, 10.28, 1.47,
            0.40, 0.05, 11.39, 0.27, 0.42, 0.09, 11.37,
        ];
        values.into_iter().for_each(|x| markers.observe(x));
        assert!((markers.heights[2] - 4.440634353260337).abs() < 1e-12);
    }
}
