"""What the measuring scripts share."""

import csv
import os
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import IO

ROOT = Path(__file__).resolve().parents[2]
HARNESS = ROOT / "target/release/harness"


@dataclass
class Cost:
    seconds: float
    processor_seconds: float
    peak_bytes: int


def measure(
    *words: object, output: Path | None = None, source: IO[bytes] | None = None, exit_code: int = 0
) -> Cost:
    """Runs `harness` and returns its wall and processor times and, on Linux, its peak memory."""
    with open(output or os.devnull, "wb") as sink:
        start = time.perf_counter()
        child = subprocess.Popen([HARNESS, *map(str, words)], stdin=source, stdout=sink)
        _, status, usage = os.wait4(child.pid, 0)
    if os.waitstatus_to_exitcode(status) != exit_code:
        raise SystemExit(f"harness {words} failed")
    seconds = time.perf_counter() - start
    return Cost(seconds, usage.ru_utime + usage.ru_stime, 1024 * usage.ru_maxrss)


def rows(path: Path) -> list[dict[str, str]]:
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))
