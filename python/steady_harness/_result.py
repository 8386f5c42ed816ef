"""The answers of an analysis."""

from __future__ import annotations

import json
import warnings
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, overload

from ._plot import Plot, Plotter
from ._sources import Analysed
from ._table import Table, preformatted

if TYPE_CHECKING:
    import pandas
    import polars

_KEYS_SHOWN = (
    "column",
    "target",
    "p",
    "x",
    "estimate",
    "lower",
    "upper",
    "status",
    "warning_codes",
)
_NAN_IF_MISSING = ("estimate", "lower", "upper", "half_length")


Verdict: TypeAlias = Literal["met", "undecided", "missed"]


def worst(verdicts: Iterable[Verdict | None]) -> Verdict | None:
    given = [verdict for verdict in verdicts if verdict]
    return max(given, key=("met", "undecided", "missed").index, default=None)


class DataWarning(UserWarning):
    """The data give no interval, miss the precision, or call for caution."""


class Result:
    """The answer for one target. Each key of `harness analyze --json` is an attribute."""

    group: dict[str, str] | None = None
    column: str | None = None
    procedure: str
    target: Literal["mean", "quantile", "exceeds", "density", "tail_mean"]
    p: float | None
    x: float | None
    confidence: float
    simultaneous_confidence: float | None
    status: Literal["ok", "needs_more_data", "tests_failed"]
    estimate: float
    lower: float
    upper: float
    half_length: float
    standard_error: float | None
    effective_size: float | None
    replications: int
    observations: int
    sample_size: int | None
    warmup: int | None
    batch_size: int | None
    batches: int | None
    time_slot: float | None
    r_hat: float | None
    period: float | None
    steps: list[dict[str, Any]]
    needed: int | None
    replications_needed: int | None
    values_wanted: int | None
    reason: str | None
    warnings: list[str]
    warning_codes: list[str]
    notes: list[str]
    unit: str | None
    verdict: Verdict | None
    data_to_decide: float | None
    unfinished: Literal["interrupted", "max_time", "max_runs", "max_samples"] | None = None

    def __init__(self, answer: dict[str, Any], text: str, plotter: Plotter) -> None:
        self._answer, self._text, self._plotter = answer, text, plotter
        vars(self).update(answer)
        for key in _NAN_IF_MISSING:
            if answer[key] is None:
                setattr(self, key, float("nan"))

    @property
    def ok(self) -> bool:
        """Whether there is an interval that meets the precision."""
        return self.status == "ok"

    def to_dict(self) -> dict[str, Any]:
        """The object that `harness analyze --json` prints, with None for what is missing."""
        return dict(self._answer)

    def plot(self) -> Plot:
        """The picture of `harness analyze --plot`."""
        return self._plotter.plot()

    def _as_row(self) -> dict[str, Any]:
        """Each column of a group becomes a column of the row, under its name after `group_`."""
        groups = {f"group_{name}": value for name, value in (self.group or {}).items()}
        return groups | {key: getattr(self, key) for key in self._answer if key != "group"}

    def _subject(self) -> str:
        subject = self.target if self.p is None else f"{self.p}-{self.target}"
        subject += "" if self.x is None else f" {self.x:g}"
        subject += "" if self.column is None else f" of `{self.column}`"
        return subject + "".join(f", {name}={value}" for name, value in (self.group or {}).items())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Result) and self._answer == other._answer

    def __repr__(self) -> str:
        return self._text

    def _repr_html_(self) -> str:
        return preformatted(repr(self))


class Results(Sequence[Result]):
    """A `Result` for each target: the mean, then quantiles, chances and densities as given."""

    def __init__(self, analysed: Analysed) -> None:
        output, plotter = analysed.output, Plotter(analysed)
        answers = zip(json.loads(output["json"]), output["texts"], strict=True)
        self._results = [Result(answer, text, plotter) for answer, text in answers]
        self._cautions, self._is_table = output["cautions"], output["is_table"]
        self._closing = [output[key] for key in ("verdict", "closing") if output[key]]
        self._summary: str | None = output["summary"]

    def _warn(self, stacklevel: int) -> None:
        for result, cautions in zip(self._results, self._cautions, strict=True):
            for caution in cautions:
                warnings.warn(f"{result._subject()}: {caution}", DataWarning, stacklevel + 1)

    @property
    def ok(self) -> bool:
        """Whether every result is."""
        return all(result.ok for result in self._results)

    @property
    def verdict(self) -> Verdict | None:
        """The worst verdict of any result, if there is a requirement."""
        return worst(result.verdict for result in self._results)

    def plot(self) -> Plot:
        """The picture of `harness analyze --plot`."""
        return self._results[0].plot()

    def _table(self) -> Table:
        rows = [result._as_row() for result in self._results]
        groups = [key for key in rows[0] if key.startswith("group_")]
        return Table.from_rows(
            rows, [*groups, *_KEYS_SHOWN, *(["verdict"] if self.verdict else [])]
        )

    def to_pandas(self) -> pandas.DataFrame:
        return self._table().to_pandas()

    def to_polars(self) -> polars.DataFrame:
        return self._table().to_polars()

    def __len__(self) -> int:
        return len(self._results)

    def __iter__(self) -> Iterator[Result]:
        return iter(self._results)

    @overload
    def __getitem__(self, index: int) -> Result: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Result]: ...
    def __getitem__(self, index: int | slice) -> Result | Sequence[Result]:
        return self._results[index]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Results) and self._results == other._results

    def __repr__(self) -> str:
        if self._is_table:
            return repr(self._table())
        return "\n\n".join([*map(repr, self._results), *self._closing])

    def _repr_html_(self) -> str:
        return self._summary or preformatted(repr(self))
