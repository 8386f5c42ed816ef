"""Intervals from your own data."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, Unpack

from . import _arguments, _options, _sources
from ._options import Options
from ._result import Result, Results


def _answer(
    data: object,
    options: Mapping[str, Any],
    mean: object = False,
    quantiles: object = (),
    exceeds: object = (),
    density: object = (),
    all_columns: bool = False,
) -> Results:
    _arguments.refuse_unknown(options, _options.ALL_OPTIONS)
    asked = _options.request(mean, quantiles, exceeds, density, options)
    analyse = _sources.analyse_columns if all_columns else _sources.analyse
    with _arguments.OptionsExplained():
        results = Results(analyse(data, asked, options))
    results._warn(stacklevel=3)
    return results


def analyze(
    data: object,
    *,
    mean: bool = False,
    quantiles: Iterable[float] | float = (),
    exceeds: Iterable[float] | float = (),
    density: Iterable[float] | float = (),
    all_columns: bool = False,
    **options: Unpack[Options],
) -> Results:
    """Intervals for several targets; by default the mean, the median and the 0.95-quantile.

    `data` is an array, a list, a pandas or polars Series, an iterator or a path. A 2-D array, a
    list of arrays or a list of paths holds independent replications.

    The options are those of `harness analyze`: `confidence`, `relative`, `absolute`,
    `simultaneous`, `bandwidth`, `warmup`, `max_samples`, `period`, `times`, `weights`,
    `log_weights`, `procedure`, `settings` and `skip_invalid`, and for files `column`,
    `all_columns`, `where`, `by`, `pool`, `sheet`, `decimal`, `delimiter`, `encoding` and
    `skip_lines`.

    Data that are too few or have no steady state give a `DataWarning`, and a result whose `ok` is
    false.
    """
    all_columns = _arguments.flag("all_columns", all_columns)
    return _answer(data, options, mean, quantiles, exceeds, density, all_columns)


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


def _only(name: str, given: object, keyword: str) -> list[object]:
    if isinstance(given, Iterable) and not isinstance(given, str):
        raise TypeError(
            f"`{name}` must be one number; for several, use analyze(data, {keyword}=[...])"
        )
    return [given]
