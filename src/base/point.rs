//! The point at which a chance or a density is wanted.

use super::stop::Invalid;
use super::text::shortest;
use std::fmt;

/// A finite value on the scale of the data.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Point(u64);

impl Point {
    /// Checks that `value` is finite.
    pub fn new(value: f64) -> Result<Self, Invalid> {
        if !value.is_finite() {
            return Err(Invalid(format!("a threshold or point must be finite, not {value}")));
        }
        // Adding zero turns −0 into 0, so that equal values have equal bits.
        Ok(Self((value + 0.0).to_bits()))
    }

    /// The point as a number.
    pub fn value(self) -> f64 {
        f64::from_bits(self.0)
    }
}

impl fmt::Display for Point {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&shortest(self.value()))
    }
}

impl fmt::Debug for Point {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// How a density is estimated. The default is a normal kernel with a bandwidth from the data.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct DensityEstimator {
    bandwidth: Option<Point>,
    looks_ahead: bool,
}

impl DensityEstimator {
    /// The mean density of the next value (Henderson and Glynn 2001). The process must know it.
    pub const LOOK_AHEAD: Self = Self { bandwidth: None, looks_ahead: true };

    /// A normal kernel whose standard deviation is `bandwidth`.
    pub fn kernel(bandwidth: f64) -> Result<Self, Invalid> {
        if !(1e-300..=1e300).contains(&bandwidth) {
            return Err(Invalid(format!("a bandwidth must be a positive number, not {bandwidth}")));
        }
        Ok(Self { bandwidth: Some(Point::new(bandwidth)?), looks_ahead: false })
    }

    /// `kernel` or `look_ahead`, as in specs.
    pub fn name(self) -> &'static str {
        if self.looks_ahead { "look_ahead" } else { "kernel" }
    }

    /// The kernel's bandwidth, if it was given.
    pub fn bandwidth(self) -> Option<f64> {
        self.bandwidth.map(Point::value)
    }
}
