"""Checks of the types of arguments. Their ranges are the library's to judge."""

from __future__ import annotations

import os
import re
import reprlib
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from typing import Any, TypeAlias

import numpy as np

FilePath: TypeAlias = str | os.PathLike[str]

MOST_COUNT = 10**12
MOST_SEED = 2**63 - 1
_MOST_EXACT = 2**53


def wrong_type(name: str, expected: str, given: object) -> TypeError:
    return TypeError(f"`{name}` must be {expected}, not {reprlib.repr(given)}")


def refuse_unknown(
    given: Mapping[str, object], known: frozenset[str], named: Iterable[str] = ()
) -> None:
    """`named` are the function's other keywords, which the user may have meant."""
    for name in sorted(given.keys() - known):
        from difflib import get_close_matches

        near = get_close_matches(name, known.union(named) - {name}, 1)
        remedy = f"did you mean `{near[0]}`?" if near else f"use {', '.join(sorted(known))}"
        raise TypeError(f"there is no option `{name}`; {remedy}")


def number(name: str, given: object) -> float:
    if isinstance(given, bool) or not isinstance(given, Real):
        raise wrong_type(name, "a number", given)
    return float(given)


def fraction(name: str, given: object) -> float:
    """0.02 or "2%"."""
    if not isinstance(given, str):
        return number(name, given)
    if not re.fullmatch(r"\d*\.?\d+ ?%", given):
        raise wrong_type(name, 'a number such as 0.02, or a percentage such as "2%"', given)
    # Dividing by 100 could differ from the command line in the last bit.
    return float(f"{given[:-1].strip()}e-2")


def count(name: str, given: Any, least: int = 0, most: int = MOST_COUNT) -> int:
    """1000 or 1e3."""
    if not (number(name, given).is_integer() and least <= int(given) <= most):
        raise ValueError(f"`{name}` is {given}; give a whole number from {least:,} to {most:,}")
    return int(given)


def optional_count(name: str, given: object, least: int = 0, most: int = MOST_COUNT) -> int | None:
    return None if given is None else count(name, given, least, most)


def flag(name: str, given: object) -> bool:
    if not isinstance(given, bool | np.bool_):
        raise wrong_type(name, "True or False", given)
    return bool(given)


def text(name: str, given: object) -> str | None:
    if given is not None and not isinstance(given, str):
        raise wrong_type(name, "a string", given)
    return given


def path(name: str, given: object) -> str:
    """The absolute path, which stays right if the working folder changes."""
    if not isinstance(given, str | os.PathLike):
        raise wrong_type(name, "a path", given)
    return os.path.abspath(given)


def pairs(name: str, given: object) -> list[tuple[str, str]]:
    """A dict, "column=value", or a list of those."""
    if given is None:
        return []
    if isinstance(given, Mapping):
        return [
            (str(key), str(value).lower() if isinstance(value, bool) else str(value))
            for key, value in given.items()
        ]
    if isinstance(given, list | tuple):
        return [pair for item in given for pair in pairs(name, item)]
    if isinstance(given, str) and "=" in given:
        key, _, value = given.partition("=")
        return [(key.strip(), value.strip())]
    raise wrong_type(name, 'a dict such as {"column": "value"}', given)


def plain(name: str, given: object) -> Any:
    """A value of a spec or of a parameter, in the types that TOML has."""
    if isinstance(given, np.ndarray | np.generic):
        given = given.tolist()
    if isinstance(given, bool | str):
        return given
    if isinstance(given, Integral) and abs(int(given)) > _MOST_EXACT:
        raise ValueError(f"`{name}` is too large to hold exactly; give at most {_MOST_EXACT:,}")
    if isinstance(given, Real):
        return float(given)
    if isinstance(given, os.PathLike):
        return os.fspath(given)
    if isinstance(given, Mapping):
        return {str(key): plain(str(key), item) for key, item in given.items() if item is not None}
    if isinstance(given, list | tuple | range):
        return [plain(name, item) for item in given]
    raise wrong_type(name, "a number, a string, True or False, a list or a dict", given)
