"""The forms of data, each bound to the library's call that analyses it."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from . import _arrays, _native, _options
from ._recording import Recording

# As for a pipe on the command line.
_MOST_FROM_A_STREAM = 100_000_000

Output = tuple[str, str, str | None]


@dataclass
class Analysed:
    """The library's output, and a way to run it again with a plot."""

    output: Output
    with_plot: Callable[[], Output] | None
    bytes_held: int = 0
    warnings: list[str] = field(default_factory=list)


def _skipped(count: int) -> list[str]:
    plural = "value that is" if count == 1 else "values that are"
    return [f"skipped {count:,} {plural} missing or not finite"] if count else []


def _is_path(data: object) -> bool:
    return isinstance(data, str | os.PathLike)


def _is_number(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return True


def _names_files(data: object) -> bool:
    """False for a list of numbers that are still strings."""
    if not isinstance(data, list | tuple) or not data or not all(map(_is_path, data)):
        return False
    return os.path.exists(data[0]) or not _is_number(os.fspath(data[0]))


def _from_files(paths: list[str], asked: dict[str, Any], options: Mapping[str, Any]) -> Analysed:
    reading = _options.reading(options)
    for path in paths:
        if path != "-" and not os.path.exists(path):
            raise ValueError(f"there is no file {path[:200]!r}; check the path")
    output = _native.analyze_files(paths, reading, asked, False)
    if not all(map(os.path.isfile, paths)):
        return Analysed(output, None)
    return Analysed(output, lambda: _native.analyze_files(paths, reading, asked, True))


def _from_arrays(data: object, asked: dict[str, Any], options: Mapping[str, Any]) -> Analysed:
    series = _arrays.replications(data)
    times = None if options.get("times") is None else _arrays.seconds(options["times"])
    if times is not None and len(series) > 1:
        raise ValueError(
            "`times` goes with one series; for replications with times, give a file for each"
        )
    skipped = 0
    for index, values in enumerate(series):
        if _options.skips_invalid(options):
            is_finite = np.isfinite(values)
            series[index] = values[is_finite]
            skipped += len(values) - len(series[index])
            if times is not None and len(times) == len(values):
                times = times[is_finite]
            elif times is not None:
                series[index] = values  # The library refuses the lengths as they were given.
        else:
            name = _arrays.name_of(index, len(series))
            _arrays.require_finite(values[: asked["max_samples"]], name)
    return Analysed(
        _native.analyze_arrays(series, times, asked, False),
        lambda: _native.analyze_arrays(series, times, asked, True),
        sum(values.nbytes for values in series),
        _skipped(skipped),
    )


def from_recording(
    recording: Recording, asked: dict[str, Any], output: Output | None = None
) -> Analysed:
    """The analysis of a stream of the values recorded so far, unless `output` has it already."""
    length = len(recording.values)

    def replay(plot: bool) -> Output:
        return _native.analyze_stream(iter([recording.since(0)[:length]]), asked, plot)

    warnings = _skipped(recording.skipped)
    return Analysed(output or replay(False), lambda: replay(True), 8 * length, warnings)


def _from_iterator(
    items: Iterator[object], asked: dict[str, Any], options: Mapping[str, Any]
) -> Analysed:
    if options.get("times") is not None:
        raise TypeError("`times` does not go with an iterator; give both as arrays")
    recording = Recording(_options.skips_invalid(options))
    stream = recording.follow(items)
    if any(asked[option] is not None for option in ("relative", "absolute", "procedure")):
        return from_recording(recording, asked, _native.analyze_stream(stream, asked, False))
    # With nothing to stop at, all of it is wanted.
    most = asked["max_samples"] or _MOST_FROM_A_STREAM
    is_cut = any(len(recording.values) >= most for _ in stream)
    analysed = _from_arrays(np.frombuffer(recording.values)[:most], asked, {})
    analysed.warnings += _skipped(recording.skipped)
    if is_cut and asked["max_samples"] is None:
        analysed.warnings.append(f"stopped after {most:,} values; `max_samples` changes that")
    return analysed


def _posterior_variable(posterior: Any, column: object) -> object:
    if not isinstance(column, str) or column not in posterior.data_vars:
        names = ", ".join(map(str, posterior.data_vars))
        raise ValueError(f"choose a variable of the posterior with `column`; it has {names}")
    return posterior[column]


def analyse(data: Any, asked: dict[str, Any], options: Mapping[str, Any]) -> Analysed:
    if _is_path(data):
        return _from_files([os.fspath(data)], asked, options)
    if _names_files(data):
        return _from_files([os.fspath(path) for path in data], asked, options)
    misplaced = {name for name in _options.FILE_OPTIONS & options.keys() if options[name]}
    if hasattr(getattr(data, "posterior", None), "data_vars"):
        data = _posterior_variable(data.posterior, options.get("column"))
        misplaced.discard("column")
    if misplaced:
        raise TypeError(
            f"`{min(misplaced)}` is for files; in memory, select the values first, as table['wait']"
        )
    if isinstance(data, Iterator):
        return _from_iterator(data, asked, options)
    return _from_arrays(data, asked, options)
