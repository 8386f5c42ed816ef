//! WASSP (Lada and Wilson, 2006): a wavelet estimate of the batch means' spectrum at zero.
//!
//! 1. Take 256 batches of 16 values. Widen the spacers between them, up to nine batches, until the
//!    means pass von Neumann's test. If none does, multiply m by √2 and start again.
//! 2. Multiply m by √2 until the spaced means pass as normal. One spacer is the warm-up.
//! 3. Take k adjacent batch means, and smooth their periodogram over 2a + 1 points.
//! 4. Take logarithms, less their bias.
//! 5. Transform them to wavelets.
//! 6. Shrink the details and transform back. With ζ the value at zero, the interval is
//!    X̄ ± t(2a) √(exp(ζ)/k).
//! 7. For a precision, add batches in powers of two up to 4,096, lengthen them for the rest, and go
//!    back to step 3.
//!
//! It is a reconstruction. Only the outline is confirmed.

use super::Standardized;
use super::log_spectrum::log_spectrum_at_zero;
use crate::base::parameters::{LEVEL, MAX_COUNT};
use crate::base::{Batches, Goal, Interval, Parameters, Stop};
use crate::procedure::shared::{FallingLevel, Test, lengthened, refuse_equal};
use crate::procedure::{Procedure, ProcedureKind, Sampling, Targets};
use crate::series::{Data, Series};
use crate::stats::mean;

pub(crate) const KIND: ProcedureKind = ProcedureKind::new(
    "wassp",
    "Spaces batches to find the warm-up, then smooths their log-spectrum with wavelets",
    Targets::Mean,
    Sampling::Sequential,
    |parameters| Box::new(Wassp::read(parameters)),
)
.reconstructing(
    "Lada and Wilson (2006)",
    "The bias of the log-spectrum near its ends; the constants and thresholds are recalled, not \
     confirmed",
);

const WIDEST_SPACER: usize = 9;

struct Wassp {
    batches: usize,
    initial_batch_size: usize,
    max_batches: usize,
    /// a, the points on each side in the moving average.
    reach: usize,
    randomness_level: f64,
    normality_level: FallingLevel,
}

fn spaced(means: &[f64], spacing: usize) -> Vec<f64> {
    means.iter().skip(spacing).step_by(spacing + 1).copied().collect()
}

impl Wassp {
    fn read(parameters: &mut Parameters) -> Self {
        let batches =
            parameters.count("batches", 256, 128..=4096, "k at the start, a power of two");
        let initial_batch_size =
            parameters.count("initial_batch_size", 16, 1..=MAX_COUNT, "m at the start");
        let max_batches = parameters.count(
            "max_batches",
            4096,
            128..=65_536,
            "The most batches for a precision, a power of two",
        );
        for (name, count) in [("batches", batches), ("max_batches", max_batches)] {
            if !count.is_power_of_two() {
                let near = count.next_power_of_two();
                let reason = format!("the wavelets need `{name}` to be a power of two, as {near}");
                parameters.refuse(name, reason);
            }
        }
        let smoothing = parameters.count(
            "smoothing",
            7,
            3..=31,
            "2a + 1, the odd number of periodogram points in the moving average",
        );
        if smoothing.is_multiple_of(2) {
            parameters
                .refuse("smoothing", "`smoothing` must be odd, so that it has a middle point");
        }
        Self {
            batches,
            initial_batch_size,
            max_batches,
            reach: smoothing / 2,
            randomness_level: parameters.number(
                "randomness_level",
                0.2,
                LEVEL,
                "The level of the randomness test; `level` is for the normality test",
            ),
            normality_level: FallingLevel { first: 0.05, decay: 0.184206, power: 2.0 }
                .read(parameters),
        }
    }

    /// Step 1: the batches, and how many to skip before each one kept.
    fn space(&self, series: &mut Series) -> Result<(Batches, usize), Stop> {
        let mut batches = Batches { start: 0, size: self.initial_batch_size, count: self.batches };
        loop {
            let means = series.batch_means(batches)?;
            for spacing in 0..=WIDEST_SPACER {
                let kept = spaced(&means, spacing);
                let tested = Batches { count: kept.len(), ..batches };
                let level = self.randomness_level;
                if !Test::Randomness.rejects(&kept, level, series, "1 randomness", tested) {
                    return Ok((batches, spacing));
                }
            }
            batches = lengthened(batches);
        }
    }

    /// Steps 1 and 2: adjacent batches after the warm-up.
    fn first_batches(&self, series: &mut Series) -> Result<Batches, Stop> {
        let (mut batches, spacing) = self.space(series)?;
        let mut earlier_tests = 0;
        loop {
            let kept = spaced(&series.batch_means(batches)?, spacing);
            let tested = Batches { count: kept.len(), ..batches };
            let level = self.normality_level.after(earlier_tests);
            if !Test::Normality.rejects(&kept, level, series, "2 normality", tested) {
                return Ok(Batches { start: spacing * batches.size, ..batches });
            }
            batches = lengthened(batches);
            earlier_tests += 1;
        }
    }

    /// Steps 3 to 6.
    fn interval(&self, means: Vec<f64>, goal: &Goal) -> Result<Interval, Stop> {
        refuse_equal(&means, goal)?;
        let estimate = mean(&means);
        let means = Standardized::new(means);
        let spectrum = libm::exp(log_spectrum_at_zero(&means.values, self.reach));
        let degrees = 2.0 * self.reach as f64;
        Ok(Interval::student(estimate, means.standard_error(spectrum)?, degrees, goal.confidence))
    }

    /// Step 7, for an interval that is `ratio` times too long.
    fn extended(&self, batches: Batches, ratio: f64) -> Batches {
        let wanted = (batches.count as f64 * ratio * ratio).ceil();
        let count = self.max_batches.min(1 << (wanted as usize).ilog2());
        Batches { count, ..batches }.grown(wanted / count as f64)
    }
}

impl Procedure for Wassp {
    fn run(&self, data: &mut Data, goal: &Goal) -> Result<Interval, Stop> {
        let series = data.series();
        let mut batches = self.first_batches(series)?;
        loop {
            let interval = self.interval(series.batch_means(batches)?, goal)?.on_batches(batches);
            let ratio = series.check_precision(goal, &interval)?;
            if ratio <= 1.0 {
                return Ok(interval);
            }
            batches = self.extended(batches, ratio);
        }
    }
}
