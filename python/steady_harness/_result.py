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

_NAN_IF_MISSING = ("estimate", "lower", "upper", "half_length")
# The command line shows it as a note: it is common with good data, and needs no action.
_HARMLESS = "cautious_interval"


class DataWarning(UserWarning):
    """The data give no interval, miss the precision, or call for caution."""


class Result:
    """The answer for one target. Each key of `harness analyze --json` is an attribute."""

    procedure: str
    target: Literal["mean", "quantile"]
    p: float | None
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
    needed: int | None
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
        target = "mean" if self.p is None else f"{self.p}-quantile"
        sentences = enumerate(self.warnings)
        return [f"{target}: {text}" for index, text in sentences if codes.get(index) != _HARMLESS]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Result) and self._answer == other._answer

    def __repr__(self) -> str:
        return self._text

    def _repr_html_(self) -> str:
        return preformatted(self._text)


class Results(Sequence[Result]):
    """A `Result` for each target: the mean first, then the quantiles as given."""

    def __init__(self, analysed: Analysed) -> None:
        encoded, text, _ = analysed.output
        answers, blocks, plotter = json.loads(encoded), text.split("\n\n"), Plotter(analysed)
        self._closing = blocks[len(answers) :]
        self._results = []
        for answer, block in zip(answers, blocks, strict=False):
            answer["warnings"] += analysed.warnings
            # The command line prints these on standard error, so its text lacks them.
            others = answer["warnings"][len(answer["warning_codes"]) :]
            block += "".join(f"\n  warning    {x}" for x in others if x != answer["reason"])
            block += "".join(f"\n  note       {x}" for x in answer["notes"])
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
            [{key: getattr(result, key) for key in result._answer} for result in self._results]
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
        return "\n\n".join([*map(repr, self._results), *self._closing])

    def _repr_html_(self) -> str:
        return preformatted(repr(self))
