//! Paired tests of one measure, before and after a change.

use crate::base::Interval;
use crate::evaluate::Measured;
use crate::evaluate::significance::binomial_tail;
use crate::stats::{mean, t_cdf};
use crate::study::Record;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Aspect {
    Coverage,
    SampleSize,
    HalfLength,
    Failures,
}

impl Aspect {
    pub fn name(self) -> &'static str {
        ["coverage", "sample size", "half-length", "failures"][self as usize]
    }
}

/// How one measure moved. Harm is positive when the change is for the worse.
#[derive(Clone, Debug)]
pub(crate) struct Shift {
    pub aspect: Aspect,
    pub before: f64,
    pub after: f64,
    pub pairs: usize,
    /// The paired difference, signed as harm: in shares of replications, or relative to `before`.
    pub difference: f64,
    pub se: f64,
    /// How much of a difference does no harm: coverage above the nominal level.
    pub slack: f64,
    pub p_worse: f64,
    pub p_better: f64,
}

impl Shift {
    /// McNemar's exact test, on whether each pair went wrong before and after.
    fn of_events(aspect: Aspect, pairs: &[(bool, bool)]) -> Option<Self> {
        let count = |pattern| pairs.iter().filter(|&&pair| pair == pattern).count();
        let broken = count((false, true));
        let mended = count((true, false));
        let always = count((true, true));
        let total = pairs.len() as f64;
        (!pairs.is_empty()).then(|| Self {
            aspect,
            before: (mended + always) as f64 / total,
            after: (broken + always) as f64 / total,
            pairs: pairs.len(),
            difference: (broken as f64 - mended as f64) / total,
            // One more discordant pair than was seen, so that seeing none proves little.
            se: ((broken + mended + 1) as f64).sqrt() / total,
            slack: 0.0,
            p_worse: binomial_tail(mended, broken + mended, 0.5),
            p_better: binomial_tail(broken, broken + mended, 0.5),
        })
    }

    /// The paired t test.
    fn of_sizes(
        aspect: Aspect,
        pairs: &[(&Interval, &Interval)],
        get: fn(&Interval) -> f64,
    ) -> Option<Self> {
        let (old, new): (Vec<f64>, Vec<f64>) =
            pairs.iter().map(|(old, new)| (get(old), get(new))).unzip();
        let before = Measured::mean_of(old.get(..1).and(Some(&old))?)?.value;
        let after = mean(&new);
        let scale = if before > 0.0 { before } else { after.max(f64::MIN_POSITIVE) };
        let change = Measured::mean_of(
            &old.iter().zip(&new).map(|(old, new)| (new - old) / scale).collect::<Vec<_>>(),
        )?;
        let se = change.se.unwrap_or(1.0);
        let t = (change.value / se.max(1e-12)).clamp(-1e6, 1e6);
        let tail = |t| if pairs.len() > 1 { t_cdf(t, pairs.len() as f64 - 1.0) } else { 1.0 };
        Some(Self {
            aspect,
            before,
            after,
            pairs: pairs.len(),
            difference: change.value,
            se,
            slack: 0.0,
            p_worse: tail(-t),
            p_better: tail(t),
        })
    }

    pub fn all(pairs: &[(&Record, &Record)], truth: Option<f64>, nominal: f64) -> Vec<Self> {
        let intervals: Vec<_> =
            pairs.iter().filter_map(|(old, new)| old.interval().zip(new.interval())).collect();
        let coverage = truth.and_then(|truth| {
            let misses: Vec<_> = intervals
                .iter()
                .map(|(old, new)| (!old.covers(truth), !new.covers(truth)))
                .collect();
            let missed = Self::of_events(Aspect::Coverage, &misses)?;
            Some(Self {
                before: 1.0 - missed.before,
                after: 1.0 - missed.after,
                slack: 1.0 - missed.before - nominal,
                ..missed
            })
        });
        let failures: Vec<_> = pairs
            .iter()
            .map(|(old, new)| (old.interval().is_none(), new.interval().is_none()))
            .collect();
        let shifts = [
            coverage,
            Self::of_sizes(Aspect::SampleSize, &intervals, |e| e.sample_size as f64),
            Self::of_sizes(Aspect::HalfLength, &intervals, Interval::half_length),
            Self::of_events(Aspect::Failures, &failures),
        ];
        shifts.into_iter().flatten().collect()
    }

    /// The harm done. For coverage, how much further it is below the nominal level.
    pub fn harm(&self) -> f64 {
        match self.aspect {
            Aspect::Coverage => (self.difference - self.slack).max(0.0) - (-self.slack).max(0.0),
            _ => self.difference,
        }
    }
}
