//! The M/M/1 table in ns per observation: the product, the plain implementation and the floor.
//!
//! Arguments: the replications of the product and of the plain implementation (default 16 and 2).
//! An observation is a value in the final sample of one cell. Times are summed over threads.

#[allow(dead_code)]
mod plain;

use rayon::prelude::*;
use std::process::Command;
use std::time::Instant;
use steady_harness::{Data, Goal, InstructionSet, Precision, Registry, Stream};

const PROCEDURES: [&str; 3] = ["sqsts", "sequest", "sequem"];

type Cell = (&'static str, f64, Option<f64>);

fn cells(procedures: &[&'static str]) -> Vec<Cell> {
    let mut cells = Vec::new();
    for &procedure in procedures {
        for relative in [None, Some(0.02)] {
            let orders = [0.3, 0.5, 0.7, 0.9, 0.95, 0.99, 0.995].into_iter();
            cells.extend(
                orders
                    .filter(|&p| procedure != "sequem" || p >= 0.95)
                    .map(|p| (procedure, p, relative)),
            );
        }
    }
    cells
}

#[derive(Clone, Copy, Default)]
struct Cost {
    seconds: f64,
    observations: usize,
}

impl Cost {
    fn of(work: impl FnOnce() -> usize) -> Self {
        let start = Instant::now();
        let observations = work();
        Self { seconds: start.elapsed().as_secs_f64(), observations }
    }

    fn plus(self, other: Self) -> Self {
        Self {
            seconds: self.seconds + other.seconds,
            observations: self.observations + other.observations,
        }
    }

    fn nanoseconds(self) -> f64 {
        1e9 * self.seconds / self.observations as f64
    }
}

/// The cost of `cells`, and that of only generating each replication's longest path.
fn product(cells: &[Cell], replications: u64) -> (Cost, Cost) {
    let process = plain::generators::built_in("mm1");
    let registry = Registry::builtin();
    let threads = rayon::current_num_threads();
    let per_thread = rayon::broadcast(|thread| {
        let mut data = Data::from_process(&*process, Stream::new(2022, 0));
        let mut cost = Cost::default();
        let mut floor = Cost::default();
        for replication in (thread.index() as u64..replications).step_by(threads) {
            let stream = Stream::new(2022, replication);
            let mut sizes = Vec::new();
            cost = cost.plus(Cost::of(|| {
                data.restart(&*process, stream);
                for &(name, p, relative) in cells {
                    let precision =
                        relative.map_or(Precision::NONE, |r| Precision::relative(r).unwrap());
                    let goal = Goal::quantile(p).unwrap().with_precision(precision);
                    sizes.push(
                        registry
                            .procedure(name, &[])
                            .unwrap()
                            .run(&mut data, &goal)
                            .unwrap()
                            .sample_size,
                    );
                }
                sizes.iter().sum()
            }));
            floor = floor.plus(Cost::of(|| {
                let mut generator = process.start(stream).unwrap();
                let mut buffer = [0.0; 2048];
                for _ in 0..sizes.iter().max().unwrap() / buffer.len() {
                    generator.fill(std::hint::black_box(&mut buffer)).unwrap();
                }
                sizes.iter().sum()
            }));
        }
        (cost, floor)
    });
    per_thread.into_iter().reduce(|a, b| (a.0.plus(b.0), a.1.plus(b.1))).unwrap()
}

fn plainly(procedure: &'static str, replications: u64) -> Cost {
    let runs: Vec<_> = cells(&[procedure])
        .into_iter()
        .flat_map(|cell| (0..replications).map(move |r| (cell, r)))
        .collect();
    let cost = |((name, p, relative), seed): (Cell, u64)| {
        Cost::of(|| plain::run(name, plain::generators::waits(seed), p, relative).sample_size)
    };
    runs.into_par_iter().with_max_len(1).map(cost).reduce(Cost::default, Cost::plus)
}

fn main() {
    let counts: Vec<u64> = std::env::args().filter_map(|argument| argument.parse().ok()).collect();
    let replications = *counts.first().unwrap_or(&16);
    let plain_replications = *counts.get(1).unwrap_or(&2);
    // The instruction set is chosen once in a process, so each is measured in a child.
    if std::env::var_os("HARNESS_SIMD").is_some() {
        for procedures in PROCEDURES.chunks(1).chain([&PROCEDURES[..]]) {
            let (cost, floor) = product(&cells(procedures), replications);
            println!("{} {} {}", cost.nanoseconds(), floor.nanoseconds(), cost.observations);
        }
        return;
    }
    let plain = PROCEDURES.map(|procedure| plainly(procedure, plain_replications).nanoseconds());
    println!(
        "| Instructions | Cells | Plain | Product | Floor | Plain / product |\n|---|---|--:|--:|--:|--:|"
    );
    for level in InstructionSet::available().into_iter().rev() {
        let mut child = Command::new(std::env::current_exe().unwrap());
        let output =
            child.arg(replications.to_string()).env("HARNESS_SIMD", level.name()).output().unwrap();
        let numbers: Vec<f64> = String::from_utf8(output.stdout)
            .unwrap()
            .split_whitespace()
            .map(|x| x.parse().unwrap())
            .collect();
        let rows = numbers.as_chunks::<3>().0;
        // The plain cost of the table weights its procedures by the product's sample sizes.
        let whole =
            plain.iter().zip(rows).map(|(cost, row)| cost * row[2]).sum::<f64>() / rows[3][2];
        let names = PROCEDURES.into_iter().chain(["whole table"]);
        for ((name, plain), [product, floor, _]) in
            names.zip(plain.into_iter().chain([whole])).zip(rows)
        {
            println!(
                "| {} | {name} | {plain:.1} | {product:.2} | {floor:.2} | {:.1} |",
                level.name(),
                plain / product
            );
        }
    }
}
