"""The problem, and everything that can be asked of it."""

import time
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from contextlib import nullcontext
from functools import partial
from numbers import Real
from os import PathLike
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from . import _native
from ._errors import ArgumentError, FileError, ModelError, SettingError, arguments, rewording
from ._executors import executor_of, gathered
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
from ._scenarios import inline_toml_of, is_listed, keys_of, toml_of
from ._schedules import Schedule, in_terms_of_frames, read_frames
from ._settings import USUAL_TOLERANCE, Observer, Settings, carrying, check_counts, finish
from ._tables import Rows, columns_of

R = TypeVar("R", bound=Result)
AnyPath = str | PathLike[str]
AnySchedule = Any
"""A result of `solve` or `bound`, a path, a pandas or Polars frame like `Solution.schedule`, or a `Schedule`."""


class Problem:
    """A mine with its economics and limits. It never changes, and it pickles with all its data.

    Runs release the GIL. Ctrl-C stops one and raises `KeyboardInterrupt`, whose `result` is the best so far. `progress`
    is called on the calling thread, and an exception from it stops the run likewise. Without a `time_limit` in seconds,
    a `seed` repeats on any `threads`, for the same version on the same kind of machine.
    """

    def __init__(self, native: _native.Problem, rows: Rows | None = None) -> None:
        """Use `read` or `from_table`."""
        self._native = native
        self._rows = _rows_of(native) if rows is None else rows
        self.name, self.blocks, self.periods = native.about()

    @staticmethod
    @arguments()
    def read(
        path: AnyPath, *, blocks: AnyPath | None = None, prec: AnyPath | None = None, periods: int | None = None
    ) -> "Problem":
        """Reads a scenario, a binary model or a MineLib model. The keywords replace what its file says."""
        check_counts(periods=periods)
        return Problem(_native.Problem.read(path, blocks, prec, periods))

    @staticmethod
    @arguments()
    def from_table(table: Any, scenario: Mapping[str, Any] | str) -> "Problem":
        """Builds a scenario, given as a dict or as TOML text, on a pandas or Polars frame or a dict of columns."""
        text = scenario if isinstance(scenario, str) else toml_of(scenario)
        native = _native.Problem.from_table(text, columns_of(table))
        return Problem(native, _rows_of(native, table.index.copy() if isinstance(table, pd.DataFrame) else None))

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (*self._stored(), self._rows)

    def __repr__(self) -> str:
        return f"<Problem {self.name!r}: {self.blocks} blocks, {self.periods} periods>"

    @property
    def scenario(self) -> dict[str, Any]:
        """The scenario's keys, as a new dict that `from_table` takes."""
        text = self._native.scenario()
        if text is None:
            raise ModelError("only a scenario has keys, and this model has none")
        keys = keys_of(text)
        if "schedule" in keys or self.periods > 1:
            keys.setdefault("schedule", {"discount_rate": 0})["periods"] = self.periods
        return keys

    @arguments()
    def write(self, path: AnyPath) -> None:
        """Writes a binary model or a MineLib model, by the ending of `path`."""
        self._native.write(path)

    @arguments()
    def with_key(self, key: str, value: Any) -> "Problem":
        """The same blocks under the scenario with one dotted key, such as `metals.cu.price`, set to `value`.

        That is a number, text, a list or a dict. None drops the key.
        """
        if isinstance(value, Real) and not isinstance(value, bool) and isinstance(key, str) and "." in key:
            return self._with(self._native.with_key(key, float(value)))
        return self._with(self._native.with_toml(key, None if value is None else inline_toml_of(value)))

    @arguments()
    def under(
        self,
        *,
        robust: float | None = None,
        box: float | None = None,
        info_gap: float | None = None,
        chance: float | Iterable[float] | None = None,
        scenarios: int | None = None,
        simulations: int | None = None,
    ) -> "Problem":
        """This problem under one model of uncertainty, at a level as for the command's flag of that name.

        `chance` may have a probability for each period. The last holds for all later ones.
        """
        levels = {
            "robust": robust,
            "box": box,
            "info-gap": info_gap,
            "chance": chance,
            "scenarios": scenarios,
            "simulations": simulations,
        }
        given: list[tuple[str, Any]] = [(name, level) for name, level in levels.items() if level is not None]
        if len(given) != 1:
            raise SettingError("give one model of uncertainty; they cannot be combined")
        if is_listed(chance):
            return self._with(self._native.under_chances(list(chance)))
        return self._with(self._native.under(*given[0]))

    def check(self, *, threads: int | None = None) -> Overview:
        """Sums up the table, with grade and tonnage and break-even grades, and warns of what can hardly be right."""
        return finish(self._native.check(Settings(threads=threads).native()), partial(Overview, self))

    def pit(
        self,
        shells: int | Iterable[float] = 1,
        *,
        threads: int | None = None,
        revenue_factors: Iterable[float] | None = None,
    ) -> Pit:
        """The ultimate pit, with nested pits at the revenue factors 1 / `shells`, 2 / `shells` and so on.

        Any other `revenue_factors`, also above 1, may be given in the place of `shells`.
        """
        with arguments():
            if revenue_factors is not None and (is_listed(shells) or shells != 1):
                raise SettingError("give a number of shells or revenue_factors, and not both")
            factors = shells if is_listed(shells) else revenue_factors
            count: Any = shells if factors is None else 1
            check_counts(shells=count)
            listed = None if factors is None else list(factors)
            ended = self._native.pit(count, listed, Settings(threads=threads).native())
        return finish(ended, partial(Pit, self))

    def phases(self, *, time_limit: float | None = None, threads: int | None = None, seed: int = 0) -> Design:
        """Designs the scenario's phases, or describes those that it has, and stops there."""
        settings = Settings(time_limit=time_limit, threads=threads, seed=seed).native()
        return finish(self._native.phases(settings), partial(Design, self))

    def bound(
        self,
        *,
        tolerance: float = USUAL_TOLERANCE,
        time_limit: float | None = None,
        threads: int | None = None,
        progress: Observer | None = None,
    ) -> Relaxation:
        """Bounds the value of every schedule."""
        settings = Settings(tolerance, time_limit, threads).native(progress)
        return finish(self._native.bound(settings), partial(Relaxation, self))

    def solve(
        self,
        *,
        tolerance: float = USUAL_TOLERANCE,
        time_limit: float | None = None,
        threads: int | None = None,
        seed: int = 0,
        split: bool = True,
        start: AnySchedule = None,
        progress: Observer | None = None,
        checkpoint: AnyPath | None = None,
        checkpoint_interval: float = 60,
        gap: float | None = None,
        certificate: bool = False,
        keep: int = 0,
    ) -> Solution:
        """Finds a schedule, verifies it, and bounds how far it can be from the best. It may continue from `start`,
        whose first `keep` periods then stay as they are.

        The best schedule so far is saved in the file `checkpoint` every `checkpoint_interval` seconds and at the end,
        also after Ctrl-C. `start` takes that file.

        With a `gap` it runs until that is proved or the time is up. With `certificate` it keeps the proof of its bound,
        for `Solution.write_certificate`.
        """
        asked = Settings(tolerance, time_limit, threads, seed, split, gap, certificate, keep)
        settings = asked.native(progress, self._start(start))
        if checkpoint is not None:
            with arguments():
                settings = settings.with_checkpoint(checkpoint, checkpoint_interval)
        return finish(self._native.solve(settings), partial(Solution, self))

    def verify(self, schedule: AnySchedule) -> Verification:
        """Checks and values any schedule."""
        npv, objective, violations = self._native.verify(self._schedule(schedule))
        if not isinstance(schedule, str | PathLike):
            violations = [in_terms_of_frames(violation) for violation in violations]
        return Verification(npv=npv, objective=objective, violations=violations)

    @arguments()
    def evaluate(
        self,
        schedule: AnySchedule,
        *,
        confidences: Iterable[float] = (0.01, 0.5, 0.9),
        paths: int = 10_000,
        seed: int = 0,
        simulations: int = 0,
    ) -> Evaluation:
        """Values a schedule at expected, worst and sampled prices, and in any simulations of the grades.

        The first `simulations` are left out, as those that it was planned on.
        """
        check_counts(paths=paths, seed=seed, simulations=simulations)
        found = self._native.evaluate(self._schedule(schedule), list(confidences), paths, seed, simulations)
        return Evaluation(self, found)

    @arguments()
    def compare(
        self, *plans: AnySchedule | Mapping[str, AnySchedule], paths: int = 10_000, seed: int = 0
    ) -> Comparison:
        """Puts plans side by side, given as a dict by their names or one after another.

        Gains and moves are against the first. Under `scenarios` they meet the scenario's fresh paths, whatever `paths`
        and `seed` say, and blocks go where they pay best.
        """
        check_counts(paths=paths, seed=seed)
        given = plans[0] if len(plans) == 1 and isinstance(plans[0], Mapping | list | tuple) else plans
        if isinstance(given, Mapping):
            pairs = list(given.items())
        else:
            pairs = [
                (plan if isinstance(plan, str | PathLike) else f"plan {at}", plan) for at, plan in enumerate(given, 1)
            ]
        named = [(str(name), self._schedule(plan)) for name, plan in pairs]
        has_files = any(isinstance(plan, str | PathLike) for _, plan in pairs)
        with nullcontext() if has_files else rewording(in_terms_of_frames):
            return Comparison(self, self._native.compare(named, paths, seed))

    def study(
        self,
        key: str | Iterable[str],
        values: Iterable[float] | Iterable[Iterable[float]],
        *,
        executor: Executor | None = None,
        bound_only: bool = False,
        tolerance: float = USUAL_TOLERANCE,
        time_limit: float | None = None,
        threads: int | None = None,
        seed: int = 0,
        split: bool = True,
        start: AnySchedule = None,
        progress: Observer | None = None,
        gap: float | None = None,
        keep: int = 0,
        schedules: bool = False,
        out: AnyPath | None = None,
        relative: bool | Iterable[str] = False,
    ) -> Study:
        """Solves at each value of a model's level, such as `box`, or of a scenario's dotted key.

        Several keys, each with its own values, make a grid. With `schedules`, each point's result is kept.

        With `relative`, the values are changes in per cent: of every key, or of those that it lists.

        With `out`, each point is saved in that folder as it ends, and the results at the end. The same study then
        resumes from there. Any exception that stops a study has the points so far as its `result`.

        With an `executor`, each run is one of its tasks and carries the problem along, so workers need no files.
        `threads` then counts for each run, and `progress` is not called.
        """
        with arguments():
            axes: Any = [(key, values)] if isinstance(key, str) else zip(key, values, strict=True)
            terms = (_marked(axes, relative), bound_only, schedules)
            sweep = _native.Sweep(*terms, out)
            executor = executor_of(executor)
        settings = Settings(tolerance, time_limit, threads, seed, split, gap, keep=keep)
        native = settings.native(progress, self._start(start))
        saved = partial(self._saved, Study, out)
        if executor is None:
            return finish(self._native.study(sweep, native), saved)
        if isinstance(start, str | PathLike):
            raise SettingError("workers have no files, so give start as a result or a frame")
        began = time.perf_counter()
        journal = self._native.begin_study(sweep, native)
        frame = start.schedule if isinstance(start, Plan) else start
        return gathered(executor, journal, saved, began, _study_point, self._stored(), terms, settings, frame)

    def adapt(
        self,
        plan: AnySchedule = None,
        *,
        paths: int = 40,
        reviews: int | None = None,
        every: int = 1,
        review_time: float | None = None,
        executor: Executor | None = None,
        out: AnyPath | None = None,
        time_limit: float | None = None,
        gap: float | None = None,
        threads: int | None = None,
        seed: int = 0,
        split: bool = True,
        progress: Observer | None = None,
    ) -> Adaptation:
        """Values planning again: on each sampled price path, the plan is made again once in `every` so many periods.

        Without a first `plan` it solves for one, and `time_limit`, `gap` and `progress` are for that. `out` and
        `executor` are as for `study`, with a task for each path.
        """
        with arguments():
            check_counts(paths=paths, reviews=reviews, every=every)
            terms = (paths, reviews, every, review_time)
            asked = _native.Reviews(*terms, out)
            executor = executor_of(executor)
        settings = Settings(time_limit=time_limit, threads=threads, seed=seed, split=split, gap=gap)
        first = None if plan is None else self._schedule(plan)
        saved = partial(self._saved, Adaptation, out)
        if executor is None:
            return finish(self._native.adapt(first, asked, settings.native(progress)), saved)
        began = time.perf_counter()
        journal = finish(self._native.begin_adapting(first, asked, settings.native(progress)), lambda found: found)
        return gathered(executor, journal, saved, began, _follow_path, self._stored(), terms, settings, journal.first())

    def sensitivity(
        self,
        plan: AnySchedule = None,
        *,
        steps: Iterable[float] = (-20, -10, 10, 20),
        held_only: bool = False,
        tolerance: float = USUAL_TOLERANCE,
        time_limit: float | None = None,
        threads: int | None = None,
        seed: int = 0,
        split: bool = True,
        gap: float | None = None,
        progress: Observer | None = None,
    ) -> Sensitivity:
        """Changes each price, grade and recovery, the costs, the capital and the discount rate by `steps` per cent.

        At each step it values the `plan` as it is, and unless `held_only`, solves again from that plan. Without a plan
        it first solves for one. `time_limit` holds for each run.
        """
        settings = Settings(tolerance, time_limit, threads, seed, split, gap).native(progress)
        held = None if plan is None else self._schedule(plan)
        with arguments():
            ended = self._native.sensitivity(held, list(steps), held_only, settings)
        return finish(ended, partial(Sensitivity, self))

    def _saved(self, kind: type[R], out: AnyPath | None, outcome: _native.Outcome) -> R:
        """The result of this `kind`, written into any folder `out`."""
        result = kind(self, outcome)
        try:
            if out is not None:
                result.write(out)
        except FileError as error:
            raise carrying(error, result) from None
        return result

    def _with(self, native: _native.Problem) -> "Problem":
        """Another problem on the same rows."""
        return Problem(native, self._rows)

    def _stored(self) -> tuple[bytes, tuple[str, float] | None]:
        """The arguments from which `_restored` makes this problem again."""
        return self._native.to_bytes(), self._native.uncertainty()

    def _start(self, start: AnySchedule) -> _native.Schedule | None:
        return None if start is None else self._schedule(start, is_start=True)

    @arguments()
    def _schedule(self, schedule: AnySchedule, is_start: bool = False) -> _native.Schedule:
        if isinstance(schedule, str | PathLike):
            return self._native.read_schedule(schedule, is_start)
        if isinstance(schedule, Plan):
            if schedule.problem is self and (own := schedule._native.schedule()) is not None:
                return own
            schedule = schedule.schedule
        if not isinstance(schedule, Schedule):
            if not hasattr(schedule, "columns"):
                raise ArgumentError(f"a schedule is a result, a path or a frame, and not a {type(schedule).__name__}")
            schedule = Schedule(schedule)
        return read_frames(self._native, schedule, is_start)


