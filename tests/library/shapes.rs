//! Replications, cycles, steps, tails and weights, on seeded data with known answers.
//! `experiments/shapes.toml` does the same at greater length.

use rand::{Rng, RngExt};
use rand_distr::StandardNormal;
use std::f64::consts::TAU;
use steady_harness::analysis::{self, Answer, Finding, Input, Recording, Request, Status};
use steady_harness::{Data, Goal, Point, Registry, Stream, Target, stats};

const SEEDS: u64 = 100;

fn answer(input: Input, request: &Request) -> Answer {
    analysis::run(input, request, &Registry::builtin()).unwrap().answers()[0].clone()
}

fn mean() -> Request {
    Request::new([Target::Mean])
}

fn median() -> Request {
    Request::new([Goal::quantile(0.5).unwrap().target])
}

fn from_the_start(mut request: Request) -> Request {
    request.warmup = Some(0);
    request
}

/// A stationary AR(1) series with variance 1.
fn chain(rng: &mut dyn Rng, length: usize, level: f64, phi: f64) -> Vec<f64> {
    let mut x: f64 = rng.sample(StandardNormal);
    let next = |_| {
        x = phi * x + (1.0 - phi * phi).sqrt() * rng.sample::<f64, _>(StandardNormal);
        level + x
    };
    (0..length).map(next).collect()
}

fn noise_about(rng: &mut dyn Rng, length: usize, level: impl Fn(f64) -> f64) -> Vec<f64> {
    chain(rng, length, 0.0, 0.0).iter().zip(0..).map(|(x, i)| x + level(f64::from(i))).collect()
}

fn over_seeds(request: &Request, make: impl Fn(&mut dyn Rng) -> Input<'static>) -> Vec<Answer> {
    (0..SEEDS).map(|seed| answer(make(&mut Stream::new(seed, 0).rng()), request)).collect()
}

fn count(answers: &[Answer], holds: impl Fn(&Answer) -> bool) -> usize {
    answers.iter().filter(|answer| holds(answer)).count()
}

/// A true 95% covers under 88 of 100 about once in 700 tries. Covering is no merit in an interval
/// that is far too wide, so its usual arm is held to the errors that were made. With the true
/// variance it would be 1.96 times their root mean square, and on two degrees of freedom 3.6 times.
#[track_caller]
fn assert_covers(answers: &[Answer], truth: f64) {
    let covered = count(answers, |a| a.lower <= Some(truth) && a.upper >= Some(truth));
    assert!(covered >= 88, "{covered} of {SEEDS}");
    let squares: Vec<f64> =
        answers.iter().filter_map(|a| Some((a.estimate? - truth).powi(2))).collect();
    let mut arms: Vec<f64> = answers.iter().filter_map(|answer| answer.half_length).collect();
    arms.sort_by(f64::total_cmp);
    let errors = arms[arms.len() / 2] / stats::mean(&squares).sqrt();
    let most = if (2..=4).contains(&answers[0].replications) { 4.8 } else { 2.8 };
    assert!(errors < most, "the interval reaches {errors} times the usual error");
}

fn says(answer: &Answer, words: &str) -> bool {
    answer.warnings.iter().any(|sentence| sentence.contains(words))
}

#[test]
fn r_hat_is_that_of_arviz() {
    // From `arviz.rhat` 0.23.4: alike, one shifted and of odd length, one wider, and many ties.
    type Value = fn(f64, f64, f64) -> f64;
    let cases: [(u32, u32, Value, f64); 4] = [
        (4, 100, |_, _, u| u, 1.006822284905118),
        (4, 101, |c, i, u| u + 20.0 * f64::from(c == 3.0) + i / 1000.0, 1.0375758833754136),
        (
            3,
            64,
            |c, i, u| (u - 50.0) * (1.0 + 3.0 * f64::from(c == 0.0)) + c / 7.0 + i / 999.0,
            1.30988227682254,
        ),
        (2, 50, |_, i, u| (u / 25.0).floor() + (i / 20.0).floor(), 1.111979997267595),
    ];
    for (chains, length, value, expected) in cases {
        let draw = |c: u32, i: u32| {
            let scrambled = (i * i * 37 + i * (11 + c * 14) + c * 5) % 101;
            value(c.into(), i.into(), scrambled.into())
        };
        let chains = (0..chains).map(|c| (0..length).map(|i| draw(c, i)).collect()).collect();
        let r_hat = answer(Input::replications(chains), &from_the_start(mean())).r_hat.unwrap();
        assert!((r_hat - expected).abs() < 1e-9, "{r_hat} for {expected}");
    }
}

