"""The built-in processes and procedures."""

from __future__ import annotations

import numpy as np

from . import _arguments as checked
from . import _native
from ._arrays import Doubles
from ._table import Table


def kinds() -> Table:
    """A row for each process and procedure, with its `parameters` and their defaults."""
    return Table.from_rows(_native.kinds(), shown=("name", "role", "targets", "summary"))


def simulate(
    kind: str, samples: float, *, seed: int = 1, replication: int = 0, **parameters: object
) -> Doubles:
    """The first `samples` values of the path that a study with this seed sees in `replication`."""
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
