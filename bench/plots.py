"""The benchmark's pictures. Each function returns the Markdown that shows its picture."""

import json
import math
import subprocess
import sys
from pathlib import Path
from typing import Any

from measure import Run, is_installed
from mines import MODELS


def convergence(folder: Path, runs: dict[str, Run]) -> str:
    panels = []
    for name, run in runs.items():
        optimum = run.result["relaxation"]
        below = [(time, 1 - value / run.result["bound"]) for time, value in run.trace("progress.relaxation")]
        above = [(time, value / optimum - 1) for time, value in run.trace("progress.bound")]
        lines = {"relaxation, below the final bound": below, "bound, above the final relaxation": above}
        panels.append({"title": name, "lines": lines, "levels": {}, "log": "y"})
    return draw(folder / "convergence.svg", "Relative distance", panels)


def progress(folder: Path, runs: dict[str, Run]) -> str:
    panels = []
    for name, run in runs.items():
        values = [point for point in run.trace("progress.objective") if point[1] > 0]
        bounds = [point for point in run.trace("progress.bound") if point[0] >= values[0][0]]
        lines = {
            label: [(time, value / 1e6) for time, value in [*points, (run.seconds, points[-1][1])]]
            for label, points in (("schedule", values), ("bound", bounds))
        }
        levels = {"relaxation": run.result["relaxation"], "best known": MODELS[name].best}
        millions = {label: level / 1e6 for label, level in levels.items() if level}
        panels.append({"title": name, "lines": lines, "levels": millions, "log": "x"})
    return draw(folder / "progress.svg", "NPV, millions", panels)


def draw(path: Path, quantity: str, panels: list[dict[str, Any]]) -> str:
    """Draws in a process of its own: memory taken here would count in the peaks of all later runs."""
    if not is_installed("matplotlib"):
        print(f"Skipped {path.name}: matplotlib is not installed.", file=sys.stderr)
        return ""
    subprocess.run([sys.executable, __file__, str(path), quantity], input=json.dumps(panels), text=True, check=True)
    return f"\n![{quantity} against time]({path.name})\n"


def render(path: str, quantity: str, panels: list[dict[str, Any]]) -> None:
    import matplotlib.pyplot as plt

    plt.rcParams.update({"svg.hashsalt": "orebound", "svg.fonttype": "none", "font.size": 9})
    columns = min(len(panels), 2)
    rows = math.ceil(len(panels) / columns)
    figure, grid = plt.subplots(rows, columns, figsize=(9, 0.5 + 2.1 * rows), squeeze=False, layout="constrained")
    for axes, panel in zip(grid.flat, panels, strict=False):
        for (label, points), colour in zip(panel["lines"].items(), ("#0072B2", "#D55E00"), strict=False):
            times, values = [time for time, _ in points], [max(value, 1e-10) for _, value in points]
            axes.step(times, values, where="post", color=colour, label=label)
        for (label, level), style in zip(panel["levels"].items(), ("k-", "g--", "k:"), strict=False):
            axes.axhline(level, color=style[0], linestyle=style[1:], linewidth=1, label=label)
        axes.set(title=panel["title"], xlabel="Seconds", ylabel=quantity, **{f"{panel['log']}scale": "log"})
    for axes in grid.flat[len(panels) :]:
        axes.set_visible(False)
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    figure.savefig(path, metadata={"Date": None}, facecolor="white")


if __name__ == "__main__":
    render(sys.argv[1], sys.argv[2], json.load(sys.stdin))
