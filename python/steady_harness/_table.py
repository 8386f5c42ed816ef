"""A small table that needs neither pandas nor polars."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from html import escape
from typing import TYPE_CHECKING, Any, overload

if TYPE_CHECKING:
    import pandas
    import polars

_MOST_ROWS_SHOWN = 60
_WIDEST_TEXT = 80


def _cell_text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        return f"{value:,.0f}" if 1e5 <= abs(value) < 1e15 else f"{value:.5g}"
    if isinstance(value, list):
        value = ", ".join(map(str, value))
    text = " ".join(str(value).split())
    return text if len(text) <= _WIDEST_TEXT else text[: _WIDEST_TEXT - 1] + "…"


def preformatted(text: str) -> str:
    return f'<pre style="font-family: monospace">{escape(text)}</pre>'


class Table:
    """`table["name"]` is a column and `table[0]` a row; iterating gives each row as a dict."""

    def __init__(self, columns: Mapping[str, list[Any]], shown: Sequence[str] = ()) -> None:
        self._columns = dict(columns)
        self._shown = [name for name in shown if name in columns] or list(columns)

    @classmethod
    def from_rows(cls, rows: Sequence[Mapping[str, Any]], shown: Sequence[str] = ()) -> Table:
        names = rows[0] if rows else ()
        return cls({name: [row.get(name) for row in rows] for name in names}, shown)

    @property
    def columns(self) -> list[str]:
        return list(self._columns)

    def __len__(self) -> int:
        return len(next(iter(self._columns.values()), ()))

    @overload
    def __getitem__(self, key: str) -> list[Any]: ...
    @overload
    def __getitem__(self, key: int) -> dict[str, Any]: ...
    def __getitem__(self, key: str | int) -> list[Any] | dict[str, Any]:
        if not isinstance(key, str):
            index = range(len(self))[key]
            return {name: column[index] for name, column in self._columns.items()}
        if key not in self._columns:
            raise KeyError(f"there is no column `{key}`; there are {', '.join(self._columns)}")
        return list(self._columns[key])

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return (self[index] for index in range(len(self)))

    def to_pandas(self) -> pandas.DataFrame:
        import pandas

        return pandas.DataFrame(self._columns)

    def to_polars(self) -> polars.DataFrame:
        import polars

        return polars.DataFrame(self._columns, strict=False)

    def _grid(self) -> list[list[str]]:
        rows = range(min(len(self), _MOST_ROWS_SHOWN))
        return [[_cell_text(self._columns[name][row]) for name in self._shown] for row in rows]

    def _footer(self) -> str:
        size = f"{len(self):,} rows × {len(self._columns)} columns"
        is_whole = len(self) <= _MOST_ROWS_SHOWN and len(self._shown) == len(self._columns)
        return size if is_whole else f"Part of {size}; to_pandas() gives all"

    def __repr__(self) -> str:
        grid = [self._shown, *self._grid()]
        widths = [max(map(len, column)) for column in zip(*grid, strict=True)]
        lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in grid)
        return "\n".join([*lines, self._footer()])

    def _repr_html_(self) -> str:
        def row(tag: str, cells: Iterable[str]) -> str:
            return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

        head, body = row("th", self._shown), "".join(row("td", cells) for cells in self._grid())
        return (
            f"<table><thead>{head}</thead><tbody>{body}</tbody></table>"
            f"<p><small>{self._footer()}</small></p>"
        )
