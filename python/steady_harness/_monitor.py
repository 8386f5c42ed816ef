"""A sequential procedure for a model that pushes its values."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NoReturn, Self, Unpack

import numpy as np

from . import _arguments, _native, _options, _sources
from ._options import RequestOptions
from ._recording import checked_block
from ._result import Result, Results
from ._signatures import spelled_out


def _require_sequential(options: Mapping[str, Any]) -> None:
    if (name := options.get("procedure")) is None:
        return
    has_precision = options.get("relative") is not None or options.get("absolute") is not None
    sampling = {kind["name"]: kind["sampling"] for kind in _native.kinds()}.get(name)
    if sampling == "fixed" or sampling == "either" and not has_precision:
        raise ValueError(
            f"`{name}` takes a fixed sample here, so it would never say when to stop; leave out "
            "`procedure`, or collect the values and pass them to analyze()"
        )


class Monitor(_native.Watcher):
    """Says when a running model has given enough values for the precision.

    `done` also turns true if the data fail the tests or reach `max_samples`, so look at `ok` in
    the result.

    Arguments:
        mean: Whether to estimate the mean.
        quantile: One or several probabilities. `exceeds`, `density` and `tail_mean` work alike.
        relative: The precision, as a share of the estimate; `absolute` gives it as a distance.
        memory: The most memory for the values, such as "8MB". `Monitor.__new__` lists the rest.

    Example:
        >>> monitor = sh.Monitor(quantile=0.9, relative=0.05)
        >>> monitor.extend(iter(sh.simulate("iid", samples=10**6)))
        >>> monitor.done, monitor.result().ok
        (True, True)
    """

    _asked: _options.Asked
    _given: Mapping[str, Any]
    _targets: int

    @spelled_out(RequestOptions)
    def __new__(
        cls,
        *,
        mean: bool = False,
        quantile: Iterable[float] | float = (),
        exceeds: Iterable[float] | float = (),
        density: Iterable[float] | float = (),
        tail_mean: Iterable[float] | float = (),
        **options: Unpack[RequestOptions],
    ) -> Self:
        """Give `mean=True`, or any of `quantile`, `exceeds`, `density` and `tail_mean`."""
        _arguments.refuse_unknown(options, RequestOptions.__optional_keys__, ["quantile"])
        lists = {"quantiles": quantile, "exceeds": exceeds, "density": density}
        targets = _options.asked({"mean": mean or None, **lists, "tail_mean": tail_mean})
        if not targets:
            raise ValueError("a Monitor needs a target; give mean=True or a quantile, as 0.99")
        _require_sequential(options)
        asked = targets + _options.asked(options)
        self = super().__new__(cls, asked)
        self._asked, self._given, self._targets = asked, options, len(set(targets))
        return self

    def extend(self, values: Iterable[float] | float) -> None:
        """Takes the next values. An iterator is read only until `done`."""
        if isinstance(values, Iterator):
            for value in () if self.done else values:
                self.add(value)
                if self.done:
                    break
            return
        self._take(checked_block(values, self.count, bool(self._given.get("skip_invalid"))))

    def _analyse(self) -> Results:
        values = np.frombuffer(self._recorded())
        # With nothing to analyse yet, only a sequential procedure can say how much it needs.
        is_empty = len(values) <= (self._given.get("warmup") or 0)
        replay = _sources.replayed(values, self._asked, stops_unasked=is_empty)
        if bounded := self._bounded_output():
            results = Results(_sources.drawn(bounded))
        else:
            results = Results(_sources.Analysed(replay(False), lambda: replay(True), values.nbytes))
        results._warn(stacklevel=3)
        return results

    def results(self) -> Results:
        """A result for each target. Before `done`, what a stream that ended here would give."""
        return self._analyse()

    def result(self) -> Result:
        """The same for a monitor with one target."""
        if self._targets > 1:
            raise ValueError("this Monitor has several targets; use results()")
        return self._analyse()[0]

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Monitor cannot be pickled or copied; its result() can")

    def __repr__(self) -> str:
        return f"<Monitor: {self.count:,} values, {'done' if self.done else 'wants more'}>"
