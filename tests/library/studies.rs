//! `experiment`: studies with no command line.

use proptest::prelude::*;
use std::collections::HashSet;
use std::path::Path;
use steady_harness::experiment::{self, MergeOptions, Options, Results, Spec, Tolerances};
use steady_harness::{
    Cancel, Cause, Control, Data, Goal, Interval, Procedure, ProcedureKind, Registry, Role,
    Sampling, Stop, Targets, Value,
};

const SMALL: &str = r#"
replications = 6
mean = true
process = { kind = "iid" }
procedure = [{ kind = "mine" }, { kind = "batch_means", samples = 3000 }]
"#;

/// Each version differs from the others only in its degrees of freedom.
struct Versioned(u8);

impl Procedure for Versioned {
    fn run(&self, data: &mut Data, _: &Goal) -> Result<Interval, Stop> {
        let mut interval = Interval::symmetric(data.series().mean(0..100)?, 0.2);
        interval.degrees_of_freedom = Some(f64::from(self.0) + 1.0);
        Ok(interval)
    }
}

fn registry(version: u8) -> Registry {
    let kind =
        ProcedureKind::from_closure("mine", "", Targets::Mean, Sampling::Sequential, move |_| {
            Box::new(Versioned(version))
        });
    Registry::builtin().with_procedure(kind)
}

fn spec(text: &str, version: u8) -> Spec {
    Spec::from_toml("small", text, &registry(version)).unwrap()
}

fn into(folder: &Path) -> Options {
    let mut options = Options::default();
    options.out = Some(folder.into());
    options
}

fn run(spec: &Spec, options: &Options) -> Results {
    experiment::run(spec, options, &Control::default()).unwrap()
}

#[test]
fn text_and_values_give_one_study_that_loads_and_checks() {
    let folder = tempfile::tempdir().unwrap();
    let at = |name: &str| folder.path().join(name);
    let table = |pairs: &[(&str, Value)]| {
        Value::Table(pairs.iter().map(|(key, value)| ((*key).into(), value.clone())).collect())
    };
    let procedures = vec![
        table(&[("kind", "mine".into())]),
        table(&[("kind", "batch_means".into()), ("samples", 3000.into())]),
    ];
    let keys = [
        ("replications", 6.into()),
        ("mean", true.into()),
        ("process", table(&[("kind", "iid".into())])),
        ("procedure", Value::List(procedures)),
    ];
    let from_values =
        run(&Spec::from_values("small", &keys, &registry(0)).unwrap(), &into(&at("a")));
    let summary = run(&spec(SMALL, 0), &into(&at("b"))).summary();
    assert_eq!(from_values.summary(), summary);

    let loaded = experiment::load(at("b")).unwrap();
    assert_eq!(loaded.summary(), summary);
    let covered =
        loaded.replications().filter(|row| row.cell == 0 && row.interval.unwrap().covers(1.0));
    assert_eq!(summary[0].coverage.unwrap().value, covered.count() as f64 / 6.0);

    let (options, control) = (into(&at("c")), Control::default());
    let checked =
        experiment::check(&spec(SMALL, 1), at("b"), Tolerances::default(), &options, &control)
            .unwrap();
    assert_eq!(checked.rows.iter().map(|row| row.changed).collect::<Vec<_>>(), [6, 0]);
    assert!(!checked.is_worse());
}

#[test]
fn cancelling_one_study_spares_another_and_the_next() {
    let folder = tempfile::tempdir().unwrap();
    let spec = spec(SMALL, 0);
    let mut endless = into(&folder.path().join("cancelled"));
    endless.replications = Some(5_000_000);
    let mut other = into(&folder.path().join("other"));
    other.replications = Some(20_000);
    let cancel = Cancel::default();
    let control = Control::default().with_cancel(cancel.clone()).on_progress(move |progress| {
        if progress.done > 0 {
            cancel.request();
        }
    });
    std::thread::scope(|scope| {
        let beside = scope.spawn(|| run(&spec, &other).summary()[0].replications);
        let failure = experiment::run(&spec, &endless, &control).err().unwrap();
        assert_eq!(failure.cause(), Cause::Cancelled);
        assert_eq!(beside.join().unwrap(), 20_000);
    });
    let saved =
        experiment::load(folder.path().join("cancelled")).unwrap().summary()[0].replications;
    assert!((1..5_000_000).contains(&saved));
    endless.replications = Some(saved + 50);
    assert_eq!(run(&spec, &endless).summary()[0].replications, saved + 50);
}