#[test]
fn the_spread_between_forks_is_in_a_quantile_s_interval() {
    let forks = |rng: &mut dyn Rng| {
        let levels = chain(rng, 3, 100.0, 0.0);
        Input::replications(levels.iter().map(|&level| chain(rng, 2000, level, 0.0)).collect())
    };
    assert_covers(&over_seeds(&median(), forks), 100.0);
}

#[test]
fn all_values_of_unequal_replications_count() {
    let runs =
        |rng: &mut dyn Rng| [4000, 3000, 2500, 300].map(|n| chain(rng, n, 10.0, 0.8)).to_vec();
    assert_covers(&over_seeds(&mean(), |rng| Input::replications(runs(rng))), 10.0);
    let runs = runs(&mut Stream::new(0, 0).rng());
    let mut all = runs.concat();
    let estimate =
        |request| answer(Input::replications(runs.clone()), &from_the_start(request)).estimate;
    assert!((estimate(mean()).unwrap() - stats::mean(&all)).abs() < 1e-12);
    all.sort_by(f64::total_cmp);
    assert_eq!(estimate(median()), Some(all[4899]));
}

#[test]
fn the_spread_between_equal_replications_gives_student_s_interval() {
    let rng = &mut Stream::new(0, 0).rng();
    let runs: Vec<_> = (0..3).map(|_| chain(rng, 500, 0.0, 0.5)).collect();
    let means: Vec<f64> = runs.iter().map(|run| stats::mean(run)).collect();
    let expected = 4.302_652_730 * stats::standard_deviation(&means) / 3f64.sqrt();
    let mut between = from_the_start(mean());
    between.between = true;
    let given = answer(Input::replications(runs), &between).half_length.unwrap();
    assert!((given / expected - 1.0).abs() < 1e-8);
}

#[test]
fn many_short_chains_are_answered_and_random_walks_are_not() {
    let walkers = |rng: &mut dyn Rng| {
        Input::replications((0..32).map(|_| chain(rng, 1000, 10.0, 0.95)).collect())
    };
    assert_covers(&over_seeds(&mean(), walkers), 10.0);
    let walk = |rng: &mut dyn Rng| {
        let mut place = 0.0;
        let advance = |step: f64| {
            place += step;
            place
        };
        chain(rng, 1000, 0.0, 0.0).into_iter().map(advance).collect()
    };
    let walks = over_seeds(&mean(), |rng| Input::replications((0..8).map(|_| walk(rng)).collect()));
    assert!(count(&walks, |answer| answer.lower.is_some()) <= 5);
}

#[test]
fn a_replication_that_disagrees_or_is_stuck_is_named() {
    let rng = &mut Stream::new(0, 0).rng();
    let alike: Vec<_> = (0..4).map(|_| chain(rng, 1000, 0.0, 0.5)).collect();
    let with_third = |change: fn(f64) -> f64| {
        let mut runs = alike.clone();
        runs[2].iter_mut().for_each(|x| *x = change(*x));
        answer(Input::replications(runs), &mean())
    };
    assert!(with_third(|x| x).warnings.is_empty());
    assert!(says(&with_third(|x| x + 1.0), "replication 2 has a mean"));
    assert!(says(&with_third(|x| 3.0 * x), "replication 2 has a spread"));
    let stuck = with_third(|_| 0.2);
    assert!(stuck.lower.is_none() && says(&stuck, "replication 2 is stuck"));
}

#[test]
fn a_cycle_is_found_and_batched_by_whole_periods() {
    for (period, height) in [(168.0, 3.0), (300.0, 1.0), (77.7, 2.0)] {
        let answers = over_seeds(&mean(), |rng| {
            let phase: f64 = rng.random();
            let level = |i: f64| 10.0 + height * libm::sin(TAU * (phase + i / period));
            Input::values(noise_about(rng, 10_000, level))
        });
        assert_covers(&answers, 10.0);
        assert_eq!(
            count(&answers, |a| a.period.is_some_and(|p| (p / period - 1.0).abs() < 0.005)),
            100
        );
    }
}

