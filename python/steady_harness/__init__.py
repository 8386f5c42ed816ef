"""Confidence intervals for steady-state simulation output, and a test bed for their coverage.

>>> import steady_harness as sh
>>> waits = sh.simulate("mm1", samples=10**6, arrival_rate=0.8, service_rate=1)
>>> sh.quantile(waits, 0.99).ok
True
"""

from ._analysis import analyze, density, exceeds, mean, quantile, tail_mean
from ._bridge import Goal, Interval, NoInterval, Series, constants, serve
from ._comparison import Compared, Comparison, compare
from ._functions import Process
from ._kinds import kinds, simulate
from ._monitor import Monitor
from ._native import __version__
from ._plot import Plot
from ._result import DataWarning, Result, Results
from ._running import check, load, merge, report, run
from ._study import Check, Study
from ._table import Table

__all__ = [
    "Check",
    "Compared",
    "Comparison",
    "DataWarning",
    "Goal",
    "Interval",
    "Monitor",
    "NoInterval",
    "Plot",
    "Process",
    "Result",
    "Results",
    "Series",
    "Study",
    "Table",
    "__version__",
    "analyze",
    "check",
    "compare",
    "constants",
    "density",
    "exceeds",
    "kinds",
    "load",
    "mean",
    "merge",
    "quantile",
    "report",
    "run",
    "serve",
    "simulate",
    "tail_mean",
]
