"""How good the schedules are, and how soon."""

import json
import subprocess
import sys

import plots
from bounds import SHAPES
from measure import Bench, Run, ratio, table
from mines import ROOT, Model, blocks

LIMIT = 300
TUNED = ROOT / "target" / "release" / "examples" / "tuned"
# The fields of `Tuning` that each column changes.
ABLATIONS: dict[str, dict[str, bool]] = {
    "Everything": {},
    "No fresh cuts": {"recuts": False},
    "No heat: descent only": {"heats": False},
    "No exact splits": {"divides": False},
}
ABLATION_SECONDS = {"newman1.cpit": 1, "kd.pcpsp": 4, "marvin.cpit": 4, "mclaughlin_limit.cpit": 6}


def solve(bench: Bench, model: Model, *flags: object, enough: float | None = None) -> Run:
    """Also has the schedule of a MineLib model checked by another program, if one was named."""
    arguments, folder = model.arguments(bench.folder), bench.scratch / "schedule"
    if bench.checker is None or "--prec" not in arguments:
        return bench.run("solve", *arguments, *flags, enough=enough)
    run = bench.run("solve", *arguments, *flags, "--out", folder, enough=enough)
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
        pairs = [(bench.unit("mclaughlin_limit"), solve(bench, model, "--seed", seed)) for seed in range(bench.repeats)]
        runs = sorted((run for _, run in pairs), key=lambda run: run.result["npv"])
        middle, units = runs[len(runs) // 2], sorted(unit for unit, _ in pairs if unit is not None)
        seconds, npv = sorted(run.seconds for run in runs)[len(runs) // 2], middle.result["npv"]
        row = [model.name, f"{seconds:.1f}", ratio(seconds, units[len(units) // 2] if units else None)]
        row += [f"{middle.megabytes:.0f}", f"{npv:,.0f}", f"{middle.result['gap']:.3%}", against(npv, model.minelib)]
        rows.append([*row, against(npv, model.best), against(runs[0].result["npv"], model.best)])
        rows[-1].append(f"{runs[0].result['gap']:.3%}")
        first, *kinds = (
            middle.trace(key)[0][1] / middle.result["bound"] for key in ("first", "recutting", "annealing")
        )
        gains.append([model.name, f"{1 - first:.3%}", *(f"{gain:.3%}" for gain in kinds)])
    header = ["Model", "Seconds", "M of mclaughlin_limit", "MB", "NPV", "Gap", "Over MineLib", "Over best known"]
    text = table([*header, "Worst seed over best known", "Worst gap"], rows)
    text += "\nWhat each kind of move gained in the median run, as a share of the bound:\n\n"
    return text + table(["Model", "Gap of the first rounding", "Fresh cut, then annealing", "Annealing alone"], gains)


def longer(bench: Bench) -> str:
    """`solve --time-limit 300`, interrupted once it reaches the best schedule known"""
    rows, runs = [], {}
    for model in bench.models():
        if model.best is not None:
            run = runs[model.name] = solve(bench, model, "--time-limit", LIMIT, enough=model.best)
            npv = run.result["npv"]
            rows.append(
                [model.name, f"{run.seconds:.0f}", f"{npv:,.0f}", f"{model.best:,.0f}", against(npv, model.best)]
            )
    return table(["Model", "Seconds", "NPV", "Best known", "Over it"], rows) + plots.progress(bench.out, runs)


def variants(bench: Bench) -> str:
    """Default `solve` on other problems, one run each"""
    jobs: dict[str, list[object]] = {f"Generated: {shape}": [bench.generate(shape, 20_000, seed=2)] for shape in SHAPES}
    for model in bench.models("marvin.pcpsp", "mclaughlin_limit.pcpsp"):
        scenario = f"{model.mine}.toml"
        jobs[scenario] = [ROOT / "instances" / scenario, "--blocks", blocks(bench.folder, model.mine)]
        jobs[f"{scenario} `--robust 0.9`"] = [*jobs[scenario], "--robust", 0.9]
    for model in bench.models("marvin.pcpsp"):
        jobs[f"{model.name} `--no-split`"] = [*model.arguments(bench.folder), "--no-split"]
    rows = []
    for title, job in jobs.items():
        run = bench.run("solve", *job)
        money = run.result["bound"] - run.result["objective"]
        rows.append([title, f"{run.seconds:.1f}", f"{run.result['gap']:.3%}", f"{money:,.0f}"])
    return table(["Problem", "Seconds", "Gap", "Gap in money"], rows)


def ablation(bench: Bench) -> str:
    """The gap of one timed `solve`, with one part of the search at a time switched off"""
    subprocess.run(["cargo", "build", "--release", "--quiet", "--example", "tuned"], cwd=ROOT, check=True)
    rows = []
    for model in bench.models(*ABLATION_SECONDS):
        seconds = str(ABLATION_SECONDS[model.name])
        rows.append([model.name, seconds])
        for changes in ABLATIONS.values():
            command = [str(TUNED), str(bench.folder / model.name), json.dumps(changes), seconds]
            gap = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)["gap"]
            rows[-1].append("no schedule" if gap is None else f"{gap:.3%}")
    return table(["Model", "Seconds", *ABLATIONS], rows)
