"""Python functions in a spec, as the `command` kinds that the library runs."""

from __future__ import annotations

import inspect
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal

from ._arguments import wrong_type

# Names the folder of scripts that reach the functions. A study's commands must stay the same from
# one run to the next, or it could not go on from its folder.
SCRIPTS_VARIABLE = "PYTHON_FUNCTIONS"

Role = Literal["process", "procedure"]

# The keys that belong to the spec, and so cannot name a function's constants.
_SPEC_KEYS = {
    "process": {"timeout", "seed", "ratio", "regenerates_at_zero"}
    | {"true_mean", "true_quantiles", "true_variance"},
    "procedure": {"timeout", "seed", "samples", "series", "guarded", "processes", "precision"}
    | {"confidence", "mean", "quantiles", "tail_means", "exceeds", "density"}
    | {"density_estimator", "bandwidth"},
}


@dataclass(frozen=True)
class Process:
    """Your model as a process: `function(seed)` yields values or arrays for as long as it is read.

    Without the true values, a study's tables omit coverage and error.
    """

    function: Callable[[int], Iterable[Any]]
    _: KW_ONLY
    true_mean: float | None = None
    true_quantiles: Mapping[float, float] | None = None
    true_variance: float | None = None
    label: str | None = None
    regenerates_at_zero: bool = False
    timeout: float | None = None


@dataclass(frozen=True)
class Function:
    role: Role
    call: Callable[..., Any]


def _name_of(function: object) -> str:
    function = getattr(function, "func", function)  # From `functools.partial`.
    return str(getattr(function, "__name__", type(function).__name__)).strip("<>")


def _constants(role: Role, function: Callable[..., Any], table: Mapping[str, object]) -> list[str]:
    """The keys of `table` that are meant for the function's own keywords."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return []
    takes_any = any(own.kind is own.VAR_KEYWORD for own in parameters)
    names = [own.name for own in parameters][2 if role == "procedure" else 1 :]
    free = (key for key in table if key not in _SPEC_KEYS[role] and str(key).isidentifier())
    return [key for key in free if takes_any or key in names]


def _as_command(role: Role, entry: object, functions: dict[str, Function]) -> object:
    if isinstance(entry, Process) and role == "process":
        table = dict(vars(entry))
    elif callable(entry):
        table = {"function": entry}
    elif isinstance(entry, Mapping):
        table = dict(entry)
    else:
        raise wrong_type(role, 'a dict such as {"kind": ...}, a function, or a list of them', entry)
    if "function" not in table:
        return table
    function = table.pop("function")
    if not callable(function):
        raise wrong_type("function", "a function itself, without a call of it", function)
    if table.keys() & {"kind", "run", "format"}:
        raise ValueError(f"a {role} with `function` takes no `kind`, `run` or `format`")
    label = table.pop("label", None) or _name_of(function)
    name = re.sub(r"\W", "_", str(label), flags=re.ASCII)[:60]
    while name in functions:
        name += "_"
    functions[name] = Function(role, function)
    words = "".join(f" {{{key}}}" for key in _constants(role, function, table))
    command = {"kind": "command", "label": label, "run": f'sh "${SCRIPTS_VARIABLE}/{name}"{words}'}
    return command | table | ({"format": "raw"} if role == "process" else {})


def extract(spec: Mapping[str, object]) -> tuple[dict[str, object], dict[str, Function]]:
    """The spec with a command in place of each function, and the functions by their scripts."""
    keys: dict[str, object] = dict(spec)
    functions: dict[str, Function] = {}
    roles: tuple[Role, ...] = ("process", "procedure")
    for role in roles:
        if (given := spec.get(role)) is not None:
            entries = given if isinstance(given, list | tuple) else [given]
            keys[role] = [_as_command(role, entry, functions) for entry in entries]
    return keys, functions
