"""Running, loading, checking and merging studies."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeAlias, TypedDict, Unpack

from . import _arguments as checked
from . import _folder, _functions, _native
from ._arguments import FilePath
from ._progress import Progress
from ._signatures import spelled_out
from ._study import Check, Study
from ._table import Table

Spec: TypeAlias = FilePath | Mapping[str, Any]
Functions: TypeAlias = Mapping[str, _functions.Function]


class RunOptions(TypedDict, total=False):
    """The options of `harness run`. `memory` is in bytes, and `shard` is such as "0/4"."""

    out: FilePath | None
    replications: float | None
    seed: int | None
    only: Mapping[str, object] | None
    shard: str | None
    threads: int | None
    memory: float | None
    fresh: bool
    progress: bool | None


def _for_library(options: Mapping[str, Any]) -> dict[str, Any]:
    """The fields of `RunOptions` in `study.rs`."""
    checked.refuse_unknown(options, RunOptions.__optional_keys__)
    out = options.get("out")
    counts = ("replications", "seed", "threads", "memory")
    return {
        **{key: checked.optional_count(key, options.get(key), 0, 2**63 - 1) for key in counts},
        "out": None if out is None else checked.path("out", out),
        "only": checked.pairs("only", options.get("only")),
        "shard": checked.text("shard", options.get("shard")),
        "fresh": checked.flag("fresh", options.get("fresh", False)),
    }


@contextmanager
def this_python() -> Iterator[None]:
    """Lets the archived functions of a stored study run in this interpreter."""
    is_chosen = "PYTHON" in os.environ
    os.environ.setdefault("PYTHON", sys.executable)
    try:
        yield
    finally:
        if not is_chosen:
            os.environ.pop("PYTHON", None)


@contextmanager
def _prepared(spec: object, out: FilePath | None) -> Iterator[tuple[_native.Spec, Functions]]:
    """The checked spec, and its functions, which are ready to be called."""
    if isinstance(spec, str | os.PathLike):
        with this_python():
            yield _native.Spec.from_path(spec), {}
        return
    if not isinstance(spec, Mapping):
        raise checked.wrong_type("spec", "a path or a dict", spec)
    keys, functions = _functions.extract(spec)
    name = Path(out or "").name or "study"
    parsed = _native.Spec.from_values(name, checked.plain("spec", keys))
    if not functions:
        yield parsed, {}
        return
    from ._hosting import hosted

    with hosted(functions):
        yield parsed, functions


def _archived(study: Study, functions: Functions) -> Study:
    if functions:
        from . import _archive

        _archive.write(study.folder, functions)
    return study


def _study(results: _native.Results, tables: dict[str, _folder.Columns] | None = None) -> Study:
    tables = tables or _folder.written_tables(results)
    return Study(results.folder().absolute(), results.text(), tables, results.replications)


@spelled_out(RunOptions, is_study=True)
def run(spec: Spec, **options: Unpack[RunOptions]) -> Study:
    """Runs a study or goes on with it, and writes its report.

    Ctrl-C saves the finished replications, and the same call goes on from them.

    Arguments:
        spec: A TOML file, or a dict with the same keys. In a dict, a procedure may be a function
            `f(series, goal) -> Interval`, and a process may be a `Process`.

    Example:
        >>> spec = {"mean": True, "test_bed": "ear1", "replications": 20,
        ...         "procedure": {"kind": "batch_means", "samples": 5000}}
        >>> sh.run(spec, out="study").summary["replications"]
        [20]
    """
    given = _for_library(options)
    with (
        _prepared(spec, given["out"]) as (parsed, functions),
        Progress(options.get("progress")) as progress,
    ):
        return _archived(_study(_native.run(parsed, given, progress)), functions)


@spelled_out(RunOptions, is_study=True)
def check(
    spec: Spec,
    baseline: FilePath,
    *,
    coverage_drop: float | str | None = None,
    more_samples: float | str | None = None,
    longer_intervals: float | str | None = None,
    more_failures: float | str | None = None,
    **options: Unpack[RunOptions],
) -> Check:
    """Runs a study again on the paths of a stored run, and says whether any cell got worse.

    Arguments:
        spec: A TOML file or a dict, as for `run`.
        baseline: The folder of the stored run. It is never changed.
        coverage_drop: How much further below its level coverage may fall; 0.01 by default.
        more_samples: The share by which the mean sample size may grow; 0.05 by default.
        longer_intervals: The share by which the mean half-length may grow; 0.05 by default.
        more_failures: How much the share of failed replications may grow; 0.01 by default.

    Example:
        >>> spec = {"mean": True, "test_bed": "ear1", "replications": 20,
        ...         "procedure": {"kind": "batch_means", "samples": 5000}}
        >>> baseline = sh.run(spec, out="study")
        >>> sh.check(spec, baseline.folder).identical
        True
    """
    shares = {
        "coverage_drop": coverage_drop,
        "more_samples": more_samples,
        "longer_intervals": longer_intervals,
        "more_failures": more_failures,
    }
    tolerances = {name: _tolerance(name, share) for name, share in shares.items()}
    given, baseline = _for_library(options), checked.path("baseline", baseline)
    with (
        _prepared(spec, baseline) as (parsed, functions),
        Progress(options.get("progress")) as progress,
    ):
        is_worse, text, rows, rerun = _native.check(parsed, baseline, tolerances, given, progress)
    return Check(not is_worse, Table.from_rows(rows), _archived(_study(rerun), functions), text)


def _tolerance(name: str, given: object) -> float | None:
    share = None if given is None else checked.fraction(name, given)
    if share is not None and not 0 <= share < float("inf"):
        raise ValueError(f"`{name}` is {given}; give a share such as 0.05")
    return share


def load(folder: FilePath) -> Study:
    """Reads a result folder without changing it.

    Arguments:
        folder: A folder that `run` wrote.

    Example:
        >>> spec = {"mean": True, "test_bed": "ear1", "replications": 20,
        ...         "procedure": {"kind": "batch_means", "samples": 5000}}
        >>> folder = sh.run(spec, out="study").folder
        >>> len(sh.load(folder).replications)
        20
    """
    results = _native.load(checked.path("folder", folder))
    return _study(results, _folder.stored_tables(results))


def report(folder: FilePath) -> Study:
    """Rebuilds a result folder's tables, plots and page.

    Arguments:
        folder: A folder that `run` wrote.

    Example:
        >>> spec = {"mean": True, "test_bed": "ear1", "replications": 20,
        ...         "procedure": {"kind": "batch_means", "samples": 5000}}
        >>> folder = sh.run(spec, out="study").folder
        >>> (sh.report(folder).folder / "report.html").exists()
        True
    """
    return _study(_native.report(checked.path("folder", folder), Progress(False)))


def merge(
    folders: Iterable[FilePath], out: FilePath, *, partial: bool = False, fresh: bool = False
) -> Study:
    """Joins the shards of a study.

    Arguments:
        folders: The folders of the shards.
        out: The folder for the whole study.
        partial: Whether to merge what there is, even if shards are missing.
        fresh: Whether to discard the results in `out` first.

    Example:
        >>> spec = {"mean": True, "test_bed": "ear1", "replications": 20,
        ...         "procedure": {"kind": "batch_means", "samples": 5000}}
        >>> shards = [sh.run(spec, shard=f"{i}/2", out=f"part{i}").folder for i in range(2)]
        >>> sh.merge(shards, "whole").summary["replications"]
        [20]
    """
    if isinstance(folders, str) or not isinstance(folders, Iterable):
        raise checked.wrong_type("folders", "a list of paths", folders)
    paths = [checked.path("folders", folder) for folder in folders]
    partial, fresh = checked.flag("partial", partial), checked.flag("fresh", fresh)
    return _study(_native.merge(paths, checked.path("out", out), partial, fresh, Progress(False)))
