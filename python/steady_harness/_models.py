"""Functions of a seed, which the library runs until its question is answered."""

from __future__ import annotations

import csv
import io
import os
import sys
import time
import traceback
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor, wait
from dataclasses import asdict, is_dataclass
from functools import partial
from itertools import product
from typing import Any, Literal, TypeAlias, TypeVar

import numpy as np

from . import _arrays, _fingerprint, _frames, _native, _options
from ._progress import Progress

Model: TypeAlias = Callable[..., object]
_Result = TypeVar("_Result")
# What only Python has. The library declares the other options.
OWN_OPTIONS = ("executor", "sweep", "progress")
_MOST_ITEMS_AT_ONCE = 4096
# Ctrl-C reaches a pool's workers too. So long is their failure held back, for ours to arrive.
_GRACE_SECONDS = 1.0


class _UnfitOutput(TypeError):
    """The function worked, so a traceback would tell nothing."""


def is_model(data: object) -> bool:
    return callable(data) and not hasattr(data, "__len__")


def _by_name(result: Any) -> Any:
    """A named tuple, a dataclass or a Series with named entries as a dict; all else as it is."""
    if hasattr(result, "_asdict"):
        return result._asdict()
    if is_dataclass(result) and not isinstance(result, type):
        return asdict(result)
    index = getattr(result, "index", None)
    has_names = getattr(index, "inferred_type", None) == "string" and result.ndim == 1
    return result.to_dict() if has_names and result.index.is_unique else result


def _printed(result: Any, has_header: bool = True) -> bytes:
    """A number, a sequence or a table, as a program would print it."""
    result = _by_name(result)
    if _frames.is_frame(result):
        if isinstance(result, Mapping):
            result = {name: np.atleast_1d(own) for name, own in result.items()}
        columns = _frames.columns(result)
        cells = [next((x.tolist() for x in own[1:3] if x is not None), own[3]) for own in columns]
        text = io.StringIO()
        header = [[own[0] for own in columns]] if has_header else []
        csv.writer(text, lineterminator="\n").writerows([*header, *zip(*cells, strict=True)])
        return text.getvalue().encode()
    if result is None:
        raise _UnfitOutput("it gave None; return a number, a sequence of numbers or a table")
    values = _arrays.doubles(result, "its output")
    # `return wait, cost` is far likelier to be two outputs than two values of one.
    if values.ndim > 1 or isinstance(result, tuple) and len(result) > 1:
        given = "a tuple" if isinstance(result, tuple) else f"an array of shape {values.shape}"
        raise _UnfitOutput(
            f"it gave {given}; give several outputs as a dict, or the values of one as a list"
        )
    return "".join(f"{value!r}\n" for value in values.ravel().tolist()).encode()


def _call(model: Model, seed: int, is_timed: bool, is_local: bool) -> tuple[Any, float]:
    """Runs in the executor. It gives the output, or an iterator of it, and the seconds taken."""
    start = time.perf_counter()
    result = model(seed)
    seconds = time.perf_counter() - start
    if not isinstance(result, Iterator):
        return b"" if is_timed else _printed(result), seconds
    if is_timed or not is_local:
        fault = "be timed" if is_timed else "come back from an executor"
        raise _UnfitOutput(
            f"it gave an iterator, which cannot {fault}; return the values of one replication"
        )
    return result, seconds


