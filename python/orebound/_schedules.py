"""Schedules that come as frames, with the tables that go beside them."""

import os
import re
import tempfile
from dataclasses import KW_ONLY, dataclass
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from . import _native
from ._errors import ArgumentError, FileError, ModelError, rewording, warn
from ._results import COMPANIONS
from ._scenarios import keys_of

# Lines count from 1, and the header takes the first.
FIRST_ROW_LINE = 2
# How the engine, which reads a frame as files, tells of one that is missing.
NO_FILE = re.compile(r"there is no (\w+)\.csv beside it, (.*)")
KEEP_PHASES_FILE = "keep phases.csv beside it"


@dataclass(frozen=True, eq=False)
class Schedule:
    """A schedule's frame with the tables that go beside it, each a pandas or Polars frame.

    A result's `schedule` carries these tables in its `attrs`, which `merge`, `concat` and other libraries can drop.
    A table given here takes the place of the one in `attrs`.
    """

    frame: Any
    """A row for each block, period and destination."""
    _: KW_ONLY
    stockpiles: Any = None
    """What is reclaimed: `period`, `stockpile` and `reclaimed tonnes`."""
    expansions: Any = None
    """What is bought: `expansion` and `period`."""
    phases: Any = None
    """Designed phases: `phase`, and `block` or the coordinates."""

    def __post_init__(self) -> None:
        for name in ("frame", *COMPANIONS):
            table = getattr(self, name)
            if not hasattr(table, "columns") and (table is not None or name == "frame"):
                raise ArgumentError(f"a Schedule takes a frame as its {name}, and not a {type(table).__name__}")


def read_frames(problem: _native.Problem, schedule: Schedule, is_start: bool) -> _native.Schedule:
    """Frames go by places and names, which may be those of another problem, just as files do."""
    tables = _tables_of(schedule)
    if "phases" not in tables and "phase" in schedule.frame.columns and _designs_phases(problem):
        warn([_lack_of("phases", "so the phases that it was planned in are not known")])
    with tempfile.TemporaryDirectory() as folder, rewording(partial(_without_files, folder)):
        for name, text in tables.items():
            Path(folder, f"{name}.csv").write_bytes(text.encode())
        try:
            return problem.read_schedule(Path(folder, "schedule.csv"), is_start)
        except FileError as error:
            raise ModelError(f"{_place(Path(error.path).stem, error.line)}: {error.cause}") from None


def in_terms_of_frames(violation: str) -> str:
    """A violation of a schedule that came as a frame, without advice on files."""
    return violation.replace(KEEP_PHASES_FILE, _advice("phases"))


def _tables_of(schedule: Schedule) -> dict[str, str]:
    """The CSV text of each table, by the name of its file."""
    tables = {"schedule": _csv_of(schedule.frame)}
    for name, key in COMPANIONS.items():
        if (given := getattr(schedule, name)) is not None:
            tables[name] = _csv_of(given)
        elif carried := getattr(schedule.frame, "attrs", {}).get(key):
            tables[name] = carried
    return tables


def _csv_of(frame: Any) -> str:
    return pd.DataFrame({name: list(frame[name]) for name in frame.columns}).to_csv(index=False)


def _designs_phases(problem: _native.Problem) -> bool:
    scenario = problem.scenario()
    return scenario is not None and "count" in keys_of(scenario).get("phases", {})


def _advice(table: str) -> str:
    return f"pass orebound.Schedule(frame, {table}=solution.{table})"


def _lack_of(table: str, consequence: str) -> str:
    cause = "A frame can lose that table in merge or concat"
    return f"the schedule comes without its {table}, {consequence}. {cause}; {_advice(table)}"


def _place(table: str, line: int | None) -> str:
    """What the user calls a line of a table's file."""
    name = "the schedule" if table == "schedule" else f"the schedule's {table}"
    if line is None or line < FIRST_ROW_LINE:
        return name
    return f"row {line - FIRST_ROW_LINE} of {name}"


def _without_files(folder: str, warning: str) -> str:
    """A warning about a file in `folder`, as one about the frame that was written there."""
    if missing := NO_FILE.search(warning):
        return _lack_of(missing[1], missing[2])
    file = re.escape(folder + os.sep) + r"(\w+)\.csv(?:, line (\d+))?"
    reworded = re.sub(file, lambda found: _place(found[1], int(found[2]) if found[2] else None), warning)
    return reworded.replace("the schedule: the schedule", "the schedule")
