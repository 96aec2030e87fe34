"""Tables on their way to the native module, and back."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ._errors import ArgumentError, ModelError
from ._scenarios import EXACT_INTEGERS

# The columns of results that hold whole numbers, and the tables in which all but `fraction` may.
WHOLE = {"block", "period", "year", "shell", "phase", "path"}
BY_BLOCK = {"schedule", "pit", "phases", "moved_blocks"}


@dataclass(frozen=True)
class Rows:
    """What the user knows the rows of a block table by."""

    index: "pd.Index[Any] | None" = None
    """That of their frame, if they came in one."""
    order: NDArray[np.uint32] | None = None
    """Where each is stored, unless that is in the order given."""

    def frame(self, columns: list[tuple[str, list[str], bytes]]) -> pd.DataFrame:
        """The frame of columns that have, for each stored row, a place among their names. The first name is none."""

        def cells(title: str, names: list[str], codes: bytes) -> Any:
            stored = np.frombuffer(codes, dtype=np.uint16).astype(np.intp)
            known: Any = pd.array([None, *names[1:]], dtype="string")
            known = known if title == "destination" else known.astype("Int64")
            return known.take(stored if self.order is None else stored[self.order])

        return pd.DataFrame({column[0]: cells(*column) for column in columns}, index=self.index)


def columns_of(table: Any) -> list[tuple[str, bytes | list[str]]]:
    """The columns of a pandas or Polars frame, or of a mapping from names to sequences. A named index counts too."""
    if isinstance(table, pd.Series) or not (hasattr(table, "items") or hasattr(table, "columns")):
        raise ArgumentError(f"a table is a frame or a dict of columns, and not a {type(table).__name__}")
    pairs = table.items() if hasattr(table, "items") else ((name, table[name]) for name in table.columns)
    columns = [(str(name), cells_of(str(name), column)) for name, column in pairs]
    if isinstance(table, pd.DataFrame):
        taken = {name.lower() for name, _ in columns}
        for level, name in enumerate(table.index.names):
            if name is not None and str(name).lower() not in taken:
                columns.append((str(name), cells_of(str(name), table.index.get_level_values(level))))
    return columns


def cells_of(name: str, given: Any) -> bytes | list[str]:
    # Polars' lists and structures are no fault unless the scenario reads them.
    if hasattr(getattr(given, "dtype", None), "is_nested") and given.dtype.is_nested():
        return ["a list or a structure"] * len(given)
    column = np.asarray(given)
    if column.ndim != 1:
        raise ModelError(f"the column '{name}' has {column.ndim} dimensions, and needs one")
    is_masked = np.ma.getmaskarray(given) if np.ma.isMaskedArray(given) else False
    if column.dtype.kind in "iuf":
        return np.where(is_masked, np.nan, column.astype(np.float64)).tobytes()
    return ["" if is_empty else str(cell) for cell, is_empty in zip(column, pd.isna(column) | is_masked, strict=True)]


def frame_of(table: str, columns: list[tuple[str, bytes | list[str | None]]]) -> pd.DataFrame:
    def series(name: str, cells: bytes | list[str | None]) -> "pd.Series[Any]":
        if not isinstance(cells, bytes):
            return pd.Series(cells, name=name)
        numbers = np.frombuffer(cells, dtype=np.float64)
        may_be_whole = name in WHOLE or (table in BY_BLOCK and name != "fraction")
        is_whole = may_be_whole and bool(((numbers == numbers.round()) & (abs(numbers) < EXACT_INTEGERS)).all())
        return pd.Series(numbers.astype(np.int64 if is_whole else np.float64), name=name)

    return pd.concat([series(*column) for column in columns], axis=1)
