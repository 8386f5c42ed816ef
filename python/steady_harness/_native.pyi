from collections.abc import Iterator, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, Protocol, Self, TypeAlias, final

import numpy as np
from numpy.typing import NDArray

_Doubles: TypeAlias = NDArray[np.float64]
_Fields: TypeAlias = Mapping[str, Any]
_Path: TypeAlias = str | PathLike[str]
# The JSON, the text and the plot.
_Output: TypeAlias = tuple[str, str, str | None]

__all__ = [
    "Results",
    "Spec",
    "Watcher",
    "__version__",
    "analyze_arrays",
    "analyze_files",
    "analyze_stream",
    "check",
    "command_line",
    "kinds",
    "load",
    "merge",
    "report",
    "run",
    "simulate",
]
__version__: str

class _Listener(Protocol):
    def notice(self, level: str, text: str) -> None: ...
    def progress(self, done: int, total: int) -> None: ...

@final
class Results:
    def folder(self) -> Path: ...
    def text(self) -> str: ...
    def counts(self) -> list[int]: ...
    def replications(self) -> dict[str, list[Any]]: ...

@final
class Spec:
    @staticmethod
    def from_path(path: _Path) -> Spec: ...
    @staticmethod
    def from_values(name: str, keys: _Fields) -> Spec: ...

@final
class Watcher:
    def __new__(cls, asked: _Fields) -> Self: ...
    def push(self, values: _Doubles) -> bool: ...

def analyze_arrays(
    series: Sequence[_Doubles], times: _Doubles | None, asked: _Fields, plot: bool
) -> _Output: ...
def analyze_files(
    paths: Sequence[_Path], reading: _Fields, asked: _Fields, plot: bool
) -> _Output: ...
def analyze_stream(items: Iterator[float | _Doubles], asked: _Fields, plot: bool) -> _Output: ...
def check(
    spec: Spec, baseline: _Path, tolerances: _Fields, options: _Fields, listener: _Listener
) -> tuple[bool, str, list[dict[str, Any]], Results]: ...
def command_line(arguments: Sequence[str]) -> int: ...
def kinds() -> list[dict[str, Any]]: ...
def load(folder: _Path) -> Results: ...
def merge(
    folders: Sequence[_Path], out: _Path, partial: bool, fresh: bool, listener: _Listener
) -> Results: ...
def report(folder: _Path, listener: _Listener) -> Results: ...
def run(spec: Spec, options: _Fields, listener: _Listener) -> Results: ...
def simulate(
    kind: str, settings: _Fields, samples: int, seed: int, replication: int
) -> bytearray: ...
