"""The options of an analysis, and their translation for the library."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypedDict

from numpy.typing import ArrayLike

from . import _arguments as checked


class RequestOptions(TypedDict, total=False):
    """What is asked of any data."""

    confidence: float | str
    relative: float | str | None
    absolute: float | None
    simultaneous: bool
    bandwidth: float | None
    procedure: str | None
    settings: Mapping[str, object] | None
    warmup: float | None
    max_samples: float | None
    skip_invalid: bool


class FileOptions(TypedDict, total=False):
    """How to read a file."""

    column: str | int | None
    where: Mapping[str, object] | str | Sequence[str] | None
    by: str | int | None
    pool: bool
    sheet: str | int | None
    decimal: str | None
    delimiter: str | None
    encoding: str | None
    skip_lines: int


class Options(RequestOptions, FileOptions, total=False):
    """All the options. For a file, the last three name a column."""

    period: float | None
    times: ArrayLike | None
    weights: ArrayLike | None
    log_weights: ArrayLike | None


REQUEST_OPTIONS = RequestOptions.__optional_keys__
FILE_OPTIONS = FileOptions.__optional_keys__
ALL_OPTIONS = Options.__optional_keys__


def _each(given: object) -> Iterable[object]:
    if isinstance(given, str) or not isinstance(given, Iterable):
        return [] if given is None else [given]
    return given


def target_count(asked: Mapping[str, Any]) -> int:
    lists = ("quantiles", "exceeds", "density")
    return int(asked["mean"]) + sum(len(set(asked[name])) for name in lists)


def request(
    mean: object, quantiles: object, exceeds: object, density: object, options: Mapping[str, Any]
) -> dict[str, Any]:
    """The fields of `Asked` in `request.rs`."""
    points = [checked.number("density", x) for x in _each(density)]
    bandwidth = options.get("bandwidth")
    if bandwidth is not None and not points:
        raise ValueError("`bandwidth` is for a density; give `density`, or leave it out")
    relative, absolute = options.get("relative"), options.get("absolute")
    if relative is not None and absolute is not None:
        raise ValueError("give `relative` or `absolute`, not both")
    period = options.get("period")
    settings = options.get("settings") or {}
    if not isinstance(settings, Mapping):
        raise checked.wrong_type("settings", 'a dict such as {"batches": 20}', settings)
    return {
        "mean": checked.flag("mean", mean),
        "quantiles": [checked.fraction("quantile", p) for p in _each(quantiles)],
        "exceeds": [checked.number("exceeds", x) for x in _each(exceeds)],
        "density": points,
        "bandwidth": None if bandwidth is None else checked.number("bandwidth", bandwidth),
        "confidence": checked.fraction("confidence", options.get("confidence", 0.95)),
        "relative": None if relative is None else checked.fraction("relative", relative),
        "absolute": None if absolute is None else checked.number("absolute", absolute),
        "simultaneous": checked.flag("simultaneous", options.get("simultaneous", False)),
        "procedure": checked.text("procedure", options.get("procedure")),
        "settings": checked.plain("settings", settings) if settings else {},
        "warmup": checked.optional_count("warmup", options.get("warmup")),
        "max_samples": checked.optional_count("max_samples", options.get("max_samples"), 1),
        "period": None if period is None else checked.number("period", period),
    }


def skips_invalid(options: Mapping[str, Any]) -> bool:
    return checked.flag("skip_invalid", options.get("skip_invalid", False))


def weighting(options: Mapping[str, Any]) -> str | None:
    """The name of the option that weights the values, if any does."""
    given = [name for name in ("times", "weights", "log_weights") if options.get(name) is not None]
    if len(given) > 1:
        raise ValueError(f"give `{given[0]}` or `{given[1]}`, not both")
    return given[0] if given else None


def reading(options: Mapping[str, Any]) -> dict[str, Any]:
    """The fields of `Reading` in `request.rs`."""

    def name_or_number(option: str) -> str | None:
        given = options.get(option)
        if given is not None and not isinstance(given, str | int):
            raise checked.wrong_type(option, "a name in the file, or a number from 1", given)
        return None if given is None else str(given)

    def character(option: str) -> str | None:
        given = checked.text(option, options.get(option))
        given = {"tab": "\t", "space": " "}.get(given or "", given)
        if given is not None and len(given) != 1:
            raise ValueError(f"`{option}` is {given!r}; give one character")
        return given

    weighting(options)
    if options.get("by") is not None and options.get("pool"):
        raise ValueError("give `by` or `pool`, not both")
    return {
        "column": name_or_number("column"),
        "time": name_or_number("times"),
        "weight": name_or_number("weights"),
        "log_weight": name_or_number("log_weights"),
        "filters": checked.pairs("where", options.get("where")),
        "skip_invalid": skips_invalid(options),
        "decimal": character("decimal"),
        "delimiter": character("delimiter"),
        "encoding": checked.text("encoding", options.get("encoding")),
        "skip_lines": checked.count("skip_lines", options.get("skip_lines", 0)),
        "sheet": name_or_number("sheet"),
        "by": name_or_number("by"),
        "pool": checked.flag("pool", options.get("pool", False)),
    }
