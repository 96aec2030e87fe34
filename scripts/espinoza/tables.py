"""Our tables in Markdown, with the paper's figures in brackets."""

from .paper import CONFIDENCES, MINES
from .runs import Results


def section(title: str, header: list[str], rows: list[list[str]]) -> str:
    lines = [header, ["---"] + ["--:"] * (len(header) - 1), *rows]
    return f"## {title}\n\n" + "".join(f"| {' | '.join(line)} |\n" for line in lines) + "\n"


def compare(plans: Results, evaluations: Results) -> tuple[str, float]:
    """Returns Tables 2 to 4, and the largest distance of a ratio from the paper's."""
    misses = []

    def beside(ours: float, theirs: float) -> str:
        misses.append(abs(ours - theirs))
        return f"{ours:.4f} ({theirs:.3f})"

    second, third = [], []
    for mine in MINES:
        nominal = evaluations[mine, None].summary
        ratios = [case["npv"] / nominal["npv"] for case in nominal["worst"]]
        second.append([mine.title, f"{nominal['npv']:,.0f}", *map(beside, ratios, mine.nominal_worst)])
        for at, confidence in enumerate(CONFIDENCES):
            robust = evaluations[mine, confidence].summary
            mean = beside(robust["npv"] / nominal["npv"], mine.robust_mean[at])
            worst = beside(robust["worst"][at]["npv"] / nominal["npv"], mine.robust_worst[at])
            third.append([mine.title, str(confidence), mean, worst, f"{robust['worst'][at]['npv']:,.0f}"])
    text = "# Espinoza et al. (2013), reproduced\n\nThe paper's figures are in brackets. "
    text += "Ratios are to the nominal optimum.\n\n"
    header = ["Mine", "Nominal optimum", *(f"Worst at {confidence}" for confidence in CONFIDENCES)]
    text += section("Table 2: the nominal plan at the worst prices", header, second)
    text += section("Table 3: the robust plans", ["Mine", "Confidence", "Mean", "Worst", "Worst NPV"], third)
    return text + tonnages(plans), max(misses)


def tonnages(plans: Results) -> str:
    rows = []
    for mine in MINES:
        for at, confidence in enumerate((None, *CONFIDENCES)):
            plan = plans[mine, confidence]
            rock, ore = plan.column("mined tonnes"), plan.column("mill tonnes")
            row = [mine.title, str(confidence or "nominal")]
            row += [f"{sum(rock) / 1e6:.1f} ({mine.rock[at]})", f"{sum(ore) / 1e6:.1f} ({mine.ore[at]})"]
            for metal, unit, published in mine.grades:
                grades = plan.column(f"mill {metal} head grade ({unit})")
                held = sum(grade * tonnes for grade, tonnes in zip(grades, ore, strict=True) if tonnes > 0)
                digits = 4 if unit == "oz/ton" else 3
                row.append(f"{held / sum(ore):.{digits}f} ({published[at]:.{digits}f}) {unit}")
            rows.append(row + [""] * (6 - len(row)))
    return section("Table 4: tonnes and grades", ["Mine", "Confidence", "Rock, Mt", "Ore, Mt", "Au", "Cu"], rows)


def whole_blocks(schedules: Results) -> str:
    rows = []
    for mine in MINES:
        for confidence in (None, *CONFIDENCES):
            summary = schedules[mine, confidence].summary
            figures = [f"{summary[key]:,.0f}" for key in ("npv", "objective", "bound")]
            rows.append([mine.title, str(confidence or "nominal"), *figures, f"{summary['gap']:.3%}"])
    header = ["Mine", "Confidence", "Expected NPV", "Worst NPV", "Bound", "Gap"]
    return section("Whole-block schedules, which the paper does not list", header, rows)


def planning_again(adaptations: dict[str, dict[str, float]]) -> str:
    """Each gain as a share of the first plan's NPV, with its standard error."""
    rows = []
    for title, summary in adaptations.items():
        shares = [(summary[key], summary[f"{key}_standard_error"]) for key in ("gain", "statistical_bound_gain")]
        rows.append(
            [title, *(f"{gain / summary['kept']:.3%} ± {error / summary['kept']:.3%}" for gain, error in shares)]
        )
    return section("Planning again", ["Mine", "Gain", "Statistical bound on the gain"], rows)
