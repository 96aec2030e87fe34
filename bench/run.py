"""Runs the benchmark on a folder of MineLib files and prints its tables."""

import argparse
import subprocess
import sys
from pathlib import Path

from measure import Bench, is_installed, ratio, table
from mines import ROOT


def overview(bench: Bench) -> str:
    rows = []
    for model in bench.models():
        unit, [bound] = bench.interleave(model.mine, ["bound", *model.arguments(bench.folder)])
        solve = bench.run("solve", *model.arguments(bench.folder))
        row = [model.name, f"{bound.seconds:.2f}", ratio(bound.seconds, unit), f"{bound.megabytes:.0f}"]
        row += [str(bound.result["rounds"]), f"{bound.result['bound']:,.0f}", f"{solve.seconds:.1f}"]
        rows.append([*row, f"{solve.megabytes:.0f}", f"{solve.result['npv']:,.0f}", f"{solve.result['gap']:.3%}"])
    return table(["Model", "`bound`, s", "M", "MB", "Rounds", "Bound", "`solve`, s", "MB", "NPV", "Gap"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="the MineLib files")
    parser.add_argument("--only", nargs="+", default=[], metavar="WORD", help="models whose name holds one of these")
    parser.add_argument("--repeats", type=int, default=5, help="runs behind each median")
    parser.add_argument("--binary", type=Path, help="a build to measure [default: build this checkout]")
    arguments = parser.parse_args()
    if arguments.binary is None:
        subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)
    if not is_installed("pymineflow"):
        print("Skipped the unit M: pymineflow is not installed.", file=sys.stderr)
    binary = arguments.binary or ROOT / "target" / "release" / "orebound"
    print(overview(Bench(binary, arguments.folder, arguments.repeats, arguments.only)))


if __name__ == "__main__":
    main()
