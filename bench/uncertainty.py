"""What the models of uncertainty cost, against a nominal run on the same mine."""

import re
import subprocess
import sys

from measure import Bench, Run, ratio, table
from mines import ROOT, blocks

# For each mine: its simulations, those that are planned on, and the price of a tonne too many in any one of them.
SIMULATED = {"marvin": (50, 20, 0), "mclaughlin_limit": (100, 50, 20)}
# The copper process of Lotfi et al. (2024), which starts at its long-run mean. Gold's price is then certain.
VOLATILE = 'process = { kind = "log", reversion = 0.12, volatility = 0.265 }'


def figures(run: Run) -> list[str]:
    return [f"{run.seconds:.1f}", f"{run.megabytes:.0f}", f"{run.result['bound']:,.0f}", f"{run.result['gap']:.2%}"]


def models(bench: Bench) -> str:
    """`solve` under uncertainty, one run each"""
    groups: list[tuple[str, list[object], list[str]]] = [
        ("demo", [ROOT / "instances" / "demo.toml"], ["--box 0.5", "--info-gap 0.2", "--chance 0.9", "--scenarios 20"])
    ]
    if bench.models("marvin.pcpsp"):
        marvin: list[object] = [ROOT / "instances" / "marvin.toml", "--blocks", blocks(bench.folder, "marvin")]
        groups.append(("Marvin", marvin, ["--box 0.5", "--info-gap 0.2"]))
    rows = []
    for mine, job, flags in groups:
        nominal = bench.nominal("marvin") if mine == "Marvin" else bench.run("solve", *job)
        rows.append([mine, *figures(nominal), ""])
        for flag in flags:
            run = bench.run("solve", *job, *flag.split())
            rows.append([f"{mine} `{flag}`", *figures(run), ratio(run.seconds, nominal.seconds)])
    return table(["Problem", "Seconds", "MB", "Bound", "Gap", "Times the nominal time"], rows)


def paths(bench: Bench) -> str:
    """`solve --scenarios` on kd.toml, one run each"""
    rows = []
    for count in (35, 140) if bench.models("kd.pcpsp") else ():
        job = [ROOT / "instances" / "kd.toml", "--blocks", blocks(bench.folder, "kd"), "--scenarios", count]
        unit, run = bench.unit("mclaughlin_limit"), bench.run("solve", *job)
        gain = f"{run.result['gain']:,.0f} ± {run.result['gain_standard_error']:,.0f}"
        rows.append([str(count), ratio(run.seconds, unit), *figures(run), gain])
    header = ["Paths", "M of mclaughlin_limit", "Seconds", "MB", "Bound", "Gap", "Gain on fresh paths"]
    return table(header, rows)


def estimate(run: Run, key: str) -> str:
    """A figure in millions, with its standard error."""
    return f"{run.result[key] / 1e6:.1f} ± {run.result[key + '_standard_error'] / 1e6:.1f}"


def simulations(bench: Bench) -> str:
    """`solve --simulations` on invented simulations, one run each"""
    rows = []
    for model in bench.models("marvin.pcpsp", "mclaughlin_limit.pcpsp"):
        count, planned, surplus = SIMULATED[model.mine]
        folder = bench.scratch / f"simulated-{model.mine}"
        words = [
            sys.executable,
            ROOT / "bench" / "simulate.py",
            model.mine,
            blocks(bench.folder, model.mine),
            count,
            folder,
        ]
        subprocess.run(list(map(str, words)), check=True)
        scenario = folder / "scenario.toml"
        nominal = bench.run("solve", scenario)
        with scenario.open("a", encoding="utf-8") as keys:
            keys.write(f"\n[simulations]\npenalties.mill.surplus = {surplus}\n")
        run = bench.run("solve", scenario, "--simulations", planned)
        row = [f"{model.mine}: {planned} of {count}", str(surplus), *figures(run), ratio(run.seconds, nominal.seconds)]
        rows.append([*row, f"{run.result['fresh_mean'] / 1e6:,.1f}", estimate(run, "gain")])
    header = ["Planned on", "Penalty for a tonne", "Seconds", "MB", "Bound", "Gap", "Times the nominal time"]
    return table([*header, "Mean on the others, millions", "Gain there, millions"], rows)


def adapt(bench: Bench) -> str:
    """`adapt` on Marvin with a volatile copper price, 40 paths and nine reviews, in millions"""
    rows = []
    for model in bench.models("marvin.pcpsp"):
        text = re.sub(
            r"^process = .*$", "", (ROOT / "instances" / "marvin.toml").read_text(encoding="utf-8"), flags=re.M
        )
        scenario = bench.scratch / "volatile.toml"
        scenario.write_text(text.replace('grade = "cu"', f'grade = "cu"\n{VOLATILE}'), encoding="utf-8")
        job = [scenario, "--blocks", blocks(bench.folder, model.mine)]
        nominal, run = bench.nominal(model.mine), bench.run("adapt", *job, "--paths", 40, "--reviews", 9, "--every", 2)
        keys = ["kept", "gain", "statistical_bound_gain", "uncharged_statistical_bound_gain"]
        rows.append([*(estimate(run, key) for key in keys), f"{run.seconds:.0f}", ratio(run.seconds, nominal.seconds)])
    header = ["The first plan", "Gain from planning again", "Its statistical bound", "The same, not charged"]
    return table([*header, "Seconds", "Times the nominal time"], rows)
