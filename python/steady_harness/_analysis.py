"""Intervals from your own data."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, Unpack

from . import _arguments, _models, _sources
from ._options import Options
from ._result import Result, Results


def _answer(data: object, options: Mapping[str, Any], **targets: object) -> Results:
    _arguments.refuse_unknown(options, Options.__optional_keys__)
    given: Mapping[str, Any] = {**options, **targets}
    if callable(data) and _models.is_model(data):
        named = [(_models.name_of(data), data)]
        results = _models.run("analyze", named, given, lambda own: Results(_sources.drawn(own)))
    else:
        results = Results(_sources.analyse(data, given))
    if len(targets) == 1 and len(results) > 1:
        raise ValueError("these options give several rows; call analyze(), which returns them all")
    results._warn(stacklevel=3)
    return results


def analyze(
    data: object,
    *,
    mean: bool = False,
    quantiles: Iterable[float] | float = (),
    exceeds: Iterable[float] | float = (),
    density: Iterable[float] | float = (),
    tail_mean: Iterable[float] | float = (),
    all_columns: bool = False,
    **options: Unpack[Options],
) -> Results:
    """Intervals for several targets; by default the mean, the median and the 0.95-quantile.

    `data` is an array, a list, a Series, a data frame, ArviZ's data, an iterator or a path. A 2-D
    array, or a list of arrays, frames or paths, holds independent replications. A function of a
    seed is run until the question is answered, on `executor` if one is given.

    The options are those of `harness analyze`, with `_` for `-`. `times`, `weights`,
    `log_weights`, `per`, `count`, `interval`, `by` and `group` each take an array beside the
    values, or the name of a column. `settings` is a dict of a procedure's parameters.

    Data that are too few or have no steady state give a `DataWarning`, and a result whose `ok` is
    false.
    """
    targets = {"quantiles": quantiles, "exceeds": exceeds, "density": density}
    return _answer(
        data, options, mean=mean, **targets, tail_mean=tail_mean, all_columns=all_columns
    )


def mean(data: object, **options: Unpack[Options]) -> Result:
    """An interval for the steady-state mean. The data and options are those of `analyze`."""
    return _answer(data, options, mean=True)[0]


def quantile(data: object, p: float, **options: Unpack[Options]) -> Result:
    """An interval for the steady-state `p`-quantile. The rest is as for `analyze`."""
    return _answer(data, options, quantiles=_only("p", p, "quantiles"))[0]


def exceeds(data: object, x: float, **options: Unpack[Options]) -> Result:
    """An interval for the chance that a value is above `x`. The rest is as for `analyze`."""
    return _answer(data, options, exceeds=_only("x", x, "exceeds"))[0]


def density(data: object, x: float, **options: Unpack[Options]) -> Result:
    """An interval for the steady-state density at `x`. The rest is as for `analyze`."""
    return _answer(data, options, density=_only("x", x, "density"))[0]


def tail_mean(data: object, p: float, **options: Unpack[Options]) -> Result:
    """An interval for the mean above the `p`-quantile, or below it if `p` is under 0.5."""
    return _answer(data, options, tail_mean=_only("p", p, "tail_mean"))[0]


def _only(name: str, given: object, keyword: str) -> list[object]:
    if isinstance(given, Iterable) and not isinstance(given, str):
        raise TypeError(
            f"`{name}` must be one number; for several, use analyze(data, {keyword}=[...])"
        )
    return [given]
