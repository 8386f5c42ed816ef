//! Which instruction set the kernels use.

use std::sync::OnceLock;

/// A level of vector instructions. Results do not depend on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum InstructionSet {
    /// The portable code, with only the instructions that every CPU of the target has.
    Scalar,
    /// The portable code as vectorised for 64-bit Arm, where NEON is always present.
    Neon,
    /// x86-64 with AVX2.
    Avx2,
    /// x86-64 with AVX-512 F, DQ, BW and VL.
    Avx512,
}

#[cfg(test)]
thread_local! {
    static FORCED: std::cell::Cell<Option<InstructionSet>> = const { std::cell::Cell::new(None) };
}

impl InstructionSet {
    /// The name that `HARNESS_SIMD` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Scalar => "scalar",
            Self::Neon => "neon",
            Self::Avx2 => "avx2",
            Self::Avx512 => "avx512",
        }
    }

    /// The levels that this machine has, slowest first.
    pub fn available() -> Vec<Self> {
        let mut levels = vec![Self::Scalar];
        if cfg!(target_arch = "aarch64") {
            levels.push(Self::Neon);
        }
        #[cfg(target_arch = "x86_64")]
        {
            use std::is_x86_feature_detected as has;
            if has!("avx2") && has!("popcnt") && has!("bmi1") && has!("bmi2") && has!("lzcnt") {
                levels.push(Self::Avx2);
                if has!("avx512f") && has!("avx512dq") && has!("avx512bw") && has!("avx512vl") {
                    levels.push(Self::Avx512);
                }
            }
        }
        levels
    }

    /// The level that `HARNESS_SIMD` names, or the fastest if it is unset. The error says which
    /// names this machine accepts.
    pub fn requested() -> Result<Self, String> {
        let levels = Self::available();
        let wanted = std::env::var("HARNESS_SIMD").unwrap_or_default();
        let found = levels.iter().rev().find(|level| wanted.is_empty() || level.name() == wanted);
        found.copied().ok_or_else(|| {
            let names: Vec<_> = levels.iter().map(|level| level.name()).collect();
            format!("HARNESS_SIMD is `{wanted}`, but this machine has only {}", names.join(", "))
        })
    }

    /// The level in use. It is always one of [`available`](Self::available).
    #[inline]
    pub fn current() -> Self {
        static CHOSEN: OnceLock<InstructionSet> = OnceLock::new();
        #[cfg(test)]
        if let Some(level) = FORCED.get() {
            return level;
        }
        *CHOSEN.get_or_init(|| Self::requested().unwrap_or(Self::Scalar))
    }

    /// The results of `work` at each available level.
    #[cfg(test)]
    pub(crate) fn on_each<T>(mut work: impl FnMut() -> T) -> Vec<T> {
        let at = |level| {
            FORCED.set(Some(level));
            let result = work();
            FORCED.set(None);
            result
        };
        Self::available().into_iter().map(at).collect()
    }
}

/// Runs `work` compiled for the current instruction set. The closure, and all that it calls in
/// its loops, must be `#[inline(always)]`.
#[inline(always)]
pub(crate) fn vectorized<T>(work: impl FnOnce() -> T) -> T {
    match InstructionSet::current() {
        // SAFETY: `current` returns only levels that the CPU has.
        #[cfg(target_arch = "x86_64")]
        InstructionSet::Avx512 => unsafe { super::x86::with_avx512(work) },
        // SAFETY: as above.
        #[cfg(target_arch = "x86_64")]
        InstructionSet::Avx2 => unsafe { super::x86::with_avx2(work) },
        _ => work(),
    }
}
