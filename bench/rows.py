"""Writes ten million rows into a folder, plain and sub-blocked, as CSV and as Parquet.

It is a program of its own, for the memory of the process that starts a run counts towards that run's.
"""

import sys
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import csv, parquet

CELLS = (250, 250, 160)


def main(folder: Path) -> None:
    """The rows are blocks of 5 m, which are also the sub-blocks of parents of 10 m."""
    z, y, x = (5.0 * axis.ravel() + 2.5 for axis in np.indices(CELLS[::-1]))
    random = np.random.default_rng(0)
    grades = {"density": random.uniform(2.4, 3, x.size).round(2), "cu": random.exponential(0.1, x.size).round(3)}
    plain = {"x": x, "y": y, "z": z, **grades}
    divided = plain | {name: np.full(x.size, 5.0) for name in ["dx", "dy", "dz"]}
    for name, columns in [("plain", plain), ("sub-blocked", divided)]:
        csv.write_csv(pa.table(columns), folder / f"{name}.csv")
        parquet.write_table(pa.table(columns), folder / f"{name}.parquet")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
