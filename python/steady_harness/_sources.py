"""The forms of data, each bound to the library's call that analyses it."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _arrays, _frames, _native, _options
from ._arrays import Doubles
from ._recording import Recording

# The options that may be an array beside the values, and those that only a table can serve.
_NUMBERS_BESIDE = ("times", "weights", "log_weights", "per", "count")
_LABELS_BESIDE = ("by", "group", "interval")
_FOR_FILES = ("sheet", "delimiter", "encoding", "skip_lines")


@dataclass
class Analysed:
    """The library's output, and a way to run it again with a plot."""

    output: dict[str, Any]
    with_plot: Callable[[], dict[str, Any]] | None
    bytes_held: int = 0


def drawn(output: dict[str, Any]) -> Analysed:
    """For an output that already has its plot, since its data were not kept."""
    return Analysed(output, lambda: output)


def is_path(data: object) -> bool:
    return isinstance(data, str | os.PathLike)


def _is_number(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return True


def _paths(data: Any) -> list[str] | None:
    """The files that `data` names. A list of numbers that are still strings names none."""
    if not is_path(data):
        if not isinstance(data, list | tuple) or not data or not all(map(is_path, data)):
            return None
        if not os.path.exists(data[0]) and _is_number(os.fspath(data[0])):
            return None
    paths = [os.fspath(path) for path in ([data] if is_path(data) else data)]
    for path in paths:
        if path != "-" and not os.path.exists(path):
            raise ValueError(f"there is no file {path[:200]!r}; check the path")
    return paths


@dataclass
class Prepared:
    """Data in a form that the library takes, with the options that are left for it."""

    data: dict[str, Any]
    options: Mapping[str, Any]
    # The bytes that a plot must keep, or None if the data cannot be read again.
    size: int | None


def _is_array(option: str, given: object) -> bool:
    """False for the name of a column, and for a short list of them."""
    is_names = option == "group" and isinstance(given, list | tuple) and len(given) < 5
    return not (given is None or isinstance(given, str | int) or is_names)


def _from_frames(frames: list[list[_frames.Column]], options: Mapping[str, Any]) -> Prepared:
    beside = [
        name for name in _NUMBERS_BESIDE + _LABELS_BESIDE if _is_array(name, options.get(name))
    ]
    for name in beside:
        if len(frames) > 1:
            raise ValueError(f"with several tables, give `{name}` as the name of a column")
        frames[0].append(_frames.column(name, options[name]))
    parts = (part for column in frames[0] for part in column[1:] if part is not None)
    size = 8 * sum(map(len, parts))
    return Prepared(
        {"frames": frames}, {**options, **{name: name for name in beside}}, size * len(frames)
    )


def _runs(series: list[Doubles], options: Mapping[str, Any]) -> list[dict[str, Doubles | None]]:
    """Each replication with the arrays beside it. One array may serve all of them."""
    runs: list[dict[str, Doubles | None]] = [{"values": values} for values in series]
    for name in _NUMBERS_BESIDE:
        given = options.get(name)
        each: Any = given if _arrays.has_rows(given, len(series)) else [given] * len(series)
        for run, own in zip(runs, each, strict=True):
            read = _arrays.seconds if name == "times" else _arrays.one_dimensional
            run[name] = None if own is None else read(own, f"`{name}`")
    return runs


def _from_runs(named: Mapping[str | None, list[Doubles]], options: Mapping[str, Any]) -> Prepared:
    if options.get("weights") is not None and options.get("log_weights") is not None:
        raise ValueError("give `weights` or `log_weights`, not both")
    rest = {name: value for name, value in options.items() if name not in _NUMBERS_BESIDE}
    size = sum(values.nbytes for series in named.values() for values in series)
    if all(options.get(name) is None for name in _NUMBERS_BESIDE):
        return Prepared({"plain": list(named.items())}, rest, size)
    columns = [(name, _runs(series, options)) for name, series in named.items()]
    return Prepared({"runs": columns[0][1]} if None in named else {"columns": columns}, rest, size)


def _from_variables(variables: Mapping[str, Any], options: Mapping[str, Any]) -> Prepared:
    elements = {name: _frames.chains(name, variable) for name, variable in variables.items()}
    choices = {
        name: {name: own} for all_ in elements.values() for name, own in all_.items()
    } | elements
    wanted = _options.each(options.get("column"))
    if not wanted and (options.get("all_columns") or len(elements) == 1):
        wanted = list(elements)
    if not wanted or not all(name in choices for name in wanted):
        names = ", ".join(elements)
        raise ValueError(
            f"choose a variable with `column`, or pass `all_columns=True`; it has {names}"
        )
    chosen: dict[str | None, list[Doubles]] = {}
    for name in wanted:
        chosen |= choices[str(name)].items()
    if len(chosen) == 1 and not options.get("all_columns"):
        chosen = {None: chosen.popitem()[1]}
    return _from_arrays_by_name(chosen, {**options, "column": None})


def _from_arrays_by_name(
    named: Mapping[str | None, list[Doubles]], options: Mapping[str, Any]
) -> Prepared:
    """Options that pick rows need a table, in which each replication is a frame."""
    if not any(
        options.get(name) is not None for name in ("where", *_LABELS_BESIDE)
    ) and not options.get("pool"):
        return _from_runs(named, options)
    rows = [np.concatenate(each) for each in named.values()] if options.get("pool") else None
    replications = [rows] if rows else zip(*named.values(), strict=True)
    frames = [
        [_frames.column(name or "values", values) for name, values in zip(named, run, strict=True)]
        for run in replications
    ]
    columns = None if options.get("all_columns") else [name or "values" for name in named]
    return _from_frames(frames, {**options, "column": columns})


def _from_arrays(data: Any, options: Mapping[str, Any]) -> Prepared:
    if options.get("column") is None and not options.get("all_columns"):
        name = getattr(data, "name", None)
        if isinstance(name, str) and name and options.get("where") is not None:
            return _from_frames([[_frames.column(name, data)]], {**options, "column": name})
        return _from_arrays_by_name({None: _arrays.replications(data)}, options)
    # As in a NumPy file, the last axis holds the columns, which are numbered from 1.
    values = _arrays.doubles(data, "the values")
    if values.ndim > 3:
        raise ValueError(f"the data have the shape {values.shape}; give at most three axes")
    by = options.get("by")
    axis = by if isinstance(by, str) and by in ("axis0", "axis1") else None
    if values.ndim < 3:
        tables = values.reshape(1, len(values), -1)
    else:
        tables = values if isinstance(data, list) else _arrays.chains_first(values, axis)
        options = {**options, "by": None} if axis else options
    return _from_frames([[_frames.column("", one) for one in table.T] for table in tables], options)


def replayed(
    values: Doubles, asked: _options.Asked, stops_unasked: bool
) -> Callable[[bool], dict[str, Any]]:
    """The analysis of a stream that gave `values`, with or without a plot."""
    return lambda plot: _native.analyze_stream(iter([values]), asked, stops_unasked, plot)


def _from_iterator(items: Iterator[object], options: Mapping[str, Any]) -> Analysed:
    for name in (*_NUMBERS_BESIDE, *_LABELS_BESIDE, "where", "column", "all_columns"):
        if options.get(name) is not None and options[name] is not False:
            raise TypeError(f"`{name}` does not go with an iterator; give arrays or a table")
    asked, recording = _options.asked(options), Recording(bool(options.get("skip_invalid")))
    if options.get("memory") is not None:
        return drawn(_native.analyze_stream(recording.passing(items), asked, False, True))
    output = _native.analyze_stream(recording.follow(items), asked, False, False)
    values = np.frombuffer(recording.values)
    return Analysed(output, lambda: replayed(values, asked, False)(True), values.nbytes)


def analyse(data: Any, options: Mapping[str, Any]) -> Analysed:
    if isinstance(data, Iterator):
        _refuse_file_options(options)
        return _from_iterator(data, options)
    ready = prepare(data, options)
    asked, fields = _options.asked(ready.options), ready.data
    again = None if ready.size is None else lambda: _native.analyze(fields, asked, True)
    return Analysed(_native.analyze(fields, asked, False), again, ready.size or 0)


def _refuse_file_options(options: Mapping[str, Any]) -> None:
    if misplaced := [name for name in _FOR_FILES if options.get(name)]:
        raise TypeError(
            f"`{misplaced[0]}` is for files, and these data are in memory; leave it out"
        )


def prepare(data: Any, options: Mapping[str, Any]) -> Prepared:
    if paths := _paths(data):
        return Prepared({"paths": paths}, options, 0 if all(map(os.path.isfile, paths)) else None)
    _refuse_file_options(options)
    if (variables := _frames.variables(data)) is not None:
        return _from_variables(variables, options)
    is_alone = all(
        options.get(name) is None for name in (*_NUMBERS_BESIDE, *_LABELS_BESIDE, "where")
    )
    if is_alone and _frames.has_chain_index(data):
        data = [own for _, own in data.groupby(level="chain", sort=False)]
    frames = data if isinstance(data, list | tuple) and data else [data]
    if _frames.is_frame(frames[0]):
        return _from_frames([_frames.columns(frame) for frame in frames], options)
    return _from_arrays(data, options)
