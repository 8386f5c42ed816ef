"""Running, loading, checking and merging studies."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeAlias, TypedDict, Unpack

from . import _arguments as checked
from . import _folder, _functions, _native
from ._arguments import FilePath
from ._progress import Progress
from ._study import Check, Study
from ._table import Table

Spec: TypeAlias = FilePath | Mapping[str, Any]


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
def _prepared(spec: object, out: FilePath | None) -> Iterator[_native.Spec]:
    """The checked spec, with its functions ready to be called."""
    if isinstance(spec, str | os.PathLike):
        yield _native.Spec.from_path(spec)
        return
    if not isinstance(spec, Mapping):
        raise checked.wrong_type("spec", "a path or a dict", spec)
    keys, functions = _functions.extract(spec)
    name = Path(out or "").name or "study"
    parsed = _native.Spec.from_values(name, checked.plain("spec", keys))
    if not functions:
        yield parsed
        return
    from ._hosting import hosted

    with hosted(functions):
        yield parsed


def _study(results: _native.Results, tables: dict[str, _folder.Columns] | None = None) -> Study:
    tables = tables or _folder.written_tables(results)
    return Study(results.folder().absolute(), results.text(), tables, results.replications)


def run(spec: Spec, **options: Unpack[RunOptions]) -> Study:
    """Runs what the folder `out` lacks of a study, and writes its report.

    `spec` is a TOML file or a dict of the same shape. In a dict, a procedure may be a function
    `f(series, goal) -> Interval`, and a process may be a `Process`.

    Ctrl-C saves the finished replications, and the same call goes on from them.
    """
    given = _for_library(options)
    with (
        _prepared(spec, given["out"]) as parsed,
        Progress(options.get("progress")) as progress,
    ):
        return _study(_native.run(parsed, given, progress))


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
    """Reruns a study on the paths of the stored run `baseline`, and judges each cell.

    The four tolerances are shares, with the defaults of `harness check`.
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
        _prepared(spec, baseline) as parsed,
        Progress(options.get("progress")) as progress,
    ):
        is_worse, text, rows, rerun = _native.check(parsed, baseline, tolerances, given, progress)
    return Check(not is_worse, Table.from_rows(rows), _study(rerun), text)


def _tolerance(name: str, given: object) -> float | None:
    share = None if given is None else checked.fraction(name, given)
    if share is not None and not 0 <= share < float("inf"):
        raise ValueError(f"`{name}` is {given}; give a share such as 0.05")
    return share


def load(folder: FilePath) -> Study:
    """Reads a result folder without changing it."""
    results = _native.load(checked.path("folder", folder))
    return _study(results, _folder.stored_tables(results))


def report(folder: FilePath) -> Study:
    """Rebuilds a result folder's tables, plots and page."""
    return _study(_native.report(checked.path("folder", folder), Progress(False)))


def merge(
    folders: Iterable[FilePath], out: FilePath, *, partial: bool = False, fresh: bool = False
) -> Study:
    """Joins the shards of a study. With `partial`, some may be missing."""
    if isinstance(folders, str) or not isinstance(folders, Iterable):
        raise checked.wrong_type("folders", "a list of paths", folders)
    paths = [checked.path("folders", folder) for folder in folders]
    partial, fresh = checked.flag("partial", partial), checked.flag("fresh", fresh)
    return _study(_native.merge(paths, checked.path("out", out), partial, fresh, Progress(False)))