def _marked(
    axes: Iterable[tuple[str, Iterable[float]]], relative: bool | Iterable[str]
) -> list[tuple[str, list[float], bool]]:
    """Each key and its values, and whether those are `relative`."""
    if isinstance(relative, bool):
        return [(key, list(values), relative) for key, values in axes]
    listed = {relative} if isinstance(relative, str) else set(relative)
    marked = [(key, list(values), key in listed) for key, values in axes]
    if unknown := listed - {key for key, _, _ in marked}:
        raise SettingError(f"relative names {min(unknown)}, which is not swept")
    return marked


def _rows_of(native: _native.Problem, index: "pd.Index[Any] | None" = None) -> Rows:
    order = native.row_order()
    return Rows(index, None if order is None else np.frombuffer(order, dtype=np.uint32))


def _restored(model: bytes, uncertainty: tuple[str, float] | None, rows: Rows | None = None) -> Problem:
    nominal = _native.Problem.from_bytes(model)
    return Problem(nominal if uncertainty is None else nominal.under(*uncertainty), rows)


def _study_point(
    run: int,
    place: list[tuple[str, float]],
    stop: str,
    stored: tuple[Any, ...],
    terms: tuple[list[tuple[str, list[float], bool]], bool, bool],
    settings: Settings,
    start: AnySchedule,
) -> tuple[str, list[str]]:
    problem = _restored(*stored)
    native = settings.native(start=problem._start(start)).with_stop(stop)
    point, raised, warnings = problem._native.study_point(_native.Sweep(*terms, None), run, place, native)
    return finish((None if raised else point, raised, []), str), warnings


def _follow_path(
    number: int,
    stop: str,
    stored: tuple[Any, ...],
    terms: tuple[int, int | None, int, float | None],
    settings: Settings,
    first: str,
) -> tuple[str, list[str]]:
    reviews, native = _native.Reviews(*terms, None), settings.native().with_stop(stop)
    path, raised, warnings = _restored(*stored)._native.follow_path(first, reviews, number, native)
    return finish((None if raised else path, raised, []), str), warnings
