"""Other solvers, each run as a process of its own so that it shares neither memory nor a time limit with the rest."""

import argparse
import json
import sys
import time
from pathlib import Path

import numpy as np


def mineflow(blocks: Path, values: Path | None, size: list[float]) -> None:
    """Answers each line of input with the seconds that one ultimate pit takes, at 45 degrees over 8 benches."""
    from pymineflow import PitModel

    table = np.loadtxt(blocks, usecols=(1, 2, 3, 4))
    worth = table[:, 3] if values is None else np.loadtxt(values, comments=["N", "T", "O", "E"], usecols=1)
    ix, iy, iz = table[:, :3].astype(np.int64).T
    model = PitModel(ix=ix, iy=iy, iz=iz, block_size=size, slopes=45, n_benches=8, min_density=0)
    weights = np.rint(worth).astype(np.int64)
    model.solve(weights)  # The first call also builds the precedences.
    for _ in sys.stdin:
        start = time.perf_counter()
        model.solve(weights)
        print(json.dumps(time.perf_counter() - start), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("peer", choices=["pymineflow"])
    parser.add_argument("file", type=Path)
    parser.add_argument("--values", type=Path)
    parser.add_argument("--size", type=float, nargs=3)
    arguments = parser.parse_args()
    mineflow(arguments.file, arguments.values, arguments.size)


if __name__ == "__main__":
    main()
