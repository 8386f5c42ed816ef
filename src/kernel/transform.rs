//! Logarithms and the Box-Muller transform over slices, whose lengths are multiples of 16.
//!
//! A long chain of dependent steps fills a CPU's queue before the next value's chain can overlap
//! it, so each function is cut into passes. Closures are moved into them, so that the compiler
//! keeps what they hold in registers.

use super::lockstep::{GROUP, Numbers, Pass, in_lockstep};
use super::math::{ln_parts, taylor, twice_atanh};
use super::vectorized;
use std::f64::consts::PI;
use std::mem::MaybeUninit;

/// How many values go through all passes before the next ones start.
const PIECE: usize = 512;

/// What one pass hands to the next.
#[repr(align(64))]
struct Handover([[MaybeUninit<f64>; PIECE]; 2]);

impl Handover {
    #[inline(always)]
    fn new() -> Self {
        Self([[MaybeUninit::uninit(); PIECE]; 2])
    }

    /// Stores the two numbers that `pass` makes of each input of a piece, and lends them.
    #[inline(always)]
    fn fill<I: Iterator>(
        &mut self,
        inputs: I,
        pass: impl Fn(I::Item) -> (f64, f64),
    ) -> (&mut [f64], &mut [f64]) {
        let [firsts, seconds] = &mut self.0;
        let places = inputs.zip(&mut *firsts).zip(&mut *seconds);
        let written = vectorized(
            #[inline(always)]
            move || {
                let mut written = 0;
                for ((input, first), second) in places {
                    let pair = pass(input);
                    *first = MaybeUninit::new(pair.0);
                    *second = MaybeUninit::new(pair.1);
                    written += 1;
                }
                written
            },
        );
        assert!(usize::is_multiple_of(written, GROUP));
        // SAFETY: the loop wrote these places.
        unsafe { (firsts[..written].assume_init_mut(), seconds[..written].assume_init_mut()) }
    }
}

/// With (y, factor) = `split`(x), replaces each x by factor × ln y.
#[inline(always)]
pub(crate) fn map_ln(values: &mut [f64], split: impl Fn(f64) -> (f64, f64) + Copy) {
    let mut handover = Handover::new();
    for piece in values.chunks_mut(PIECE) {
        let (factors, rests) = handover.fill(
            piece.iter_mut(),
            #[inline(always)]
            move |x| {
                let (y, factor) = split(*x);
                let rest;
                (*x, rest) = ln_parts(y);
                (factor, rest)
            },
        );
        in_lockstep(TimesLn { wholes: piece, rests, factors });
    }
}

/// Replaces the whole part of each logarithm by the logarithm times its factor.
struct TimesLn<'a> {
    wholes: &'a mut [f64],
    rests: &'a [f64],
    factors: &'a [f64],
}

impl Pass for TimesLn<'_> {
    #[inline(always)]
    fn run<T: Numbers>(self) {
        let others = self.rests.chunks_exact(T::WIDTH).zip(self.factors.chunks_exact(T::WIDTH));
        for (whole, (rest, factor)) in self.wholes.chunks_exact_mut(T::WIDTH).zip(others) {
            ((twice_atanh(T::load(rest)) + T::load(whole)) * T::load(factor)).store(whole);
        }
    }
}

/// Replaces each pair of draws by r times the sine and cosine of π(`uniform`(y) − ½), which is half
/// a turn. r² is −2 ln `uniform`(x), and r has the sign bit `sign`(y).
#[inline(always)]
pub(crate) fn box_muller(
    xs: &mut [f64],
    ys: &mut [f64],
    uniform: impl Fn(f64) -> f64 + Copy,
    sign: impl Fn(f64) -> u64 + Copy,
) {
    let mut handover = Handover::new();
    for (xs, ys) in xs.chunks_mut(PIECE).zip(ys.chunks_mut(PIECE)) {
        let (halves, rests) = handover.fill(
            xs.iter_mut().zip(&*ys),
            #[inline(always)]
            move |(x, y)| {
                let rest;
                (*x, rest) = ln_parts(uniform(*x));
                ((uniform(*y) - 0.5) * (0.5 * PI), rest)
            },
        );
        in_lockstep(TimesLn { wholes: xs, rests, factors: &[-2.0; PIECE] });
        let sines = halves;
        let cosines = rests;
        in_lockstep(HalfAngles { radii: xs, sines, cosines });
        let places = xs.iter_mut().zip(ys).zip(&*sines).zip(&*cosines);
        vectorized(
            #[inline(always)]
            move || {
                for (((x, y), sine), cosine) in places {
                    let radius = f64::from_bits(x.to_bits() ^ sign(*y));
                    *x = radius * (2.0 * sine * cosine);
                    *y = radius * ((cosine - sine) * (cosine + sine));
                }
            },
        );
    }
}

/// Fills all three, from the squares in `radii` and the angles in `sines`.
struct HalfAngles<'a> {
    radii: &'a mut [f64],
    sines: &'a mut [f64],
    cosines: &'a mut [f64],
}

impl Pass for HalfAngles<'_> {
    #[inline(always)]
    fn run<T: Numbers>(self) {
        const SINE: [f64; 8] = taylor(1, 2, -1.0);
        const COSINE: [f64; 8] = taylor(0, 2, -1.0);

        /// A step of Horner's rule in both series.
        #[inline(always)]
        fn step<T: Numbers>((sine, cosine): (T, T), square: T, term: usize) -> (T, T) {
            let sine = sine * square;
            let cosine = cosine * square;
            (sine + T::splat(SINE[term]), cosine + T::splat(COSINE[term]))
        }

        let pairs =
            self.sines.chunks_exact_mut(T::WIDTH).zip(self.cosines.chunks_exact_mut(T::WIDTH));
        for (radius, (sine, cosine)) in self.radii.chunks_exact_mut(T::WIDTH).zip(pairs) {
            let square = T::load(sine) * T::load(sine);
            let mut sums = (T::splat(SINE[7]), T::splat(COSINE[7]));
            T::some_roots(radius, 0);
            sums = step(step(sums, square, 6), square, 5);
            T::some_roots(radius, 1);
            sums = step(step(sums, square, 4), square, 3);
            T::some_roots(radius, 2);
            sums = step(step(sums, square, 2), square, 1);
            T::some_roots(radius, 3);
            sums = step(sums, square, 0);
            (T::load(sine) * sums.0).store(sine);
            sums.1.store(cosine);
        }
    }
}
