"""Tables and scenarios on their way to the native module, and tables on their way back."""

import json
import os
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import tomli_w

# The columns of results that hold whole numbers.
WHOLE = {"block", "period", "shell", "path"}
# A float holds every whole number below this.
EXACT_INTEGERS = 2**53


def columns_of(table: Any) -> list[tuple[str, bytes | list[str]]]:
    """The columns of a pandas or Polars frame, or of a mapping from names to sequences."""
    pairs = table.items() if hasattr(table, "items") else ((name, table[name]) for name in table.columns)
    return [(str(name), cells_of(np.asarray(column))) for name, column in pairs]


def cells_of(column: np.ndarray[Any, Any]) -> bytes | list[str]:
    if column.dtype.kind in "iuf":
        return column.astype(np.float64).tobytes()
    return ["" if is_empty else str(cell) for cell, is_empty in zip(column, pd.isna(column), strict=True)]


def frame_of(columns: list[tuple[str, bytes | list[str | None]]]) -> pd.DataFrame:
    def series(name: str, cells: bytes | list[str | None]) -> "pd.Series[Any]":
        if not isinstance(cells, bytes):
            return pd.Series(cells, name=name)
        numbers = np.frombuffer(cells, dtype=np.float64)
        is_whole = name in WHOLE and bool((numbers == numbers.round()).all())
        return pd.Series(numbers.astype(np.int64 if is_whole else np.float64), name=name)

    return pd.concat([series(*column) for column in columns], axis=1)


def toml_of(scenario: Mapping[str, Any]) -> str:
    """A scenario's text. It may hold NumPy's numbers and arrays, and paths. A key whose value is None is left out."""

    def plain(value: Any) -> Any:
        if isinstance(value, Mapping):
            return dict(value)
        return os.fspath(value) if isinstance(value, os.PathLike) else np.asarray(value, dtype=np.float64).tolist()

    def given(table: dict[str, Any]) -> dict[str, Any]:
        return {key: value for key, value in table.items() if value is not None}

    def whole(text: str) -> int | float:
        number = float(text)
        return int(number) if number.is_integer() and abs(number) < EXACT_INTEGERS else number

    # The trip through JSON visits every nested value.
    as_json = json.dumps(scenario, default=plain)
    return tomli_w.dumps(json.loads(as_json, object_hook=given, parse_float=whole))
