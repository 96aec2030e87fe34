"""Open-pit mine scheduling with a proved bound.

>>> solution = orebound.Problem.read("instances/demo.toml").solve()
>>> solution.npv, solution.gap, solution.periods
"""

from . import _native
from ._errors import ArgumentError, Error, FileError, InternalError, ModelError, OutOfMemoryError, SettingError
from ._functions import fit, generate, init, max_closure
from ._problem import Problem
from ._results import (
    Adaptation,
    Comparison,
    Design,
    Evaluation,
    Overview,
    Pit,
    Plan,
    Relaxation,
    Result,
    Sensitivity,
    Solution,
    Study,
    Verification,
)
from ._schedules import Schedule
from ._settings import Progress

__version__ = _native.VERSION
__all__ = [
    "Adaptation",
    "ArgumentError",
    "Comparison",
    "Design",
    "Error",
    "Evaluation",
    "FileError",
    "InternalError",
    "ModelError",
    "OutOfMemoryError",
    "Overview",
    "Pit",
    "Plan",
    "Problem",
    "Progress",
    "Relaxation",
    "Result",
    "Schedule",
    "Sensitivity",
    "SettingError",
    "Solution",
    "Study",
    "Verification",
    "fit",
    "generate",
    "init",
    "max_closure",
]
