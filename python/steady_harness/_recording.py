"""The values of a stream, checked as they arrive and kept for a plot."""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Iterator
from math import isfinite

import numpy as np

from ._arrays import Doubles, one_dimensional, require_finite

_NAME = "the values"
_MOST_KEPT = 4096
_NARROW = (int, np.integer, np.float32)


def checked_block(item: object, start: int, skip_invalid: bool) -> Doubles:
    """A number or an array from the index `start` of a stream. The library does any skipping."""
    block = one_dimensional([item] if np.isscalar(item) else item, _NAME, start)
    if not skip_invalid:
        require_finite(block, _NAME, start)
    return block


class Recording:
    def __init__(self, skip_invalid: bool) -> None:
        self.values = array("d")
        self._forgotten = 0
        self._skip_invalid = skip_invalid

    def follow(self, items: Iterable[object]) -> Iterator[float | Doubles]:
        """Passes on `items` as floats and arrays, reading no further than it is read."""
        append = self.values.append
        for item in items:
            if isinstance(item, float) and isfinite(item):
                append(item)
                yield item
            elif isinstance(item, _NARROW) and -1e38 < item < 1e38:
                append(value := float(item))
                yield value
            elif isinstance(item, tuple):
                raise TypeError(
                    f"the iterator gave the tuple {item!r:.60}; yield only the values, one at a "
                    "time or in arrays"
                )
            else:
                block = checked_block(item, self._forgotten + len(self.values), self._skip_invalid)
                self.values.frombytes(block.tobytes())
                yield block

    def passing(self, items: Iterable[object]) -> Iterator[float | Doubles]:
        """The same, without keeping them."""
        for item in self.follow(items):
            yield item
            if len(self.values) > _MOST_KEPT:
                self.forget()

    def forget(self) -> None:
        """Drops the values kept so far. Messages still count them."""
        self._forgotten += len(self.values)
        del self.values[:]
