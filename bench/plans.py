"""What stockpiles earn, and how much of their gap is the cost of mixing."""

from measure import Bench, Run, ratio, table
from mines import ROOT, blocks

PILE = "[stockpiles.{name}]\nfeeds = 'mill'\ncost = 0.5\n"


def mixed_relaxation(run: Run) -> float:
    """The best fractional plan of mixed piles, as the log has it."""
    return max(value for _, value in run.trace("solution.relaxation.value"))


def stockpiles(bench: Bench) -> str:
    """Default `solve` with stockpiles at 0.5 a tonne, against the same mine without, one run each"""
    rows = []
    for model in bench.models("marvin.pcpsp", "mclaughlin_limit.pcpsp"):
        scenario, flags = ROOT / "instances" / f"{model.mine}.toml", ["--blocks", blocks(bench.folder, model.mine)]
        plain = bench.run("solve", scenario, *flags)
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
            row += [f"{run.result['gap']:.2%}", f"{1 - mixed_relaxation(run) / bound:.2%}"]
            rows.append([*row, f"{run.seconds:.0f}", ratio(run.seconds, plain.seconds)])
    header = ["Mine and piles", "NPV", "Over the schedule without", "Bound", "Gap", "Of which mixing", "Seconds"]
    return table([*header, "Times the time"], rows)
