"""Write a harness procedure in Python.

Define a function of a `Series` and a `Goal` that returns an `Interval`, and pass it to `serve`.
Keep this file beside your script. It needs only NumPy.
"""

from __future__ import annotations

import json
import os
import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

# It sets a message apart from anything else that the script prints.
_MARK = b"\n@harness "


@dataclass(frozen=True)
class Goal:
    """What is asked for. `p` is None for the mean; `samples` is the spec's, if it has one."""

    p: float | None
    confidence: float
    relative: float | None
    absolute: float | None
    samples: int | None

    def allowed_half_length(self, estimate: float) -> float:
        """The longest half-length that meets the precision; infinite if there is none."""
        if self.relative is not None:
            return self.relative * abs(estimate)
        return float("inf") if self.absolute is None else self.absolute


@dataclass(frozen=True)
class Interval:
    """The answer. The sample size is counted for you.

    `variance` is your estimate of the variance parameter, if the study should judge one.
    """

    estimate: float
    lower: float
    upper: float
    batch_size: int = 0
    batches: int = 0
    warmup: int = 0
    variance: float | None = None


class NoInterval(Exception):
    """Raise it, with the reason, to count this replication as failed."""


class _Stopped(BaseException):
    """The harness has ended the replication, as it does at `max_samples`."""


class Series:
    """The paths of one replication, which grow on demand."""

    def __init__(self, source: BinaryIO, sink: BinaryIO, count: int) -> None:
        self.count = count
        self._source, self._sink = source, sink
        self._buffers = [np.empty(0, "<f8") for _ in range(count)]
        self._lengths = [0] * count

    def _send(self, line: str) -> None:
        text = " ".join(line.split()).encode(errors="replace")[:4000].decode(errors="ignore")
        self._sink.write(_MARK + text.encode() + b"\n")
        self._sink.flush()

    def first(self, length: int, index: int = 0) -> NDArray[np.float64]:
        """The first `length` values of series `index`, read-only."""
        length, held = int(length), self._lengths[index]
        if length > held:
            self._send(f"need {index} {length}")
            if not self._source.readline().startswith(b"data"):
                raise _Stopped
            if length > len(self._buffers[index]):
                grown = np.empty(max(length, 2 * held), "<f8")
                grown[:held] = self._buffers[index][:held]
                self._buffers[index] = grown
            space = self._buffers[index][held:length].data.cast("B")
            if self._source.readinto(space) < len(space):  # type: ignore[attr-defined]
                raise _Stopped
            self._lengths[index] = length
        values = self._buffers[index][:length]
        values.flags.writeable = False
        return values

    def t(self, degrees: float) -> float:
        """The two-sided critical value of Student's t at the goal's confidence level."""
        self._send(f"t {float(degrees)!r}")
        return float(self._source.readline())

    def note(self, text: str) -> None:
        """Records a step for `harness replay`."""
        self._send(f"note {text.strip() or '-'}")


def _optional(word: str) -> float | None:
    return None if word == "-" else float(word)


def _greet() -> None:
    """Tells the harness to heed only marked lines, before the script has printed its own."""
    if os.environ.pop("HARNESS_PROTOCOL", None):
        os.write(1, _MARK + b"\n")


_greet()


def constants() -> dict[str, Any]:
    """The keys of the spec that its command names in braces, with their values."""
    return dict(json.loads(os.environ.get("HARNESS_CONSTANTS", "{}")))


def serve(procedure: Callable[[Series, Goal], Interval]) -> None:
    """Answers the harness until it closes the pipe."""
    # From here on `print` goes to standard error, whose end is shown if the script fails.
    source, sink = sys.stdin.buffer, os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    for line in iter(source.readline, b""):
        _, p, confidence, precision, bound, samples, count = line.decode().split()
        goal = Goal(
            p=_optional(p),
            confidence=float(confidence),
            relative=float(bound) if precision == "relative" else None,
            absolute=float(bound) if precision == "absolute" else None,
            samples=None if samples == "-" else int(samples),
        )
        series = Series(source, sink, int(count))
        try:
            result = procedure(series, goal)
        except _Stopped:
            continue
        except NoInterval as failure:
            series._send(f"fail {str(failure).strip() or 'no reason given'}")
            continue
        limits = " ".join(repr(float(x)) for x in (result.estimate, result.lower, result.upper))
        counts = f"{result.batch_size} {result.batches} {result.warmup}"
        variance = "" if result.variance is None else repr(float(result.variance))
        series._send(f"interval {limits} {counts} {variance}")
