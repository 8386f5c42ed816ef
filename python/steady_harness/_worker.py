"""One forked process, which runs a user's function on the pipes of a study."""

from __future__ import annotations

import json
import os
import reprlib
import signal
import socket
import sys
import threading
import traceback
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from math import isfinite
from numbers import Real
from typing import Any, NoReturn

import numpy as np

from . import _arguments
from ._bridge import Interval, serve
from ._functions import Function
from ._recording import Recording

_VALUES_PER_WRITE = 512


def work(connection: socket.socket, functions: Mapping[str, Function]) -> NoReturn:
    status = 1
    try:
        message, pipes, _, _ = socket.recv_fds(connection, 1 << 17, 3)
        if not message:
            # The study ended before it asked for anything.
            os._exit(0)
        name, group, seed, constants = message.decode().split(maxsplit=3)
        _adopt(pipes)
        # The study kills this group on a timeout, on Ctrl-C and when it needs no more values.
        os.setpgid(0, int(group))
        threading.Thread(target=_end_with_relay, args=[connection], daemon=True).start()
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        _forget_fork_server()
        call(functions[name], int(seed), json.loads(constants))
        status = 0
    except BaseException as error:
        _print_traceback(error)
    finally:
        try:
            sys.stderr.flush()
            connection.send(bytes([status]))
        finally:
            os._exit(status)


def call(function: Function, seed: int, constants: Mapping[str, object]) -> None:
    """Runs `function` as a study's command, on this process's standard input and output."""
    own = partial(function.call, **constants)
    if function.role == "procedure":
        serve(lambda series, goal: _checked(own(series, goal)))
    else:
        _write_values(own, seed)


def _end_with_relay(connection: socket.socket) -> None:
    """A worker that joined its group just after that was killed would hold the pipes for ever."""
    try:
        connection.recv(1)
    finally:
        os._exit(1)


def _forget_fork_server() -> None:
    """The caller's server for new processes is no child of this one, so it cannot be used."""
    if (module := sys.modules.get("multiprocessing.forkserver")) is not None:
        module._forkserver.__init__()


def _adopt(pipes: list[int]) -> None:
    for standard, pipe in enumerate(pipes):
        os.dup2(pipe, standard)
        os.close(pipe)
    # A notebook's own streams need threads that a fork does not have.
    sys.stdin = os.fdopen(0, closefd=False)
    sys.stdout = sys.stderr = os.fdopen(2, "w", 1, "utf-8", "replace", closefd=False)


def _print_traceback(error: BaseException) -> None:
    """Leaves out this package's frames, as the study keeps only the end of the text."""
    report = traceback.TracebackException.from_exception(error)
    package = os.path.dirname(__file__)
    report.stack[:] = [frame for frame in report.stack if not frame.filename.startswith(package)]
    sys.stderr.writelines(report.format())


def _checked(result: object) -> Interval:
    if not isinstance(result, Interval):
        raise TypeError(
            f"the procedure returned {reprlib.repr(result)}; return an Interval(estimate, lower, "
            "upper), or raise NoInterval(reason)"
        )
    numbers: tuple[Any, ...] = (result.estimate, result.lower, result.upper)
    if not all(isinstance(x, Real) and isfinite(x) for x in numbers) or result.lower > result.upper:
        raise ValueError(
            f"the procedure returned {result}; give finite numbers with lower <= upper, or raise "
            "NoInterval(reason)"
        )
    if result.variance is not None and not isfinite(result.variance):
        raise ValueError(f"the procedure returned {result}; give a finite `variance`, or none")
    for name in ("batch_size", "batches", "warmup"):
        _arguments.count(name, getattr(result, name))
    return result


def _write_values(function: Callable[[int], object], seed: int) -> None:
    output = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    items = function(seed)
    if not isinstance(items, Iterable):
        raise TypeError(f"the process returned {reprlib.repr(items)}; yield values or arrays")
    recording = Recording(skip_invalid=False)

    def flush() -> None:
        output.write(recording.values.tobytes())
        output.flush()
        recording.forget()

    try:
        for _ in recording.follow([items] if isinstance(items, np.ndarray) else items):
            if len(recording.values) >= _VALUES_PER_WRITE:
                flush()
    finally:
        # The values before a fault may be all that the procedure wants.
        flush()
