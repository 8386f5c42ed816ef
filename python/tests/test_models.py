"""Functions of a seed, on executors."""

import _thread
import signal
import threading
import time
from collections import namedtuple
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import steady_harness as sh


def day(seed, level=10.0):
    return np.random.default_rng(seed).normal(level, 2.0)


def endless(seed):
    rng = np.random.default_rng(seed)
    while True:
        yield rng.exponential(1.0, 1000)


def table(seed):
    rng = np.random.default_rng(seed)
    return {"wait": rng.exponential(1.0, 50), "kind, as text": rng.choice(["a", "b"], 50)}


def sometimes_failing(seed):
    if seed % 8 == 3:
        raise ZeroDivisionError(f"with {seed}")
    return day(seed)


def test_every_executor_gives_the_same_answer():
    from distributed import Client

    alone = sh.mean(day, relative=0.03)
    assert alone.ok and abs(alone.estimate - 10) < 0.6 and 100 < alone.replications < 300
    with ProcessPoolExecutor(2) as pool:
        assert sh.mean(day, relative=0.03, executor=pool) == alone

    # A local function travels with its code, so the cluster need not import this file.
    def sent(seed):
        return np.random.default_rng(seed).normal(10.0, 2.0)

    with Client(n_workers=2, threads_per_worker=1, dashboard_address=None) as client:
        assert sh.mean(sent, relative=0.03, executor=client.get_executor()) == alone


def test_a_generator_is_a_stream_and_a_dict_is_a_table(tmp_path):
    result = sh.quantile(endless, 0.5, relative=0.01, save=tmp_path / "runs")
    assert result.replications == 8 and abs(result.estimate - np.log(2)) < 0.014
    assert sh.quantile(tmp_path / "runs", 0.5).lower == result.lower
    assert "<svg" in result.plot()._repr_svg_()
    result = sh.mean(table, where={"kind, as text": "a"}, terminating=True, relative=0.05)
    assert abs(result.estimate - 1) < 0.1


def test_a_sweep_selects_the_best_and_functions_can_be_timed():
    rows = sh.compare(day, sweep={"level": [10, 9, 11]}, best="lowest", margin=0.5)
    assert [row.system for row in rows if row.within_margin] == ["9"]
    timed = {"quick": lambda _: None, "slow": lambda _: time.sleep(0.02)}
    assert sh.compare(timed, measure="time")[1].direction == "higher"


def test_a_failure_names_its_seed():
    with pytest.raises(RuntimeError, match=r"(?s)seed (\d+)\).*ZeroDivisionError: with \1"):
        sh.mean(sometimes_failing, relative=0.001)
    with pytest.raises(RuntimeError, match="ignore its seed"):
        sh.mean(lambda _: day(1))
    with ThreadPoolExecutor(2) as pool, pytest.raises(RuntimeError, match="one replication"):
        sh.mean(endless, executor=pool)
    with pytest.raises(TypeError, match="function of a seed"):
        sh.mean(np.arange(10.0), sweep={"level": [1]})


def test_ctrl_c_keeps_what_is_known():
    # A job in the background starts with this signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    calls = []

    def interrupted(seed):
        calls.append(seed)
        if len(calls) == 31:
            _thread.interrupt_main()
            time.sleep(2)
        return day(seed)

    with pytest.raises(KeyboardInterrupt) as caught:
        sh.mean(interrupted, relative=0.001)
    known = caught.value.result[0]
    assert (known.unfinished, known.replications) == ("interrupted", 30)


def test_saved_runs_are_never_taken_for_those_of_another_function(tmp_path):
    def at(level):
        return lambda seed: day(seed, level)

    for make in (at, lambda level: partial(day, level=level)):
        folder = tmp_path / make.__name__.strip("<>")
        first = sh.mean(make(10.0), relative=0.1, save=folder)
        assert sh.mean(make(10.0), relative=0.1, save=folder) == first
        with pytest.raises(ValueError, match="another model"):
            sh.mean(make(100.0), relative=0.1, save=folder)


def test_saved_runs_belong_to_the_settings_that_the_function_reads(tmp_path):
    settings, table = SimpleNamespace(level=10.0), {"shift": 0.0}

    def model(seed):
        return day(seed, settings.level + table["shift"])

    first = sh.mean(model, relative=0.1, save=tmp_path)
    for holder, key in ((vars(settings), "level"), (table, "shift")):
        holder[key] += 5
        with pytest.raises(ValueError, match="another model"):
            sh.mean(model, relative=0.1, save=tmp_path)
        holder[key] -= 5
    assert sh.mean(model, relative=0.1, save=tmp_path) == first


def test_several_outputs_are_never_averaged_together():
    def outputs(seed):
        return {"wait": day(seed), "cost": day(seed + 1, 100.0)}

    record = namedtuple("Record", "wait cost")
    right = sh.mean(outputs, column="wait", relative=0.1).estimate
    for form in (pd.Series, lambda named: record(**named)):
        found = sh.mean(lambda seed, form=form: form(outputs(seed)), column="wait", relative=0.1)
        assert found.estimate == right
    with pytest.raises(RuntimeError, match=r"\): it gave a tuple"):
        sh.mean(lambda seed: tuple(outputs(seed).values()))


@pytest.mark.parametrize("form", [lambda x: x, lambda x: {"wait": x}])
def test_a_masked_result_is_no_zero(form):
    with pytest.raises(RuntimeError, match="seed"):
        sh.mean(lambda seed: form(np.ma.masked if seed % 8 == 3 else day(seed)), relative=0.01)


def test_a_generator_that_hangs_is_stopped():
    released = threading.Event()

    def hanging(seed):
        yield day(seed)
        released.wait(60)

    try:
        with pytest.raises(RuntimeError, match="raise `timeout`"):
            sh.mean(hanging, timeout=0.3)
    finally:
        released.set()


def test_ctrl_c_that_reaches_a_worker_first_keeps_what_is_known():
    signal.signal(signal.SIGINT, signal.default_int_handler)
    calls = []

    def interrupted(seed):
        calls.append(seed)
        if len(calls) == 31:
            threading.Timer(0.1, _thread.interrupt_main).start()
            raise KeyboardInterrupt
        return day(seed)

    with pytest.raises(KeyboardInterrupt) as caught:
        sh.mean(interrupted, relative=0.001)
    assert caught.value.result[0].replications == 30
