//! Lag-window estimates of the spectrum at frequency zero.
//!
//! With R̂ the autocovariances and w a window of L lags,
//!
//! ```text
//! σ² = R̂(0) + 2 Σ w(j/L) R̂(j),    degrees of freedom = n / Σ w²,
//! ```
//!
//! where the last sum is over both sides. The interval is X̄ ± t √(σ²/n).
//!
//! Source: Alexopoulos and Kelton (2017). Departure: a long sample is first averaged down.

use super::{Standardized, Uncertainty};
use crate::base::Batches;
use crate::procedure::shared::HISTORY;
use crate::procedure::shared::sample::{at_least, fixed};
use crate::procedure::{ProcedureKind, Sampling, Targets};
use crate::stats::autocovariances;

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
    |parameters| {
        use Window::*;
        let names = [("tukey_hanning", TukeyHanning), ("bartlett", Bartlett), ("parzen", Parzen)];
        let window = parameters.choice("window", &names, "The lag window");
        let fraction = parameters.number(
            "lag_fraction",
            0.05,
            1e-6..=0.5,
            "The window's width as a share of the sample",
        );
        let points = parameters.count(
            "max_points",
            4000,
            100..=10_000_000,
            "A longer sample is first averaged down to this",
        );
        fixed(parameters, move |series, range, goal| {
            at_least(&range, 20)?;
            let size = range.len().div_ceil(points);
            let batches = Batches { start: range.start, size, count: range.len() / size };
            let sample = Standardized::new(series.batch_means(batches)?);
            let n = batches.count as f64;
            let lags = (fraction * batches.count as f64).ceil();
            let mut variance = 0.0;
            let mut squares = 0.0;
            for (lag, covariance) in
                autocovariances(&sample.values, lags as usize).iter().enumerate()
            {
                let sides = if lag == 0 { 1.0 } else { 2.0 };
                let weight = window.at(lag as f64 / lags);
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
