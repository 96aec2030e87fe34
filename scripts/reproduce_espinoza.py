"""Reproduces Tables 2 to 4 and Figures 1 to 3 of Espinoza, Goycoolea, Moreno, Muñoz and Queyranne (2013).

Exits with 1 if a ratio of Table 2 or 3 is more than 0.002 from the paper's.
"""

import argparse
import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from espinoza import paper, tables
from espinoza.runs import ROOT, Runner


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds marvin.blocks and mclaughlin_limit.blocks")
    parser.add_argument("--out", type=Path, default=Path("out/espinoza"), help="[default: %(default)s]")
    parser.add_argument("--binary", type=Path, help="a build to use [default: build this checkout]")
    parser.add_argument("--no-schedules", action="store_true", help="leave out whole blocks and planning again")
    arguments = parser.parse_args()
    try:
        from espinoza import figures
    except ImportError:
        parser.error("the figures need matplotlib: pip install matplotlib")
    if arguments.binary is None:
        subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)
    runner = Runner(arguments.binary or ROOT / "target/release/orebound", arguments.folder, arguments.out / "runs")
    for mine in paper.MINES:
        if not runner.blocks(mine).exists():
            parser.error(f"{mine.name}.blocks is not in {arguments.folder}; scripts/fetch_minelib.py downloads it")

    # The larger mine goes first, so that no core is left with a long run at the end.
    cases = [(mine, confidence) for mine in reversed(paper.MINES) for confidence in (None, *paper.CONFIDENCES)]
    start = time.perf_counter()
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        plans = dict(zip(cases, pool.map(lambda case: runner.optimise("bound", *case), cases), strict=True))
    seconds = time.perf_counter() - start
    evaluations = {case: runner.evaluate(case[0], plan) for case, plan in plans.items()}
    schedules = {} if arguments.no_schedules else {case: runner.optimise("solve", *case) for case in cases}

    text, miss = tables.compare(plans, evaluations)
    if schedules:
        adaptations = {mine.title: runner.adapt(mine, schedules[mine, None]).summary for mine in paper.MINES}
        text += tables.planning_again(adaptations) + tables.whole_blocks(schedules)
    (arguments.out / "tables.md").write_text(text, encoding="utf-8")
    figures.draw(arguments.out, plans, evaluations)
    print(f"{text}\nThe eight relaxations took {seconds:.1f} s. Tables and figures are in {arguments.out}.")
    print(f"The largest miss in Tables 2 and 3 is {miss:.4f}; {paper.TOLERANCE} is allowed.")
    return int(not miss <= paper.TOLERANCE)


if __name__ == "__main__":
    sys.exit(main())
