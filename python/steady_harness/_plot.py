"""The picture of an analysis, which is drawn only if it is asked for."""

from __future__ import annotations

import threading
import weakref
from dataclasses import dataclass
from pathlib import Path

from ._arguments import FilePath
from ._sources import Analysed

# A loop that keeps only its results must not keep all its data too.
_MOST_BYTES_HELD = 256 << 20


@dataclass(frozen=True, repr=False)
class Plot:
    """An SVG picture. It shows in a notebook."""

    svg: str

    def save(self, path: FilePath) -> None:
        if Path(path).suffix.lower() != ".svg":
            raise ValueError(f"cannot write {path}: plots are SVG; end the name in .svg")
        Path(path).write_text(self.svg, encoding="utf-8")

    def _repr_svg_(self) -> str:
        return self.svg

    def __repr__(self) -> str:
        return "<Plot: write it with .save('plot.svg')>"


class Plotter:
    """Holds an analysis's data until newer analyses need the room."""

    def __init__(self, analysed: Analysed | None = None) -> None:
        self._analysed = analysed
        if analysed is not None and analysed.bytes_held:
            _holders.admit(self, analysed.bytes_held)

    def __reduce__(self) -> tuple[type[Plotter], tuple[()]]:
        return Plotter, ()

    def release(self) -> None:
        self._analysed = None

    def plot(self) -> Plot:
        analysed = self._analysed
        if analysed is None or analysed.with_plot is None:
            raise ValueError(
                "this result no longer has its data: it was pickled, came from a pipe, or made "
                "room for later ones. Analyze the series again, and plot that result"
            )
        again = analysed.with_plot()
        if again["json"] != analysed.output["json"]:
            raise ValueError("the data have changed since this result; analyze them again")
        return Plot(again["svg"])


class _Holders:
    """The plotters that hold data, oldest first."""

    def __init__(self) -> None:
        self._sizes: dict[weakref.ref[Plotter], int] = {}
        self._total = 0
        # A plotter may be collected, and so be forgotten, while the lock is held.
        self._lock = threading.RLock()

    def admit(self, plotter: Plotter, size: int) -> None:
        with self._lock:
            if self._total + size > _MOST_BYTES_HELD:
                self._make_room(size)
            self._sizes[weakref.ref(plotter, self._forget)] = size
            self._total += size

    def _make_room(self, size: int) -> None:
        for reference in self._sizes.copy():
            if self._total + size <= _MOST_BYTES_HELD:
                return
            self._forget(reference)
            if plotter := reference():
                plotter.release()

    def _forget(self, reference: weakref.ref[Plotter]) -> None:
        with self._lock:
            self._total -= self._sizes.pop(reference, 0)


_holders = _Holders()
