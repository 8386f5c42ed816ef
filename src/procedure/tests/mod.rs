mod every_kind;
mod guard;
mod oracles;
mod targets;
mod twins;

use crate::base::{Goal, Interval, Stop, Value};
use crate::registry::Registry;
use crate::series::Data;

fn run_on(
    kind: &str,
    settings: &[(&str, Value)],
    values: &[f64],
    goal: Goal,
) -> Result<Interval, Stop> {
    Registry::builtin()
        .procedure(kind, settings)?
        .run(&mut Data::from_values(values.to_vec())?, &goal)
}
