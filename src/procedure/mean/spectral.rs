//! Lag-window estimates of the spectrum at frequency zero.

use super::{Standardized, Uncertainty};
use crate::procedure::shared::HISTORY;
use crate::procedure::shared::sample::{at_least, fixed};
use crate::stats::autocovariances;
use crate::{Batches, ProcedureKind, Sampling, Targets};

#[derive(Clone, Copy)]
enum Window {
    Bartlett,
    TukeyHanning,
    Parzen,
}

impl Window {
    fn at(self, u: f64) -> f64 {
        match self {
            Self::Bartlett => 1.0 - u,
            Self::TukeyHanning => 0.5 + 0.5 * libm::cos(std::f64::consts::PI * u),
            Self::Parzen if u <= 0.5 => 1.0 - 6.0 * u * u * (1.0 - u),
            Self::Parzen => 2.0 * (1.0 - u) * (1.0 - u) * (1.0 - u),
        }
    }
}

pub(crate) const KIND: ProcedureKind = ProcedureKind::new(
    "spectral",
    "A weighted sum of autocovariances",
    Targets::Mean,
    Sampling::Fixed,
    |p| {
        use Window::*;
        let names = [("tukey_hanning", TukeyHanning), ("bartlett", Bartlett), ("parzen", Parzen)];
        let window = p.choice("window", &names, "The lag window");
        let fraction = p.number(
            "lag_fraction",
            0.05,
            1e-6..=0.5,
            "The window's width as a share of the sample",
        );
        let points = p.count(
            "max_points",
            4000,
            100..=10_000_000,
            "A longer sample is first averaged down to this",
        );
        fixed(p, move |series, range, goal| {
            at_least(&range, 20)?;
            let size = range.len().div_ceil(points);
            let batches = Batches { start: range.start, size, count: range.len() / size };
            let sample = Standardized::new(series.batch_means(batches)?);
            let (n, lags) = (batches.count as f64, (fraction * batches.count as f64).ceil());
            let (mut variance, mut squares) = (0.0, 0.0);
            for (lag, covariance) in
                autocovariances(&sample.values, lags as usize).iter().enumerate()
            {
                let (sides, weight) =
                    (if lag == 0 { 1.0 } else { 2.0 }, window.at(lag as f64 / lags));
                // The paper divides a sum of products by their number.
                variance += sides * weight * covariance * n / (n - lag.max(1) as f64);
                squares += sides * weight * weight;
            }
            Uncertainty::batched(sample.standard_error(variance)?, n / squares, batches)
                .around_mean(series, range, goal)
        })
    },
)
.following(HISTORY, "The width; n / Σw² degrees of freedom; the averaging to `max_points`");
