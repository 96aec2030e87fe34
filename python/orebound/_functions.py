"""What needs no problem."""

import tempfile
from collections.abc import Iterable, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._errors import FileError, ModelError, SettingError, arguments, warn
from ._settings import check_counts
from ._tables import columns_of

# An index of whole numbers within these is one of years, and no mere count of rows.
YEARS = (1800, 2200)


@arguments()
def max_closure(weights: ArrayLike, predecessors: Iterable[Iterable[int]]) -> NDArray[np.int64]:
    """The nodes of the heaviest set that holds every predecessor of its members. Of several, the smallest.

    `predecessors` has a list for each node, counted from 0. A weight of minus infinity keeps a node out.
    """
    numbers = np.asarray(weights, dtype=np.float64)
    lists = [list(nodes) for nodes in predecessors]
    if numbers.shape != (len(lists),) or not (numbers < np.inf).all():
        raise ModelError(f"{len(lists)} lists of predecessors need as many weights, none of them NaN or infinity")
    try:
        return np.sort(np.array(_native.max_closure(numbers.tobytes(), lists), dtype=np.int64))
    except OverflowError as error:
        raise ModelError(f"predecessors are nodes, counted from 0 to below {len(lists)}") from error


@arguments()
def fit(
    path: Any,
    *,
    log: bool = False,
    period_months: float = 12,
    spacing_months: float | None = None,
    column: str | None = None,
    decimal_comma: bool | None = None,
) -> dict[str, str | float]:
    """The most likely price process for dates and prices, as a metal's `process` in a scenario.

    `path` is a file, a frame or a series. The dates may be in a column or in the index.
    """
    options = (log, period_months, spacing_months, column, decimal_comma)
    if isinstance(path, str | PathLike):
        kind, figures, warnings = _native.fit(path, *options)
    else:
        with tempfile.TemporaryDirectory() as folder:
            file = str(Path(folder) / "history.csv")
            history_of(path).to_csv(file, index=False, na_rep="NA")
            try:
                kind, figures, warnings = _native.fit(file, *options)
            except (FileError, ModelError) as error:
                cause = error.cause if isinstance(error, FileError) else str(error).removeprefix(f"{file}: ")
                raise ModelError(f"the history: {cause.replace('--spacing-months', 'spacing_months')}") from None
        warnings = [warning.replace(file, "the history") for warning in warnings]
    warn(warnings)
    return {"kind": kind, **dict(zip(["start", "mean", "reversion", "volatility"], figures, strict=True))}


def history_of(prices: Any) -> pd.DataFrame:
    """A frame or a series of any kind as a frame with any dates in a column."""
    if hasattr(prices, "columns") and not isinstance(prices, pd.DataFrame):
        prices = {name: list(prices[name]) for name in prices.columns}
    if isinstance(prices, pd.DataFrame | dict):
        frame = pd.DataFrame(prices)
    else:
        frame = pd.Series(prices).to_frame(getattr(prices, "name", None) or "price")
    index = frame.index
    if index.inferred_type == "integer" and not (YEARS[0] <= index.min() and index.max() <= YEARS[1]):
        return frame
    return frame.reset_index(names="date", allow_duplicates=True)


@arguments()
def init(table: Any, out: str | PathLike[str] | None = None) -> str:
    """The text of a commented starter scenario for a block table: a file, a frame or a dict of columns.

    Every guess in it is marked CHECK. For a file it can also be written to `out`, which must not exist yet.
    """
    if isinstance(table, str | PathLike):
        return _native.starter_of(table, out)
    if out is not None:
        raise SettingError("out is for a table in a file; give the text to Problem.from_table with the frame")
    return _native.starter_for(columns_of(table))


@arguments()
def generate(
    out: str | PathLike[str],
    *,
    size: int | Sequence[int] = 100_000,
    shape: str = "porphyry",
    seed: int = 0,
    variances: bool = False,
    realisations: int = 0,
    pits: bool = False,
    haulage: bool = False,
) -> Path:
    """Writes an invented deposit into the folder `out`, as `blocks.csv` and `scenario.toml`. Returns the latter.

    `size` is about how many blocks, or how many along x, y and z. `pits` makes a pit of each body of the shape "pods",
    and `haulage` adds trucks and a dump in lifts.
    """
    check_counts(seed=seed, realisations=realisations)
    return Path(
        _native.generate(out, np.atleast_1d(size).tolist(), shape, seed, (variances, realisations), (pits, haulage))
    )