#[test]
fn the_period_is_that_of_the_whole_pattern() {
    let rng = &mut Stream::new(0, 0).rng();
    let wave = |i: f64, period: f64| libm::sin(TAU * i / period);
    let mut period = |length, level: &dyn Fn(f64) -> f64| {
        answer(Input::values(noise_about(rng, length, level)), &mean()).period
    };
    assert_eq!(period(5000, &|i| 3.0 * wave(i, 24.0) + wave(i, 168.0)), Some(168.0));
    assert_eq!(period(20_000, &|i| 50.0 * f64::from(i % 500.0 < 5.0)), Some(500.0));
    // Block means of a long series make a fast cycle look slow, and show one that is.
    assert_eq!(period(500_000, &|i| 5.0 * wave(i, 30.0)), Some(30.0));
    assert!(period(500_000, &|i| wave(i, 2e4)).is_some_and(|p| (p - 2e4).abs() < 30.0));
}

#[test]
fn a_heavy_tail_is_warned_of_in_every_run() {
    let warned = |index: f64, sign: f64| {
        let answers = over_seeds(&mean(), |rng| {
            let draw = |_| sign * libm::pow(1.0 - rng.random::<f64>(), -1.0 / index);
            Input::values((0..10_000).map(draw).collect())
        });
        count(&answers, |a| a.lower.is_none() || a.warning_codes.contains(&"heavy_tail"))
    };
    assert!(warned(1.5, 1.0) >= 97 && warned(1.5, -1.0) >= 97);
    assert!(warned(4.0, 1.0) <= 2);
}

#[test]
fn a_step_is_named_with_a_warm_up_that_passes_it() {
    let values = noise_about(&mut Stream::new(0, 0).rng(), 5000, |i| 3.0 * f64::from(i < 3500.0));
    let refused = answer(Input::values(values.clone()), &mean());
    let [step] = refused.steps[..] else { panic!("{refused:?}") };
    assert!(step.place.abs_diff(3500) <= 5 && (step.before - step.after - 3.0).abs() < 0.15);
    assert!(
        refused.lower.is_none() && says(&refused, &format!("`warmup` = {}", step.warmup.unwrap()))
    );
    let mut request = mean();
    request.warmup = step.warmup;
    let passed = answer(Input::values(values), &request);
    assert!(passed.status == Status::Ok && passed.estimate.unwrap().abs() < 0.1);
}

#[test]
fn weights_move_the_mean_and_the_quantiles() {
    // These weights turn N(0, 1) into N(1, 1). Their logarithms' offset is too large to exponentiate.
    let tilted = |rng: &mut dyn Rng| {
        let values = chain(rng, 4000, 0.0, 0.0);
        let log_weights = values.iter().map(|x| x + 5000.0).collect();
        Input::weighted(values, log_weights)
    };
    assert_covers(&over_seeds(&mean(), tilted), 1.0);
    assert_covers(&over_seeds(&median(), tilted), 1.0);
    let values = chain(&mut Stream::new(0, 0).rng(), 4000, 0.0, 0.0);
    let wild = values.iter().map(|x| 30.0 * x).collect();
    assert!(says(&answer(Input::weighted(values, wild), &mean()), "so uneven"));
}

#[test]
fn steady_correlated_series_raise_no_alarm() {
    let alarms = |a: &Answer| {
        let codes = ["heavy_tail", "replications_disagree", "not_mixed"];
        a.period.is_some()
            || !a.steps.is_empty()
            || codes.iter().any(|c| a.warning_codes.contains(c))
    };
    for runs in [1, 4] {
        let make = |rng: &mut dyn Rng| {
            Input::replications((0..runs).map(|_| chain(rng, 5000, 0.0, 0.95)).collect())
        };
        assert!(count(&over_seeds(&mean(), make), alarms) <= 2);
    }
}

#[test]
fn tiny_and_extreme_inputs_give_an_answer_or_an_error() {
    let rng = &mut Stream::new(0, 0).rng();
    let shapes: [&[usize]; 6] = [&[1, 1], &[1, 3000], &[2; 600], &[5, 9, 2000], &[40], &[1500]];
    for lengths in shapes {
        for period in [None, Some(0.5), Some(1.5), Some(700.0), Some(1e300)] {
            for scale in [1e-300, 1.0, 1e307] {
                let run = |&n: &usize| chain(rng, n, 0.0, 0.0).iter().map(|x| scale * x).collect();
                let input = Input::replications(lengths.iter().map(run).collect());
                let mut request = Request::default();
                request.period = period;
                let Ok(analysis) = analysis::run(input, &request, &Registry::builtin()) else {
                    assert!(scale > 1.0);
                    continue;
                };
                for answer in analysis.answers() {
                    assert!(answer.lower < answer.upper || answer.reason.is_some(), "{answer:?}");
                }
            }
        }
    }
}

