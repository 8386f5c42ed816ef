"""How `harness analyze` does on replications, cycles, steps, heavy tails and weights.

python3 scripts/measure/shapes.py shapes [CASE ...]   outcomes on data of each shape
python3 scripts/measure/shapes.py alarms [CASE ...]   how often each check fires on the test bed

It needs NumPy, and prints the tables of docs/analyze.md.
"""

import argparse
import json
import subprocess
import tempfile
import tomllib
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path
from typing import Any

import numpy as np
from commands import HARNESS, ROOT
from numpy.random import Generator
from numpy.typing import NDArray

Values = NDArray[np.float64]
Answer = dict[str, Any]
MEAN = ("--mean",)
MEDIAN = ("--quantile", "0.5")
UPPER = ("--quantile", "0.95")
NORMAL_95 = 1.6448536269514722


@dataclass
class Shape:
    """Makes a series for each file. Two columns are values and their log weights."""

    description: str
    make: Callable[[Generator], list[Values]]
    truth: float
    options: tuple[str, ...] = MEAN


def chains(rng: Generator, lengths: list[int], phi: float) -> list[Values]:
    """Stationary AR(1) series with mean 10 and variance 1."""

    def chain(length: int) -> Values:
        noise = (rng.normal(size=length) * np.sqrt(1 - phi**2)).tolist()
        path = accumulate(noise, lambda x, shock: phi * x + shock, initial=rng.normal())
        return 10 + np.array(list(path)[1:], dtype=np.float64)

    return [chain(length) for length in lengths]


def forks(rng: Generator, lengths: list[int], spread: float) -> list[Values]:
    return [rng.normal(rng.normal(100, spread), 1, length) for length in lengths]


def wave(rng: Generator, length: int, period: float) -> Values:
    return np.asarray(np.sin(2 * np.pi * (rng.random() + np.arange(length) / period)))


def cycle(rng: Generator, length: int, period: float, height: float) -> list[Values]:
    return [rng.normal(10, 1, length) + height * wave(rng, length, period)]


def week(rng: Generator) -> list[Values]:
    return [chains(rng, [5000], 0.5)[0] + 3 * wave(rng, 5000, 24) + wave(rng, 5000, 168)]


def pauses(rng: Generator) -> list[Values]:
    is_paused = (np.arange(20_000) + rng.integers(500)) % 500 < 5
    return [rng.normal(10, 1, 20_000) + 50 * is_paused]


def queue_from_empty(rng: Generator) -> Values:
    """300 delays of M/M/1 at 90% load."""
    walk = np.append(0, np.cumsum(rng.exponential(1, 299) - rng.exponential(1 / 0.9, 299)))
    return np.asarray(walk - np.minimum.accumulate(walk))


def step(rng: Generator, place: int) -> list[Values]:
    return [rng.normal(100, 1, 5000) + 3 * (np.arange(5000) < place)]


def weighted(rng: Generator) -> list[Values]:
    """Draws of N(0, 1), weighted to N(1, 1)."""
    draws = rng.normal(size=4000)
    return [np.column_stack([draws, draws - 0.5])]


UNEQUAL = [4000, 3000, 2500, 300]
WEIGHTS = ("--column", "x", "--log-weight", "w")
SHAPES = {
    "forks": Shape(
        "3 forks, each at its own level; median", lambda r: forks(r, [2000] * 3, 1), 100, MEDIAN
    ),
    "forks_apart": Shape(
        "20 forks, far apart; median", lambda r: forks(r, [300] * 20, 5), 100, MEDIAN
    ),
    "forks_upper": Shape(
        "5 forks; 0.95-quantile", lambda r: forks(r, [2000] * 5, 1), 100 + NORMAL_95 * 2**0.5, UPPER
    ),
    "forks_unequal": Shape("4 forks of 300 to 4,000 values", lambda r: forks(r, UNEQUAL, 1), 100),
    "unequal": Shape("4 chains of 300 to 4,000 values", lambda r: chains(r, UNEQUAL, 0.8), 10),
    "unequal_upper": Shape(
        "The same; 0.95-quantile", lambda r: chains(r, UNEQUAL, 0.8), 10 + NORMAL_95, UPPER
    ),
    "walkers": Shape("32 chains of 1,000, φ = 0.95", lambda r: chains(r, [1000] * 32, 0.95), 10),
    "slow_walkers": Shape(
        "32 chains of 500, φ = 0.99; median", lambda r: chains(r, [500] * 32, 0.99), 10, MEDIAN
    ),
    "from_empty": Shape(
        "20 queues, all still warming up", lambda r: [queue_from_empty(r) for _ in range(20)], 9
    ),
    "random_walks": Shape(
        "8 random walks", lambda r: [np.cumsum(r.normal(size=1000)) for _ in range(8)], np.nan
    ),
    "cycle168": Shape("A strong period of 168", lambda r: cycle(r, 10_000, 168, 3), 10),
    "cycle300": Shape("A period of 300 under noise", lambda r: cycle(r, 10_000, 300, 1), 10),
    "cycle_median": Shape(
        "A period of 77.7; median", lambda r: cycle(r, 10_000, 77.7, 2), 10, MEDIAN
    ),
    "few_cycles": Shape("7 periods of 1,440", lambda r: cycle(r, 10_500, 1440, 2), 10),
    "week": Shape("Periods of 24 and 168 together", week, 10),
    "pauses": Shape("A pause in every 500 values", pauses, 10.5),
    "pareto": Shape("Pareto, index 1.5", lambda r: [1 + r.pareto(1.5, 10_000)], 3),
    "student": Shape("Student's t on 1.7 degrees", lambda r: [r.standard_t(1.7, 10_000)], 0),
    "pareto3": Shape("Pareto, index 3", lambda r: [1 + r.pareto(3, 10_000)], 1.5),
    "lognormal": Shape("Lognormal, σ = 1", lambda r: [r.lognormal(0, 1, 10_000)], np.exp(0.5)),
    "late_step": Shape("A step at 70% of the run", lambda r: step(r, 3500), 100),
    "early_step": Shape("A step at 20% of the run", lambda r: step(r, 1000), 100),
    "weighted": Shape("Importance weights", weighted, 1, MEAN + WEIGHTS),
    "weighted_median": Shape("The same; median", weighted, 1, MEDIAN + WEIGHTS),
}

