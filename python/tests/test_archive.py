"""Named constants, and result folders that run again without the functions that made them."""

import functools
import os
import shutil
import sys

import numpy as np
import pytest

import steady_harness as sh

WEIGHTS = np.full(50, 0.02)


def centre(values):
    return float(values @ WEIGHTS)


def mine(series, goal, reach, style="plain"):
    assert style in ("plain", "it's 2")
    estimate = centre(series.first(50))
    return sh.Interval(estimate, estimate - reach, estimate + reach, variance=reach)


def noise(seed, level):
    generator = np.random.default_rng(seed)
    while True:
        yield generator.normal(level, size=100)


SPEC = {"mean": True, "replications": 4, "process": {"kind": "iid"}}


def test_a_folder_runs_again_after_a_move(harness, monkeypatch):
    procedures = [
        {"function": mine, "reach": [0.5, 2], "style": "it's 2"},
        {"function": functools.partial(mine, reach=3), "label": "numpy"},
    ]
    process = {"function": noise, "level": 7, "true_mean": 7, "true_variance": 1}
    study = sh.run(SPEC | {"process": process, "procedure": procedures}, out="first")
    assert study.summary["reach"] == [0.5, 2, None]
    assert study.summary["variance_bias"] == [-0.5, 1, 2]
    assert len(study.pairs["procedure"]) == 3
    shutil.move("first", "moved")
    again = sh.run("moved/run.toml", out="again")
    assert again.summary["mean_estimate"] == study.summary["mean_estimate"]
    assert "PYTHON" not in os.environ
    monkeypatch.setenv("PYTHON", sys.executable)
    assert "bit for bit" in harness("replay again --cell 1 --replication 2")


def test_a_function_that_cannot_be_archived_says_so():
    sh.run(SPEC | {"procedure": lambda series, goal: mine(series, goal, 1)}, out="first")
    with pytest.raises(Exception, match="write it with `def`"):
        sh.run("first/run.toml")


def test_a_function_without_samples_is_told_why_it_has_no_scorecard():
    procedures = [functools.partial(mine, reach=1), {"kind": "batch_means", "samples": 50}]
    assert "samples = 50" in " ".join(repr(sh.run(SPEC | {"procedure": procedures})).split())
