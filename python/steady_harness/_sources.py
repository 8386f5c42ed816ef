"""The forms of data, each bound to the library's call that analyses it."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from . import _arrays, _native, _options
from ._arrays import Doubles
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


def _paths(data: Any) -> list[str] | None:
    """The files that `data` names, if that is what it does."""
    if not (_is_path(data) or _names_files(data)):
        return None
    paths = [os.fspath(path) for path in ([data] if _is_path(data) else data)]
    for path in paths:
        if path != "-" and not os.path.exists(path):
            raise ValueError(f"there is no file {path[:200]!r}; check the path")
    return paths


def _from_files(paths: list[str], asked: dict[str, Any], options: Mapping[str, Any]) -> Analysed:
    reading = _options.reading(options)
    output = _native.analyze_files(paths, reading, asked, False)
    if not all(map(os.path.isfile, paths)):
        return Analysed(output, None)
    return Analysed(output, lambda: _native.analyze_files(paths, reading, asked, True))


def _weighting(options: Mapping[str, Any], series: list[Doubles]) -> tuple[str, Doubles] | None:
    if (name := _options.weighting(options)) is None:
        return None
    if len(series) != 1:
        raise ValueError(f"`{name}` goes with one series; for replications, give a file for each")
    if name == "times":
        given = _arrays.seconds(options[name])
    else:
        given = _arrays.one_dimensional(options[name], f"`{name}`")
    if len(given) != len(series[0]):
        raise ValueError(
            f"there are {len(given):,} `{name}` for {len(series[0]):,} values; give one for each"
        )
    if name == "weights" and not (is_fit := np.isfinite(given) & (given >= 0)).all():
        index = is_fit.argmin()
        raise ValueError(
            f"the weight at index {index} is {given[index]}; weights must be finite and not "
            "negative. If these are logarithms, pass them as `log_weights`"
        )
    return name, given


def _from_arrays(data: object, asked: dict[str, Any], options: Mapping[str, Any]) -> Analysed:
    series = _arrays.replications(data)
    weighting = _weighting(options, series)
    skipped = 0
    for index, values in enumerate(series):
        if _options.skips_invalid(options):
            is_finite = np.isfinite(values)
            series[index] = values[is_finite]
            skipped += len(values) - len(series[index])
            weighting = weighting and (weighting[0], weighting[1][is_finite])
        else:
            name = _arrays.name_of(index, len(series))
            _arrays.require_finite(values[: asked["max_samples"]], name)
    return Analysed(
        _native.analyze_arrays(series, weighting, asked, False),
        lambda: _native.analyze_arrays(series, weighting, asked, True),
        sum(values.nbytes for values in series),
        _skipped(skipped),
    )


def replayed(
    values: Doubles, skipped: int, asked: dict[str, Any], output: Output | None = None
) -> Analysed:
    """The analysis of a stream that gave `values`, unless `output` has it already."""

    def replay(plot: bool) -> Output:
        return _native.analyze_stream(iter([values]), asked, plot)

    return Analysed(output or replay(False), lambda: replay(True), values.nbytes, _skipped(skipped))


def _from_iterator(
    items: Iterator[object], asked: dict[str, Any], options: Mapping[str, Any]
) -> Analysed:
    if name := _options.weighting(options):
        raise TypeError(f"`{name}` does not go with an iterator; give both as arrays")
    recording = Recording(_options.skips_invalid(options))
    stream = recording.follow(items)
    if any(asked[option] is not None for option in ("relative", "absolute", "procedure")):
        output = _native.analyze_stream(stream, asked, False)
        return replayed(np.frombuffer(recording.values), recording.skipped, asked, output)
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


def analyse_columns(data: object, asked: dict[str, Any], options: Mapping[str, Any]) -> Analysed:
    if (paths := _paths(data)) is None:
        raise TypeError("`all_columns` is for files; in memory, analyze each column in turn")
    if options.get("column") is not None:
        raise ValueError("give `column` or `all_columns`, not both")
    answers = _native.analyze_columns(paths, _options.reading(options), asked)
    return Analysed((answers, "", None), None)


def analyse(data: Any, asked: dict[str, Any], options: Mapping[str, Any]) -> Analysed:
    if paths := _paths(data):
        return _from_files(paths, asked, options)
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
