//! The recorder against the values themselves.

use rand::RngExt;
use steady_harness::analysis::{self, Input, Request};
use steady_harness::{Goal, Point, Recorder, Registry, Stop, Stream, Target, analyze};

const BYTES: usize = 6_000_000;

fn draws(seed: u64, count: usize, shape: impl Fn(f64) -> f64) -> Vec<f64> {
    let mut rng = Stream::new(seed, 0).rng();
    (0..count).map(|_| shape(rng.random())).collect()
}

fn recorded(values: &[f64], bytes: usize, goal: Goal) -> Recorder {
    let mut recorder = Recorder::new(bytes, &[goal.target]);
    values.iter().for_each(|value| recorder.add(*value));
    recorder
}

#[test]
fn values_that_fit_give_the_bits_of_the_values() {
    let (values, goal) = (draws(1, 50_000, |u| u * u), Goal::quantile(0.9).unwrap());
    assert_eq!(recorded(&values, BYTES, goal).interval(goal), analyze(&values, goal));
}

#[test]
fn any_sign_and_scale_gives_nearly_the_interval_of_the_values() {
    let shapes: [fn(f64) -> f64; 6] = [
        |u| u - 0.5,
        |u| 1e7 + 0.1 * u,
        |u| (u - 0.7).max(0.0),
        |u| (7.0 * u).floor(),
        |u| -libm::pow(10.0, 600.0 * u - 300.0),
        |u| (1e6 * u).floor(),
    ];
    for (index, shape) in shapes.into_iter().enumerate() {
        let values = draws(2, 1 << 20, shape);
        for goal in [0.5, 0.99].map(|p| Goal::quantile(p).unwrap()) {
            // The mean of the fifth is not steady in any run, which is not what is tested here.
            let mut request = Request::new([goal.target]);
            request.settings.push(("guarded".into(), false.into()));
            let recorder = recorded(&values, BYTES, goal);
            let registry = Registry::builtin();
            let found = analysis::run(Input::recorder(&recorder), &request, &registry).unwrap();
            let [lower, upper] =
                [found.answers()[0].lower, found.answers()[0].upper].map(Option::unwrap);
            let exact =
                registry.procedure("block_score", &[("samples", values.len().into())]).unwrap();
            let exact = exact
                .run(&mut steady_harness::Data::from_values(values.clone()).unwrap(), &goal)
                .unwrap();
            let slack = 0.3 * exact.half_length();
            let is_near =
                (lower - exact.lower).abs() <= slack && (upper - exact.upper).abs() <= slack;
            assert!(is_near, "{index} {}: {lower} to {upper}, and {exact:?}", goal.target);
        }
    }
}

#[test]
fn a_mean_and_a_chance_are_exact_and_a_late_warm_up_is_followed() {
    let mut values = draws(3, 1 << 21, |u| u);
    values[..150_000].iter_mut().for_each(|value| *value += 50.0);
    for goal in [Goal::mean(), Goal::new(Target::Exceeds(Point::new(0.9).unwrap()))] {
        let interval = recorded(&values, BYTES, goal).interval(goal).unwrap();
        let effect = |x: &f64| goal.target.x().map_or(*x, |edge| f64::from(*x > edge));
        let kept = &values[interval.warmup..];
        assert!(interval.warmup >= 150_000);
        assert!(
            (interval.estimate - kept.iter().map(effect).sum::<f64>() / kept.len() as f64).abs()
                < 1e-4
        );
    }
    let goal = Goal::quantile(0.9).unwrap();
    let interval = recorded(&values, BYTES, goal).interval(goal).unwrap();
    assert!(interval.covers(0.9) && interval.half_length() < 7e-4, "{interval:?}");
    // This warm-up outlasts the values that are kept exactly.
    values[150_000..300_000].iter_mut().for_each(|value| *value += 50.0);
    let interval = recorded(&values, BYTES, goal).interval(goal).unwrap();
    assert!(interval.covers(0.9) && interval.half_length() < 7e-4, "{interval:?}");
}

#[test]
fn weights_and_times_count() {
    let goal = Goal::mean();
    for count in [5000, 500_000] {
        let (mut weighted, mut timed) = (Recorder::new(BYTES, &[]), Recorder::new(BYTES, &[]));
        let mut now = 0.0;
        for u in draws(4, count, |u| u) {
            weighted.add_weighted(u, u);
            timed.add_at(now, u);
            now += u;
        }
        for interval in [weighted, timed].map(|recorder| recorder.interval(goal).unwrap()) {
            let error = 0.5 / (count as f64).sqrt();
            assert!(
                (interval.estimate - 2.0 / 3.0).abs() < 2.0 * error
                    && interval.half_length() < 1.5 * error
            );
        }
    }
}

#[test]
fn it_goes_on_after_it_is_saved_and_merges_within_its_size() {
    let goal = Goal::quantile(0.9).unwrap();
    let values = draws(5, 700_000, |u| u);
    let saved = serde_json::to_string(&recorded(&values[..400_001], BYTES, goal)).unwrap();
    let mut loaded: Recorder = serde_json::from_str(&saved).unwrap();
    values[400_001..].iter().for_each(|value| loaded.add(*value));
    let alone = loaded.interval(goal).unwrap();
    assert_eq!(Ok(&alone), recorded(&values, BYTES, goal).interval(goal).as_ref());
    assert!(serde_json::from_str::<Recorder>(&saved.replace("\"size\":", "\"size\":3")).is_err());

    let mut runs = vec![values];
    for (seed, count) in [(6, 1_500_000), (7, 900_000), (8, 20_000)] {
        runs.push(draws(seed, count, |u| u));
        loaded.merge(recorded(&runs[runs.len() - 1], BYTES, goal));
    }
    let exact = analysis::run(
        Input::replications(runs),
        &Request::new([goal.target]),
        &Registry::builtin(),
    );
    let exact = exact.unwrap().answers()[0].half_length.unwrap();
    let merged = loaded.interval(goal).unwrap();
    assert_eq!(loaded.count(), 3_120_000);
    assert!(
        merged.covers(0.9) && (0.7..1.4).contains(&(merged.half_length() / exact)),
        "{merged:?} {exact}"
    );
    let bins = serde_json::to_string(&loaded).unwrap().matches("\"mean\"").count();
    assert!(32 * bins < BYTES);

    loaded.add(f64::NAN);
    assert!(matches!(loaded.interval(goal), Err(Stop::BadData(_))));
}

#[test]
fn buckets_that_get_finer_do_not_make_a_long_run_look_short() {
    for (seed, p) in [(5, 0.9), (6, 0.9), (7, 0.99), (8, 0.99)] {
        let goal = Goal::quantile(p).unwrap();
        let values = draws(seed, 1 << 23, |u| -libm::log1p(-u));
        let interval = recorded(&values, BYTES, goal).interval(goal).unwrap();
        assert_eq!(interval.warnings, [], "seed {seed}");
    }
}
