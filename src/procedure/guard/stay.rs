//! The run of equal values with which a series ends.

#[derive(Clone, Copy, Default)]
pub(crate) struct Stay {
    pub value: f64,
    pub length: usize,
    longest_before: usize,
}

impl Stay {
    /// Takes the next values of the series.
    pub fn extend(&mut self, values: &[f64]) {
        for &x in values {
            if x != self.value {
                *self = Self {
                    value: x,
                    length: 0,
                    longest_before: self.longest_before.max(self.length),
                };
            }
            self.length += 1;
        }
    }

    /// Only a stay that may be unusual is worth a pass over all the values.
    pub fn of(values: &[f64]) -> Self {
        let value = values[values.len() - 1];
        let length = values.iter().rev().take_while(|x| **x == value).count();
        let mut stay = Self { value, length, longest_before: 0 };
        if length >= LEAST_UNUSUAL {
            stay = Self::default();
            stay.extend(values);
        }
        stay
    }

    fn is_unusual(self) -> bool {
        self.length >= LEAST_UNUSUAL && self.length > 10 * self.longest_before
    }

    /// Whether a series of `total` values has stopped for good.
    pub fn is_stall(self, total: usize) -> bool {
        self.is_unusual() && 4 * self.length >= total
    }

    /// Whether it may have.
    pub fn is_suspect(self, total: usize) -> bool {
        self.is_unusual() && 100 * self.length >= total
    }
}

const LEAST_UNUSUAL: usize = 30;
