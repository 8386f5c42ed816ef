//! The rates and service times that define an M/G/1 queue.

use super::single_server::Output;
use crate::base::Value;

/// With probability `weight`, a service takes `location` + `scale` × Gamma(`shape`).
#[derive(Clone, Copy)]
pub(super) struct Component {
    pub weight: f64,
    pub location: f64,
    pub shape: f64,
    pub scale: f64,
}

impl Component {
    pub fn read(value: &Value) -> Option<Self> {
        let fields = value.fields(["weight", "location", "shape", "scale"])?;
        let [weight, location, shape, scale] = fields.map(Value::as_number);
        let part = Self { weight: weight?, location: location?, shape: shape?, scale: scale? };
        let valid = part.weight > 0.0
            && (0.0..1e100).contains(&part.location)
            && (0.01..=1e4).contains(&part.shape)
            && (1e-100..1e100).contains(&part.scale);
        valid.then_some(part)
    }

    pub fn mean(&self) -> f64 {
        self.location + self.shape * self.scale
    }
}

pub(super) struct Queue {
    pub arrival_rate: f64,
    pub mixture: Vec<Component>,
    pub output: Output,
}

impl Queue {
    pub fn average(&self, of: impl Fn(&Component) -> f64) -> f64 {
        self.mixture.iter().map(|part| part.weight * of(part)).sum()
    }

    pub fn load(&self) -> f64 {
        self.arrival_rate * self.average(Component::mean)
    }

    /// The Pollaczek-Khinchine formula.
    pub fn mean(&self) -> f64 {
        let square = self.average(|c| c.mean() * c.mean() + c.shape * c.scale * c.scale);
        let wait = self.arrival_rate * square / (2.0 * (1.0 - self.load()));
        if self.output == Output::Wait { wait } else { self.average(Component::mean) + wait }
    }

    /// The chance that the output is zero.
    pub fn atom(&self) -> f64 {
        if self.output == Output::Wait { 1.0 - self.load() } else { 0.0 }
    }
}
