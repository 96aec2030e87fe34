"""How a run is steered and watched."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from .errors import SettingError


@dataclass(frozen=True)
class Progress:
    """The state of a run, as told to its `progress` callback."""

    stage: str
    """`bound` or `search`."""
    seconds: float
    rounds: int
    bound: float
    relaxation: float | None
    """The value of the best fractional plan so far."""
    objective: float | None
    """The value of the best verified schedule so far."""


Observer = Callable[[Progress], object]


def relay(progress: Observer | None) -> Callable[..., Any] | None:
    """The callback in the form that the native module calls."""
    return None if progress is None else lambda *fields: progress(Progress(*fields))


def check_counts(**counts: int | None) -> None:
    """Refuses numbers that do not fit the native module's unsigned ones."""
    for name, count in counts.items():
        if count is not None and not 0 <= count < 2**64:
            raise SettingError(f"{name} is {count}, and must be a whole number from 0 up")
