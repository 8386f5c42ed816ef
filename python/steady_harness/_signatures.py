"""Spells out a function's `**options` in its signature and docstring, for `help` and for notebooks.

Type checkers read the same names from the `TypedDict`, and the library describes each option once.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable
from typing import Any, TypeVar

from . import _native

Function = TypeVar("Function", bound=Callable[..., Any])

_BESIDE = "Give the name of a column, or an array beside the values"
# What the command line lacks, or takes in another form.
_MEANINGS = {
    name: meaning.replace("; repeatable", "") for name, _, _, meaning in _native.declared_options()
} | {
    "times": f"Weight each value by how long it held. {_BESIDE}",
    "weights": f"Weight each value, as in importance sampling. {_BESIDE}",
    "log_weights": f"The natural logarithms of such weights. {_BESIDE}",
    "per": f"Estimate the sum of the values divided by the sum of these. {_BESIDE}",
    "count": f"How many values each row stands for. {_BESIDE}",
    "where": 'Keep only the rows that meet a condition, such as "wait>0" or {"site": "a"}',
    "settings": 'Parameters of the procedure, such as {"batches": 20}',
    "executor": "A `concurrent.futures` executor on which to call a function of a seed",
    "jobs": "How many calls the executor makes at once; by default as many as it has workers",
    "timeout": 'How long a function of a seed may give nothing, such as 30 or "10m"',
    "sweep": "Keywords of that function, each with the values to try; for `analyze` and `compare`",
    "seed": "The seed from which the seeds of the runs are derived",
    "progress": "Whether to show progress; by default only in a terminal or a notebook",
}
_FOR_STUDIES = {
    "out": "The result folder; by default results/ and the spec's name",
    "replications": "The number of replications, in place of the spec's",
    "seed": "The seed, in place of the spec's",
    "only": 'Run only the cells with these values, such as {"procedure": "sqsts"}',
    "shard": 'Run only a share of the replications, such as "0/4"',
    "threads": "The number of threads; by default all cores",
    "memory": "The most bytes for the series; by default half of what is allowed",
    "fresh": "Discard the results in the folder first",
}


def spelled_out(options: type, *, is_study: bool = False) -> Callable[[Function], Function]:
    """Replaces `**options` by a keyword for each key of the `TypedDict` `options`."""
    meanings = _MEANINGS | (_FOR_STUDIES if is_study else {})

    def decorate(function: Function) -> Function:
        signature = inspect.signature(function)
        *parameters, rest = signature.parameters.values()
        lines = ["Other arguments:"]
        for name, annotation in options.__annotations__.items():
            shown = annotation.__forward_arg__
            default = False if shown == "bool" else None
            parameters.append(
                rest.replace(name=name, kind=rest.KEYWORD_ONLY, default=default, annotation=shown)
            )
            lines.append(f"    {name}: {meanings[name]}.")
        vars(function)["__signature__"] = signature.replace(parameters=parameters)
        function.__doc__ = inspect.cleandoc(function.__doc__ or "") + "\n\n" + "\n".join(lines)
        return function

    return decorate
