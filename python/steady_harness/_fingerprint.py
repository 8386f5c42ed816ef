"""What tells two functions of one name apart, so that their saved runs never mix."""

from __future__ import annotations

import hashlib
import inspect
from collections.abc import Iterator, Mapping
from functools import partial
from numbers import Number
from types import CodeType, FunctionType, MethodType

import numpy as np

_DEEPEST = 6
_PLAIN = (Number, str, bytes, type(None))


def _parts(value: object, depth: int) -> Iterator[object]:
    """The constants within `value`. A named function's code is left out, so it can be mended."""
    inner: list[object] = []
    if isinstance(value, _PLAIN):
        yield value
    elif isinstance(value, np.ndarray):
        yield value.tolist() if value.dtype.hasobject else hashlib.sha256(value.tobytes()).digest()
    elif isinstance(value, partial):
        inner = [value.func, value.args, value.keywords]
    elif isinstance(value, MethodType):
        inner = [value.__func__, value.__self__]
    elif isinstance(value, FunctionType):
        inner = [value.__qualname__, value.__defaults__, value.__kwdefaults__, *_read_by(value)]
        inner += [value.__code__] if value.__name__ == "<lambda>" else []
    elif isinstance(value, CodeType):
        inner = [value.co_code, value.co_consts, value.co_names]
    elif isinstance(value, Mapping):
        inner = list(value.items())
    elif isinstance(value, list | tuple):
        inner = list(value)
    else:
        inner = [type(value).__qualname__, getattr(value, "__dict__", None)]
    for item in inner if depth < _DEEPEST else ():
        yield from _parts(item, depth + 1)


def _read_by(function: FunctionType) -> list[object]:
    """Its enclosed and global constants, and those that it names in an object or a dict.

    The rest of a list or an object may be a log that the runs add to.
    """
    code = function.__code__
    values = [function.__globals__.get(name) for name in code.co_names]
    values += [cell.cell_contents for cell in function.__closure__ or ()]
    keys = [key for key in code.co_consts if isinstance(key, str)]
    for holder in list(values):
        if isinstance(holder, dict):
            values += [holder.get(key) for key in keys]
        else:
            values += [_attribute(holder, name) for name in code.co_names]
    return [value for value in values if isinstance(value, (*_PLAIN, tuple)) and value is not None]


def _attribute(holder: object, name: str) -> object:
    """A stored attribute. A property is not called, since it might do anything."""
    found = inspect.getattr_static(holder, name, None)
    return getattr(holder, name, None) if inspect.ismemberdescriptor(found) else found


def of(model: object) -> str:
    return " " + hashlib.sha256(repr(list(_parts(model, 0))).encode()).hexdigest()[:16]
