"""The values of a stream, checked as they arrive and kept for a plot or a second reading."""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Iterator
from math import isfinite

import numpy as np

from ._arrays import Doubles, one_dimensional, require_finite

_NAME = "the values"


class Recording:
    def __init__(self, skip_invalid: bool) -> None:
        self.values = array("d")
        self.skipped = 0
        self._forgotten = 0
        self._skip_invalid = skip_invalid

    def extend(self, item: object) -> Doubles:
        """Keeps a number or an array, and returns what was kept. A bad array leaves no trace."""
        start = self._forgotten + len(self.values) + self.skipped
        if np.isscalar(item):
            item = [item]
        block = one_dimensional(item, _NAME, start)
        if self._skip_invalid:
            size, block = len(block), block[np.isfinite(block)]
            self.skipped += size - len(block)
        else:
            require_finite(block, _NAME, start)
        self.values.frombytes(block.tobytes())
        return block

    def follow(self, items: Iterable[object]) -> Iterator[float | Doubles]:
        """Passes on `items` as floats and arrays, reading no further than it is read."""
        append = self.values.append
        for item in items:
            if isinstance(item, float) and isfinite(item):
                append(item)
                yield item
            elif isinstance(item, int | np.integer | np.float32) and abs(item) < 1e38:
                append(value := float(item))
                yield value
            elif isinstance(item, tuple):
                raise TypeError(
                    f"the iterator gave the tuple {item!r:.60}; yield only the values, one at a "
                    "time or in arrays"
                )
            else:
                yield self.extend(item)

    def since(self, start: int) -> Doubles:
        # The slice is a copy; a view would stop the array from growing.
        return np.frombuffer(self.values[start:], np.float64)

    def forget(self) -> None:
        """Drops the values kept so far. Messages still count them."""
        self._forgotten += len(self.values)
        del self.values[:]
