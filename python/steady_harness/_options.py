"""The options of an analysis. The library declares them; this checks the types of their values."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from typing import Any, Literal, TypeAlias, TypedDict

from numpy.typing import ArrayLike

from . import _arguments as checked
from . import _native

Asked: TypeAlias = list[tuple[str, object]]
Column: TypeAlias = str | int


class RequestOptions(TypedDict, total=False):
    """What is asked of any data."""

    confidence: float | str
    relative: float | str | None
    absolute: float | None
    simultaneous: bool
    bandwidth: float | None
    independent: bool
    period: float | None
    procedure: str | None
    settings: Mapping[str, object] | None
    warmup: float | None
    max_samples: float | None
    memory: str | int | None
    skip_invalid: bool
    at_most: float | str | None
    at_least: float | str | None
    undecided: Literal["fail", "pass"]


class Options(RequestOptions, total=False):
    """All the options. An `ArrayLike` is an array beside the values, or the name of a column."""

    terminating: bool
    between: bool
    cooldown: float | None
    times: ArrayLike | None
    weights: ArrayLike | None
    log_weights: ArrayLike | None
    per: ArrayLike | None
    count: ArrayLike | None
    interval: ArrayLike | None
    by: ArrayLike | None
    group: ArrayLike | None
    column: Column | Sequence[Column] | None
    where: Mapping[str, object] | str | Sequence[str] | None
    pool: bool
    sheet: Column | None
    decimal: str | None
    delimiter: str | None
    dates: Literal["month-first", "day-first"] | None
    encoding: str | None
    skip_lines: int
    executor: Executor | None
    sweep: Mapping[str, Iterable[object]] | None
    progress: bool | None
    streams: int | None
    jobs: int | None
    seed: int | None
    measure: Literal["output", "time"]
    save: checked.FilePath | None
    max_time: float | str | None
    max_runs: int | None
    timeout: float | str | None


class CompareOptions(Options, total=False):
    """Those of an analysis, and what only a comparison has. A limit may be text such as "2%"."""

    baseline: str | int | None
    paired: bool
    no_worse_than: float | str | None
    better: Literal["lower", "higher"] | None
    best: Literal["lowest", "highest"] | None
    margin: float | str | None


def _limit(option: str, given: object) -> str:
    return given if isinstance(given, str) else repr(checked.number(option, given))


def _name(option: str, given: object) -> str:
    if option in ("max_time", "timeout"):
        return _limit(option, given)
    if option == "memory" and isinstance(given, int):
        return f"{given / 1000}kB"
    if isinstance(given, os.PathLike):
        return str(os.fspath(given))
    if not isinstance(given, str | int):
        raise checked.wrong_type(option, "a name, or a number from 1", given)
    return str(given)


def _character(option: str, given: object) -> str:
    text = checked.text(option, given) or ""
    text = {"tab": "\t", "space": " "}.get(text, text)
    if len(text) != 1:
        raise ValueError(f"`{option}` is {text!r}; give one character")
    return text


def _settings(option: str, given: object) -> object:
    if not isinstance(given, Mapping):
        raise checked.wrong_type(option, 'a dict such as {"batches": 20}', given)
    return checked.plain(option, given)


_CHECKS: dict[str, Callable[[str, Any], object]] = {
    "flag": checked.flag,
    "number": checked.number,
    "fraction": checked.fraction,
    "count": checked.count,
    "positive_count": lambda option, given: checked.count(option, given, 1),
    "name": _name,
    "limit": _limit,
    "character": _character,
    "settings": _settings,
}
DECLARED = {name: (takes, repeats) for name, takes, repeats, _ in _native.declared_options()}


def each(given: object) -> list[object]:
    if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
        return [] if given is None else [given]
    return list(given)


def asked(options: Mapping[str, object]) -> Asked:
    """Each option once for each of its values."""
    pairs: Asked = []
    for option, given in options.items():
        if given is None or option == "progress":
            continue
        if option not in DECLARED:
            raise TypeError(f"`{option}` is for a function of a seed, and these are data")
        takes, repeats = DECLARED[option]
        for value in each(given) if repeats and takes != "settings" else [given]:
            if takes != "condition":
                pairs.append((option, _CHECKS[takes](option, value)))
            elif isinstance(value, str):
                pairs.append((option, value))
            else:
                pairs += [(option, pair) for pair in checked.pairs(option, value)]
    return pairs