#[test]
fn bad_options_are_errors() {
    let mut options = Options::default();
    options.memory = Some(8);
    let failure = experiment::run(&spec(SMALL, 0), &options, &Control::default()).err().unwrap();
    assert!(failure.to_string().contains("in bytes"));
}

#[test]
fn the_kinds_list_their_parameters() {
    let kinds = Registry::builtin().kinds();
    let sqsts = kinds.iter().find(|kind| kind.name == "sqsts").unwrap();
    assert_eq!(sqsts.role, Role::Procedure(Targets::Quantiles, Sampling::Sequential));
    assert_eq!(
        (sqsts.parameters[0].name, &sqsts.parameters[0].default),
        ("batches", &Some(64.into()))
    );
}

#[derive(Clone, Debug)]
enum Step {
    /// It starts a folder, resumes it or tops it up.
    Run {
        folder: u8,
        version: u8,
        shard: Option<&'static str>,
        replications: usize,
        only: Option<&'static str>,
    },
    Merge {
        from: Vec<u8>,
        into: u8,
        version: u8,
    },
}

fn step() -> impl Strategy<Value = Step> {
    use proptest::{collection::vec, option::weighted, sample::select};
    let shard = weighted(0.85, select(&["0/2", "1/2", "1/3", "2/3", "3/4"]));
    let only = weighted(0.2, select(&["mine", "batch_means"]));
    let run = (0..4u8, 0..2u8, shard, 1..7usize, only);
    prop_oneof![
        run.prop_map(|(folder, version, shard, replications, only)| Step::Run {
            folder,
            version,
            shard,
            replications,
            only
        }),
        (vec(0..4u8, 1..3), 0..4u8, 0..2u8).prop_map(|(from, into, version)| Step::Merge {
            from,
            into,
            version
        }),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 120,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn no_order_of_steps_mixes_two_codes_in_a_cell(steps in proptest::collection::vec(step(), 4..12)) {
        let root = tempfile::tempdir().unwrap();
        let at = |folder: u8| root.path().join(folder.to_string());
        // With four processes the report draws no histogram, which would take most of the time.
        let text = SMALL.replace("\"iid\"", "\"iid\", rate = [1, 2, 3, 4]");
        let control = Control::default();
        let versions_in = |folder: u8| -> Vec<f64> {
            let results = experiment::load(at(folder)).ok();
            let rows = results.iter().flat_map(Results::replications).filter(|row| row.cell == 0);
            rows.filter_map(|row| row.interval?.degrees_of_freedom).collect()
        };
        let mut written = HashSet::new();
        for step in steps {
            let (folder, mut involved, outcome) = match step {
                Step::Run { folder, version, shard, replications, only } => {
                    let mut options = into(&at(folder));
                    options.shard = shard.map(|shard| shard.parse().unwrap());
                    options.replications = Some(replications);
                    options.only.extend(only.map(|label| ("procedure".into(), label.into())));
                    (folder, vec![f64::from(version) + 1.0], experiment::run(&spec(&text, version), &options, &control))
                }
                Step::Merge { from, .. } if from.iter().any(|from| !written.contains(from)) => continue,
                Step::Merge { from, into, version } => {
                    let mut options = MergeOptions::default();
                    options.partial = true;
                    let involved = from.iter().flat_map(|&from| versions_in(from)).collect();
                    let from: Vec<_> = from.into_iter().map(at).collect();
                    (into, involved, experiment::merge(&from, at(into), options, &registry(version), &control))
                }
            };
            let held = versions_in(folder);
            prop_assert!(held.iter().all(|version| *version == held[0]), "{held:?}");
            involved.extend(&held);
            if let Err(refusal) = outcome {
                prop_assert!(involved.iter().any(|version| *version != involved[0]), "{refusal}");
            } else {
                written.insert(folder);
            }
        }
    }
}
