"""The progress and notices of long work, for a terminal or a notebook."""

from __future__ import annotations

import sys
import time
import warnings

from ._functions import SCRIPTS_VARIABLE

_BAR_WIDTH = 24
_SECONDS_BETWEEN_DRAWINGS = 0.25


class Progress:
    """Redraws one line. With `shown` None, only a terminal or a notebook gets it."""

    def __init__(self, shown: bool | None) -> None:
        is_notebook = type(sys.stderr).__module__.startswith("ipykernel")
        # A notebook paints standard error red.
        self._stream = sys.stdout if is_notebook else sys.stderr
        is_watched = is_notebook or self._stream is not None and self._stream.isatty()
        self._is_shown = is_watched if shown is None else shown
        self._started = self._drawn = time.monotonic()
        self._line = ""

    def notice(self, level: str, text: str) -> None:
        if level == "warning":
            warnings.warn(text, stacklevel=3)
        elif level == "interim":
            self._draw(text, is_last=False)
        # The caller needs no notice that its own functions will run.
        elif self._is_shown if level == "status" else SCRIPTS_VARIABLE not in text:
            self._end_line()
            print(text, file=self._stream, flush=True)
            self._started = time.monotonic()

    def progress(self, done: int, total: int) -> None:
        if not total:
            return
        elapsed = time.monotonic() - self._started
        bar = ("#" * (_BAR_WIDTH * done // total)).ljust(_BAR_WIDTH, "-")
        line = f"[{bar}] {done:,} of {total:,} paths in {elapsed:.0f} s"
        if 0 < done < total:
            line += f", about {elapsed * (total - done) / done:.0f} s left"
        self._draw(line, is_last=done >= total)

    def _draw(self, line: str, is_last: bool) -> None:
        now = time.monotonic()
        if not self._is_shown or not is_last and now - self._drawn < _SECONDS_BETWEEN_DRAWINGS:
            return
        print("\r" + line.ljust(len(self._line)), end="", file=self._stream, flush=True)
        self._line, self._drawn = line, now

    def _end_line(self) -> None:
        if self._line:
            print(file=self._stream, flush=True)
        self._line = ""

    def __enter__(self) -> Progress:
        return self

    def __exit__(self, *_: object) -> None:
        self._end_line()
