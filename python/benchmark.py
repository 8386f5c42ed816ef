"""The figures for Python in docs/methods/performance.md. `scripts/benchmark python` runs this.

Each is the best of several. Only the study needs an idle machine: the rest are CPU times.
"""

import logging
import os
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial

# Spinning BLAS threads would count against the other libraries' CPU time.
os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
logging.disable(logging.WARNING)
warnings.simplefilter("ignore")

import arviz  # noqa: E402
import numpy as np  # noqa: E402
from arviz_stats.base import array_stats  # noqa: E402
from kim_convergence import ucl  # noqa: E402
from numpy.typing import NDArray  # noqa: E402
from pymbar import timeseries  # noqa: E402

import steady_harness as sh  # noqa: E402

Values = NDArray[np.float64]

SIZES = (1_000, 10_000, 100_000, 1_000_000, 10_000_000)
SECONDS_FOR_EACH = 1.0
RIVALS: dict[str, dict[str, Callable[[Values], object]]] = {
    "mean": {
        "sh.mean": sh.mean,
        "arviz-stats mcse": lambda x: array_stats.mcse(x[None], method="mean"),
        "pymbar statistical_inefficiency": partial(timeseries.statistical_inefficiency, fast=True),
        "kim-convergence mser_m_ucl": ucl.mser_m_ucl,
    },
    "0.9-quantile": {
        "sh.quantile": lambda x: sh.quantile(x, 0.9),
        "arviz-stats mcse": lambda x: array_stats.mcse(x[None], method="quantile", prob=0.9),
    },
}


def least_cpu_time(work: Callable[[], object]) -> float:
    times: list[float] = []
    while len(times) < 2 or sum(times) < SECONDS_FOR_EACH:
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def intervals() -> None:
    samples = [sh.simulate("ar1", size, phi=0.5) for size in SIZES]
    # A refusal would be quicker than an interval.
    assert all(sh.analyze(x, mean=True, quantiles=[0.9]).ok for x in samples)
    print("| Target | Call |", " | ".join(f"{size:,} values" for size in SIZES), "|")
    print("|---|---|" + "--:|" * len(SIZES))
    for target, calls in RIVALS.items():
        ours: list[float] = []
        for name, call in calls.items():
            times = [least_cpu_time(partial(call, x)) for x in samples]
            ours = ours or times
            cells = [
                f"{1e3 * taken:.3g} ms" if times is ours else f"{taken / our:.1f}×"
                for taken, our in zip(times, ours, strict=True)
            ]
            print(f"| {target} | {name} |", " | ".join(cells), "|", flush=True)


def posterior() -> None:
    chains, draws, parameters = 4, 1000, 1000
    values = sh.simulate("ar1", parameters * chains * draws, phi=0.5)
    by_chain = values.reshape(parameters, chains, draws).transpose(1, 2, 0).copy()
    data = arviz.from_dict(posterior={"theta": by_chain})
    ours = least_cpu_time(lambda: sh.analyze(data, all_columns=True))
    theirs = least_cpu_time(lambda: arviz.summary(data))
    print(
        f"A posterior of {parameters} parameters: {ours:.2f} s, "
        f"and ArviZ's summary takes {theirs / ours:.1f} times as long"
    )


def importing() -> None:
    script = (
        "import time, numpy; start = time.process_time(); import steady_harness;"
        "print(time.process_time() - start)"
    )
    best = min(float(subprocess.check_output([sys.executable, "-c", script])) for _ in range(7))
    print(f"Import, beyond NumPy's: {1e3 * best:.0f} ms")


def monitoring() -> None:
    values = sh.simulate("ar1", 2_000_000, phi=0.5).tolist()

    def feed() -> None:
        monitor = sh.Monitor(quantile=0.9, relative=1e-3)
        for value in values:
            monitor.add(value)
        assert not monitor.done

    each = least_cpu_time(feed) / len(values)
    print(f"Monitor.add, with the loop and the procedure's work: {1e9 * each:.0f} ns")


def batch_means(series: sh.Series, goal: sh.Goal) -> sh.Interval:
    """In plain Python, which holds the GIL throughout."""
    batches = series.first(100_000).reshape(20, -1).tolist()
    means = np.array([sum(value for value in batch) / len(batch) for batch in batches])
    half = series.t(19) * means.std(ddof=1) / 20**0.5
    return sh.Interval(means.mean(), means.mean() - half, means.mean() + half)


def studying() -> None:
    spec = {"mean": True, "process": {"kind": "ar1", "phi": 0.5}, "procedure": batch_means}

    def wall_time(threads: int) -> float:
        with tempfile.TemporaryDirectory() as out:
            start = time.perf_counter()
            sh.run(spec, out=out, replications=1000, threads=threads, progress=False)
            return time.perf_counter() - start

    load = os.getloadavg()[0]
    one, two = np.min([(wall_time(1), wall_time(2)) for _ in range(3)], axis=0)
    print(
        f"A study with a Python procedure: {one:.1f} s on one thread and {two:.1f} s on two, "
        f"{one / two:.2f} times as fast (load average before: {load:.1f})"
    )


if __name__ == "__main__":
    parts = {
        "study": studying,
        "intervals": intervals,
        "posterior": posterior,
        "import": importing,
        "monitor": monitoring,
    }
    if unknown := set(sys.argv[1:]) - parts.keys():
        sys.exit(f"unknown part {unknown.pop()}; the parts are {', '.join(parts)}")
    for part in sys.argv[1:] or parts:
        parts[part]()
