"""What the runs return. `docs/command.md` describes the figures, and `docs/results.md` the tables."""

import html
import json
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from typing import Any, Generic, Protocol, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from . import _native
from ._errors import ModelError
from ._native import Problem as NativeProblem
from ._tables import frame_of

T = TypeVar("T")
PHASES_KEY = "orebound_phases"
"""Where a schedule's frame keeps the text of `phases.csv` among its `attrs`, so that designed phases travel with it."""


class Source(Protocol):
    """What a result needs of the problem that it came from."""

    _native: NativeProblem


class Figure(Generic[T]):
    """An attribute that reads the key of its own name from a result's summary."""

    def __set_name__(self, owner: type, name: str) -> None:
        self.key = name

    def __get__(self, result: "Result", owner: type) -> T:
        figure: Any = self if result is None else result.summary.get(self.key)
        return figure  # type: ignore[no-any-return]


class Result:
    """What all results have. They pickle, and show their report in a notebook."""

    status = Figure[str]()
    """`solved`, `time_limit`, `stalled`, `infeasible` or `no_schedule`."""
    seconds = Figure[float]()

    def __init__(self, problem: Source, native: _native.Outcome) -> None:
        self.problem: Any = problem
        """The `Problem` that it came from."""
        self._native_problem = problem._native
        self._native = native

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.problem, self._native)

    @cached_property
    def summary(self) -> dict[str, Any]:
        """Every figure, under the command's JSON keys."""
        return dict(json.loads(self._native.to_json()))

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table, under its CSV file's name without the ending."""
        return {name: frame_of(columns) for name, columns in self._native_problem.tables(self._native)}

    def write(self, folder: str | PathLike[str], *, vtk: bool = False) -> None:
        """Writes the files of the command's `--out`, all of them or none.

        If one cannot be replaced, the `FileError` names a subfolder that holds the new files.
        """
        self._native_problem.write_outcome(self._native, folder, vtk)

    def to_html(self) -> str:
        """The report, as a page that needs no other file."""
        return self._native_problem.report(self._native)

    def _repr_html_(self) -> str:
        # A frame of its own keeps the report's scripts and styles apart from the notebook's.
        page = html.escape(self.to_html())
        style = "width:100%;height:900px;border:0"
        return f'<iframe title="Orebound report" sandbox="allow-scripts" style="{style}" srcdoc="{page}"></iframe>'

    def __repr__(self) -> str:
        figures = (f"{key}={value!r}" for key, value in self.summary.items() if not isinstance(value, list | dict))
        return f"{type(self).__name__}({', '.join(figures)})"

    def _table(self, name: str) -> pd.DataFrame:
        if name not in self.tables:
            raise ModelError(f"the result has no table '{name}', for its status is {self.status}")
        return self.tables[name]


class Pit(Result):
    """The ultimate pit, and the shells inside it."""

    value = Figure[float]()

    @property
    def blocks(self) -> NDArray[np.int64]:
        """The ids of its blocks, or without `blocks.id` their rows. `tables["pit"]` adds places and shells."""
        return np.asarray(self._table("pit").iloc[:, 0])

    @property
    def shells(self) -> pd.DataFrame:
        """The pit-by-pit table."""
        return self._table("shells")


class Phased(Result):
    """A result that has phases if its scenario does."""

    @property
    def phases(self) -> pd.DataFrame:
        """A row for each block that has a phase. `tables` also has `phase_totals` and `benches`."""
        if "phases" not in self.summary:
            raise ModelError("the result has no phases, for its scenario has no [phases]")
        return self._table("phases")


class Design(Phased):
    """Phases without a schedule."""


class Plan(Phased):
    """A result that says which blocks are mined when."""

    bound = Figure[float | None]()
    """No schedule is worth more. An infeasible problem has none."""
    relaxation = Figure[float | None]()
    """The value of the best fractional plan."""
    free_bound = Figure[float | None]()
    """With phases, a bound on every plan, with any phases or none."""

    @property
    def schedule(self) -> pd.DataFrame:
        """A row for each block, period and destination."""
        schedule = self._table("schedule")
        if "phases" in self.tables and PHASES_KEY not in schedule.attrs:
            schedule.attrs[PHASES_KEY] = self.phases.to_csv(index=False)
        return schedule

    @property
    def periods(self) -> pd.DataFrame:
        """Production and money by period."""
        return self._table("periods")


class Relaxation(Plan):
    """The upper bound, and the fractional plan behind it."""

    @property
    def duals(self) -> pd.DataFrame:
        """What loosening each limit is worth."""
        return self._table("duals")


class Solution(Plan):
    """A verified schedule with its bound. Without a schedule its own figures are None."""

    npv = Figure[float | None]()
    objective = Figure[float | None]()
    gap = Figure[float | None]()
    root_bound = Figure[float | None]()
    """The bound before any branching, which `bound` is at most."""
    nodes = Figure[int]()
    """The nodes of branch and bound that were solved."""

    def write_certificate(self, path: str | PathLike[str]) -> None:
        """Writes the proof of the bound, which `solve(certificate=True)` keeps."""
        self._native_problem.write_certificate(self._native, path)


class Evaluation(Result):
    """What a schedule earns under uncertain prices."""

    npv = Figure[float]()

    @property
    def npvs(self) -> NDArray[np.float64]:
        """The NPV on each sampled path."""
        return np.asarray(self._table("npvs")["npv"])


class Study(Result):
    """Many runs that differ in one number."""

    @property
    def table(self) -> pd.DataFrame:
        """A row for each value."""
        return self._table("study")


@dataclass(frozen=True, kw_only=True)
class Verification:
    """What a schedule is worth, and what is wrong with it."""

    npv: float
    objective: float
    violations: list[str]

    @property
    def feasible(self) -> bool:
        return not self.violations
