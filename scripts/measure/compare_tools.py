"""`harness analyze` beside other tools: the same numbers, and the time that each takes.

It needs `pip install line-solver 'arviz<1' kim-convergence` and a release build.
"""

import json
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import arviz
import numpy as np
from commands import measure
from kim_convergence import mser_m, ucl
from line_solver.api.sim import fquest
from numpy.typing import NDArray

QUEUE = ("mm1", "--set", "arrival_rate=0.8", "--set", "service_rate=1")
PLAIN = ("--set", "guarded=false", "--json")


def simulate(folder: Path, samples: int, replication: int) -> NDArray[np.float64]:
    raw = folder / "raw"
    words = ("--samples", samples, "--replication", replication, "--raw")
    measure("simulate", *QUEUE, *words, output=raw)
    values = np.fromfile(raw, "<f8")
    np.save(folder / "values.npy", values)
    return values


def analyze(folder: Path, *options: object) -> dict[str, float]:
    measure("analyze", folder / "values.npy", *options, *PLAIN, output=folder / "answer")
    answer: dict[str, float] = json.loads((folder / "answer").read_text())[0]
    return answer


def compare_numbers(folder: Path) -> None:
    gaps, counts, errors = [], [], []
    for replication in range(4):
        values = simulate(folder, 50_000, replication)
        for p in (0.5, 0.9, 0.99):
            ours = analyze(folder, "--quantile", p, "--procedure", "fquest")
            theirs = fquest(values, p)
            counts.append((ours["batches"], ours["batch_size"]) == (theirs["b"], theirs["m"]))
            limits = ("estimate", "lower", "upper")
            gaps.append(max(abs(ours[key] - theirs[key]) for key in limits) / ours["half_length"])
        # ArviZ gives half the distance between the limits of an interval at one sigma.
        options = ("--procedure", "indicator_ess", "--confidence", 0.6826894)
        ours = analyze(folder, "--quantile", 0.9, *options)
        errors.append(
            abs(ours["half_length"] / arviz.mcse(values, method="quantile", prob=0.9) - 1)
        )
    print(f"fquest: the same batches as line-solver in {sum(counts)} of {len(counts)} cases;")
    print(f"  limits within 1e-6 half-lengths in {sum(gap < 1e-6 for gap in gaps)}", end="")
    print(f", largest gap {max(gaps):.2g}")
    print(f"indicator_ess against ArviZ: largest relative gap {max(errors):.2g}")


def compare_times(folder: Path) -> None:
    """Ours is the whole command, with its checks. Theirs is one call on values in memory."""
    rivals: list[tuple[str, str, int, Callable[[NDArray[np.float64]], object]]] = [
        ("ArviZ mcse", "--mean", 10**6, lambda x: arviz.mcse(x, method="mean")),
        (
            "ArviZ mcse",
            "--quantile=0.95",
            10**6,
            lambda x: arviz.mcse(x, method="quantile", prob=0.95),
        ),
        ("kim-convergence", "--mean", 10**6, kim),
        # It takes minutes for a million values.
        ("line-solver fquest", "--quantile=0.95", 50_000, lambda x: fquest(x, 0.95)),
    ]
    for name, target, samples, work in rivals:
        values = simulate(folder, samples, 0)
        ours = min(measure("analyze", folder / "values.npy", target).seconds for _ in range(3))
        start = time.perf_counter()
        work(values)
        theirs = time.perf_counter() - start
        print(f"{name}, {target}, {samples:,} values: {theirs:.3f} s, ours {ours:.3f} s")


def kim(values: NDArray[np.float64]) -> None:
    """Its own rule for the warm-up, and then its default interval."""
    start = mser_m(values)[1]
    ucl.uncorrelated_samples_ci(values[start:])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        compare_numbers(Path(scratch))
        compare_times(Path(scratch))
