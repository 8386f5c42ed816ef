"""How time and memory change with threads, the memory limit, precision, replications and length."""

import shutil
import tempfile
from pathlib import Path

from commands import ROOT, Cost, measure, rows
from numpy.lib import format as npy

TABLE = ROOT / "experiments/mm1_rho09.toml"
# A tenth of the study. With far fewer, starting up and the last replication dominate.
TABLE_REPLICATIONS = 100
ONE_QUANTILE = """
quantiles = [0.9]
precision = {{ relative = {precision} }}
process = {{ kind = "mm1", arrival_rate = 0.9, service_rate = 1, initial_customers = 113 }}
procedure = [{{ kind = "sqsts" }}, {{ kind = "sequest" }}]
"""
QUEUE = ("--set", "arrival_rate=0.9", "--set", "service_rate=1")
BRIDGE = """
mean = true
process = { kind = "iid" }
procedure = { kind = "command", run = "python3 batch_means.py", samples = 3_000_000 }
"""


def run(spec: Path, out: Path, replications: int, *options: object) -> Cost:
    return measure("run", spec, "--out", out, "--replications", replications, "--quiet", *options)


def compare(what: str, before: Cost, after: Cost) -> None:
    print(
        f"{what}: time x{after.seconds / before.seconds:.2f} ({after.seconds:.1f} s), "
        f"memory x{after.peak_bytes / before.peak_bytes:.2f} ({after.peak_bytes / 1e6:.0f} MB)"
    )


def the_table(scratch: Path) -> None:
    def table(name: str, *options: object) -> Cost:
        return run(TABLE, scratch / name, TABLE_REPLICATIONS, *options)

    one, two = (table(f"t{n}", "--threads", n) for n in (1, 2))
    print(f"two threads: {one.seconds / two.seconds:.2f} times as fast as one")
    idle = 2 * two.seconds - two.processor_seconds
    print(f"two threads: cores idle for {idle:.1f} s in all, in a run of {two.seconds:.0f} s")
    compare("--memory 1GB", two, table("m", "--threads", 2, "--memory", "1GB"))
    stored = {(scratch / name / "replications.parquet").read_bytes() for name in ("t1", "t2", "m")}
    if len(stored) > 1:
        raise SystemExit("the three runs differ")


def growth(scratch: Path) -> None:
    coarse, fine = scratch / "coarse.toml", scratch / "fine.toml"
    coarse.write_text(ONE_QUANTILE.format(precision=0.02))
    fine.write_text(ONE_QUANTILE.format(precision=0.006))
    base = run(coarse, scratch / "base", 20)
    finer = run(fine, scratch / "fine", 20)
    small, large = (
        sum(float(row["sample_size"]) for row in rows(scratch / name / "summary.csv"))
        for name in ("base", "fine")
    )
    compare(f"0.6% precision, samples x{large / small:.1f}", base, finer)
    compare("replications x10", base, run(coarse, scratch / "many", 200))


def longer_series(scratch: Path) -> None:
    def analyze(samples: int) -> Cost:
        raw, path = scratch / "waits.raw", scratch / "waits.npy"
        measure("simulate", "mm1", *QUEUE, "--samples", samples, "--raw", output=raw)
        # A child's peak memory starts at its parent's, so the values must not pass through here.
        with raw.open("rb") as values, path.open("wb") as file:
            npy.write_array_header_1_0(
                file, {"descr": "<f8", "fortran_order": False, "shape": (samples,)}
            )
            shutil.copyfileobj(values, file)
        return measure("analyze", path, "--procedure", "block_score", "--quantile", 0.9)

    compare("block_score, values x10", analyze(10**7), analyze(10**8))


def bridge(scratch: Path) -> None:
    shutil.copytree(ROOT / "examples/python", scratch / "python")
    spec = scratch / "python/bridge.toml"
    spec.write_text(BRIDGE)
    cost = run(spec, scratch / "bridge", 100, "--threads", 1)
    print(f"Python bridge, one worker: {300 / cost.seconds:.0f} million values a second")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for part in (the_table, growth, longer_series, bridge):
            part(Path(folder))
