"""The answers of an analysis."""

from __future__ import annotations

import json
import warnings
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, Literal, overload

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
# The command line shows it as a note: it is common with good data, and needs no action.
_HARMLESS = "cautious_interval"


def _as_row(answer: dict[str, Any]) -> str:
    return repr(Table.from_rows([answer], _KEYS_SHOWN)).rpartition("\n")[0]


def _wrapped(label: str, text: str) -> str:
    import textwrap

    return textwrap.fill(text, 100, initial_indent=f"  {label:11}", subsequent_indent=13 * " ")


class DataWarning(UserWarning):
    """The data give no interval, miss the precision, or call for caution."""


class Result:
    """The answer for one target. Each key of `harness analyze --json` is an attribute."""

    column: str | None = None
    procedure: str
    target: Literal["mean", "quantile", "exceeds", "density"]
    p: float | None
    x: float | None
    confidence: float
    simultaneous_confidence: float | None
    status: Literal["ok", "needs_more_data", "tests_failed"]
    estimate: float
    lower: float
    upper: float
    half_length: float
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
    values_wanted: int | None
    reason: str | None
    warnings: list[str]
    warning_codes: list[str]
    notes: list[str]

    def __init__(self, answer: dict[str, Any], text: str, plotter: Plotter) -> None:
        self._answer, self._text, self._plotter = answer, text, plotter
        vars(self).update(answer)
        vars(self).update({key: float("nan") for key in _NAN_IF_MISSING if answer[key] is None})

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

    def _cautions(self) -> list[str]:
        codes = dict(enumerate(self.warning_codes))
        target = self.target if self.p is None else f"{self.p}-quantile"
        target += "" if self.x is None else f" {self.x:g}"
        target += "" if self.column is None else f" of `{self.column}`"
        sentences = enumerate(self.warnings)
        return [f"{target}: {text}" for index, text in sentences if codes.get(index) != _HARMLESS]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Result) and self._answer == other._answer

    def __repr__(self) -> str:
        # The library's text lacks what the command line prints on standard error.
        told = " ".join(self._text.split())
        remarks = [("warning", x) for x in self.warnings] + [("note", x) for x in self.notes]
        rest = [_wrapped(label, x) for label, x in remarks if " ".join(x.split()) not in told]
        return "\n".join([self._text, *rest])

    def _repr_html_(self) -> str:
        return preformatted(repr(self))


class Results(Sequence[Result]):
    """A `Result` for each target: the mean, then quantiles, chances and densities as given."""

    def __init__(self, analysed: Analysed) -> None:
        encoded, text, _ = analysed.output
        answers, plotter = json.loads(encoded), Plotter(analysed)
        # The library words each answer, unless they are for all columns.
        blocks = text.split("\n\n") if text else [_as_row(answer) for answer in answers]
        self._closing, self._is_table = blocks[len(answers) :], not text
        self._results = []
        for answer, block in zip(answers, blocks, strict=False):
            answer["warnings"] += analysed.warnings
            self._results.append(Result(answer, block, plotter))

    def _warn(self, stacklevel: int) -> None:
        for result in self._results:
            for caution in result._cautions():
                warnings.warn(caution, DataWarning, stacklevel + 1)

    @property
    def ok(self) -> bool:
        """Whether every result is."""
        return all(result.ok for result in self._results)

    def plot(self) -> Plot:
        """The picture of `harness analyze --plot`."""
        return self._results[0].plot()

    def _table(self) -> Table:
        return Table.from_rows(
            [{key: getattr(result, key) for key in result._answer} for result in self._results],
            _KEYS_SHOWN,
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
        return self._table()._repr_html_() if self._is_table else preformatted(repr(self))