#[test]
fn equal_weights_and_even_times_give_the_plain_answer() {
    for length in [40, 3000, 100_000] {
        let values = chain(&mut Stream::new(1, 0).rng(), length, 5.0, 0.7);
        let times: Vec<f64> = (0..=length).map(|i| 0.25 * i as f64).collect();
        for request in [mean(), median()] {
            let limits = |input| {
                let answer = answer(input, &request);
                [answer.estimate, answer.lower, answer.upper].map(Option::unwrap)
            };
            let plain = limits(Input::values(values.clone()));
            assert_eq!(limits(Input::weighted(values.clone(), vec![-7.5; length])), plain);
            assert_eq!(limits(Input::timed(times.clone(), [&values[..], &[0.0]].concat())), plain);
        }
    }
}

#[test]
fn a_time_weighted_quantile_is_exact_and_no_replication_is_cut() {
    let rng = &mut Stream::new(2, 0).rng();
    let (mut runs, mut held) = (Vec::new(), Vec::new());
    for length in [900, 300, 150] {
        let mut run = Recording::new(chain(rng, length, 0.0, 0.5));
        let spans: Vec<f64> = (0..length).map(|_| rng.random::<f64>().powi(3)).collect();
        held.extend(run.values.iter().copied().zip(spans.clone()).take(length - 1));
        run.times = Some(
            spans.iter().scan(0.0, |now, span| Some(std::mem::replace(now, *now + span))).collect(),
        );
        runs.push(run);
    }
    held.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut left = 0.5 * held.iter().map(|(_, span)| span).sum::<f64>();
    let passes = |(_, span): &&(f64, f64)| {
        left -= span;
        left <= 0.0
    };
    let expected = held.iter().find(passes).unwrap().0;
    assert_eq!(answer(Input::recordings(runs), &from_the_start(median())).estimate, Some(expected));
}

#[test]
fn the_procedure_that_an_answer_names_gives_its_limits_in_a_study() {
    let registry = Registry::builtin();
    let rng = &mut Stream::new(3, 0).rng();
    for (count, length) in [(1, 30), (1, 9000), (1, 100_003), (2, 700), (4, 700), (4, 20_000)] {
        let runs: Vec<_> = (0..count).map(|_| chain(rng, length, 5.0, 0.6)).collect();
        for request in [mean(), median(), Request::new([Target::Exceeds(Point::new(5.0).unwrap())])]
        {
            let given = answer(Input::replications(runs.clone()), &request);
            let mut settings = vec![("samples", (count * length).into())];
            settings.extend((count > 1).then(|| ("replications", count.into())));
            let mut data = Data::from_replications(runs.clone()).unwrap();
            let kind = registry.procedure(given.procedure, &settings).unwrap();
            let own = kind.run(&mut data, &Goal::new(request.targets[0])).unwrap();
            assert_eq!(
                [given.lower, given.upper],
                [own.lower, own.upper].map(Some),
                "{count} × {length}"
            );
        }
    }
}

#[test]
fn short_correlated_series_are_covered() {
    for (length, phi) in [(20, 0.0), (100, 0.6), (300, 0.8)] {
        for request in [mean(), median()].into_iter().take(if length > 20 { 2 } else { 1 }) {
            let answers = over_seeds(&request, |rng| Input::values(chain(rng, length, 3.0, phi)));
            assert_covers(&answers, 3.0);
        }
    }
}

#[test]
fn independent_values_get_the_textbook_limits() {
    let independent = |target: Target, values: Vec<f64>| {
        let mut request = Request::new([target]);
        request.independent = true;
        let answer = answer(Input::values(values), &request);
        [answer.lower, answer.upper, answer.standard_error].map(Option::unwrap)
    };
    let ranks: Vec<f64> = (1..=100).map(f64::from).collect();
    assert_eq!(independent(median().targets[0], ranks.clone())[..2], [40.0, 61.0]);
    // From SciPy's `t.interval`, `sem` and `binomtest(7, 100).proportion_ci()`.
    let expected = [44.743_490_58, 56.256_509_42, 2.901_149_198];
    let mean = independent(Target::Mean, ranks.clone());
    assert!(
        mean.iter().zip(expected).all(|(ours, theirs)| (ours - theirs).abs() < 1e-7),
        "{mean:?}"
    );
    let chance = independent(Target::Exceeds(Point::new(93.0).unwrap()), ranks);
    assert!((chance[0] - 0.028_605_289).abs() < 1e-8 && (chance[1] - 0.138_919_728).abs() < 1e-8);
}

