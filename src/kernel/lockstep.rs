//! Arithmetic that is written once, and runs on one number or on several vectors in lockstep.
//!
//! A polynomial is one long chain of dependent steps. A CPU looks only so far ahead, so with AVX2
//! it waits unless the steps of several chains alternate, and a compiler will not keep that order.

use std::ops::{Add, Mul};

/// `WIDTH` doubles, on each of which an operation gives the bits that it gives on an `f64`.
pub(super) trait Numbers: Copy + Add<Output = Self> + Mul<Output = Self> {
    const WIDTH: usize;

    fn splat(value: f64) -> Self;
    fn load(values: &[f64]) -> Self;
    fn store(self, out: &mut [f64]);

    /// Calls with `turn` from 0 to 3 take the square roots of `WIDTH` values between them. Roots
    /// are slow, and several in a row hold up the work behind them.
    fn some_roots(values: &mut [f64], turn: usize);
}

impl Numbers for f64 {
    const WIDTH: usize = 1;

    #[inline(always)]
    fn splat(value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn load(values: &[f64]) -> Self {
        values[0]
    }

    #[inline(always)]
    fn store(self, out: &mut [f64]) {
        out[0] = self;
    }

    #[inline(always)]
    fn some_roots(values: &mut [f64], turn: usize) {
        if turn == 0 {
            values[0] = values[0].sqrt();
        }
    }
}

/// A loop over slices whose length is a multiple of [`GROUP`].
pub(super) trait Pass {
    /// It must be `#[inline(always)]`.
    fn run<T: Numbers>(self);
}

/// The greatest `WIDTH`.
pub(super) const GROUP: usize = 16;

/// Runs `pass` on the numbers that suit the current instruction set.
#[inline(always)]
pub(super) fn in_lockstep(pass: impl Pass) {
    #[cfg(target_arch = "x86_64")]
    if super::InstructionSet::current() == super::InstructionSet::Avx2 {
        // SAFETY: `current` returns only levels that the CPU has.
        return unsafe { avx2::run(pass) };
    }
    super::vectorized(
        #[inline(always)]
        || pass.run::<f64>(),
    );
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use super::{Add, GROUP, Mul, Numbers, Pass};
    use std::arch::x86_64::*;

    #[target_feature(enable = "avx2")]
    pub fn run(pass: impl Pass) {
        pass.run::<Vectors>();
    }

    /// Only `run` can name this type, so its methods may take AVX2 for granted.
    #[derive(Clone, Copy)]
    struct Vectors([__m256d; GROUP / 4]);

    /// An empty instruction, which the compiler may not move past another.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn in_turn(mut vector: __m256d) -> __m256d {
        // SAFETY: it does nothing.
        unsafe {
            std::arch::asm!("/* {} */", inout(ymm_reg) vector, options(nomem, nostack, preserves_flags));
        }
        vector
    }

    macro_rules! operator {
        ($name:ident, $method:ident, $intrinsic:ident) => {
            impl $name for Vectors {
                type Output = Self;

                #[inline(always)]
                fn $method(mut self, other: Self) -> Self {
                    for (a, b) in self.0.iter_mut().zip(other.0) {
                        // SAFETY: see the type.
                        *a = unsafe { in_turn($intrinsic(*a, b)) };
                    }
                    self
                }
            }
        };
    }

    operator!(Add, add, _mm256_add_pd);
    operator!(Mul, mul, _mm256_mul_pd);

    impl Numbers for Vectors {
        const WIDTH: usize = GROUP;

        #[inline(always)]
        fn splat(value: f64) -> Self {
            Self::load(&[value; GROUP])
        }

        #[inline(always)]
        fn load(values: &[f64]) -> Self {
            // SAFETY: both types are plain bits of the same size.
            unsafe { std::mem::transmute::<[f64; GROUP], Self>(*values.first_chunk().unwrap()) }
        }

        #[inline(always)]
        fn store(self, out: &mut [f64]) {
            // SAFETY: as above.
            *out.first_chunk_mut().unwrap() =
                unsafe { std::mem::transmute::<Self, [f64; GROUP]>(self) };
        }

        #[inline(always)]
        fn some_roots(values: &mut [f64], turn: usize) {
            let values = values[4 * turn..][..4].as_mut_ptr();
            // SAFETY: see the type. There are four values.
            unsafe { _mm256_storeu_pd(values, _mm256_sqrt_pd(in_turn(_mm256_loadu_pd(values)))) };
        }
    }
}
