"""What `--run` gains and costs, how time grows with the files, and the peak under `--memory`."""

import random
import subprocess
import tempfile
import time
from pathlib import Path

from commands import HARNESS, measure

BUSY = "awk 'BEGIN { srand({seed}); for (i = 0; i < 3e6; i++) sum += rand(); print sum }'"
QUICK = "echo $(({seed} % 1000))"
RUNS = 1000
UNFINISHED = 3


def running() -> None:
    def busy(jobs: int) -> float:
        return measure("analyze", "--run", BUSY, "--mean", "--jobs", jobs, "--quiet").seconds

    print(f"--run on two cores: {busy(1) / busy(2):.2f} times as fast as on one")
    # No number of runs reaches this precision, so it goes on to the cap.
    words = ("--run", QUICK, "--mean", "--relative", "0.01%", "--max-runs", RUNS, "--jobs", 1)
    ours = measure("analyze", *words, "--quiet", exit_code=UNFINISHED).seconds
    start = time.perf_counter()
    loop = f"for run in $(seq {RUNS}); do sh -c 'echo 1'; done"
    subprocess.run(loop, shell=True, check=True, stdout=subprocess.DEVNULL)
    bare = time.perf_counter() - start
    each, shell = (1e3 * seconds / RUNS for seconds in (ours - bare, bare))
    print(f"--run takes {each:.2f} ms for each run, beyond the {shell:.2f} ms of starting a shell")


def many_files(scratch: Path) -> None:
    def analyze(count: int) -> float:
        folder = scratch / str(count)
        folder.mkdir()
        for number in range(count):
            values = (f"{random.expovariate(1):.4f}\n" for _ in range(1000))
            (folder / f"run{number}.txt").write_text("".join(values))
        return min(measure("analyze", folder, "--mean").seconds for _ in range(3))

    random.seed(1)
    print(f"2,000 files take {analyze(2000) / analyze(200):.1f} times as long as 200")


def long_pipe() -> None:
    simulate = [str(HARNESS), "simulate", "iid", "--samples", "1e9"]
    with subprocess.Popen(simulate, stdout=subprocess.PIPE) as source:
        cost = measure("analyze", "-", "--memory", "16MB", "--quiet", source=source.stdout)
    print(f"A billion values in --memory 16MB: {cost.peak_bytes / 1e6:.0f} MB at the peak")


if __name__ == "__main__":
    running()
    with tempfile.TemporaryDirectory() as name:
        many_files(Path(name))
    long_pipe()
