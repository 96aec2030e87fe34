"""What needs no problem."""

from collections.abc import Iterable
from os import PathLike

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._errors import ModelError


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


def fit(
    path: str | PathLike[str],
    *,
    log: bool = False,
    period_months: float = 12,
    spacing_months: float | None = None,
    column: str | None = None,
    decimal_comma: bool | None = None,
) -> dict[str, str | float]:
    """The most likely price process for a table of dates and prices, as a metal's `process` in a scenario."""
    kind, figures = _native.fit(path, log, period_months, spacing_months, column, decimal_comma)
    return {"kind": kind, **dict(zip(["start", "mean", "reversion", "volatility"], figures, strict=True))}
