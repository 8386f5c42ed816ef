"""The CSV tables of a result folder."""

from __future__ import annotations

import csv
from pathlib import Path
from typing import Any

from . import _native
from ._progress import Progress

Columns = dict[str, list[Any]]

_TABLES = ("summary", "comparison", "scorecard", "pairs")
# A label or a note is text even if it looks like a number.
_TEXT_COLUMNS = ("process", "procedure", "reference", "note")
_FORMULA_STARTS = ("'=", "'+", "'-", "'@", "'\t", "'\r")


def _parsed(name: str, cells: list[str]) -> list[Any]:
    for number in () if name in _TEXT_COLUMNS else (int, float):
        try:
            return [number(cell) if cell else None for cell in cells]
        except ValueError:
            continue
    return [cell[1:] if cell.startswith(_FORMULA_STARTS) else cell for cell in cells]


def _read(path: Path) -> Columns:
    with path.open(encoding="utf-8", errors="replace", newline="") as file:
        columns = zip(*csv.reader(file), strict=False)
        return {name: _parsed(name, cells) for name, *cells in columns}


def _read_all(folder: Path) -> dict[str, Columns]:
    paths = {name: folder / f"{name}.csv" for name in _TABLES}
    return {name: _read(path) for name, path in paths.items() if path.is_file()}


def written_tables(results: _native.Results) -> dict[str, Columns]:
    """The tables that the call which gave `results` has just written."""
    return _read_all(results.folder())


def stored_tables(results: _native.Results) -> dict[str, Columns]:
    """Those of a folder from any time, which is not changed."""
    tables = _read_all(results.folder())
    if tables.get("summary", {}).get("replications") == results.counts():
        return tables
    # A run that was killed, or is still going, has results that its tables lack.
    import shutil
    import tempfile

    with tempfile.TemporaryDirectory() as copy:
        for path in results.folder().iterdir():
            if path.is_file():
                shutil.copyfile(path, Path(copy, path.name))
        return written_tables(_native.report(copy, Progress(False)))
