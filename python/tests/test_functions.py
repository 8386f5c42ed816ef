import os
import random
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import steady_harness as sh

AR1 = {"kind": "ar1", "phi": 0.5}
BUILT_IN = {"kind": "batch_means", "samples": 3000}


def run(procedure, process=AR1, **options):
    spec = {"replications": 12, "mean": True, "process": process, "procedure": procedure}
    return sh.run(spec, **options)


def batch_means(series, goal):
    print("printing is harmless")
    means = series.first(3000).reshape(30, -1).mean(axis=1)
    half = series.t(29) * means.std(ddof=1) / 30**0.5
    return sh.Interval(means.mean(), means.mean() - half, means.mean() + half)


def test_a_function_sees_the_paths_that_ours_see():
    study = run([BUILT_IN | {"label": "ours"}, batch_means])
    assert study.summary["procedure"] == ["ours", "batch_means"]
    upper = study.replications["upper"]
    assert upper[12:] == pytest.approx(upper[:12], rel=1e-12)


def test_closures_run_in_several_processes_at_once():
    folder = Path("workers")
    folder.mkdir()

    def meet(series, goal):
        (folder / str(os.getpid())).touch()
        while len(os.listdir(folder)) < 2:
            time.sleep(0.01)
        return batch_means(series, goal)

    assert run({"function": meet, "timeout": 60}, threads=2).summary["failed"] == [0]


def test_a_study_goes_on_unless_its_function_has_changed():
    run({"function": batch_means, "label": "mine"}, replications=5)
    assert run({"function": batch_means, "label": "mine"}).summary["replications"] == [12]
    with pytest.raises(ValueError, match="code has changed"):
        run({"function": lambda series, goal: sh.Interval(0, -1, 1), "label": "mine"})


def test_an_exception_fails_one_replication_and_keeps_its_traceback():
    def fragile(series, goal):
        if series.first(1)[0] == sh.simulate("ar1", 1, replication=3, phi=0.5)[0]:
            raise KeyError("the fourth")
        return batch_means(series, goal)

    [failed] = [row for row in run(fragile).replications if row["status"] != "ok"]
    assert failed["replication"] == 3
    assert "in fragile" in failed["reason"] and "KeyError: 'the fourth'" in failed["reason"]


def test_no_interval_is_a_failed_replication():
    def refuse(series, goal):
        raise sh.NoInterval("too hard")

    assert set(run(refuse).replications["reason"]) == {"too hard"}


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda series, goal: 1 / 0, "ZeroDivisionError"),
        (lambda series, goal: None, "returned None"),
        (lambda series, goal: (0, -1, 1), "return an Interval"),
        (lambda series, goal: sh.Interval(np.nan, 0, 1), "finite numbers"),
        (lambda series, goal: sh.Interval(0, 1, -1), "lower <= upper"),
        (lambda series, goal: sh.Interval(0, "a", 1), "finite numbers"),
        (lambda series, goal: sh.Interval(0, -1, 1, batches=0.5), "`batches`"),
        (lambda series: None, "positional argument"),
        (lambda series, goal: sys.exit(0), "SystemExit"),
        (lambda series, goal: os.kill(os.getpid(), 9), "crashed"),
        (lambda series, goal: run(batch_means), "another study"),
        ({"function": lambda series, goal: time.sleep(600), "timeout": 0.1}, "was stopped after"),
        ({"function": lambda series, goal: time.sleep(600), "timeout": 0.01}, "was stopped after"),
    ],
)
def test_a_procedure_that_always_fails_stops_the_study(function, message):
    with pytest.raises(RuntimeError, match=message):
        run(function, replications=2)


def one_at_a_time(seed):
    generator = np.random.default_rng(seed)
    while True:
        yield generator.random()


def in_arrays(seed):
    generator = np.random.default_rng(seed)
    while True:
        yield generator.random(700)


def test_a_process_yields_values_or_arrays():
    functions = (one_at_a_time, in_arrays, lambda seed: np.random.default_rng(seed).random(3000))
    processes = [sh.Process(f, true_mean=0.5, true_quantiles={0.9: 0.9}) for f in functions]
    quantile = {"kind": "fquest", "samples": 3000, "mean": False, "quantiles": [0.9]}
    summary = run([batch_means, quantile], processes).summary.to_pandas()
    assert sorted(summary["truth"]) == [0.5] * 3 + [0.9] * 3
    assert summary["mean_estimate"].nunique() == 2
    assert summary["bias"].abs().max() < 0.01


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda seed: 3.0, "yield values or arrays"),
        (lambda seed: [0.5] * 600 + [np.nan], "index 600 is NaN"),
        (lambda seed: (1 / x for x in (1, 0)), "ZeroDivisionError"),
        (lambda seed: iter(random.Random(1).random, None), "same path"),
    ],
)
def test_a_faulty_process_stops_the_study(function, message):
    with pytest.raises(RuntimeError, match=message):
        run(BUILT_IN, sh.Process(function))


def test_a_script_for_the_helper_runs_with_the_package(harness):
    harness("new mine --from python_procedure")
    script = Path("batch_quantiles.py").read_text()
    Path("ours.py").write_text(script.replace("harness_bridge", "steady_harness"))
    commands = [
        {"kind": "command", "label": name, "run": f'"{sys.executable}" {name}.py'}
        for name in ("batch_quantiles", "ours")
    ]
    study = sh.run({"replications": 3, "quantiles": [0.5], "process": AR1, "procedure": commands})
    first, second = study.summary["half_length"]
    assert first == second > 0
