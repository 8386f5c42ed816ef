//! The run that grows until it is long enough, and then until it is precise enough.

use super::constants::Constants;
use super::look;
use super::spread::Look;
use crate::base::parameters::{GROWTH, MAX_COUNT};
use crate::base::{Goal, Interval, Parameters, Stop, Target};
use crate::procedure::Procedure;
use crate::series::{Data, RunningIntegral, Series};

/// A series that is constant for this many first lengths is taken to stay so.
const PATIENCE: usize = 64;

pub(super) struct Sequential {
    constants: Constants,
    first_length: usize,
    first_for_mean: usize,
    first_beyond: f64,
    least_growth: f64,
    most_growth: f64,
    jump: f64,
    precision_power: f64,
    least_step: f64,
    most_step: f64,
}

impl Sequential {
    pub fn read(parameters: &mut Parameters) -> Self {
        let constants = Constants::read(parameters, 0.7);
        let first_length = parameters.count(
            "first_length",
            16_384,
            1024..=MAX_COUNT,
            "For a quantile: the fewest values at the first look",
        );
        let first_for_mean = parameters.count(
            "first_for_mean",
            32_768,
            1024..=MAX_COUNT,
            "For other targets: values at the first look",
        );
        let mut number =
            |name, default: f64, range, help| parameters.number(name, default, range, help);
        Self {
            constants,
            first_length,
            first_for_mean,
            first_beyond: number(
                "first_beyond",
                200.0,
                20.0..=1e9,
                "For a quantile: the fewest values expected beyond it at the first look",
            ),
            least_growth: number("least_growth", 1.3, GROWTH, "The least growth of a short run"),
            most_growth: number("most_growth", 2.0, GROWTH, "The most growth of a short run"),
            jump: number(
                "jump",
                4.0,
                1.0..=100.0,
                "The growth, with no look, once the run seems long enough",
            ),
            precision_power: number(
                "precision_power",
                1.6,
                0.1..=4.0,
                "With a precision: the run grows by the longer arm's excess to this power",
            ),
            least_step: number("least_step", 1.03, GROWTH, "With a precision: the least growth"),
            most_step: number("most_step", 4.0, GROWTH, "With a precision: the most growth"),
        }
    }

    fn first_look(&self, one: &mut [Series], goal: &Goal) -> Result<Look, Stop> {
        let first = match goal.target {
            Target::Quantile(p) => {
                self.first_length.max((self.first_beyond / p.tail()).round().min(1e16) as usize)
            }
            _ => self.first_for_mean,
        };
        let mut length = first;
        loop {
            one[0].require(length)?;
            match look::at(one, 0..length, goal, &self.constants, None) {
                Err(Stop::Degenerate(_)) if length < PATIENCE * first => length *= 2,
                result => return result,
            }
        }
    }
}

impl Procedure for Sequential {
    fn run(&self, data: &mut Data, goal: &Goal) -> Result<Interval, Stop> {
        let one = data.sections(1)?;
        let mut look = self.first_look(one, goal)?;
        let mut sums =
            goal.target.p().map(|_| RunningIntegral::new(&mut one[0], false)).transpose()?;
        let mut grown = |one: &mut [Series], from: &Look, by: f64, constants: &Constants| {
            let length = (from.interval.sample_size as f64 * by).ceil() as usize;
            sums.as_mut().map(|sums| sums.extend(&mut one[0], length as f64)).transpose()?;
            // A value that is far out would take the digits of all later sums.
            let sums =
                sums.as_mut().filter(|sums| sums.range() < 1e9 * from.interval.half_length());
            look::at(one, 0..length, goal, constants, sums)
        };
        loop {
            while look.shortfall > 1.0 {
                let growth = look.shortfall.max(self.least_growth).min(self.most_growth);
                look = grown(one, &look, growth, &self.constants)?;
            }
            // A look passes most readily when the run has met too few bursts, so it is not used.
            look = grown(one, &look, self.jump, &self.constants)?;
            if look.shortfall <= 1.0 {
                break;
            }
        }
        // The shortfall decides nothing from here on, so its pass over the run is spared.
        let without_pilot = Constants { pilot_factor: 1.0, ..self.constants.clone() };
        // Inside an atom there is no error, even at zero.
        while look.interval.lower < look.interval.upper {
            let excess = one[0].check_precision(goal, &look.interval)?;
            if excess <= 1.0 {
                break;
            }
            let step = libm::pow(excess, self.precision_power);
            look =
                grown(one, &look, step.max(self.least_step).min(self.most_step), &without_pilot)?;
        }
        Ok(look.interval)
    }
}
