"""What phases cost, and how designed ones compare with the usual practice."""

import csv
from pathlib import Path

from measure import Bench, Run, ratio, table
from mines import ROOT, blocks

# The count, the width in the mine's own unit, and the benches that a phase may sink in a period.
RULES = {"marvin": (5, 90, 5), "mclaughlin_limit": (6, 150, 12)}
SHELLS = 50
# The plans are kept, so that their benches can be looked at.
PLANS = ROOT / "out" / "plans"


def with_phases(scenario: Path, keys: str, path: Path) -> Path:
    """Writes the scenario with a table of phases."""
    text = scenario.read_text(encoding="utf-8")
    path.write_text(f"{text}\n[phases]\n{keys}\n", encoding="utf-8")
    return path


def shells_as_phases(bench: Bench, job: list[object], count: int) -> Path:
    """Groups nested pits into phases of as nearly equal tonnes as they allow."""
    folder = bench.scratch / "shells"
    shells = bench.run("pit", *job, "--shells", SHELLS, "--out", folder).result["shells"]
    tonnes = [shell["ore_tonnes"] + shell["waste_tonnes"] for shell in shells]
    ends = [min(tonnes, key=lambda size: abs(size - tonnes[-1] * rank / count)) for rank in range(1, count + 1)]
    with (folder / "pit.csv").open(encoding="utf-8") as file:
        rows = [(row["block"], tonnes[int(row["shell"]) - 1]) for row in csv.DictReader(file)]
    lines = (f"{block},{1 + sum(end < size for end in ends)}\n" for block, size in rows)
    (folder / "phases.csv").write_text("block,phase\n" + "".join(lines), encoding="utf-8")
    return folder / "phases.csv"


def figures(run: Run, free: Run) -> list[str]:
    result = run.result
    cost = 1 - result["npv"] / free.result["npv"]
    row = [str(result["phases"]), f"{result['narrow_blocks']:,}", f"{result['npv']:,.0f}", f"{cost:.1%}"]
    row += [f"{result['gap']:.2%}", f"{run.seconds:.0f}"]
    return [*row, ratio(run.seconds, free.seconds), ratio(run.megabytes, free.megabytes)]


def phases(bench: Bench) -> str:
    """Default `solve` with phases, against the same mine without, one run each"""
    rows = []
    for model in bench.models("marvin.pcpsp", "mclaughlin_limit.pcpsp"):
        count, width, benches = RULES[model.mine]
        scenario, flags = ROOT / "instances" / f"{model.mine}.toml", ["--blocks", blocks(bench.folder, model.mine)]
        free = bench.nominal(model.mine)
        shells = shells_as_phases(bench, [scenario, *flags], count)
        for title, source in [("nested shells", f"file = '{shells}'"), ("designed", f"count = {count}")]:
            keys = f"{source}\nwidth = {width}\nmax_benches = {benches}"
            phased = with_phases(scenario, keys, bench.scratch / "phased.toml")
            run = bench.run("solve", phased, *flags, "--out", PLANS / f"{model.mine} {title}")
            rows.append([f"{model.mine}, {width} wide: {title}", *figures(run, free)])
    header = ["Mine", "Phases", "Narrow blocks", "NPV", "Under the schedule without", "Gap", "Seconds"]
    return table([*header, "Times the time", "Times the memory"], rows)
