"""What stockpiles earn, what a whole plan leaves of the proof, and how much of each gap is the cost of mixing."""

import re

from measure import Bench, Run, ratio, table
from mines import ROOT, blocks

PILE = "[stockpiles.{name}]\nfeeds = 'mill'\ncost = 0.5\n"
EVERYTHING = """
[phases]
count = 5
width = 90
max_benches = 5

[limits.smelter]
metal = "cu"
max = 150_000

[expansions.second_line]
cost = 60e6
delay = 1
adds.mill = 8e6
"""
CALENDAR = "months = [3, 3, 3, 3, 12]\ndiscounting = 'middle'\n"
FINANCE = "[finance]\ncapital = 200e6\nsustaining = 5e6\nclosure = 20e6\ntax_rate = 0.3\ndepreciation_years = 8\n"
TRUCKS = """
[haulage]
payload = 220
speed = { flat = 40, up = 14, down = 25 }
gradient = 0.1
fixed_minutes = 5
exits = [[0, 0, 900]]
cost_per_hour = 150
"""


def mixing(run: Run) -> float:
    """What the relaxation loses once its piles are mixed, as a share of the bound."""
    return float((run.trace("unmixed")[-1][1] - run.trace("mixed")[-1][1]) / run.result["bound"])


def stockpiles(bench: Bench) -> str:
    """Default `solve` with stockpiles at 0.5 a tonne, against the same mine without, one run each"""
    rows = []
    for model in bench.models("marvin.pcpsp", "mclaughlin_limit.pcpsp"):
        scenario, flags = ROOT / "instances" / f"{model.mine}.toml", ["--blocks", blocks(bench.folder, model.mine)]
        plain = bench.nominal(model.mine)
        for names in ("a", "abc"):
            piled = bench.scratch / "piled.toml"
            keys = "".join(PILE.format(name=name) for name in names)
            piled.write_text(f"{scenario.read_text(encoding='utf-8')}\n{keys}", encoding="utf-8")
            run = bench.run("solve", piled, *flags)
            npv, bound = run.result["npv"], run.result["bound"]
            row = [
                f"{model.mine}: {len(names)}",
                f"{npv:,.0f}",
                f"{npv / plain.result['npv'] - 1:+.1%}",
                f"{bound:,.0f}",
            ]
            row += [f"{run.result['gap']:.2%}", f"{mixing(run):.2%}"]
            rows.append([*row, f"{run.seconds:.0f}", ratio(run.seconds, plain.seconds)])
    header = ["Mine and piles", "NPV", "Over the schedule without", "Bound", "Gap", "Of which mixing", "Seconds"]
    return table([*header, "Times the time"], rows)


def everything(bench: Bench) -> str:
    """Default `solve` on Marvin with designed phases, two piles, a smelter, an expansion and a fixed cost"""
    rows = []
    for model in bench.models("marvin.pcpsp"):
        text = (ROOT / "instances" / "marvin.toml").read_text(encoding="utf-8")
        text = text.replace("[schedule]\n", "[schedule]\nfixed_cost = 8e6\n") + EVERYTHING
        text += "".join(PILE.format(name=name) for name in "ab")
        study = text.replace("[schedule]\n", f"[schedule]\n{CALENDAR}").replace(
            "[mining]\n", "[mining]\ndilution = 0.05\n"
        )
        for title, keys in [("Before tax", text), ("With quarters, dilution, capital and tax", study + FINANCE)]:
            scenario = bench.scratch / "everything.toml"
            scenario.write_text(keys, encoding="utf-8")
            run = bench.run("solve", scenario, "--blocks", blocks(bench.folder, model.mine))
            figures = [f"{run.result[key]:,.0f}" for key in ("npv", "bound", "root_bound")]
            rows.append([title, *figures, f"{run.result['gap']:.2%}", f"{mixing(run):.2%}", f"{run.seconds:.0f}"])
    return table(["Study", "NPV", "Bound", "Before branching on blocks", "Gap", "Of which mixing", "Seconds"], rows)


def haulage(bench: Bench) -> str:
    """`bound` on a generated mine of a million blocks, without and with trucks"""
    plain = bench.generate("porphyry", 10**6, seed=0)
    keys = re.sub(
        r"^\[destinations\.\w+\]$", r"\g<0>\nlocation = [-500, 0, 900]", plain.read_text(encoding="utf-8"), flags=re.M
    )
    hauled = plain.with_name("hauled.toml")
    hauled.write_text(keys + TRUCKS, encoding="utf-8")
    first, second = bench.interleave("", ["bound", plain], ["bound", hauled])[1]
    row = [f"{first.seconds:.1f}", f"{second.seconds:.1f}", ratio(second.seconds, first.seconds)]
    return table(
        ["Without, s", "With, s", "Times the time", "Times the memory"],
        [[*row, ratio(second.megabytes, first.megabytes)]],
    )
