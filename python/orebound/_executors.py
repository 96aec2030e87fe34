"""The runs of a study as the tasks of an executor."""

import tempfile
import uuid
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from contextlib import suppress
from pathlib import Path
from typing import Any

from . import _native
from ._errors import warn

# The seconds for which running tasks are awaited once they have been told to stop.
GRACE = 5.0
# The seconds between two looks at the tasks. Windows cannot interrupt a longer wait.
PATIENCE = 0.2

Task = Callable[..., tuple[str, list[str]]]
"""Takes a run's number, its place, a file that stops it by being there, and more. Returns its point and warnings."""


def run_all(executor: Executor, journal: _native.Journal, task: Task, *arguments: Any) -> None:
    """Records each pending run as it ends. After any exception it stops the others, and keeps those that had ended."""
    stop = Path(tempfile.gettempdir()) / f"orebound-stop-{uuid.uuid4().hex}"
    runs: dict[Future[tuple[str, list[str]]], int] = {}

    def record(future: Future[tuple[str, list[str]]]) -> None:
        point, warnings = future.result()
        journal.record(runs[future], point)
        del runs[future]
        warn(warnings)

    try:
        for run, place in journal.pending():
            runs[executor.submit(task, run, place, str(stop), *arguments)] = run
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
