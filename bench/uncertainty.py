"""What the models of uncertainty cost, against a nominal run on the same mine."""

import random
from pathlib import Path

from measure import Bench, Run, ratio, table
from mines import ROOT, blocks

BLENDED = {
    "max_tonnes = 60e6": f"max_tonnes = 60e6\nmin_tonnes = {[30_000_000] * 11 + [0]}",
    "max_tonnes = 20e6": f"max_tonnes = 20e6\nmin_tonnes = {[18_000_000] * 11 + [0]}\n"
    "min_grade.cu = 0.55\nmax_grade.cu = 0.7",
    "periods = 20": "periods = 16",
    '"profit"]': '"profit", "cu_variance", "au_variance"]',
    'grade = "cu"': 'grade = "cu"\nvariance = "cu_variance"',
    'grade = "au"': 'grade = "au"\nvariance = "au_variance"',
}


def blended_marvin(bench: Bench) -> list[object]:
    """The limits of marvin_blend.pcpsp as a scenario, with deviations drawn from 2 to 8 % of each grade."""
    draw, scenario = random.Random(1), (ROOT / "instances" / "marvin.toml").read_text(encoding="utf-8")
    for old, new in BLENDED.items():
        scenario = scenario.replace(old, new)
    lines = []
    for line in blocks(bench.folder, "marvin").read_text(encoding="utf-8").splitlines():
        gold, copper = map(float, line.split()[5:7])
        lines.append(" ".join([line, *(f"{(grade * draw.uniform(0.02, 0.08)) ** 2:.8f}" for grade in (copper, gold))]))
    paths: list[Path] = [bench.scratch / "blended.toml", bench.scratch / "blended.blocks"]
    for path, text in zip(paths, [scenario + "\n[chance]\nrisk_aversion = 0.5\n", "\n".join(lines)], strict=True):
        path.write_text(text, encoding="utf-8")
    return [paths[0], "--blocks", paths[1]]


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
        groups.append(("Marvin, blended", blended_marvin(bench), ["--chance 0.9"]))
    rows = []
    for mine, job, flags in groups:
        nominal = bench.run("solve", *job)
        rows.append([mine, *figures(nominal), ""])
        for flag in flags:
            run = bench.run("solve", *job, *flag.split())
            rows.append([f"{mine} `{flag}`", *figures(run), ratio(run.seconds, nominal.seconds)])
    return table(["Problem", "Seconds", "MB", "Bound", "Gap", "Times the nominal time"], rows)


def paths(bench: Bench) -> str:
    """`solve --scenarios` on kd.toml, one run each"""
    rows = []
    for count in (35, 70, 140) if bench.models("kd.pcpsp") else ():
        job = [ROOT / "instances" / "kd.toml", "--blocks", blocks(bench.folder, "kd"), "--scenarios", count]
        unit, run = bench.unit("mclaughlin_limit"), bench.run("solve", *job)
        gain = f"{run.result['gain']:,.0f} ± {run.result['gain_standard_error']:,.0f}"
        rows.append([str(count), ratio(run.seconds, unit), *figures(run), gain])
    header = ["Paths", "M of mclaughlin_limit", "Seconds", "MB", "Bound", "Gap", "Gain on fresh paths"]
    return table(header, rows)
