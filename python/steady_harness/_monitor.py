"""A sequential procedure for a model that pushes its values."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Iterator
from math import isfinite
from typing import Any, NoReturn, Unpack

from . import _arguments, _native, _options, _sources
from ._options import RequestOptions
from ._recording import Recording
from ._result import Result, Results

# Values go to the procedure in blocks, as each handover wakes its thread.
_LEAST_BLOCK = 256
_BLOCK_SHARE = 64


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


class Monitor:
    """Says when a running model has given enough values for the precision.

    Give `mean=True`, a `quantile` or a list of them, or both. The options are those of `analyze`.
    `done` also turns true if the data fail the tests or reach `max_samples`, so look at `ok` in
    the result.
    """

    def __init__(
        self,
        *,
        mean: bool = False,
        quantile: Iterable[float] | float = (),
        **options: Unpack[RequestOptions],
    ) -> None:
        _arguments.refuse_unknown(options, _options.REQUEST_OPTIONS)
        self._asked = _options.request(mean, quantile, options)
        if not (self._asked["mean"] or self._asked["quantiles"]):
            raise ValueError("a Monitor needs a target; give mean=True or a quantile, as 0.99")
        _require_sequential(self._asked)
        with _arguments.options_explained():
            # An empty stream shows a fault in any target now, and not after hours of the model.
            _native.analyze_stream(iter(()), self._asked, False)
            self._watcher = _native.Watcher(self._asked)
        self._recording = Recording(_options.skips_invalid(options))
        self._values = self._recording.values
        self._handed_over = 0
        self._due = _LEAST_BLOCK
        self._process_id = os.getpid()
        self.done = False

    def add(self, value: float) -> None:
        """Takes the next value. Those that come after `done` do not change the result."""
        if type(value) is not float:
            if not isinstance(value, float | int):
                return self.extend(value)
            value = float(value)
        if not isfinite(value):
            return self.extend(value)
        values = self._values
        values.append(value)
        if len(values) >= self._due:
            self._hand_over()

    def extend(self, values: Iterable[float] | float) -> None:
        """Takes the next values. An iterator is read only until `done`."""
        if isinstance(values, Iterator):
            for _ in () if self.done else self._recording.follow(values):
                if len(self._values) >= self._due:
                    self._hand_over()
                if self.done:
                    break
            return
        self._recording.extend(values)
        if len(self._values) >= self._due:
            self._hand_over()

    def _hand_over(self) -> None:
        if os.getpid() != self._process_id:
            raise RuntimeError("a Monitor cannot cross a fork; make it in the process that adds")
        block = self._recording.since(self._handed_over)
        count = self._handed_over = len(self._values)
        self.done = self._watcher.push(block)
        self._due = sys.maxsize if self.done else count + max(_LEAST_BLOCK, count // _BLOCK_SHARE)

    @property
    def count(self) -> int:
        """The values taken so far."""
        return len(self._values)

    def _analyse(self) -> Results:
        with _arguments.options_explained():
            results = Results(_sources.from_recording(self._recording, self._asked))
        results._warn(stacklevel=3)
        return results

    def results(self) -> Results:
        """A result for each target. Before `done`, what a stream that ended here would give."""
        return self._analyse()

    def result(self) -> Result:
        """The same for a monitor with one target."""
        if self._asked["mean"] + len(set(self._asked["quantiles"])) > 1:
            raise ValueError("this Monitor has several targets; use results()")
        return self._analyse()[0]

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Monitor cannot be pickled or copied; its result() can")

    def __repr__(self) -> str:
        return f"<Monitor: {self.count:,} values, {'done' if self.done else 'wants more'}>"
