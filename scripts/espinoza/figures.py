"""The paper's three figures, as SVG."""

import math
from pathlib import Path

import matplotlib
import matplotlib.pyplot as plt
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .paper import CONFIDENCES, MCLAUGHLIN, MINES
from .runs import Results

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#000000", "#56B4E9", "#009E73", "#D55E00")


def draw(folder: Path, plans: Results, evaluations: Results) -> None:
    matplotlib.use("svg")
    plt.rcParams.update({"svg.hashsalt": "orebound", "svg.fonttype": "none", "axes.spines.top": False})
    for number, figure in enumerate([price_paths(evaluations), distributions(evaluations), production(plans)], 1):
        figure.savefig(folder / f"figure{number}.svg", metadata={"Date": None}, facecolor="white")


def price_paths(evaluations: Results) -> Figure:
    evaluation = evaluations[MCLAUGHLIN, None]
    radius = evaluation.summary["worst"][0]["radius"]
    figure, axes = plt.subplots(figsize=(8, 4), layout="constrained")
    paths = evaluation.rows("paths.csv")
    for inside, colour, width in ((False, "#bbbbbb", 0.6), (True, "#000000", 1.4)):
        chosen = [path for path in paths if (float(path["radius"]) <= radius) == inside]
        label = f"{'inside' if inside else 'outside'} the {CONFIDENCES[0]:.0%} ellipsoid ({len(chosen)})"
        for at, path in enumerate(chosen):
            prices = [float(path[f"period {t}"]) for t in range(MCLAUGHLIN.periods)]
            axes.plot(prices, color=colour, linewidth=width, label=None if at else label)
    axes.set(title=f"{len(paths)} gold price paths for {MCLAUGHLIN.title}", xlabel="Year", ylabel="Price per oz")
    axes.legend(loc="upper left")
    return figure


def distributions(evaluations: Results) -> Figure:
    figure, panels = plt.subplots(1, len(MINES), figsize=(10, 4), layout="constrained")
    for axes, mine in zip(panels, MINES, strict=True):
        for confidence, colour in zip((None, *CONFIDENCES), COLOURS, strict=True):
            # The NPV is linear in normal prices, so it is normal too.
            summary = evaluations[mine, confidence].summary
            mean, deviation = summary["npv"] / 1e6, summary["standard_deviation"] / 1e6
            steps = [step / 25 for step in range(-100, 101)]
            density = [math.exp(-step * step / 2) / deviation / math.sqrt(2 * math.pi) for step in steps]
            label = "nominal" if confidence is None else f"robust at {confidence}"
            axes.plot([mean + step * deviation for step in steps], density, color=colour, label=label)
        axes.set(title=mine.title, xlabel="NPV, millions", ylabel="Probability per million", ylim=(0, None))
    panels[0].legend(loc="upper left")
    return figure


def production(plans: Results) -> Figure:
    figure, panels = plt.subplots(2, 1, figsize=(8, 6.5), sharex=True, sharey=True, layout="constrained")
    chosen = [plans[MCLAUGHLIN, confidence] for confidence in (None, CONFIDENCES[-1])]
    # The solver leaves traces of blocks in the years after the mine's end.
    life = max(t + 1 for plan in chosen for t, tons in enumerate(plan.column("mill tonnes")) if tons > 1e3)
    for axes, plan, title in zip(panels, chosen, ("nominal", f"robust at {CONFIDENCES[-1]}"), strict=True):
        ore, waste = ([tons / 1e6 for tons in plan.column(f"{name} tonnes")[:life]] for name in ("mill", "waste"))
        cutoffs = plan.column("mill cut-off (oz/ton au)")[:life]
        cutoffs = [grade if tons > 1e-3 else math.nan for grade, tons in zip(cutoffs, ore, strict=True)]
        handles = [axes.bar(range(life), ore, color="#E69F00", label="ore")]
        handles.append(axes.bar(range(life), waste, bottom=ore, color="#bbbbbb", label="waste"))
        axes.set(title=f"{MCLAUGHLIN.title}, {title}", ylabel="Million tons")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        right = axes.twinx()
        handles += right.plot(cutoffs, "o-", color="#0072B2", label="cut-off")
        right.set(ylabel="Cut-off, oz/ton", ylim=(0, 0.12))
    panels[-1].set(xlabel="Year")
    figure.legend(handles=handles, loc="outside lower center", ncols=3)
    return figure
