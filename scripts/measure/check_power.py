"""Measures `harness check`: its false alarms, and its power against planted faults.

First run `cargo build --release --example planted_faults`. It prints CSV.
"""

import subprocess
import tempfile
from pathlib import Path

from commands import ROOT, rows

PROGRAM = ROOT / "target/release/examples/planted_faults"
SPEC = """
mean = true
quantiles = [0.5, 0.9]
process = { kind = "ar1", phi = 0.9, mean = 100, initial = 0 }
[procedure]
kind = "faulty"
"""
FAULTS = {
    "half-length × 0.8": "half_length_factor = 0.8",
    "no warm-up deletion": "warmup = false",
    "doubled batch size": "batch_size_factor = 2",
}
SIZES = (50, 200)
NULL_TRIALS, FAULT_TRIALS = 100, 20


def harness(folder: Path, fault: str, *words: object) -> int:
    (folder / "s.toml").write_text(SPEC + fault)
    command = [str(PROGRAM), *map(str, words), "--quiet", "--fresh"]
    code = subprocess.run(command, cwd=folder, stdout=subprocess.DEVNULL, check=False).returncode
    if code > 1:
        raise SystemExit(f"{command} failed")
    return code


def verdict(folder: Path, fault: str, *options: object) -> str:
    """`worse` if the check fails; otherwise `undecided` if any cell is, and else `passed`."""
    if harness(folder, fault, "check", "s.toml", "--baseline", "base", "--out", "new", *options):
        return "worse"
    verdicts = {row["verdict"] for row in rows(folder / "new/check.csv")}
    return "undecided" if "undecided" in verdicts else "passed"


def main(folder: Path) -> None:
    print("change,replications,trials,worse,undecided")
    for size in SIZES:
        found: dict[str, list[str]] = {change: [] for change in ("another seed", *FAULTS)}
        for trial in range(NULL_TRIALS):
            options = ("--out", "base", "--seed", trial, "--replications", size)
            harness(folder, "", "run", "s.toml", *options)
            found["another seed"].append(verdict(folder, "", "--seed", NULL_TRIALS + trial))
            for change, fault in FAULTS.items() if trial < FAULT_TRIALS else ():
                found[change].append(verdict(folder, fault))
        for change, verdicts in found.items():
            counts = (len(verdicts), verdicts.count("worse"), verdicts.count("undecided"))
            print(change, size, *counts, sep=",", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
