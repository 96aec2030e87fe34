"""What can go wrong. An infeasible problem is no error, but a result's `status`."""

from . import _native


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


# With the bases the other way round, Dask could not rebuild one that a worker raised.
class OutOfMemoryError(MemoryError, Error):
    """The model cannot fit in this machine's memory."""


class InternalError(Error, RuntimeError):
    """The engine contradicted itself, and gives no result. Nothing is wrong with the input."""


_native.set_exceptions(
    file=FileError, model=ModelError, setting=SettingError, memory=OutOfMemoryError, internal=InternalError
)
