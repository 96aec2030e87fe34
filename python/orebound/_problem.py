"""The problem, and everything that can be asked of it."""

import tempfile
import time
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from . import _native
from ._errors import FileError, ModelError, SettingError
from ._results import PHASES_KEY, Design, Evaluation, Pit, Plan, Relaxation, Solution, Study, Verification
from ._settings import Observer, Settings, check_counts
from ._tables import columns_of, toml_of

# Lines count from 1, and the header takes the first.
FIRST_ROW_LINE = 2

AnyPath = str | PathLike[str]
Schedule = Any
"""A result of `solve` or `bound`, the path of a schedule, or a pandas or Polars frame like `Solution.schedule`."""


class Problem:
    """A mine with its economics and limits. It never changes, and it pickles with all its data.

    Runs release the GIL. Ctrl-C stops one and raises `KeyboardInterrupt`. `progress` is called on the calling thread,
    and an exception from it stops the run too. Without a `time_limit` in seconds, a `seed` repeats on any `threads`,
    for the same version on the same kind of machine.
    """

    def __init__(self, native: _native.Problem) -> None:
        """Use `read` or `from_table`."""
        self._native = native
        self.name, self.blocks, self.periods = native.about()

    @staticmethod
    def read(
        path: AnyPath, *, blocks: AnyPath | None = None, prec: AnyPath | None = None, periods: int | None = None
    ) -> "Problem":
        """Reads a scenario, a binary model or a MineLib model. The keywords replace what its file says."""
        check_counts(periods=periods)
        return Problem(_native.Problem.read(path, blocks, prec, periods))

    @staticmethod
    def from_table(table: Any, scenario: Mapping[str, Any] | str) -> "Problem":
        """Builds a scenario, given as a dict or as TOML text, on a pandas or Polars frame or a dict of columns."""
        try:
            text = scenario if isinstance(scenario, str) else toml_of(scenario)
        except (TypeError, ValueError) as error:
            raise ModelError(f"a scenario holds numbers, text, lists and dicts: {error}") from error
        return Problem(_native.Problem.from_table(text, columns_of(table)))

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, self._stored()

    def __repr__(self) -> str:
        return f"<Problem {self.name!r}: {self.blocks} blocks, {self.periods} periods>"

    def write(self, path: AnyPath) -> None:
        """Writes a binary model or a MineLib model, by the ending of `path`."""
        self._native.write(path)

    def with_key(self, key: str, value: float) -> "Problem":
        """The same blocks under the scenario with one dotted key, such as `metals.cu.price`, set to `value`."""
        return Problem(self._native.with_key(key, value))

    def under(
        self,
        *,
        robust: float | None = None,
        box: float | None = None,
        info_gap: float | None = None,
        chance: float | None = None,
        scenarios: int | None = None,
    ) -> "Problem":
        """This problem under one model of uncertainty, at a level as for the command's flag of that name."""
        levels = {"robust": robust, "box": box, "info-gap": info_gap, "chance": chance, "scenarios": scenarios}
        given = [(name, level) for name, level in levels.items() if level is not None]
        if len(given) != 1:
            raise SettingError("give one model of uncertainty; they cannot be combined")
        return Problem(self._native.under(*given[0]))

    def pit(self, shells: int = 1, *, threads: int | None = None) -> Pit:
        """The ultimate pit, with nested pits at the revenue factors 1 / `shells`, 2 / `shells` and so on."""
        check_counts(shells=shells)
        return Pit(self, self._native.pit(shells, Settings(threads=threads).native()))

    def phases(self, *, time_limit: float | None = None, threads: int | None = None, seed: int = 0) -> Design:
        """Designs the scenario's phases, or describes those that it has, and stops there."""
        return Design(self, self._native.phases(Settings(time_limit=time_limit, threads=threads, seed=seed).native()))

    def bound(
        self,
        *,
        tolerance: float = 1e-6,
        time_limit: float | None = None,
        threads: int | None = None,
        progress: Observer | None = None,
    ) -> Relaxation:
        """Bounds the value of every schedule."""
        return Relaxation(self, self._native.bound(Settings(tolerance, time_limit, threads).native(progress)))

    def solve(
        self,
        *,
        tolerance: float = 1e-6,
        time_limit: float | None = None,
        threads: int | None = None,
        seed: int = 0,
        split: bool = True,
        start: Schedule = None,
        progress: Observer | None = None,
        checkpoint: AnyPath | None = None,
        checkpoint_interval: float = 60,
        gap: float | None = None,
        certificate: bool = False,
    ) -> Solution:
        """Finds a schedule, verifies it, and bounds how far it can be from the best. It may continue from `start`.

        The best schedule so far is saved in the file `checkpoint` every `checkpoint_interval` seconds and at the end,
        also after Ctrl-C. `start` takes that file.

        With a `gap` it runs until that is proved or the time is up. With `certificate` it keeps the proof of its bound,
        for `Solution.write_certificate`.
        """
        asked = Settings(tolerance, time_limit, threads, seed, split, gap, certificate)
        settings = asked.native(progress, self._start(start))
        if checkpoint is not None:
            settings = settings.with_checkpoint(checkpoint, checkpoint_interval)
        return Solution(self, self._native.solve(settings))

    def verify(self, schedule: Schedule) -> Verification:
        """Checks and values any schedule."""
        npv, objective, violations = self._native.verify(self._schedule(schedule))
        return Verification(npv=npv, objective=objective, violations=violations)

    def evaluate(
        self, schedule: Schedule, *, confidences: Iterable[float] = (0.01, 0.5, 0.9), paths: int = 10_000, seed: int = 0
    ) -> Evaluation:
        """Values a schedule at expected, worst and sampled prices."""
        check_counts(paths=paths, seed=seed)
        return Evaluation(self, self._native.evaluate(self._schedule(schedule), list(confidences), paths, seed))

    def study(
        self,
        key: str,
        values: Iterable[float],
        *,
        executor: Executor | None = None,
        bound_only: bool = False,
        tolerance: float = 1e-6,
        time_limit: float | None = None,
        threads: int | None = None,
        seed: int = 0,
        split: bool = True,
        start: Schedule = None,
        progress: Observer | None = None,
        gap: float | None = None,
    ) -> Study:
        """Solves at each value of a model's level, such as `box`, or of a scenario's dotted key.

        With an `executor`, each run is one of its tasks and carries the problem along, so workers need no files.
        `threads` then counts for each run, and `progress` is not called.
        """
        terms = (key, list(values), bound_only)
        sweep = _native.Sweep(*terms)
        settings = Settings(tolerance, time_limit, threads, seed, split, gap)
        native = settings.native(progress, self._start(start))
        if executor is None:
            return Study(self, self._native.study(sweep, native))
        if isinstance(start, str | PathLike):
            raise SettingError("workers have no files, so give start as a result or a frame")
        began = time.perf_counter()
        runs = self._native.check_sweep(sweep)
        stored = self._stored()
        frame = start.schedule if isinstance(start, Plan) else start
        futures = [executor.submit(_study_point, stored, terms, run, settings, frame) for run in range(runs)]
        try:
            points = [future.result() for future in futures]
        finally:
            for future in futures:
                future.cancel()
        return Study(self, sweep.gather(points, native, time.perf_counter() - began))

    def _stored(self) -> tuple[bytes, tuple[str, float] | None]:
        """The arguments from which `_restored` makes this problem again."""
        return self._native.to_bytes(), self._native.uncertainty()

    def _start(self, start: Schedule) -> _native.Schedule | None:
        return None if start is None else self._schedule(start, is_start=True)

    def _schedule(self, schedule: Schedule, is_start: bool = False) -> _native.Schedule:
        if isinstance(schedule, str | PathLike):
            return self._native.read_schedule(schedule, is_start)
        if isinstance(schedule, Plan):
            if schedule.problem is self and (own := schedule._native.schedule()) is not None:
                return own
            schedule = schedule.schedule
        # A frame goes by places and names, which may be those of another problem, just as a file does.
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "schedule.csv"
            pd.DataFrame({name: list(schedule[name]) for name in schedule.columns}).to_csv(path, index=False)
            if phases := getattr(schedule, "attrs", {}).get(PHASES_KEY):
                path.with_name("phases.csv").write_text(phases, encoding="utf-8")
            try:
                return self._native.read_schedule(path, is_start)
            except FileError as error:
                row = ""
                if error.line is not None and error.line >= FIRST_ROW_LINE:
                    row = f"row {error.line - FIRST_ROW_LINE} of "
                raise ModelError(f"{row}the schedule: {error.cause}") from None


def _restored(model: bytes, uncertainty: tuple[str, float] | None) -> Problem:
    nominal = _native.Problem.from_bytes(model)
    return Problem(nominal if uncertainty is None else nominal.under(*uncertainty))


def _study_point(
    stored: tuple[Any, ...], terms: tuple[str, list[float], bool], run: int, settings: Settings, start: Schedule
) -> str:
    problem = _restored(*stored)
    return problem._native.study_point(_native.Sweep(*terms), run, settings.native(start=problem._start(start)))
