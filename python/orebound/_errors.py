"""What can go wrong. An infeasible problem is no error, but a result's `status`."""

import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType

from . import _native

# Each thread has its own, where `warnings.catch_warnings` would touch them all.
_REWORD: ContextVar[Callable[[str], str]] = ContextVar("reword", default=str)


class Error(Exception):
    """The base of Orebound's exceptions."""


class FileError(Error):
    """A file is missing, malformed or cannot be written."""

    def __init__(self, path: str, line: int | None, cause: str) -> None:
        super().__init__(path, line, cause)
        self.path, self.line, self.cause = path, line, cause

    def __str__(self) -> str:
        return f"{self.path}: {self.cause}" if self.line is None else f"{self.path}, line {self.line}: {self.cause}"


class ModelError(Error, ValueError):
    """The data does not make a problem, or not the kind that was asked for."""


class SettingError(Error, ValueError):
    """A setting is out of range."""


class ArgumentError(SettingError, TypeError):
    """An argument is not of a kind that the call takes."""


# With the bases the other way round, Dask could not rebuild one that a worker raised.
class OutOfMemoryError(MemoryError, Error):
    """The model cannot fit in this machine's memory."""


class InternalError(Error, RuntimeError):
    """The engine contradicted itself, and gives no result. Nothing is wrong with the input."""


@contextmanager
def arguments() -> Iterator[None]:
    """Raises what converting the user's arguments raises as an error of Orebound's. Also a decorator."""
    try:
        yield
    except Error:
        raise
    except (TypeError, ValueError, OverflowError) as error:
        notes = "".join(f" {note}" for note in getattr(error, "__notes__", []))
        raise ArgumentError(f"{error}{notes}") from error


@contextmanager
def rewording(reword: Callable[[str], str]) -> Iterator[None]:
    """Passes the engine's warnings through `reword` before they are given."""
    token = _REWORD.set(reword)
    try:
        yield
    finally:
        _REWORD.reset(token)


def warn(messages: Iterable[str]) -> None:
    """Gives warnings that point at the user's own line."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in (__package__, "contextlib", "functools"):
        level, frame = level + 1, frame.f_back
    for message in messages:
        warnings.warn(_REWORD.get()(message), UserWarning, stacklevel=level)


_native.set_exceptions(
    file=FileError, model=ModelError, setting=SettingError, memory=OutOfMemoryError, internal=InternalError, warn=warn
)
