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
from ._errors import ModelError, arguments, warn
from ._native import Problem as NativeProblem
from ._tables import Rows, frame_of

T = TypeVar("T")
COMPANIONS = {name: f"orebound_{name}" for name in ("phases", "stockpiles", "expansions")}
"""The tables that travel with a schedule's frame, each as CSV text under this key of its `attrs`."""


class Source(Protocol):
    """What a result needs of the problem that it came from."""

    _native: NativeProblem
    _rows: Rows

    def _with(self, native: NativeProblem) -> "Source": ...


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
    """`solved`, `time_limit`, `cancelled`, `stalled`, `infeasible` or `no_schedule`."""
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
        return {name: frame_of(name, columns) for name, columns in self._native_problem.tables(self._native)}

    @arguments()
    def write(
        self,
        folder: str | PathLike[str],
        *,
        vtk: bool = False,
        dxf: bool = False,
        table: bool = False,
        xlsx: bool = False,
    ) -> None:
        """Writes the files of the command's `--out`, all of them or none.

        If one cannot be replaced, the `FileError` names a subfolder that holds the new files.
        """
        self._native_problem.write_outcome(self._native, folder, [vtk, dxf, table, xlsx])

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


class Overview(Result):
    """What a block table holds. `summary` has its grid, extent and rotation."""

    tonnes = Figure[float]()
    warnings = Figure[list[str]]()

    @property
    def metals(self) -> pd.DataFrame:
        """A row for each metal, with its mean and highest grades."""
        return self._table("metals")

    @property
    def grade_tonnage(self) -> pd.DataFrame:
        """The tonnes and grade at or above each of several cut-offs."""
        return self._table("grade_tonnage")

    @property
    def break_evens(self) -> pd.DataFrame:
        """The grades at which rock pays."""
        return self._table("break_evens")


class OfBlocks(Result):
    """A result that says something of each block."""

    @cached_property
    def by_block(self) -> pd.DataFrame:
        """A row for each row of the block table, under the index of its frame, so that it joins onto that.

        A plan has `period`, `destination` and `phase`, a pit `shell` and a design `phase`, each missing for a row that
        has none. A divided block has the period and the destination that most of it has.
        """
        columns = self._native_problem.by_row(self._native)
        if not columns:
            raise ModelError(f"the result has no blocks, for its status is {self.status}")
        rows: Rows = self.problem._rows
        return rows.frame(columns)


class Pit(OfBlocks):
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


class Phased(OfBlocks):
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
        """A row for each block, period and destination.

        Its `attrs` carry any reclaims, purchases and phases. After `merge` or `concat`, give those in a `Schedule`.
        """
        schedule = self._table("schedule")
        for name, key in COMPANIONS.items():
            if name in self.tables and key not in schedule.attrs:
                schedule.attrs[key] = self.tables[name].to_csv(index=False)
        return schedule

    @property
    def stockpiles(self) -> pd.DataFrame:
        """A row for each period and pile, with its tonnes and grades."""
        return self._table_of("stockpiles")

    @property
    def expansions(self) -> pd.DataFrame:
        """A row for each expansion that is bought."""
        return self._table_of("expansions")

    def _table_of(self, feature: str) -> pd.DataFrame:
        if "schedule" in self.tables and feature not in self.tables:
            raise ModelError(f"the result has no {feature}, for its scenario has no [{feature}.NAME]")
        return self._table(feature)

    @property
    def periods(self) -> pd.DataFrame:
        """Production and money by period."""
        return self._table("periods")

    @property
    def cashflow(self) -> pd.DataFrame:
        """A row for each account, and a column for each period. Payments are negative."""
        return self._table("cashflow").set_index("account")

    @property
    def classes(self) -> pd.DataFrame:
        """What is mined of each class in each phase, and what becomes of it."""
        if "schedule" in self.tables and "classes" not in self.tables:
            raise ModelError("the result has no classes, for its scenario has no blocks.class")
        return self._table("classes")

    @property
    def totals(self) -> "pd.Series[float]":
        """The mine's life, and its tonnes, grades and metal over all of that."""
        return self._table("totals").iloc[0].rename("total")

    @property
    def shadow_prices(self) -> pd.DataFrame:
        """What one more unit of room would add to the relaxation: a row for each limit, a column for each period.

        A price that the relaxation does not settle is NaN. Prices from one that did not converge come with a warning.
        """
        table = self._table("shadow_prices")
        if self.summary.get("prices_not_converged"):
            warn(["the relaxation did not converge, so its shadow prices may be far off"])
        prices = table["shadow price"].astype(float).groupby([table["limit"], table["period"]], sort=False)
        return prices.agg(lambda group: group.sum(skipna=False)).unstack().sort_index(axis=1)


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
    npv_before_tax = Figure[float | None]()
    irr = Figure[float | None]()
    """The internal rate of return after tax, if there is exactly one. `summary["rates_of_return"]` has all."""
    payback_years = Figure[float | None]()
    root_bound = Figure[float | None]()
    """The bound before any branching, which `bound` is at most."""
    nodes = Figure[int]()
    """The nodes of branch and bound that were solved."""

    @arguments()
    def write_certificate(self, path: str | PathLike[str]) -> None:
        """Writes the proof of the bound, which `solve(certificate=True)` keeps."""
        self._native_problem.write_certificate(self._native, path)


