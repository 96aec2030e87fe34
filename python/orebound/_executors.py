"""The runs of a study, or the paths on which a mine plans again, as the tasks of an executor."""

import tempfile
import time
import uuid
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from . import _native
from ._errors import ArgumentError, warn
from ._settings import carrying

# The seconds for which running tasks are awaited once they have been told to stop.
GRACE = 5.0
# The seconds between two looks at the tasks. Windows cannot interrupt a longer wait.
PATIENCE = 0.2

Task = Callable[..., tuple[str, list[str]]]
"""Takes what a journal says of a run, a file that stops it by being there, and more. Returns its point and warnings."""
Journal = _native.Journal | _native.PathJournal
R = TypeVar("R")


def executor_of(given: Any) -> Executor | None:
    """The executor that `given` is or has. A Dask client's own futures are not those of `concurrent.futures`."""
    if hasattr(given, "get_executor"):
        given = given.get_executor(pure=False)
    if given is not None and not hasattr(given, "submit"):
        raise ArgumentError("executor is a concurrent.futures.Executor, something with its submit, or a Dask client")
    executor: Executor | None = given
    return executor


def gathered(
    executor: Executor,
    journal: Journal,
    wrap: Callable[[_native.Outcome], R],
    began: float,
    task: Task,
    *arguments: Any,
) -> R:
    """The result once all pending runs have ended. Any exception that stops them has the result so far."""
    try:
        run_all(executor, journal, task, *arguments)
    except BaseException as raised:
        carrying(raised, wrap(journal.outcome(time.perf_counter() - began)))
        raise
    return wrap(journal.outcome(time.perf_counter() - began))


def run_all(executor: Executor, journal: Journal, task: Task, *arguments: Any) -> None:
    """Records each pending run as it ends. After any exception it stops the others, and keeps those that had ended."""
    stop = Path(tempfile.gettempdir()) / f"orebound-stop-{uuid.uuid4().hex}"
    runs: dict[Future[tuple[str, list[str]]], int] = {}

    def record(future: Future[tuple[str, list[str]]]) -> None:
        point, warnings = future.result()
        journal.record(runs[future], point)
        del runs[future]
        warn(warnings)

    try:
        for run, *place in journal.pending():
            runs[executor.submit(task, run, *place, str(stop), *arguments)] = run
        while runs:
            for future in wait(runs, PATIENCE, FIRST_COMPLETED).done:
                record(future)
    except BaseException:
        # Only workers on this machine see the file. It stays, for a task may yet start that cannot be cancelled.
        with suppress(OSError):
            stop.touch()
        running = [future for future in runs if not future.cancel()]
        with suppress(KeyboardInterrupt):
            wait(running, GRACE)
        for future in running:
            if future.done() and not future.cancelled() and future.exception() is None:
                record(future)
        raise
