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


def direct_lp(model: Path, prec: Path) -> float:
    """Hands HiGHS a CPIT with upper limits, with one variable for each block and period: mined by then."""
    import highspy
    from scipy import sparse

    sections: dict[str, list[list[str]]] = {}
    for words in filter(None, (line.replace(":", " ").split() for line in model.read_text().splitlines())):
        if words[0][0].isalpha():
            section = sections[words[0]] = [words[1:]] if words[1:] else []
        else:
            section.append(words)
    blocks, periods = (int(sections[key][0][0]) for key in ("NBLOCKS", "NPERIODS"))
    limits = np.array([[row[0], row[1], row[3]] for row in sections["RESOURCE_CONSTRAINT_LIMITS"]], float)
    block, resource, amount = np.array(sections["RESOURCE_CONSTRAINT_COEFFICIENTS"], float).T
    amounts = sparse.coo_array((amount, (resource.astype(int), block.astype(int))), (len(limits) // periods, blocks))
    lists = [np.array(line.split(), int) for line in prec.read_text().splitlines()]
    heads, tails = np.concatenate([row[2:] for row in lists]), np.concatenate([[row[0]] * row[1] for row in lists])

    each_block, each_period = sparse.eye_array(blocks, format="csr"), sparse.eye_array(periods)
    step = sparse.csr_array(each_period - sparse.eye_array(periods, k=-1))
    order = [sparse.kron(each_block[tails.astype(int)] - each_block[heads], each_period, "csr")]
    order.append(sparse.kron(each_block, -step[1:], "csr"))
    matrix = sparse.vstack([sparse.kron(amounts, step, "csr"), *order], "csr")
    upper = np.zeros(matrix.shape[0])
    upper[(limits[:, 0] * periods + limits[:, 1]).astype(int)] = limits[:, 2]
    values = np.array(sorted(sections["OBJECTIVE_FUNCTION"], key=lambda row: int(row[0])), float)[:, 1]
    discounts = (1 + float(sections["DISCOUNT_RATE"][0][0])) ** -np.arange(periods, dtype=float)

    highs, count = highspy.Highs(), blocks * periods
    highs.silent()
    highs.addVars(count, np.zeros(count), np.ones(count))
    highs.changeColsCost(count, np.arange(count), -np.kron(values, discounts @ step))
    highs.addRows(
        len(upper), np.full_like(upper, -np.inf), upper, matrix.nnz, matrix.indptr, matrix.indices, matrix.data
    )
    highs.run()
    return -float(highs.getObjectiveValue())


def open_bz(model: Path, prec: Path) -> float:
    import oreblocks

    instance = oreblocks.read_cpit(model)
    return float(oreblocks.cpit_bz_bound(instance, oreblocks.read_prec(prec, instance.n_blocks)).bound)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("peer", choices=["pymineflow", "highspy", "oreblocks"])
    parser.add_argument("file", type=Path)
    parser.add_argument("--prec", type=Path)
    parser.add_argument("--values", type=Path)
    parser.add_argument("--size", type=float, nargs=3)
    arguments = parser.parse_args()
    if arguments.peer == "pymineflow":
        mineflow(arguments.file, arguments.values, arguments.size)
    else:
        print(json.dumps((direct_lp if arguments.peer == "highspy" else open_bz)(arguments.file, arguments.prec)))


if __name__ == "__main__":
    main()
