"""From data frames and labelled arrays to the columns that the library reads."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import product
from typing import Any, TypeAlias

import numpy as np

from . import _arrays
from ._arrays import Doubles

# A name, and then either numbers, moments in seconds or texts.
Column: TypeAlias = tuple[str, Doubles | None, Doubles | None, list[str]]


def is_frame(data: Any) -> bool:
    has_fields = getattr(getattr(data, "dtype", None), "names", None)
    return isinstance(data, Mapping) or hasattr(data, "columns") or bool(has_fields)


def column(name: object, data: Any) -> Column:
    if _arrays.are_moments(data):
        return str(name), None, _arrays.seconds(data, f"`{name}`"), []
    try:
        is_span = np.asarray(data).dtype.kind == "m"
        numbers = (_arrays.seconds if is_span else _arrays.one_dimensional)(data, f"`{name}`")
    except TypeError:
        texts = ["" if _arrays.is_missing(item) else str(item) for item in np.asarray(data).flat]
        return str(name), None, None, texts
    return str(name), numbers, None, []


def columns(frame: Any) -> list[Column]:
    """Those of a pandas, polars or Arrow table, a dict of arrays, or an array of records."""
    if any(getattr(getattr(frame, "index", None), "names", ())):
        frame = frame.reset_index()
    if hasattr(frame, "items"):
        return [column(name, data) for name, data in frame.items()]
    names = getattr(frame, "column_names", None) or getattr(frame, "columns", None)
    return [column(name, frame[name]) for name in names or frame.dtype.names]


def variables(data: Any) -> Mapping[str, Any] | None:
    """The variables of ArviZ's data or of an xarray Dataset, or the one of a DataArray."""
    data = getattr(data, "posterior", data)
    if hasattr(data, "data_vars"):
        return {str(name): variable for name, variable in data.data_vars.items()}
    if hasattr(data, "unstack") and hasattr(data, "dims"):
        data = _unstacked(data)
    return {str(data.name or "values"): data} if "draw" in getattr(data, "dims", ()) else None


def _unstacked(variable: Any) -> Any:
    """Chains and draws as two axes again, if all of them were stacked into one."""
    if "draw" in variable.dims or "draw" not in variable.indexes:
        return variable
    apart = variable.unstack()
    return apart if apart.size == variable.size else variable


def has_chain_index(data: Any) -> bool:
    """Whether `data` is a pandas Series whose index tells chains apart."""
    names = getattr(getattr(data, "index", None), "names", ())
    return len(names) > 1 and "chain" in names and not is_frame(data)


def chains(name: str, variable: Any) -> dict[str, list[Doubles]]:
    """The chains of each element of `variable`. The labels say which axis is which."""
    variable = _unstacked(variable)
    if "draw" not in variable.dims:
        return {name: _arrays.replications(np.asarray(variable))}
    variable = variable if "chain" in variable.dims else variable.expand_dims("chain")
    variable = variable.transpose(..., "chain", "draw")
    labels = product(*(map(str, variable[axis].values) for axis in variable.dims[:-2]))
    values = _arrays.doubles(variable, f"`{name}`").reshape(-1, *variable.shape[-2:])
    names = (f"{name}[{', '.join(label)}]" if label else name for label in labels)
    return {element: list(draws) for element, draws in zip(names, values, strict=True)}
