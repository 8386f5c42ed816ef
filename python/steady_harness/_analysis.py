"""Intervals from your own data."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, Unpack

from . import _arguments, _models, _sources
from ._options import Options
from ._result import Result, Results
from ._signatures import spelled_out


def _answer(data: object, options: Mapping[str, Any], **targets: object) -> Results:
    _arguments.refuse_unknown(options, Options.__optional_keys__, targets)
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


@spelled_out(Options)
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

    Data that are too few or have no steady state give a `DataWarning`, and a result whose `ok` is
    false.

    Arguments:
        data: An array, a list, a Series, a data frame, ArviZ's data, an iterator or a path.
            A 2-D array, or a list of arrays, frames or paths, holds independent replications.
            A function of a seed is called until the question is answered.
        mean: Whether to estimate the mean.
        quantiles: The probabilities of the quantiles to estimate, such as [0.5, 0.99].
        exceeds: Thresholds, for the chance that a value is above each.
        density: Points at which to estimate the density.
        tail_mean: Probabilities at which tails begin, for the mean of each tail.
        all_columns: Whether to give a row for every column of numbers.

    Example:
        >>> waits = sh.simulate("mm1", samples=100_000, arrival_rate=0.5, service_rate=1)
        >>> results = sh.analyze(waits, mean=True, quantiles=[0.9])
        >>> [result.target for result in results], results.ok
        (['mean', 'quantile'], True)
    """
    targets = {"quantiles": quantiles, "exceeds": exceeds, "density": density}
    return _answer(
        data, options, mean=mean, **targets, tail_mean=tail_mean, all_columns=all_columns
    )


@spelled_out(Options)
def mean(data: object, **options: Unpack[Options]) -> Result:
    """An interval for the steady-state mean.

    Arguments:
        data: An array, a table, an iterator, a path or a function of a seed, as for `analyze`.

    Example:
        >>> waits = sh.simulate("mm1", samples=100_000, arrival_rate=0.5, service_rate=1)
        >>> result = sh.mean(waits)
        >>> result.lower < 1 < result.upper
        True
    """
    return _answer(data, options, mean=True)[0]


@spelled_out(Options)
def quantile(data: object, p: float, **options: Unpack[Options]) -> Result:
    """An interval for a quantile of the steady state.

    Arguments:
        data: An array, a table, an iterator, a path or a function of a seed, as for `analyze`.
        p: The probability of the quantile, such as 0.99.

    Example:
        >>> waits = sh.simulate("mm1", samples=100_000, arrival_rate=0.5, service_rate=1)
        >>> round(sh.quantile(waits, 0.9).estimate, 1)
        3.2
    """
    return _answer(data, options, quantiles=_only("p", p, "quantiles"))[0]


@spelled_out(Options)
def exceeds(data: object, x: float, **options: Unpack[Options]) -> Result:
    """An interval for the chance that a value is above a threshold.

    Arguments:
        data: An array, a table, an iterator, a path or a function of a seed, as for `analyze`.
        x: The threshold.

    Example:
        >>> waits = sh.simulate("mm1", samples=100_000, arrival_rate=0.5, service_rate=1)
        >>> round(sh.exceeds(waits, 0).estimate, 1)
        0.5
    """
    return _answer(data, options, exceeds=_only("x", x, "exceeds"))[0]


@spelled_out(Options)
def density(data: object, x: float, **options: Unpack[Options]) -> Result:
    """An interval for the density of the steady state at a point.

    Arguments:
        data: An array, a table, an iterator, a path or a function of a seed, as for `analyze`.
        x: The point.

    Example:
        >>> waits = sh.simulate("mm1", samples=100_000, arrival_rate=0.5, service_rate=1)
        >>> round(sh.density(waits, 1).estimate, 2)
        0.15
    """
    return _answer(data, options, density=_only("x", x, "density"))[0]


@spelled_out(Options)
def tail_mean(data: object, p: float, **options: Unpack[Options]) -> Result:
    """An interval for the mean of the values beyond a quantile.

    Arguments:
        data: An array, a table, an iterator, a path or a function of a seed, as for `analyze`.
        p: The probability at which the tail begins. Under 0.5, it is the lower tail.

    Example:
        >>> waits = sh.simulate("mm1", samples=100_000, arrival_rate=0.5, service_rate=1)
        >>> round(sh.tail_mean(waits, 0.9).estimate)
        5
    """
    return _answer(data, options, tail_mean=_only("p", p, "tail_mean"))[0]


def _only(name: str, given: object, keyword: str) -> list[object]:
    if isinstance(given, Iterable) and not isinstance(given, str):
        raise TypeError(
            f"`{name}` must be one number; for several, use analyze(data, {keyword}=[...])"
        )
    return [given]
