"""Two or more systems side by side."""

from __future__ import annotations

import json
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Unpack, overload

from . import _arguments, _models, _native, _options, _sources
from ._arguments import FilePath
from ._options import CompareOptions
from ._plot import Plot, Plotter
from ._result import DataWarning, Result, Verdict, worst
from ._signatures import spelled_out
from ._table import Table

if TYPE_CHECKING:
    import pandas
    import polars


class Compared(Result):
    """One system and one target. Each key of `harness compare --json` is an attribute."""

    system: str
    baseline: str
    difference: float | None
    difference_lower: float | None
    difference_upper: float | None
    ratio: float | None
    ratio_lower: float | None
    ratio_upper: float | None
    direction: Literal["higher", "lower", "unclear"] | None
    could_be_best: bool | None
    within_margin: bool | None

    def __init__(self, row: dict[str, Any]) -> None:
        shown = ("system", "target", "estimate", "difference", "ratio", "direction", "verdict")
        fields = ", ".join(f"{key}={row[key]!r}" for key in shown if row[key] is not None)
        super().__init__(row, f"Compared({fields})", Plotter())


class Comparison(Sequence[Compared]):
    """For each benchmark and target, a row for the baseline and then one for each other system."""

    def __init__(self, run: Callable[[bool], dict[str, Any]], passes_undecided: bool) -> None:
        self._run, self._output, self._passes_undecided = run, run(False), passes_undecided
        self._rows = [Compared(row) for row in json.loads(self._output["json"])]

    @property
    def verdict(self) -> Verdict | None:
        """The worst verdict of any row, if there is a requirement."""
        return worst(row.verdict for row in self._rows)

    @property
    def ok(self) -> bool:
        """Whether `harness compare` would exit with 0."""
        if self.verdict and self._passes_undecided:
            return self.verdict != "missed" and not self._output["seems_missed"]
        is_open = self.verdict is None and self._rows[0].unfinished is not None
        return self.verdict in (None, "met") and not is_open and all(row.ok for row in self._rows)

    def plot(self) -> Plot:
        """The picture of `harness compare --plot`."""
        return Plot(self._output["svg"])

    def to_markdown(self) -> str:
        return str(self._output["markdown"])

    def save_html(self, path: FilePath) -> None:
        """Writes the page of `harness compare --html`."""
        again = self._run(True)
        if again["json"] != self._output["json"]:
            raise ValueError("the data have changed since this result; compare them again")
        Path(path).write_text(again["html"], encoding="utf-8")

    def _table(self) -> Table:
        return Table.from_rows([row._as_row() for row in self._rows])

    def to_pandas(self) -> pandas.DataFrame:
        return self._table().to_pandas()

    def to_polars(self) -> polars.DataFrame:
        return self._table().to_polars()

    def __len__(self) -> int:
        return len(self._rows)

    @overload
    def __getitem__(self, index: int) -> Compared: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Compared]: ...
    def __getitem__(self, index: int | slice) -> Compared | Sequence[Compared]:
        return self._rows[index]

    def __repr__(self) -> str:
        return str(self._output["text"])

    def _repr_html_(self) -> str:
        return str(self._output["summary"])


def _named(systems: Sequence[Any], has_groups: bool) -> list[tuple[str, object]]:
    """Each system's name with its data. A folder becomes the list of its files."""
    if len(systems) == 1 and isinstance(systems[0], dict) and not has_groups:
        return [(str(name), _named([data], True)[0][1]) for name, data in systems[0].items()]
    if all(map(_sources.is_path, systems)):
        return list(_native.systems_at(systems))
    own = [
        _models.name_of(data) if _models.is_model(data) else getattr(data, "name", None)
        for data in systems
    ]
    are_named = all(isinstance(name, str) and name for name in own) and len(set(own)) == len(own)
    letters = [chr(ord("A") + at) if at < 26 else str(at + 1) for at in range(len(systems))]
    return list(zip(map(str, own) if are_named else letters, systems, strict=True))


@spelled_out(CompareOptions)
def compare(
    *systems: object,
    mean: bool = False,
    quantiles: Iterable[float] | float = (),
    exceeds: Iterable[float] | float = (),
    density: Iterable[float] | float = (),
    tail_mean: Iterable[float] | float = (),
    all_columns: bool = False,
    **options: Unpack[CompareOptions],
) -> Comparison:
    """The difference and the ratio of each system from the first, by default in the mean.

    Arguments:
        systems: The data of each system as `analyze` takes them, or a folder of its replications.
            One dict from each system's name to its data works too, as does one table in which
            `group` names the systems. Functions of a seed are called until the answer is clear.
        mean: Whether to estimate the mean.
        quantiles: The probabilities of the quantiles to estimate, such as [0.5, 0.99].
        exceeds: Thresholds, for the chance that a value is above each.
        density: Points at which to estimate the density.
        tail_mean: Probabilities at which tails begin, for the mean of each tail.
        all_columns: Whether to give a row for every column of numbers.

    Example:
        >>> slow = sh.simulate("mm1", samples=100_000, arrival_rate=0.5, service_rate=1)
        >>> fast = sh.simulate("mm1", samples=100_000, arrival_rate=0.5, service_rate=1.1)
        >>> sh.compare({"slow": slow, "fast": fast}, paired=True)[1].direction
        'lower'
    """
    _arguments.refuse_unknown(options, CompareOptions.__optional_keys__, ["quantiles"])
    lists = {"quantiles": quantiles, "exceeds": exceeds, "density": density, "tail_mean": tail_mean}
    targets = {name: _options.each(values) for name, values in lists.items()}
    given = {**options, **targets, "mean": mean, "all_columns": all_columns}
    named = _named(systems, options.get("group") is not None)
    if not named or any(isinstance(data, Iterator) for _, data in named):
        raise TypeError("give two systems or more, each as an array, a table or a path")
    passes_undecided = options.get("undecided") == "pass"
    models: list[tuple[str, Any]] = [one for one in named if _models.is_model(one[1])]
    if not models:
        comparison = Comparison(_of_data(named, given), passes_undecided)
    elif len(models) == len(named):
        comparison = _models.run(
            "compare", models, given, lambda output: Comparison(lambda _: output, passes_undecided)
        )
    else:
        raise TypeError("give every system as a function of a seed, or every one as data")
    for caution in dict.fromkeys(comparison._output["cautions"]):
        warnings.warn(caution, DataWarning, stacklevel=2)
    return comparison


def _of_data(
    named: Sequence[tuple[str, object]], given: dict[str, Any]
) -> Callable[[bool], dict[str, Any]]:
    ready = [(name, _sources.prepare(data, given)) for name, data in named]
    asked = _options.asked(ready[0][1].options)
    if any(_options.asked(one.options) != asked for _, one in ready[1:]):
        raise ValueError("these options need all systems in one form; give all as tables")
    fields = [(name, one.data) for name, one in ready]
    return lambda page: _native.compare(fields, asked, page)
