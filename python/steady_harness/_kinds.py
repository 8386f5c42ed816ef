"""The built-in processes and procedures."""

from __future__ import annotations

import numpy as np

from . import _arguments as checked
from . import _native
from ._arrays import Doubles
from ._table import Table


def kinds() -> Table:
    """A row for each process and procedure, with its `parameters` and their defaults.

    Example:
        >>> "sqsts" in sh.kinds()["name"]
        True
    """
    return Table.from_rows(_native.kinds(), shown=("name", "role", "targets", "summary"))


def simulate(
    kind: str, samples: float, *, seed: int = 1, replication: int = 0, **parameters: object
) -> Doubles:
    """The output of a built-in process, as an array.

    Arguments:
        kind: The name of the process, from `kinds()`.
        samples: The number of values.
        seed: The seed. A study with the same seed sees the same values.
        replication: Which of the seed's independent paths to take.
        parameters: The process's own parameters.

    Example:
        >>> sh.simulate("ar1", samples=1000, phi=0.9).shape
        (1000,)
    """
    if not isinstance(kind, str):
        raise checked.wrong_type("kind", 'a process\'s name, such as "mm1"', kind)
    values = _native.simulate(
        kind,
        checked.plain("parameters", parameters),
        checked.count("samples", samples),
        checked.count("seed", seed, most=checked.MOST_SEED),
        checked.count("replication", replication, most=checked.MOST_SEED),
    )
    return np.frombuffer(values, np.float64)
