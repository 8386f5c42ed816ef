"""A sequential procedure for a model that pushes its values."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any, NoReturn, Self, Unpack

import numpy as np

from . import _arguments, _native, _options, _sources
from ._options import RequestOptions
from ._recording import checked_block
from ._result import Result, Results


def _require_sequential(asked: dict[str, Any]) -> None:
    if (name := asked["procedure"]) is None:
        return
    has_precision = asked["relative"] is not None or asked["absolute"] is not None
    sampling = {kind["name"]: kind["sampling"] for kind in _native.kinds()}.get(name)
    if sampling == "fixed" or sampling == "either" and not has_precision:
        raise ValueError(
            f"`{name}` takes a fixed sample here, so it would never say when to stop; leave out "
            "`procedure`, or collect the values and pass them to analyze()"
        )


class Monitor(_native.Watcher):
    """Says when a running model has given enough values for the precision.

    Give `mean=True`, or one or several of `quantile`, `exceeds` or `density`. The options are
    those of `analyze`.
    `done` also turns true if the data fail the tests or reach `max_samples`, so look at `ok` in
    the result.
    """

    _asked: dict[str, Any]
    _skip_invalid: bool
    _skipped: int

    def __new__(
        cls,
        *,
        mean: bool = False,
        quantile: Iterable[float] | float = (),
        exceeds: Iterable[float] | float = (),
        density: Iterable[float] | float = (),
        **options: Unpack[RequestOptions],
    ) -> Self:
        _arguments.refuse_unknown(options, _options.REQUEST_OPTIONS)
        asked = _options.request(mean, quantile, exceeds, density, options)
        if not _options.target_count(asked):
            raise ValueError("a Monitor needs a target; give mean=True or a quantile, as 0.99")
        _require_sequential(asked)
        with _arguments.OptionsExplained():
            # An empty stream shows a fault in any target now, and not after hours of the model.
            _native.analyze_stream(iter(()), asked, False)
        self = super().__new__(cls, asked)
        self._asked, self._skip_invalid, self._skipped = asked, _options.skips_invalid(options), 0
        return self

    def extend(self, values: Iterable[float] | float) -> None:
        """Takes the next values. An iterator is read only until `done`."""
        if isinstance(values, Iterator):
            for value in () if self.done else values:
                self.add(value)
                if self.done:
                    break
            return
        block, skipped = checked_block(values, self.count + self._skipped, self._skip_invalid)
        self._skipped += skipped
        self._take(block)

    def _analyse(self) -> Results:
        values = np.frombuffer(self._recorded())
        with _arguments.OptionsExplained():
            results = Results(_sources.replayed(values, self._skipped, self._asked))
        results._warn(stacklevel=3)
        return results

    def results(self) -> Results:
        """A result for each target. Before `done`, what a stream that ended here would give."""
        return self._analyse()

    def result(self) -> Result:
        """The same for a monitor with one target."""
        if _options.target_count(self._asked) > 1:
            raise ValueError("this Monitor has several targets; use results()")
        return self._analyse()[0]

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Monitor cannot be pickled or copied; its result() can")

    def __repr__(self) -> str:
        return f"<Monitor: {self.count:,} values, {'done' if self.done else 'wants more'}>"
