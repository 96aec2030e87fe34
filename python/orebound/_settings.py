"""How a run is steered and watched."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, fields
from typing import Any, TypeVar

from . import _native
from ._errors import SettingError, arguments, warn

T = TypeVar("T")
R = TypeVar("R")


@dataclass(frozen=True, kw_only=True)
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


class UsualTolerance(float):
    """A tolerance that the caller did not give, and that a long run may therefore loosen."""


USUAL_TOLERANCE = UsualTolerance(1e-6)


@dataclass(frozen=True)
class Settings:
    """The settings of a run, in a form that pickles."""

    tolerance: float = USUAL_TOLERANCE
    time_limit: float | None = None
    threads: int | None = None
    seed: int = 0
    split: bool = True
    gap: float | None = None
    certificate: bool = False
    keep: int = 0

    @arguments()
    def native(self, progress: Observer | None = None, start: _native.Schedule | None = None) -> _native.Settings:
        def relay(*values: Any) -> None:
            if progress is not None:
                progress(Progress(**{field.name: value for field, value in zip(fields(Progress), values, strict=True)}))

        if progress is not None and not callable(progress):
            raise TypeError("progress is a function that takes the state of the run")
        check_counts(threads=self.threads, seed=self.seed, keep=self.keep)
        tolerance = None if isinstance(self.tolerance, UsualTolerance) else self.tolerance
        native = _native.Settings(tolerance, self.time_limit, self.threads, self.seed, self.split, start, relay)
        return native.with_search(self.gap, self.certificate, self.keep)


def finish(ended: tuple[T | None, BaseException | None, list[str]], wrap: Callable[[T], R]) -> R:
    """The result of a run. If an exception stopped that, it is raised with what had been found as its `result`."""
    found, raised, warnings = ended
    result = None if found is None else wrap(found)
    try:
        warn(warnings)
    finally:
        if raised is not None:
            raise carrying(raised, result)
    assert result is not None
    return result


def carrying(raised: BaseException, result: object) -> BaseException:
    """The exception, with `result` as its attribute of that name."""
    with suppress(AttributeError):
        raised.result = result  # type: ignore[attr-defined]
    return raised


def check_counts(**counts: int | None) -> None:
    """Refuses numbers that do not fit the native module's unsigned ones."""
    for name, count in counts.items():
        if count is not None and not 0 <= count < 2**64:
            raise SettingError(f"{name} is {count}, and must be a whole number from 0 up")
