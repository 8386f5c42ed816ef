"""From whatever holds numbers in memory to arrays of doubles."""

from __future__ import annotations

import reprlib
from collections.abc import Mapping, Set
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _native

Doubles: TypeAlias = NDArray[np.float64]

# In so many rows and columns, a correlation of this size is five standard errors or more.
_LEAST_TO_TEST, _EVIDENT = 20, 0.25

_UNFIT = {
    "c": "complex numbers; analyze the real part, the imaginary part or the size",
    "U": "strings; convert them to numbers",
    "S": "strings; convert them to numbers",
    "T": "strings; convert them to numbers",
    "M": "dates; subtract one from another, and divide by np.timedelta64(1, 's')",
    "m": "durations; divide them by a unit, such as np.timedelta64(1, 's')",
    "V": "records; choose one field, as data['wait']",
}


def is_missing(item: Any) -> bool:
    is_marker = type(item).__name__ in ("NAType", "NaTType", "MaskedConstant")
    return item is None or is_marker or isinstance(item, float) and np.isnan(item)


def _number(item: Any, index: int, name: str) -> float:
    if is_missing(item):
        return np.nan
    if isinstance(item, Real | Decimal | np.bool_) and not isinstance(item, np.timedelta64):
        try:
            return float(item)
        except OverflowError:
            return np.inf
    raise TypeError(
        f"{name}: the one at index {index} is {reprlib.repr(item)}; give only real numbers"
    )


def doubles(data: Any, name: str, start: int = 0) -> Doubles:
    """`data` as native doubles, with NaN for what is masked or missing.

    `start` is the index that messages give to the first of them.
    """
    if isinstance(data, Mapping | Set | bytes | bytearray):
        raise TypeError(
            f"{name}: a {type(data).__name__} is not a series; give an array or a list of numbers"
        )
    try:
        array = np.asarray(data)
    except ValueError:
        array = np.fromiter(data, object)
    if array.dtype.kind in "USc" and isinstance(data, list | tuple):
        # NumPy has made strings or complex numbers of them all, which hides the culprit.
        array = np.array(data, object)
    if array.dtype.kind == "O":
        numbers = [_number(item, index, name) for index, item in enumerate(array.flat, start)]
        array = np.array(numbers).reshape(array.shape)
    elif array.dtype.kind not in "biuf":
        raise TypeError(f"{name}: these are {_UNFIT.get(array.dtype.kind, 'not real numbers')}")
    values: Doubles = np.asarray(array, np.float64, order="C")
    if type(data) is not np.ndarray and isinstance(data, np.ma.MaskedArray):
        values = np.where(np.ma.getmaskarray(data), np.nan, values)
    if not values.flags.aligned:
        values = values.copy()
    # An explicit byte order, even the native one, is refused by the buffer's reader.
    return values.view(np.float64)


def one_dimensional(data: Any, name: str, start: int = 0) -> Doubles:
    values = doubles(data, name, start)
    if values.ndim > 1 and values.size != max(values.shape):
        raise ValueError(f"{name}: the shape is {values.shape}; give one series")
    return values.reshape(-1)


def require_finite(values: Doubles, name: str, start: int = 0) -> None:
    """For a stream, whose bad value must be refused when it comes and not hours later."""
    if not (is_finite := np.isfinite(values)).all():
        index = int(is_finite.argmin())
        what = "NaN, masked or missing" if np.isnan(values[index]) else values[index]
        raise ValueError(
            f"{name}: the one at index {start + index} is {what}; correct it, or pass "
            "`skip_invalid=True`"
        )


def are_moments(data: Any) -> bool:
    array = np.asarray(data)
    first = next((item for item in array.flat if not is_missing(item)), None)
    return array.dtype.kind == "M" or isinstance(first, date)


def _since_1970(moment: date | None) -> float:
    if moment is None or is_missing(moment):
        return np.nan
    if not isinstance(moment, datetime):
        moment = datetime(moment.year, moment.month, moment.day)
    return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()