class Simulated(Result):
    """A result that has a risk profile if its scenario has simulated grades."""

    @property
    def risk_profile(self) -> pd.DataFrame:
        """The P10, P50 and P90 of each period's tonnes, head grades, metal and cash."""
        return self._simulated("risk_profile")

    @property
    def missed_limits(self) -> pd.DataFrame:
        """The chance of missing each limit in each period."""
        return self._simulated("missed_limits")

    def _simulated(self, name: str) -> pd.DataFrame:
        if name not in self.tables:
            raise ModelError("the result has no risk profile, which needs a metal with realisations")
        return self._table(name)


class Evaluation(Simulated):
    """What a schedule earns under uncertain prices or grades."""

    npv = Figure[float]()

    @property
    def npvs(self) -> NDArray[np.float64]:
        """The NPV on each sampled path, or without a price process in each simulation."""
        return np.asarray(self._table("npvs" if "npvs" in self.tables else "simulated_npvs")["npv"])


class Adaptation(Result):
    """What planning again is worth. Each figure is a mean over the paths, and `summary` has its standard error."""

    kept = Figure[float | None]()
    """The NPV of the first plan, kept as it is."""
    policy = Figure[float | None]()
    """The NPV of planning again."""
    gain = Figure[float | None]()
    gain_standard_error = Figure[float | None]()
    statistical_bound = Figure[float | None]()
    """An estimate of a bound on every policy, with foresight charged."""
    resumed = Figure[int]()
    """The paths that were taken from an earlier run in the same folder."""

    @property
    def table(self) -> pd.DataFrame:
        """The first plan, the policy and the statistical bounds, with their gains and standard errors."""
        return self._table("adaptation")

    @property
    def paths(self) -> pd.DataFrame:
        """A row for each path, with its NPVs, the mine's life, its tonnes and what it buys."""
        return self._table("adapted_paths")

    @property
    def periods(self) -> pd.DataFrame:
        """A row for each period of each path, with its prices, tonnes and cut-offs."""
        return self._table("adapted_periods")


class Study(Result):
    """Many runs that differ in a few numbers."""

    resumed = Figure[int]()
    """The runs that were taken from an earlier study in the same folder."""

    @property
    def table(self) -> pd.DataFrame:
        """A row for each point."""
        return self._table("study")

    @cached_property
    def results(self) -> list[Solution | Relaxation | None]:
        """The whole result of each row, which `schedules=True` keeps. A point that was not run has None."""

        def result(row: int) -> Solution | Relaxation | None:
            if (kept := self._native_problem.kept(self._native, row)) is None:
                return None
            problem, outcome, is_solution = kept
            return (Solution if is_solution else Relaxation)(self.problem._with(problem), outcome)

        if "folder" not in self.table:
            raise ModelError("the study has kept no results; ask for them with schedules=True")
        return [result(row) for row in range(len(self.table))]


class Sensitivity(Result):
    """How the NPV answers to each driver. Its report has the tornado and the spider charts."""

    @property
    def table(self) -> pd.DataFrame:
        """A row for the scenario as it stands, and one for each driver and step."""
        return self._table("sensitivity")


class Comparison(Simulated):
    """Several plans side by side."""

    @property
    def table(self) -> pd.DataFrame:
        """A row for each plan, with its values and totals."""
        return self._table("comparison")

    @property
    def periods(self) -> pd.DataFrame:
        """A row for each plan and period."""
        return self._table("comparison_periods")

    @property
    def moves(self) -> pd.DataFrame:
        """How many blocks each later plan mines earlier, later or elsewhere than the first."""
        return self._table("moves")

    @property
    def moved_blocks(self) -> pd.DataFrame:
        """A row for each block on which the plans differ."""
        return self._table("moved_blocks")

    @property
    def npvs(self) -> pd.DataFrame:
        """Each plan's NPV less penalties on each price path."""
        if "npvs" not in self.tables:
            raise ModelError("the comparison has no price paths, for its scenario has no [metals.NAME.process]")
        return self._table("npvs")


@dataclass(frozen=True, kw_only=True)
class Verification:
    """What a schedule is worth, and what is wrong with it."""

    npv: float
    objective: float
    violations: list[str]

    @property
    def feasible(self) -> bool:
        return not self.violations
