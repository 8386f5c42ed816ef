//! Waits at one exponential server whose arrivals switch between two rates, started empty.
//!
//! Let θ be the phases' stationary law, l the rates, and R the rate matrix of the number present
//! (Neuts). Then P(W > x) = θR exp(−μ(I − R)x) l / θl.

use super::law::{Complex, cdf_from_transform, nonnegative_quantile, objection_to_atom};
use super::reading::numbers;
use super::stepped::Draws;
use super::{Generator, Process, ProcessKind};
use crate::base::parameters::POSITIVE;
use crate::base::text::significant;
use crate::base::{Parameters, Stop, Target, Value};
use crate::random::Stream;
use std::array::from_fn;

pub(crate) const KIND: ProcessKind =
    ProcessKind::new("mmpp_m1", "Wait at one server whose arrivals come in bursts", |parameters| {
        Box::new(Mmpp::new(parameters))
    });

type Matrix = [[f64; 2]; 2];

const IDENTITY: Matrix = [[1.0, 0.0], [0.0, 1.0]];

fn product(a: Matrix, b: Matrix) -> Matrix {
    from_fn(|i| from_fn(|j| a[i][0] * b[0][j] + a[i][1] * b[1][j]))
}

/// a + factor · b.
fn plus(a: Matrix, factor: f64, b: Matrix) -> Matrix {
    from_fn(|i| from_fn(|j| a[i][j] + factor * b[i][j]))
}

fn inverse([[a, b], [c, d]]: Matrix) -> Matrix {
    [[d, -b], [-c, a]].map(|row| row.map(|x| x / (a * d - b * c)))
}

/// All rates are in units of the service rate.
#[derive(Clone, Copy)]
struct Mmpp {
    rates: [f64; 2],
    leave_rates: [f64; 2],
    service_rate: f64,
}

impl Mmpp {
    fn new(parameters: &mut Parameters) -> Self {
        let read = |arrivals: &Value| {
            let [rates, leave_rates] = arrivals.fields(["rates", "leave_rates"])?;
            let rates: [f64; 2] = numbers(rates, 0.0..=1e100)?.try_into().ok()?;
            Some([rates, numbers(leave_rates, POSITIVE)?.try_into().ok()?])
        };
        let expects = "{ rates = [0.5, 2], leave_rates = [0.01, 0.04] }, with rates from 0 and \
                       leave rates above 0";
        let help = "In each of two phases, the rate of arrivals and the rate of leaving the phase";
        let given = parameters.custom("arrivals", None, expects, help, read);
        let service_rate =
            parameters.number("service_rate", None, POSITIVE, "Services per unit of time");
        let [rates, leave_rates] =
            given.unwrap_or_default().map(|pair| pair.map(|rate| rate / service_rate));
        let queue = Self { rates, leave_rates, service_rate };
        let load = queue.load();
        if load >= 1.0 {
            let reason = format!(
                "the load is {}, so the queue has no steady state; lower the `rates` or raise \
                 `service_rate` until it is below 1",
                significant(load, 3)
            );
            parameters.refuse("arrivals", reason);
        } else if load < 1e-6 || leave_rates.iter().any(|rate| !(1e-7..=1e4 * load).contains(rate))
        {
            let reason = "these rates are too far apart to simulate; keep the load above 1e-6, and \
                          each leave rate from 1e-7 of `service_rate` to 10,000 times the mean \
                          rate of arrivals";
            parameters.refuse("arrivals", reason);
        }
        queue
    }

    fn shares(&self) -> [f64; 2] {
        let [first, second] = self.leave_rates;
        [second, first].map(|rate| rate / (first + second))
    }

    fn load(&self) -> f64 {
        self.shares()[0] * self.rates[0] + self.shares()[1] * self.rates[1]
    }

    /// R, by the logarithmic reduction of Latouche and Ramaswami (1993).
    fn rate_matrix(&self) -> Matrix {
        let arrive = [[self.rates[0], 0.0], [0.0, self.rates[1]]];
        let [first, second] = self.leave_rates;
        let stay = plus(plus([[first, -first], [-second, second]], 1.0, arrive), 1.0, IDENTITY);
        let mut down = inverse(stay);
        let mut up = product(down, arrive);
        let mut passage = down;
        let mut climb = up;
        for _ in 0..64 {
            let back = plus(product(up, down), 1.0, product(down, up));
            let returns = inverse(plus(IDENTITY, -1.0, back));
            [up, down] = [up, down].map(|step| product(returns, product(step, step)));
            passage = plus(passage, 1.0, product(climb, down));
            climb = product(climb, up);
            if climb.as_flattened().iter().all(|chance| *chance < 1e-18) {
                break;
            }
        }
        product(arrive, inverse(plus(stay, -1.0, product(arrive, passage))))
    }

    /// P(W > 0), and the transform of P(W > x), which is θR ((1 + s)I − R)⁻¹ l / θl.
    fn law(&self) -> (f64, impl Fn(Complex) -> Complex) {
        let matrix @ [[a, b], [c, d]] = self.rate_matrix();
        let [left, _] = product([self.shares(), [0.0; 2]], matrix);
        let right = self.rates.map(|rate| rate / self.load());
        let tail = move |s: Complex| {
            let [a, d] = [a, d].map(|diagonal| s + 1.0 - diagonal);
            (left[0] * (d * right[0] + b * right[1]) + left[1] * (c * right[0] + a * right[1]))
                / (a * d - b * c)
        };
        (left[0] * right[0] + left[1] * right[1], tail)
    }
}

impl Process for Mmpp {
    fn start(&self, stream: Stream) -> Result<Box<dyn Generator>, Stop> {
        let Self { rates, leave_rates, service_rate } = *self;
        let mut phase = 0;
        let mut wait = 0.0;
        Draws::new(stream).drive(move |draws| {
            let value = wait / service_rate;
            wait += draws.exponential();
            loop {
                let rate = rates[phase] + leave_rates[phase];
                wait -= draws.exponential() / rate;
                if draws.uniform() * rate < rates[phase] {
                    break;
                }
                phase = 1 - phase;
            }
            wait = f64::max(wait, 0.0);
            value
        })
    }

    fn mean(&self) -> Option<f64> {
        Some(self.law().1(Complex::ZERO).re / self.service_rate)
    }

    fn quantile(&self, p: f64) -> Option<f64> {
        nonnegative_quantile(self, p, 1.0 / self.service_rate)
    }

    fn cdf(&self, x: f64) -> Option<f64> {
        let (waits, tail) = self.law();
        Some(cdf_from_transform(x * self.service_rate, waits, tail))
    }

    fn objection(&self, target: Target) -> Option<String> {
        objection_to_atom(self, target)
    }
}
