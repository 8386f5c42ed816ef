"""The results of a study, and of a check."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from ._folder import Columns
from ._table import Table, preformatted

_SCORES_SHOWN = ("procedure", "mean_coverage", "verdict", "best_rank", "worst_rank")
_MEASURES_SHOWN = ("replications", "failed", "coverage", "half_length", "sample_size")


def _scores_shown(tables: dict[str, Columns]) -> list[str]:
    """Columns that are the same in every row, and standard errors, would crowd out the rest."""
    columns = tables.get("scorecard", {}).items()
    telling = (name for name, cells in columns if name in _SCORES_SHOWN or len(set(cells)) > 1)
    return [name for name in telling if not name.endswith("_se")]


class Study:
    """The tables of a result folder. `folder / "report.html"` has the plots."""

    folder: Path
    #: A row for each cell, as in `summary.csv`.
    summary: Table
    #: A row for each published figure, as in `comparison.csv`; empty without `published`.
    comparison: Table
    #: As in `scorecard.csv`; empty unless the study has several procedures.
    scorecard: Table
    #: A paired test of each procedure against each other, as in `pairs.csv`.
    pairs: Table

    def __init__(
        self,
        folder: Path,
        text: str,
        tables: dict[str, Columns],
        replications: Callable[[], Columns],
    ) -> None:
        self.folder, self._text, self._tables = folder, text, tables
        self._read_replications = replications
        names = list(tables["summary"])
        keys = names[: names.index("truth")]
        self.summary = Table(tables["summary"], shown=[*keys, *_MEASURES_SHOWN])
        self.comparison = Table(tables.get("comparison", {}))
        self.scorecard = Table(tables.get("scorecard", {}), shown=_scores_shown(tables))
        self.pairs = Table(tables.get("pairs", {}))

    @cached_property
    def replications(self) -> Table:
        """A row for each cell and replication. `reason` has the traceback of one that raised."""
        return Table(self._read_replications())

    def __reduce__(self) -> tuple[Any, ...]:
        return Study, (self.folder, self._text, self._tables, self._read_replications().copy)

    def __repr__(self) -> str:
        return self._text

    def _repr_html_(self) -> str:
        return preformatted(self._text)


@dataclass(frozen=True, repr=False)
class Check:
    """A rerun beside its baseline."""

    #: False if any cell is worse, which is when `harness check` exits 1.
    ok: bool
    #: A row for each cell that both runs have.
    verdicts: Table
    #: The rerun.
    study: Study
    _text: str = field(compare=False)

    @property
    def identical(self) -> bool:
        """Whether no bit changed in the cells compared."""
        return not any(self.verdicts["changed"])

    def __bool__(self) -> bool:
        """So that `assert check(...)` can fail."""
        return self.ok

    def __repr__(self) -> str:
        return self._text

    def _repr_html_(self) -> str:
        return preformatted(self._text)
