"""How good the schedules are, and how soon."""

import subprocess
import sys

import plots
from bounds import SHAPES
from measure import Bench, Run, ratio, table
from mines import Model

LIMIT = 30
GAP = 0.0005


def solve(bench: Bench, model: Model, *flags: object) -> Run:
    """Also has the schedule of a MineLib model checked by another program, if one was named."""
    arguments, folder = model.arguments(bench.folder), bench.scratch / "schedule"
    if bench.checker is None or "--prec" not in arguments:
        return bench.run("solve", *arguments, *flags)
    run = bench.run("solve", *arguments, *flags, "--out", folder)
    command = [sys.executable, bench.checker, arguments[0], arguments[2], folder / "schedule.sol"]
    verdict = subprocess.run(list(map(str, command)), stdout=subprocess.PIPE, text=True, check=True).stdout
    if abs(float(verdict.split()[-1]) - run.result["npv"]) > 0.01:
        sys.exit(f"The checker values {model.name} differently: {verdict}")
    return run


def against(npv: float, other: float | None) -> str:
    return "" if other is None else f"{npv / other - 1:+.3%}"


def default(bench: Bench) -> str:
    """Default `solve`: the median and the worst of several seeds"""
    rows, gains = [], []
    for model in bench.models():
        pairs = [(bench.unit("mclaughlin_limit"), solve(bench, model, "--seed", seed)) for seed in range(bench.seeds)]
        runs = sorted((run for _, run in pairs), key=lambda run: run.result["npv"])
        middle, units = runs[len(runs) // 2], sorted(unit for unit, _ in pairs if unit is not None)
        seconds, npv = sorted(run.seconds for run in runs)[len(runs) // 2], middle.result["npv"]
        row = [model.name, f"{seconds:.1f}", ratio(seconds, units[len(units) // 2] if units else None)]
        row += [f"{middle.megabytes:.0f}", f"{npv:,.0f}", f"{middle.result['gap']:.3%}", str(middle.result["nodes"])]
        row.append(against(npv, model.minelib))
        rows.append([*row, against(npv, model.best), against(runs[0].result["npv"], model.best)])
        rows[-1].append(f"{runs[0].result['gap']:.3%}")
        root = middle.result["root_bound"]
        gains.append([model.name, *(f"{1 - value / root:.3%}" for value in (middle.trace("first")[-1][1], npv))])
    header = ["Model", "Seconds", "M of mclaughlin_limit", "MB", "NPV", "Gap", "Nodes", "Over MineLib"]
    text = table([*header, "Over best known", "Worst seed over best known", "Its gap"], rows)
    text += "\nHow far the median run lies under the bound before branching:\n\n"
    return text + table(["Model", "First rounding", "Schedule"], gains)


def proofs(bench: Bench) -> str:
    """`solve --gap 0.0005 --time-limit 30`, one run each"""
    rows, runs = [], {}
    for model in bench.models():
        if model.best is not None:
            run = runs[model.name] = solve(bench, model, "--gap", GAP, "--time-limit", LIMIT)
            npv, bound, gap, nodes = (run.result[key] for key in ("npv", "bound", "gap", "nodes"))
            rows.append([model.name, f"{run.seconds:.0f}", f"{npv:,.0f}", f"{bound:,.0f}", f"{gap:.3%}", str(nodes)])
    return table(["Model", "Seconds", "NPV", "Bound", "Gap", "Nodes"], rows) + plots.progress(bench.out, runs)


def large(bench: Bench) -> str:
    """Default `solve` on large generated mines, one run each"""
    rows = []
    for size in (10**6, 10**7):
        run = bench.run("solve", bench.generate("porphyry", size, seed=0))
        under = 1 - run.result["npv"] / run.result["relaxation"]
        row = [f"{size:,}", f"{run.trace('blocks')[0][1]:,.0f}", f"{run.trace('progress.objective')[0][0]:.0f}"]
        rows.append([*row, f"{run.seconds:.0f}", f"{run.megabytes:.0f}", f"{under:.2%}", f"{run.result['gap']:.2%}"])
    header = ["Blocks, about", "In the pit", "Bound and first schedule, s", "Seconds", "MB", "Under the relaxation"]
    return table([*header, "Gap"], rows)


def shapes(bench: Bench) -> str:
    """Default `solve` on generated mines of 20,000 blocks, one run each"""
    runs = {shape: bench.run("solve", bench.generate(shape, 20_000, seed=2)) for shape in SHAPES}
    rows = [[shape, f"{run.seconds:.1f}", f"{run.result['gap']:.3%}"] for shape, run in runs.items()]
    return table(["Shape", "Seconds", "Gap"], rows)