def seconds(times: Any, name: str) -> Doubles:
    """Times as numbers. Durations become seconds, and dates seconds since 1970."""
    if getattr(getattr(times, "dtype", None), "tz", None) is not None:
        times = np.asarray(times, "datetime64[ns]")
    array = np.asarray(times)
    if array.dtype.kind in "mM":
        spans = array if array.dtype.kind == "m" else array - np.datetime64(0, "s")
        times = np.ma.array(spans / np.timedelta64(1, "s"), mask=np.ma.getmask(times))
    elif array.dtype.kind == "O" and isinstance(next(array.flat, None), timedelta):
        times = [None if is_missing(span) else span.total_seconds() for span in array.flat]
    elif are_moments(array):
        times = np.array([_since_1970(moment) for moment in array.flat])
    return one_dimensional(times, name)


def has_rows(given: Any, count: int) -> bool:
    """Whether `given` holds one series for each of `count` replications."""
    is_nested = isinstance(given, list | tuple) and bool(given) and _is_series(given[0])
    return (is_nested or getattr(given, "ndim", 0) == 2) and len(given) == count


def name_of(index: int, count: int) -> str:
    return "the values" if count == 1 else f"replication {index}"


def _correlations(table: Doubles) -> tuple[float, float]:
    """The sizes of the correlation between neighbours down the columns, and along the rows."""
    part = table[:512, :512]
    with np.errstate(all="ignore"):
        scores = (part - part.mean()) / part.std()
        down, along = (scores[1:] * scores[:-1]).mean(), (scores[:, 1:] * scores[:, :-1]).mean()
    return abs(float(down)), abs(float(along))


def _runs_down(table: Doubles) -> bool | None:
    """Whether each column is a run, if that shows: only the values of one run are correlated.

    A matrix is documented to have a run in each row, so only strong evidence overrules that.
    """
    if min(table.shape) < _LEAST_TO_TEST:
        return None
    down, along = _correlations(table)
    return down > along if max(down, along) > _EVIDENT > min(down, along) else None


def chains_first(values: Doubles, by: object) -> Doubles:
    """Three axes, in the order chains × draws × columns. emcee has the first two the other way."""
    axis = int(by == "axis1") if by else _native.chain_axis(values.reshape(-1), values.shape)
    if axis is None:
        raise ValueError(
            f"the data have the shape {values.shape}, and do not show which axis numbers the "
            'chains; pass `by="axis0"` for chains × draws, or `by="axis1"` for draws × chains'
        )
    return values.swapaxes(0, 1) if axis else values


def refuse_transposed(rows: int, columns: int, table: Doubles | None = None) -> None:
    is_transposed = None if table is None else _runs_down(table)
    if is_transposed or is_transposed is None and rows > columns > 1:
        raise ValueError(
            f"the data have {rows:,} rows and {columns:,} columns, and seem to be "
            "transposed: each row must be one replication. Pass np.transpose(data), or "
            "list(np.asarray(data)) if the rows really are replications"
        )


def replications(data: Any) -> list[Doubles]:
    """One array for each independent series in `data`."""
    if isinstance(data, list | tuple) and data and _is_series(data[0]):
        if isinstance(data[0], list | tuple):
            refuse_transposed(len(data), len(data[0]))
        rows = [one_dimensional(row, name_of(i, len(data))) for i, row in enumerate(data)]
        return [np.concatenate(rows)] if all(len(row) == 1 for row in rows) else rows
    values = doubles(data, "the values")
    if values.ndim == 0:
        raise TypeError(f"the data are the single value {data!r}; give a series")
    if values.ndim > 2:
        raise ValueError(
            f"the data have the shape {values.shape}; choose one quantity, as data[:, :, 0], "
            "to leave replications × values, or pass `all_columns=True`"
        )
    if values.ndim == 1 or values.shape[1] <= 1:
        return [values.reshape(-1)]
    refuse_transposed(values.shape[0], values.shape[1], values)
    return list(values)


def _is_series(item: object) -> bool:
    return hasattr(item, "__len__") and not isinstance(item, str) and getattr(item, "ndim", 1) > 0
