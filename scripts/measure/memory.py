"""Runs the whole M/M/1 study in 1 GB. Fails if it takes more, or differs from the committed run."""

import tempfile
from pathlib import Path

from commands import ROOT, measure

STUDY, LIMIT = "mm1_rho09", 10**9

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        out, spec = Path(scratch) / STUDY, ROOT / f"experiments/{STUDY}.toml"
        cost = measure("run", spec, "--memory", "1GB", "--quiet", "--out", out)
        print(f"the whole study: {cost.seconds / 60:.1f} min, {cost.peak_bytes / 1e6:.0f} MB")
        committed = ROOT / "results/reference" / STUDY
        for name in ("replications.parquet", "summary.csv", "comparison.csv"):
            if (out / name).read_bytes() != (committed / name).read_bytes():
                raise SystemExit(f"{name} differs from the committed run's")
        if cost.peak_bytes > LIMIT:
            raise SystemExit("that is over the limit")
