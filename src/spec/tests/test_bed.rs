//! The test bed's processes against values computed apart from this code, and against their own laws.

use super::*;
use crate::stats::{mean, standard_deviation};
use crate::test_support::{assert_mean_is, path};
use std::sync::Arc;

const ASKED: &str = "[[procedure]]\nkind = \"fixed_sectioning\"\nsamples = 1000\n";

fn built(text: &str) -> Result<Arc<dyn Process>, String> {
    let study = from_text(&format!("{text}\n{ASKED}"), Path::new("s.toml"), &Registry::builtin());
    Ok(study.map_err(|failure| failure.to_string())?.processes.remove(0))
}

fn setting(name: &str) -> Arc<dyn Process> {
    built(&format!("mean = true\ntest_bed = \"{name}\"")).unwrap()
}

fn own(goal: &str, table: &str) -> Result<Arc<dyn Process>, String> {
    built(&format!("{goal}\nprocess = [{{ {table} }}]"))
}

fn rows(text: &str) -> impl Iterator<Item = Vec<&str>> {
    text.lines().skip(1).map(|line| line.split(',').collect())
}

#[test]
fn exact_values_equal_independent_ones_to_six_digits() {
    let mut checked = 0;
    for row in rows(include_str!("../../../tests/fixtures/test-bed-exact-values.csv")) {
        let process = setting(row[0]);
        let ours = row[1].parse().map_or_else(|_| process.mean(), |p| process.quantile(p)).unwrap();
        let theirs: f64 = row[2].parse().unwrap();
        assert!((ours - theirs).abs() <= 5e-7 * theirs.abs(), "{row:?}: {ours}");
        checked += 1;
    }
    assert_eq!(checked, 200);
}

fn paths(process: &dyn Process) -> Vec<Vec<f64>> {
    (0..50).map(|seed| path(process, seed, 120_000).split_off(20_000)).collect()
}

fn assert_follows_its_law(process: &dyn Process, name: &str) {
    let paths = paths(process);
    let each =
        |statistic: &dyn Fn(&[f64]) -> f64| paths.iter().map(|x| statistic(x)).collect::<Vec<_>>();
    if let Some(exact) = process.mean() {
        assert_mean_is(&each(&mean), exact, name);
    }
    for p in [0.05, 0.3, 0.6, 0.9, 0.99] {
        let x = process.quantile(p).unwrap();
        let share = |values: &[f64]| {
            values.iter().filter(|&&value| value <= x).count() as f64 / values.len() as f64
        };
        assert_mean_is(&each(&share), process.cdf(x).unwrap(), &format!("{name} at {p}"));
    }
}

#[test]
fn each_setting_follows_its_own_law() {
    for name in distinct(
        rows(include_str!("../../../tests/fixtures/test-bed-exact-values.csv")).map(|row| row[0]),
    ) {
        assert_follows_its_law(&*setting(name), name);
    }
}

/// The marginal law says nothing of the order of the values, and the variance parameter does.
#[test]
fn dependence_gives_the_exact_variance_parameter() {
    // A run of this length shows too little of these two's long excursions.
    let is_testable = |row: &Vec<&str>| !["artop", "metropolis_two_modes"].contains(&row[0]);
    for row in rows(include_str!("../../../tests/fixtures/test-bed-variance-parameters.csv"))
        .filter(is_testable)
    {
        let process = setting(row[0]);
        let estimate = |seed| {
            let means: Vec<f64> =
                path(&*process, seed, 420_000)[20_000..].chunks(20_000).map(mean).collect();
            standard_deviation(&means).powi(2) * 20_000.0
        };
        assert_mean_is(&(0..24).map(estimate).collect::<Vec<_>>(), row[1].parse().unwrap(), row[0]);
    }
}

