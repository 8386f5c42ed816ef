//! Response times in a closed network of a CPU and devices, in the order in which jobs return.
//!
//! A state's chance is in proportion to Π dⱼ^nⱼ, where d is a station's demand. With G(N) the sum
//! over the states of N jobs, the mean is N G(N)/G(N − 1). A job that joins the CPU sees the law of
//! N − 1 jobs, and only the jobs ahead of it and those at its own device can delay it.

use super::law::{Complex, cdf_from_transform, nonnegative_quantile};
use super::reading::{numbers, require_sum_of_one};
use super::stepped::{Draws, running_totals};
use super::{Generator, Process, ProcessKind};
use crate::base::{Parameters, Stop, Value};
use crate::random::Stream;
use std::collections::VecDeque;

pub(crate) const KIND: ProcessKind =
    ProcessKind::new("central_server", "Response time in a closed network", |parameters| {
        Box::new(Network::new(parameters))
    });

/// Station 0 is the CPU.
#[derive(Clone, Default)]
struct Network {
    rates: Vec<f64>,
    /// Visits in one response: 1 at the CPU, and at a device the chance of going there.
    visits: Vec<f64>,
    initial_jobs: Vec<usize>,
}

impl Network {
    fn new(parameters: &mut Parameters) -> Self {
        let list = |items: &[f64]| Value::List(items.iter().map(|&x| x.into()).collect());
        // Law and Carson's third model.
        let default = Value::Table(vec![
            ("cpu_rate".into(), 1.0.into()),
            ("device_rates".into(), list(&[0.45, 0.05])),
            ("routing".into(), list(&[0.9, 0.1])),
            ("initial_jobs".into(), list(&[5.0, 1.0, 2.0])),
        ]);
        let expects = "{ cpu_rate, device_rates, routing, initial_jobs }, with a rate above 0 and \
                       a chance for each of 1 to 20 devices, and 1 to 100 jobs in all, listed for \
                       the CPU and then for each device";
        let help = "The stations, and where the jobs start";
        let network = parameters.custom("network", Some(default), expects, help, Self::read);
        if let Some(network) = &network {
            let total = network.visits[1..].iter().sum();
            require_sum_of_one(parameters, "network", "the chances in `routing`", total);
        }
        network.unwrap_or_default()
    }

    fn read(value: &Value) -> Option<Self> {
        let [cpu, devices, routing, jobs] =
            value.fields(["cpu_rate", "device_rates", "routing", "initial_jobs"])?;
        let rates = Value::List([std::slice::from_ref(cpu), devices.as_list()?].concat());
        let rates = numbers(&rates, 1e-50..=1e50)?;
        let visits = [vec![1.0], numbers(routing, 0.0..=1.0)?].concat();
        let whole = |count| crate::base::parameters::whole(count, &(0..=100));
        let initial_jobs = jobs.as_list()?.iter().map(whole).collect::<Option<_>>()?;
        let network = Self { rates, visits, initial_jobs };
        let stations = network.rates.len();
        let is_valid = (2..=21).contains(&stations)
            && [network.visits.len(), network.initial_jobs.len()] == [stations; 2]
            && (1..=100).contains(&network.jobs());
        is_valid.then_some(network)
    }

    fn jobs(&self) -> usize {
        self.initial_jobs.iter().sum()
    }

    /// The demands as shares of the largest, which keeps their powers in range, and the largest.
    fn demands(&self) -> (Vec<f64>, f64) {
        let demands = || self.visits.iter().zip(&self.rates).map(|(visits, rate)| visits / rate);
        let largest = demands().fold(0.0, f64::max);
        (demands().map(|demand| demand / largest).collect(), largest)
    }

    /// G(0) to G(N) for some of the stations, by Buzen's recursion.
    fn constants(&self, is_counted: impl Fn(usize) -> bool) -> Vec<f64> {
        let mut sums: Vec<f64> = (0..=self.jobs()).map(|jobs| f64::from(jobs == 0)).collect();
        for (_, demand) in self.demands().0.iter().enumerate().filter(|(at, _)| is_counted(*at)) {
            (1..sums.len()).for_each(|jobs| sums[jobs] += demand * sums[jobs - 1]);
        }
        sums
    }

    /// G(N − 1) times the transform of P(response > x), for a job bound for `device`.
    fn tail_by_way_of(&self, device: usize, s: Complex) -> Complex {
        let others = self.jobs() - 1;
        let [cpu_rate, rate, share] = [self.rates[0], self.rates[device], self.visits[device]];
        let demands = self.demands().0;
        let elsewhere = self.constants(|station| station != 0 && station != device);
        let mut left = Complex::ZERO;
        // By the number at the device: what is left once the CPU ends its present service.
        let mut after_cpu: Vec<Complex> = (0..=others)
            .map(|_| {
                left = (1.0 + rate * left) / (s + rate);
                left
            })
            .collect();
        let mut total = Complex::ZERO;
        let mut weight_ahead = 1.0;
        for ahead in 0..=others {
            let mut weight = weight_ahead;
            let mut now: Vec<Complex> = Vec::new();
            for (held, &after) in after_cpu.iter().enumerate() {
                let (rate, fewer) = now.last().map_or((0.0, Complex::ZERO), |&fewer| (rate, fewer));
                now.push((1.0 + cpu_rate * after + rate * fewer) / (s + cpu_rate + rate));
                total += weight * elsewhere[others - ahead - held] * now[held];
                weight *= demands[device];
            }
            after_cpu = now.windows(2).map(|two| (1.0 - share) * two[0] + share * two[1]).collect();
            weight_ahead *= demands[0];
        }
        total
    }
}

impl Process for Network {
    fn start(&self, stream: Stream) -> Result<Box<dyn Generator>, Stop> {
        let rates = self.rates.clone();
        let routing = running_totals(self.visits[1..].iter().copied());
        // For each job, the time since it joined the CPU's queue, as of the last return.
        let mut queues: Vec<VecDeque<f64>> =
            self.initial_jobs.iter().map(|&jobs| vec![0.0; jobs].into()).collect();
        let mut totals = rates.clone();
        Draws::new(stream).drive(move |draws| {
            let mut clock = 0.0;
            loop {
                let mut rate = 0.0;
                for (station, queue) in queues.iter().enumerate() {
                    rate += if queue.is_empty() { 0.0 } else { rates[station] };
                    totals[station] = rate;
                }
                clock += draws.exponential() / rate;
                let station = draws.pick(&totals);
                let age = queues[station].pop_front().unwrap_or_default();
                if station > 0 {
                    queues.iter_mut().flatten().for_each(|age| *age += clock);
                    queues[0].push_back(0.0);
                    return age + clock;
                }
                queues[1 + draws.pick(&routing)].push_back(age);
            }
        })
    }

    fn mean(&self) -> Option<f64> {
        let jobs = self.jobs();
        let constants = self.constants(|_| true);
        Some(jobs as f64 * self.demands().1 * constants[jobs] / constants[jobs - 1])
    }

    fn quantile(&self, p: f64) -> Option<f64> {
        nonnegative_quantile(self, p, self.mean()?)
    }

    fn cdf(&self, x: f64) -> Option<f64> {
        let constant = self.constants(|_| true)[self.jobs() - 1];
        let tail = |s| {
            let part = |device: usize| self.visits[device] * self.tail_by_way_of(device, s);
            (1..self.rates.len()).map(part).sum::<Complex>() / constant
        };
        Some(cdf_from_transform(x, 1.0, tail))
    }
}