#[test]
fn copies_are_found_whatever_their_length_and_place() {
    let rng = &mut Stream::new(4, 0).rng();
    let refusal = |runs: Vec<&[f64]>| {
        let input = Input::replications(runs.into_iter().map(<[f64]>::to_vec).collect());
        analysis::run(input, &mean(), &Registry::builtin()).err().map(|failure| failure.to_string())
    };
    let path = chain(rng, 9000, 10.0, 0.9);
    let counts: Vec<f64> = path.iter().map(|x| x.round()).collect();
    for values in [&path, &counts] {
        for (one, other) in [(0..5000, 0..5100), (0..4000, 2500..9000), (3000..3500, 0..9000)] {
            assert!(refusal(vec![&values[one], &values[other]]).unwrap().contains("its own seed"));
        }
        assert_eq!(refusal(vec![&values[..4500], &values[4500..]]), None);
        let again = answer(Input::values([&values[..3000], &values[..1700]].concat()), &mean());
        assert!(
            again.findings.iter().any(|one| matches!(one, Finding::Repeats { lag: 3000, .. })),
            "{again:?}"
        );
    }
    assert!(refusal(vec![&path[..6], &path[..9]]).is_some());
    let rounded: Vec<f64> = path.iter().map(|x| (x * 100.0).round() / 99.0).collect();
    assert!(refusal(vec![&path, &rounded]).unwrap().contains("rise and fall together"));
    let sawtooth = answer(Input::values((0..2400).map(|i| f64::from(i % 24)).collect()), &mean());
    assert!(!says(&sawtooth, "repeat"));
}

#[test]
fn runs_that_are_equal_by_chance_are_no_error() {
    let rare = |rng: &mut dyn Rng| {
        let run = |_| (0..50).map(|_| f64::from(rng.random::<f64>() < 0.02)).collect();
        Input::replications((0..200).map(run).collect())
    };
    assert_covers(&over_seeds(&mean(), rare), 0.02);
}

#[test]
fn a_slight_drift_is_a_warning_and_a_large_one_is_measured() {
    let drifting = |level: f64| {
        let values = noise_about(&mut Stream::new(5, 0).rng(), 10_000, |i| level + i * 1e-4);
        answer(Input::values(values), &mean())
    };
    let slight = drifting(1000.0);
    assert!(slight.warning_codes.contains(&"slight_drift") && slight.half_length > Some(0.2));
    let large = drifting(10.0);
    let change = large
        .findings
        .iter()
        .find_map(|one| if let Finding::Trend { change, .. } = one { Some(*change) } else { None });
    assert!(large.lower.is_none() && (0.4..1.1).contains(&change.unwrap()), "{large:?}");
}

#[test]
fn a_huge_transient_is_found_among_blocks_of_unequal_weight() {
    let rng = &mut Stream::new(0, 0).rng();
    let mut run = || {
        let values = noise_about(rng, 20_000, |at| 10.0 + 1e6 * libm::exp(-at / 100.0));
        let sizes: Vec<f64> = values.iter().map(|_| rng.random_range(1.0..9.0)).collect();
        (values, sizes)
    };
    let weighted = |(values, sizes): (Vec<f64>, Vec<f64>)| Recording::new(values).weighted(sizes);
    let ratio = |(values, sizes): (Vec<f64>, Vec<f64>)| {
        let mut sums = Recording::new(values.iter().zip(&sizes).map(|(x, n)| x * n).collect());
        sums.denominators = Some(sizes);
        sums
    };
    for runs in [vec![weighted(run())], vec![ratio(run())], [run(), run(), run()].map(ratio).into()]
    {
        let found = answer(Input::recordings(runs), &mean());
        let [estimate, half] = [found.estimate, found.half_length].map(Option::unwrap);
        assert!((estimate - 10.0).abs() < 0.03 && half < 0.03, "{found:?}");
    }
}

#[test]
fn a_relative_precision_about_zero_points_to_an_absolute_one() {
    let values = chain(&mut Stream::new(0, 0).rng(), 1000, 0.0, 0.5);
    let centre = stats::mean(&values);
    let mut request = mean();
    request.precision = steady_harness::Precision::relative(0.001).unwrap();
    for (level, is_near) in [(0.01, true), (5.0, false)] {
        let shifted = values.iter().map(|x| x - centre + level).collect();
        let found = answer(Input::values(shifted), &request);
        assert_eq!(found.status, Status::NeedsMoreData);
        assert_eq!(found.findings.contains(&Finding::NearZero), is_near);
    }
}