class _Run:
    """One call of a model. The library reads it from a thread of its own.

    All of the user's code runs in the executor, so that a hang there cannot hold up that thread.
    """

    def __init__(self, submit: Callable[..., Future[Any]], call: Callable[[], object]) -> None:
        self._submit = submit
        self._future: Future[Any] | None = submit(call)
        self._items: Iterator[object] | None = None
        self._is_first = True
        self._reports_at: float | None = None
        self.seconds = 0.0

    def read(self, patience: float) -> bytes | None:
        """More output; None if none has come yet, and nothing at the end."""
        try:
            return self._read(patience)
        except _UnfitOutput:
            raise
        except BaseException as error:
            if isinstance(error, KeyboardInterrupt | BrokenExecutor):
                self._reports_at = self._reports_at or time.monotonic() + _GRACE_SECONDS
                if time.monotonic() < self._reports_at:
                    time.sleep(patience)
                    return None
            lines = "".join(traceback.format_exception(error.__cause__ or error))
            raise RuntimeError(f"the function failed:\n{lines[-2000:].rstrip()}") from error

    def _read(self, patience: float) -> bytes | None:
        if self._future is None:
            if self._items is None:
                return b""
            self._future = self._submit(self._pull, self._items, patience)
        if not wait([self._future], patience).done:
            return None
        (output, self.seconds), self._future = self._future.result(), None
        if isinstance(output, Iterator):
            self._items, output = output, None
        given: bytes | None = output
        return given

    def _pull(self, items: Iterator[object], patience: float) -> tuple[bytes | None, float]:
        """The next of `items`, in the form that `_call` gives."""
        pieces, end = [], time.monotonic() + patience
        for item in items:
            is_float = type(item) is float
            pieces.append(f"{item!r}\n".encode() if is_float else _printed(item, self._is_first))
            self._is_first = False
            if len(pieces) == _MOST_ITEMS_AT_ONCE or time.monotonic() > end:
                return b"".join(pieces) or None, 0.0
        return b"".join(pieces), 0.0


def _workers(executor: Executor | None) -> int:
    """How many runs `executor` can make at once, as far as it says."""
    if executor is None:
        return 1
    client: Any = getattr(executor, "_client", None)
    if hasattr(client, "nthreads"):
        return max(1, int(sum(client.nthreads().values())))
    return int(getattr(executor, "_max_workers", None) or os.cpu_count() or 1)


def _swept(
    named: Sequence[tuple[str, Model]], sweep: Mapping[str, Iterable[object]] | None
) -> list[tuple[str, dict[str, object], Model]]:
    if not sweep:
        return [(name, {}, model) for name, model in named]
    lists = {key: _options.each(values) for key, values in sweep.items()}
    if len(named) > 1 or not all(lists.values()):
        raise ValueError('`sweep` is for one function, and is a dict such as {"agents": [18, 19]}')
    points = (dict(zip(lists, values, strict=True)) for values in product(*lists.values()))
    return [(named[0][0], point, partial(named[0][1], **point)) for point in points]


def name_of(model: Model) -> str:
    return str(getattr(getattr(model, "func", model), "__name__", type(model).__name__))


def run(
    task: Literal["analyze", "compare"],
    named: Sequence[tuple[str, Model]],
    options: Mapping[str, Any],
    shape: Callable[[dict[str, Any]], _Result],
) -> _Result:
    """`shape` makes the result from the library's output."""
    given: Any = options.get("executor")
    # Dask's client is no executor itself, but has one.
    given = given.get_executor() if hasattr(given, "get_executor") else given
    # One call at a time, so that a model may seed a global generator.
    executor = given or ThreadPoolExecutor(1)
    is_timed = options.get("measure") == "time"
    unfinished: set[Future[Any]] = set()

    def submit(work: Callable[..., object], *arguments: object) -> Future[Any]:
        future: Future[Any] = Future()
        try:
            future = executor.submit(work, *arguments)
        except BrokenExecutor as error:
            future.set_exception(error)
        unfinished.add(future)
        future.add_done_callback(unfinished.discard)
        return future

    def start(model: Model, seed: int) -> _Run:
        return _Run(submit, partial(_call, model, seed, is_timed, given is None))

    systems = [
        (
            name,
            [(key, str(value)) for key, value in point.items()],
            _fingerprint.of(model) if options.get("save") else "",
            partial(start, model),
        )
        for name, point, model in _swept(named, options.get("sweep"))
    ]
    rest = {name: value for name, value in options.items() if name not in OWN_OPTIONS}
    if given is None and (rest.get("jobs") or 1) > 1:
        raise ValueError("`jobs` needs an `executor`, such as a ProcessPoolExecutor")
    asked = _options.asked({**rest, "jobs": rest.get("jobs") or _workers(given)})
    drive = _native.analyze_runs if task == "analyze" else _native.compare_runs
    try:
        with Progress(options.get("progress")) as progress:
            output, raised = drive(systems, asked, progress)
    finally:
        for future in unfinished.copy():
            future.cancel()
        if given is None:
            executor.shutdown(wait=False)
    result = shape(output)
    if raised is not None:
        print(result, file=sys.stderr)
        vars(raised)["result"] = result
        raise raised
    return result