CHECKS: dict[str, Callable[[Answer], bool]] = {
    "period": lambda answer: answer["period"] is not None,
    "step": lambda answer: bool(answer["steps"]),
    "heavy_tail": lambda answer: "heavy_tail" in answer["warning_codes"],
    "disagree": lambda answer: any("disagree:" in text for text in answer["warnings"]),
    "not_mixed": lambda answer: "not_mixed" in answer["warning_codes"],
    "stuck": lambda answer: any("stuck" in text for text in answer["warnings"]),
    "sorted": lambda answer: "order in time" in (answer["reason"] or ""),
}


def inline(value: object) -> str:
    """`value` as TOML on one line."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {inline(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(inline, value)) + "]"
    return json.dumps(value)


def standard_bed() -> dict[str, list[str]]:
    """The arguments of `harness simulate` for each process."""
    grades = tomllib.loads((ROOT / "src/spec/test_bed.toml").read_text())
    bed = {}
    for settings in grades["easy"] + grades["hard"] + grades["very_hard"]:
        kind = settings.pop("kind")
        label = settings.pop("label", kind)
        bed[label] = [kind, *(f"--set={key}={inline(value)}" for key, value in settings.items())]
    return bed


def analyze(files: list[Path], options: tuple[str, ...]) -> Answer:
    done = subprocess.run(
        [HARNESS, "analyze", "--json", *options, *files], capture_output=True, check=False
    )
    if done.returncode not in (0, 3):
        raise SystemExit(done.stderr.decode())
    answer: Answer = json.loads(done.stdout)[0]
    return answer


def write(series: list[Values], folder: Path) -> list[Path]:
    files = [folder / f"{index}.csv" for index in range(len(series))]
    for file, values in zip(files, series, strict=True):
        rows = (
            map(str, values.tolist())
            if values.ndim == 1
            else ["x,w", *(f"{x},{w}" for x, w in values)]
        )
        file.write_text("\n".join(rows) + "\n")
    return files


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def listed(counts: Counter[str]) -> str:
    return ", ".join(f"{name} {count}" for name, count in counts.most_common())


def measure_shapes(names: list[str], seeds: range, folder: Path) -> None:
    print_row("Data", "Intervals", "Covered", "Silent misses", "Found")
    print_row("---", "--:", "--:", "--:", "---")
    for shape in (SHAPES[name] for name in names or SHAPES):
        given = covered = silent = 0
        found: Counter[str] = Counter()
        for seed in seeds:
            answer = analyze(write(shape.make(np.random.default_rng(seed)), folder), shape.options)
            found.update(name for name, fires in CHECKS.items() if fires(answer))
            if answer["lower"] is not None:
                covers = answer["lower"] <= shape.truth <= answer["upper"]
                given += 1
                covered += covers
                silent += not covers and set(answer["warning_codes"]) <= {"cautious_interval"}
        print_row(shape.description, given, covered, silent, listed(found))


def measure_alarms(names: list[str], seeds: range, folder: Path) -> None:
    print_row("Process", "One run", "Four replications")
    print_row("---", "---", "---")
    bed = standard_bed()
    files = [folder / f"{index}.txt" for index in range(4)]
    for name in names or bed:
        fired: list[Counter[str]] = [Counter(), Counter()]
        for seed in seeds:
            for index, file in enumerate(files):
                path = f"--samples 10000 --seed {seed} --replication {index}".split()
                file.write_bytes(subprocess.check_output([HARNESS, "simulate", *bed[name], *path]))
            for counts, given in zip(fired, [files[:1], files], strict=True):
                answer = analyze(given, MEAN)
                counts.update(check for check, fires in CHECKS.items() if fires(answer))
        print_row(name, *map(listed, fired))


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("table", choices=["shapes", "alarms"])
    parser.add_argument("cases", nargs="*")
    parser.add_argument("--first-seed", type=int, default=1001)
    parser.add_argument("--seeds", type=int, default=200)
    arguments = parser.parse_args()
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.seeds)
    measure = measure_shapes if arguments.table == "shapes" else measure_alarms
    with tempfile.TemporaryDirectory() as folder:
        measure(arguments.cases, seeds, Path(folder))


if __name__ == "__main__":
    main()
