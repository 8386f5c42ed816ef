"""Runs a study's Python functions in processes of their own, so that they use all cores.

A function from a notebook cannot be imported by a new interpreter, so the processes are forks of
this one. Before the study starts its threads, one fork becomes the host. Each command of the study
is `_relay.py`, which hands its pipes to the host; the host forks a worker that uses them.
"""

from __future__ import annotations

import gc
import os
import select
import shlex
import signal
import socket
import sys
import tempfile
import threading
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from . import _worker
from ._functions import SCRIPTS_VARIABLE, Function

_RELAY = Path(__file__).with_name("_relay.py")
_SECONDS_BETWEEN_CHECKS = 0.5
_LONGEST_FOLDER = 60
_one_at_a_time = threading.Lock()


@contextmanager
def hosted(functions: Mapping[str, Function]) -> Iterator[None]:
    if not hasattr(os, "fork"):
        raise RuntimeError(
            "functions in a spec need fork(), which this system lacks; put the function in a "
            'script that calls serve(), and name that in {"kind": "command", "run": ...}'
        )
    if not _one_at_a_time.acquire(blocking=False):
        raise RuntimeError("another study with Python functions is running; wait for it to end")
    try:
        with tempfile.TemporaryDirectory(prefix="harness", dir=_short_folder()) as folder:
            _write_scripts(folder, functions)
            host = _start_host(folder, functions)
            os.environ[SCRIPTS_VARIABLE] = folder
            try:
                yield
            finally:
                del os.environ[SCRIPTS_VARIABLE]
                os.kill(host, signal.SIGKILL)
                os.waitpid(host, 0)
    finally:
        _one_at_a_time.release()


def _short_folder() -> str | None:
    """The path of a socket may have only about a hundred bytes."""
    return "/tmp" if len(os.fsencode(tempfile.gettempdir())) > _LONGEST_FOLDER else None


def _address(folder: str) -> str:
    return os.path.join(folder, ".socket")


def _write_scripts(folder: str, functions: Mapping[str, Function]) -> None:
    for name in functions:
        words = [sys.executable, "-I", "-S", str(_RELAY), _address(folder), name]
        Path(folder, name).write_text(f"exec {shlex.join(words)}\n", encoding="utf-8")


def _start_host(folder: str, functions: Mapping[str, Function]) -> int:
    parent = os.getpid()
    with socket.socket(socket.AF_UNIX) as listener, warnings.catch_warnings():
        listener.bind(_address(folder))
        listener.listen(socket.SOMAXCONN)
        # Python warns of any fork beside threads, and a notebook always has some.
        warnings.filterwarnings("ignore", ".*fork", DeprecationWarning)
        if host := os.fork():
            return host
        try:
            _serve(listener, functions, parent)
        finally:
            os._exit(0)


def _serve(listener: socket.socket, functions: Mapping[str, Function], parent: int) -> None:
    # Ctrl-C is the parent's to act on, and the system reaps the workers.
    signal.set_wakeup_fd(-1)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    # The parent's garbage, such as its temporary files, is not ours to clear away.
    gc.freeze()
    poll = select.poll()
    poll.register(listener, select.POLLIN)
    while os.getppid() == parent:
        if not poll.poll(1000 * _SECONDS_BETWEEN_CHECKS):
            continue
        with listener.accept()[0] as connection:
            if os.fork() == 0:
                listener.close()
                _worker.work(connection, functions)
