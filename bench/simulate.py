"""Writes a mine of `instances` with invented simulations of its grades: `simulate.py MINE BLOCKS COUNT FOLDER`.

Each simulation multiplies all grades by one smooth lognormal field, whose mean is 1. It is a program of its own, for
the memory of the process that starts a run counts towards that run's.
"""

import re
import sys
from pathlib import Path

import numpy as np
from mines import ROOT
from numpy.typing import NDArray

# The standard deviation of the field, and the cells over which it is smoothed.
DEVIATION = 0.5
REACH = 2.0


def fields(cells: NDArray[np.int64], count: int) -> list[NDArray[np.float64]]:
    """The factor of each block in each simulation. White noise is smoothed by damping its short waves."""
    shape = tuple(cells.max(axis=1) + 1)
    waves = np.meshgrid(*(np.fft.fftfreq(size) for size in shape), indexing="ij")
    damping = np.exp(-2 * (np.pi * REACH) ** 2 * sum(wave**2 for wave in waves))
    spread, random = np.sqrt(np.log1p(DEVIATION**2)), np.random.default_rng(1)
    smooth = (np.fft.ifftn(np.fft.fftn(random.standard_normal(shape)) * damping).real for _ in range(count))
    return [np.exp(spread * (field[tuple(cells)] / field.std() - spread / 2)) for field in smooth]


def main(mine: str, blocks: Path, count: int, folder: Path) -> None:
    scenario = (ROOT / "instances" / f"{mine}.toml").read_text(encoding="utf-8")
    listed = re.findall(r"^columns = .*$", scenario, re.M)[0]
    columns = dict(zip(re.findall(r'"(\w+)"', listed), np.loadtxt(blocks, unpack=True), strict=True))
    factors = fields(np.array([columns[axis] for axis in "xyz"], dtype=np.int64), count)
    for metal in re.findall(r'^grade = "(\w+)"', scenario, re.M):
        columns |= {f"{metal}_{at}": (columns[metal] * factor).round(4) for at, factor in enumerate(factors, 1)}
        keys = f'grade = "{metal}"\nrealisations = {{ prefix = "{metal}_", count = {count} }}'
        scenario = scenario.replace(f'grade = "{metal}"', keys)
    folder.mkdir(exist_ok=True)
    rows = np.column_stack(list(columns.values()))
    np.savetxt(folder / "blocks.csv", rows, fmt="%.10g", delimiter=",", header=",".join(columns), comments="")
    scenario = re.sub(r"^file = .*$", 'file = "blocks.csv"', scenario.replace(listed, ""), count=1, flags=re.M)
    (folder / "scenario.toml").write_text(scenario, encoding="utf-8")


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]), int(sys.argv[3]), Path(sys.argv[4]))
