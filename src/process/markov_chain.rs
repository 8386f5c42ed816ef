//! The rewards of a finite Markov chain, with optional normal noise.

use super::law::{Mixture, Normal, objection_to_atom};
use super::reading::{numbers, require_sum_of_one};
use super::stepped::{Draws, running_totals};
use super::{Generator, Process, ProcessKind};
use crate::base::parameters::REAL;
use crate::base::{Parameters, Stop, Target, Value};
use crate::random::Stream;
use std::sync::Arc;

pub(crate) const KIND: ProcessKind = ProcessKind::new(
    "markov_chain",
    "The reward of a Markov chain's state, plus noise",
    |parameters| Box::new(Chain::new(parameters)),
);

struct Chain {
    /// Each row of the transition matrix, as running totals.
    moves: Arc<[Vec<f64>]>,
    /// A part for each state.
    law: Arc<Mixture>,
    initial: Option<usize>,
}

impl Chain {
    fn new(parameters: &mut Parameters) -> Self {
        let read = |chain: &Value| {
            let [rows, rewards] = chain.fields(["transitions", "rewards"])?;
            let rewards = numbers(rewards, REAL).filter(|all| (2..=500).contains(&all.len()))?;
            let row = |row| numbers(row, 0.0..=1.0).filter(|row| row.len() == rewards.len());
            let rows: Vec<_> = rows.as_list()?.iter().map(row).collect::<Option<_>>()?;
            (rows.len() == rewards.len()).then_some((rows, rewards))
        };
        let expects = "{ transitions = [[0.9, 0.1], [0.2, 0.8]], rewards = [5, 10] }, with a row \
                       of chances and a reward for each of 2 to 500 states";
        let help = "The transition matrix, and what each state reports";
        let (rows, rewards) =
            parameters.custom("chain", None, expects, help, read).unwrap_or_default();
        let sd = parameters.number("noise_sd", 0.0, 0.0..=1e100, "Of normal noise on each reward");
        let initial = parameters.count_or("initial", "stationary", 1..=500, "The first state");
        for (at, row) in rows.iter().enumerate() {
            let what = format!("the chances in row {} of `transitions`", at + 1);
            require_sum_of_one(parameters, "chain", &what, row.iter().sum());
        }
        if initial.is_some_and(|state| state > rows.len()) {
            let reason = format!("the chain has states 1 to {}; start in one of them", rows.len());
            parameters.refuse("initial", reason);
        }
        let weights = stationary_law(rows.clone()).unwrap_or_else(|[from, to]| {
            let reason = format!(
                "the chain is reducible: state {} never leads to state {}, so the start may decide \
                 the long run; give it a way there, or remove the states that are left for good",
                from + 1,
                to + 1
            );
            parameters.refuse("chain", reason);
            Vec::new()
        });
        let parts =
            weights.into_iter().zip(rewards).map(|(weight, mean)| Normal { weight, mean, sd });
        Self {
            moves: rows.into_iter().map(running_totals).collect(),
            law: Arc::new(Mixture(parts.collect())),
            initial: initial.map(|state| state - 1),
        }
    }
}

/// By the elimination of Grassmann, Taksar and Heyman (1985), which never subtracts. The error is
/// two states of which the first does not lead to the second.
fn stationary_law(mut rows: Vec<Vec<f64>>) -> Result<Vec<f64>, [usize; 2]> {
    for last in (1..rows.len()).rev() {
        let (earlier, rest) = rows.split_at_mut(last);
        let onward = &rest[0][..last];
        let leaving: f64 = onward.iter().sum();
        if leaving == 0.0 {
            return Err([last, 0]);
        }
        for row in earlier {
            row[last] /= leaving;
            let through = row[last];
            row.iter_mut().zip(onward).for_each(|(chance, on)| *chance += through * on);
        }
    }
    let mut weights = vec![1.0];
    for state in 1..rows.len() {
        weights.push(weights.iter().zip(&rows).map(|(weight, row)| weight * row[state]).sum());
        if weights[state] == 0.0 {
            return Err([0, state]);
        }
        let total: f64 = weights.iter().sum();
        weights.iter_mut().for_each(|weight| *weight /= total);
    }
    Ok(weights)
}

impl Process for Chain {
    fn start(&self, stream: Stream) -> Result<Box<dyn Generator>, Stop> {
        let (moves, law) = (self.moves.clone(), self.law.clone());
        let mut draws = Draws::new(stream);
        let stationary = running_totals(law.0.iter().map(|part| part.weight));
        let mut state = self.initial.unwrap_or_else(|| draws.pick(&stationary));
        draws.drive(move |draws| {
            let Normal { mean, sd, .. } = law.0[state];
            state = draws.pick(&moves[state]);
            if sd > 0.0 { mean + sd * draws.normal() } else { mean }
        })
    }

    fn mean(&self) -> Option<f64> {
        Some(self.law.mean())
    }

    fn quantile(&self, p: f64) -> Option<f64> {
        Some(self.law.quantile(p))
    }

    fn cdf(&self, x: f64) -> Option<f64> {
        Some(self.law.cdf(x))
    }

    fn objection(&self, target: Target) -> Option<String> {
        objection_to_atom(self, target)
    }
}