#[test]
fn settings_outside_the_bed_follow_their_laws() {
    for table in [
        "kind = 'mmc', arrival_rate = 2, service_rate = 1, servers = 3, discipline = 'lifo'",
        "kind = 'mmc', arrival_rate = 2, service_rate = 1, servers = 3, discipline = 'siro'",
        "kind = 'mg1', arrival_rate = 0.2, output = 'wait', service = { mixture = [{ weight = 1, location = 1, shape = 2, scale = 1 }] }",
        "kind = 'mg1', arrival_rate = 0.5, service = { lomax = { shape = 1.8, scale = 0.2 } }",
        "kind = 'mg1', arrival_rate = 0.5, service = { hyperexponential = { mean = 1, squared_cv = 9 } }",
        "kind = 'mmpp_m1', service_rate = 3, arrivals = { rates = [0, 5], leave_rates = [1, 2] }",
        "kind = 'central_server', network = { cpu_rate = 3, device_rates = [1, 2, 0.5], routing = [0.5, 0.3, 0.2], initial_jobs = [0, 30, 0, 1] }",
        "kind = 'ar1', noise = 'exponential', phi = 0",
        "kind = 'ar1', noise = 'exponential', phi = -0.5, noise_sd = 2",
        "kind = 'ar1', noise = 'exponential', phi = 0.8",
        "kind = 'ar1', noise = 'exponential', phi = -0.95",
        "kind = 'markov_chain', noise_sd = 1, chain = { transitions = [[0, 1, 0], [0, 0.5, 0.5], [0.9, 0, 0.1]], rewards = [1, -2, 4] }",
    ] {
        assert_follows_its_law(&*own("quantiles = 0.99", table).unwrap(), table);
    }
    let stock = "kind = 'inventory', reorder_point = 1, order_up_to = 9, demand_mean = 1.5";
    assert_follows_its_law(&*own("mean = true", stock).unwrap(), stock);
}

#[test]
fn bad_settings_are_refused_by_name() {
    let chain = |rows| {
        format!("kind = 'markov_chain', chain = {{ transitions = {rows}, rewards = [1, 2] }}")
    };
    for (goal, table, reason) in [
        ("mean = true", "kind = 'mmc', arrival_rate = 4, service_rate = 1, servers = 4".into(), "no steady state"),
        ("mean = true", "kind = 'mmpp_m1', service_rate = 1, arrivals = { rates = [1, 2], leave_rates = [1, 1] }".into(), "the load is 1.50"),
        ("mean = true", chain("[[1, 0], [0.5, 0.5]]"), "state 1 never leads to state 2"),
        ("mean = true", chain("[[0.5, 0.5], [0, 1]]"), "state 2 never leads to state 1"),
        ("mean = true", chain("[[0.5, 0.5], [0.5, 0.4]]"), "row 2 of `transitions` sum to 0.9"),
        ("quantiles = 0.7", chain("[[0.5, 0.5], [0.5, 0.5]]"), "atom at 2"),
        ("quantiles = 0.2", "kind = 'mmc', arrival_rate = 0.8, service_rate = 1".into(), "atom at 0"),
        ("mean = true", "kind = 'mg1', arrival_rate = 0.1, service = { lomax = { shape = 2, scale = 1 } }".into(), "infinite"),
        ("mean = true", "kind = 'ar1', phi = 0.5, mean = 1, marginal = { pareto = { scale = 1, shape = 3 } }".into(), "has no `mean`"),
    ] {
        let message = own(goal, &table).err().unwrap();
        assert!(message.contains(reason), "{message}");
    }
}

#[test]
fn variance_parameters_equal_independent_ones() {
    let mut checked = 0;
    for row in rows(include_str!("../../../tests/fixtures/test-bed-variance-parameters.csv")) {
        let Some(ours) = setting(row[0]).variance_parameter(Target::Mean) else { continue };
        assert!((ours / row[1].parse::<f64>().unwrap() - 1.0).abs() < 1e-8, "{row:?}: {ours}");
        checked += 1;
    }
    assert_eq!(checked, 7);
}

#[test]
fn the_variance_parameters_of_quantiles_are_those_of_long_paths() {
    for table in [
        "kind = \"mm1\", arrival_rate = 0.5, service_rate = 1",
        "kind = \"ar1\", phi = 0.8",
        "kind = \"ar1\", phi = -0.6",
        "kind = \"iid\"",
    ] {
        let process = own("mean = true", table).unwrap();
        let exact = process.quantile(0.8).unwrap();
        let squared_error = |replication| {
            let mut values = path(&*process, replication, 10_000);
            let estimate = *values.select_nth_unstable_by(7999, f64::total_cmp).1;
            10_000.0 * (estimate - exact) * (estimate - exact)
        };
        let expected = process.variance_parameter(Goal::quantile(0.8).unwrap().target).unwrap();
        assert_mean_is(&(0..2000).map(squared_error).collect::<Vec<_>>(), expected, table);
    }
}
