//! The autoregression of order one with noise s(E − 1), where E is a unit exponential.
//!
//! In the steady state X = mean + s Σ φᵏ (Eₖ − 1).

use super::autoregression::Noise;
use super::stepped::Draws;
use super::{Generator, Process};
use crate::base::{Parameters, Stop, Target};
use crate::random::Stream;
use crate::stats::invert_increasing;
use libm::{atan, exp, log, log1p, sin};
use std::f64::consts::PI;
use std::sync::OnceLock;

/// The exact law and a stationary start take time in proportion to 1/(1 − |φ|).
const MOST_PHI: f64 = 0.9999;
/// No mass that counts lies this many standard deviations from the mean.
const REACH: f64 = 45.0;

pub(super) struct SkewedAr1 {
    phi: f64,
    noise: Noise,
    /// The characteristic function on a grid: its argument, modulus and phase.
    spectrum: OnceLock<Vec<[f64; 3]>>,
}

impl SkewedAr1 {
    pub fn new(parameters: &mut Parameters, phi: f64, noise: Noise) -> Self {
        if phi.abs() > MOST_PHI {
            let reason = format!("with exponential noise, keep `phi` within ±{MOST_PHI}");
            parameters.refuse("phi", reason);
        }
        Self { phi, noise, spectrum: OnceLock::new() }
    }

    /// The powers of φ, from 1 down to e⁻³⁷.
    fn powers(&self) -> impl Iterator<Item = f64> + Clone {
        let count = (-37.0 / log(self.phi.abs())).ceil().max(1.0) as usize;
        std::iter::successors(Some(1.0), |power| Some(power * self.phi)).take(count)
    }

    fn reach(&self) -> f64 {
        REACH / (1.0 - self.phi * self.phi).sqrt()
    }

    /// P(Σ φᵏ (Eₖ − 1) ≤ x). Each method loses accuracy where the other has it.
    fn standard_cdf(&self, x: f64) -> f64 {
        let x = x.clamp(-self.reach(), self.reach());
        let value = if self.phi.abs() <= 0.8 { self.by_fractions(x) } else { self.by_spectrum(x) };
        value.clamp(0.0, 1.0)
    }

    /// A sum of exponentials with distinct scales b has tails Σ exp(−y/bₖ) Π bₖ/(bₖ − bⱼ), over the
    /// scales on the side of y.
    fn by_fractions(&self, x: f64) -> f64 {
        let y = x + 1.0 / (1.0 - self.phi);
        let term = |own: f64| {
            let others = self.powers().filter(|&other| other != own);
            exp(-y / own) * others.map(|other| own / (own - other)).product::<f64>()
        };
        let tail: f64 = self.powers().filter(|&own| (own > 0.0) == (y >= 0.0)).map(term).sum();
        if y >= 0.0 { 1.0 - tail } else { tail }
    }

    /// The inversion integral of Gil-Pelaez (1951), by the midpoint rule.
    fn by_spectrum(&self, x: f64) -> f64 {
        let step = PI / self.reach();
        let spectrum = self.spectrum.get_or_init(|| {
            let at = |t: f64| {
                let scaled = self.powers().map(move |power| t * power);
                let modulus = exp(-0.5 * scaled.clone().map(|a| log1p(a * a)).sum::<f64>());
                [t, modulus, scaled.map(|a| atan(a) - a).sum()]
            };
            let grid = (0..).map(|k| (f64::from(k) + 0.5) * step);
            grid.map(at).take_while(|[_, modulus, _]| *modulus > 1e-15).collect()
        });
        let terms = spectrum.iter().map(|[t, modulus, phase]| modulus * sin(phase - t * x) / t);
        0.5 - terms.sum::<f64>() * step / PI
    }
}

impl Process for SkewedAr1 {
    fn start(&self, stream: Stream) -> Result<Box<dyn Generator>, Stop> {
        let phi = self.phi;
        let Noise { mean, sd, initial } = self.noise;
        let mut draws = Draws::new(stream);
        let mut deviation = match initial {
            Some(initial) => initial - mean,
            None => self.powers().map(|power| power * sd * (draws.exponential() - 1.0)).sum(),
        };
        draws.drive(move |draws| {
            deviation = phi * deviation + sd * (draws.exponential() - 1.0);
            mean + deviation
        })
    }

    fn mean(&self) -> Option<f64> {
        Some(self.noise.mean)
    }

    fn variance_parameter(&self, target: Target) -> Option<f64> {
        let root = self.noise.sd / (1.0 - self.phi);
        (target == Target::Mean).then_some(root * root)
    }

    fn quantile(&self, p: f64) -> Option<f64> {
        let standard = invert_increasing(|x| self.standard_cdf(x), p, -self.reach(), self.reach());
        Some(self.noise.mean + self.noise.sd * standard)
    }

    fn cdf(&self, x: f64) -> Option<f64> {
        Some(self.standard_cdf((x - self.noise.mean) / self.noise.sd))
    }
}
