"""The report, in headless Chromium."""

import os
import re
import shutil
import unicodedata

import pandas as pd
import pytest
from conftest import ROOT
from playwright.sync_api import sync_playwright
from pypdf import PdfReader

from orebound import Problem

NASTY = "</script><b>"
FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


@pytest.fixture(scope="module")
def browser():
    path = os.environ.get("CHROMIUM") or shutil.which("chromium")
    assert path, "put chromium on the PATH, or name it in CHROMIUM"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=FLAGS)


@pytest.fixture
def show(browser):
    """Opens pages, and at the end checks that none logged an error or asked for anything else."""
    faults, page = [], browser.new_page(offline=True, has_touch=True)
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(error.message))
    page.on("request", lambda request: request.is_navigation_request() or faults.append(request.url))

    def show(path):
        page.goto(path.as_uri())
        return page

    yield show
    page.close()
    assert faults == []


def picture(page, canvas):
    return page.eval_on_selector(canvas, "canvas => canvas.toDataURL()")


def charts(page):
    """The titles of the charts that were drawn."""
    drawn = "figures => figures.filter(f => Chart.getChart(f.querySelector('canvas'))).map(f => f.firstChild.innerText)"
    return page.eval_on_selector_all("figure", drawn)


def test_the_controls_change_the_views_and_hovering_gives_a_blocks_figures(show, command, demo, tmp_path):
    solution = command("solve", demo, "--periods", 3, "--seed", 4, "--out", ".")
    page = show(tmp_path / "report.html")
    head = page.inner_text("header")
    assert f"{solution['npv']:,.0f}" in head and f"{solution['bound']:,.0f}" in head and "--periods 3 --seed 4" in head
    assert {"Tonnes to mill", "Head grade of cu at mill", "Cut-off at leach", "Cash flow and NPV"} < set(charts(page))
    assert "maximum mill tonnes" in page.locator("table.map").first.inner_text()

    schedule = pd.read_csv(tmp_path / "schedule.csv")
    for canvas in ["#solid", "#slice"]:
        page.hover(canvas, position=None if canvas == "#slice" else {"x": 300, "y": 150})
        lines = page.inner_text("#tip").splitlines()
        row = schedule[schedule["block"] == int(lines[0].split()[1])].iloc[0]
        assert lines[1] == f"x {row.x}, y {row.y}, z {row.z}" and lines[2].startswith(f"period {row.period}")

    for change, canvases in [
        (lambda: page.fill("#stage", "1"), ["#solid", "#slice"]),
        (lambda: page.select_option("#colour", label="destination"), ["#solid", "#slice"]),
        (lambda: page.select_option("#colour", label="cu (%)"), ["#solid", "#slice"]),
        (lambda: page.select_option("#body", "mined"), ["#solid"]),
        (lambda: page.drag_and_drop("#solid", "#solid", target_position={"x": 40, "y": 90}), ["#solid"]),
        (lambda: page.select_option("#cut", "0"), ["#slice"]),
        (lambda: page.fill("#position", "4"), ["#slice"]),
    ]:
        before = [picture(page, canvas) for canvas in canvases]
        change()
        assert all(picture(page, canvas) != old for canvas, old in zip(canvases, before, strict=True))
    page.set_viewport_size({"width": 360, "height": 700})
    page.wait_for_function("() => document.documentElement.scrollWidth <= 360")


def test_each_kind_of_result_has_its_pictures_and_names_stay_text(show, table, scenario, tmp_path):
    metal, mill = scenario["metals"]["au"], scenario["destinations"]["mill"] | {"recovery": {NASTY: 1}}
    scenario |= {"name": NASTY, "metals": {NASTY: metal}, "destinations": {"waste": {}, NASTY: mill}}
    problem = Problem.from_table(table, scenario)
    impossible = problem.with_key("mining.max_tonnes", 5).with_key("mining.min_tonnes", 2)
    for result, titles in [
        (problem.under(robust=0.9).solve(), [f"The worst price of {NASTY}", "NPV on 10000 sampled paths"]),
        (problem.under(box=1).bound(), ["The bound, round by round"]),
        (problem.under(info_gap=0.3).solve(), [f"The critical price of {NASTY}", "Value of each shell"]),
        (problem.under(chance=0.9).solve(), ["Distribution of the NPV"]),
        (problem.under(scenarios=9).solve(), [f"Price of {NASTY}", "NPV less penalties on 1000 fresh paths"]),
        (problem.pit(4), ["Ore and waste in each shell"]),
        (problem.study("box", [0, 1]), ["The price of robustness"]),
        (problem.evaluate(problem.solve()), ["NPV on 10000 sampled paths"]),
        (impossible.solve(), []),
    ]:
        result.write(tmp_path)
        page = show(tmp_path / "report.html")
        assert page.inner_text("h1") == NASTY and page.locator("b").count() == 0
        assert set(titles) <= set(charts(page))

    (tmp_path / "notebook.html").write_text(problem.solve()._repr_html_(), encoding="utf-8")
    frame = show(tmp_path / "notebook.html").frames[1]
    assert frame.inner_text("h1") == NASTY and "Cash flow and NPV" in charts(frame)


def test_a_model_without_coordinates_gets_the_charts_alone(show, table, scenario, command, tmp_path):
    Problem.from_table(table, scenario).write(tmp_path / "mine.pcpsp")
    command("solve", "mine.pcpsp", "--out", ".")
    page = show(tmp_path / "report.html")
    assert page.locator("#pit").count() == 0 and {"Blocks mined", "Cash flow and NPV"} < set(charts(page))


def test_phases_colour_the_pit_and_have_their_charts(show, command, tmp_path):
    scenario = ROOT / "instances" / "demo_phases.toml"
    for name, titles in [("phases", set()), ("solve", {"Tonnes mined, by phase", "The lowest bench worked, by phase"})]:
        command(name, scenario, "--time-limit", 2, "--out", name)
        page = show(tmp_path / name / "report.html")
        assert "phase 1" in page.inner_text("#legend")
        assert titles | {"Ore and waste in each phase"} <= set(charts(page))
    assert "Bound without phases" in page.inner_text("header")


def test_reports_name_their_figures_years_and_money_and_fit_a_phone(show, table, scenario, tmp_path):
    scenario |= {"currency": "CLP", "schedule": {"periods": 5, "discount_rate": 1, "first_year": 2031}}
    scenario["blocks"]["tonnes"] = scenario["mining"]["max_tonnes"] = 1e12
    problem = Problem.from_table(table, scenario)
    robust = problem.under(robust=0.5).solve()
    robust.write(tmp_path)
    page = show(tmp_path / "report.html")
    head = page.inner_text("header")
    assert "Upper bound on the NPV at the worst prices" in head and "18,000,000,000,000 CLP" in head
    assert "Against it, this plan gives up" in page.inner_text("main")
    strip = " ".join(page.locator("table.map").first.inner_text().split())
    assert strip == "limit, by year 2031 2032 maximum mined tonnes 100 ● 100 ●"
    chart = "Chart.getChart(document.querySelector('figure canvas'))"
    assert page.evaluate(f"[{chart}.data.labels, {chart}.options.scales.x.title.text]") == [["2031", "2032"], "Year"]

    page.set_viewport_size({"width": 400, "height": 700})
    clipped = """[...document.querySelectorAll('dd, dt, h1, h2, h3, figcaption, canvas')].filter(part =>
        part.getBoundingClientRect().right > 400 || part.clientWidth && part.scrollWidth > part.clientWidth + 1)"""
    grid = problem.study(["metals.au.price", "mining.cost"], [[6, 12], [0, 1]])
    for result in [
        robust,
        problem.bound(),
        problem.check(),
        problem.pit([1, 2]),
        problem.compare(robust, robust),
        grid,
    ]:
        result.write(tmp_path)
        assert show(tmp_path / "report.html").evaluate(f"{clipped}.length") == 0
    assert page.locator("table.map").first.locator("td[style]").count() == 4


def test_a_plan_that_earns_more_by_missing_a_target_adds_to_the_nominal_npv(show, table, scenario, tmp_path):
    # Both blocks at once earn 20, against the 18 of one a period, and the surplus costs next to nothing.
    scenario["metals"]["au"]["process"]["volatility"] = 0.01
    scenario["mining"]["max_tonnes"] = 2
    scenario["destinations"]["mill"]["max_tonnes"] = 1
    scenario["scenarios"] = {"penalties": {"mill": {"surplus": 0.1}}}
    Problem.from_table(table, scenario).under(scenarios=5).solve().write(tmp_path)
    text = show(tmp_path / "report.html").inner_text("main")
    assert "this plan adds 2.000000 of NPV" in text and "NPV given up" not in text


@pytest.fixture
def long_plan(tmp_path):
    """The report of a plan with 60 years, whose tables are wider and longer than a page."""
    # One bench of blocks that all pay, of which the mill and the leach each take one a year.
    x = pd.RangeIndex(120)
    table = pd.DataFrame({"x": x, "z": 0, "t": 1e6 + 137 * x, "cu": 0.5 + x / 97, "au": 0.2 + x / 211})
    plant = {"cost": 9, "recovery": {"cu": 0.8, "au": 0.6}, "max_tonnes": 1.1e6}
    scenario = {
        "blocks": {"indices": ["x", "z"], "size": [10, 10, 10], "tonnes": "t"},
        "slopes": {"angle": 45, "benches": 1},
        "metals": {
            "cu": {"grade": "cu", "unit": "%", "price": 9000},
            "au": {"grade": "au", "unit": "g/t", "price": 60},
        },
        "mining": {"cost": 3},
        "destinations": {"waste": {}, "mill": plant, "leach": plant | {"cost": 11}},
        "expansions": {"folly": {"cost": 1e12, "adds": {"mill": 1}}},
        "schedule": {"periods": 60, "first_year": 2031, "discount_rate": 0.02},
    }
    Problem.from_table(table, scenario).solve(gap=0.05).write(tmp_path)
    return tmp_path / "report.html"


def test_a_printed_report_has_every_figure_under_its_head(show, long_plan, tmp_path):
    page = show(long_plan)
    cells = set(page.eval_on_selector_all("td", "cells => cells.map(cell => cell.textContent)"))
    page.pdf(path=tmp_path / "report.pdf", format="A4")
    papers = PdfReader(tmp_path / "report.pdf").pages
    # A PDF has "fl" as one ligature.
    sheets = [unicodedata.normalize("NFKC", paper.extract_text()) for paper in papers]
    printed = "".join("".join(sheets).split())
    assert len(cells) > 500 and [cell for cell in cells if "".join(cell.split()) not in printed] == []
    # No page starts with a year's row, which would have lost its head, or ends with a heading.
    headings = page.locator("h2, h3").all_text_contents()
    assert not any(re.match(r"20\d\d ", sheet) or sheet.strip().splitlines()[-1] in headings for sheet in sheets)
    # A chart prints as a picture, which must be on the page of its title. The first page has the pit too.
    titles = page.locator("figcaption").all_text_contents()
    counts = [
        (sum(title in sheet for title in titles), len(paper.images))
        for sheet, paper in zip(sheets, papers, strict=True)
    ]
    assert [pictures for _, pictures in counts[1:]] == [named for named, _ in counts[1:]]
    assert sum(named for named, _ in counts) == len(titles) > 10

    page.emulate_media(media="print")
    page.set_viewport_size({"width": 703, "height": 1000})
    page.wait_for_function("() => document.documentElement.scrollWidth <= 703")
    assert page.eval_on_selector("#legend i", "patch => getComputedStyle(patch).printColorAdjust") == "exact"


def test_the_year_stays_in_sight_and_limits_and_expansions_are_explained(show, long_plan):
    page = show(long_plan)
    holder = page.locator("h3:text-is('Figures') + .table")
    holder.evaluate("holder => holder.scrollTo(5000, 0)")
    assert holder.evaluate("holder => holder.scrollLeft") > 100
    year = holder.locator("td").first
    assert year.inner_text() == "2031" and abs(year.bounding_box()["x"] - holder.bounding_box()["x"]) < 2
    assert "those of the relaxation" in page.inner_text("section:has(h2:text-is('What limits production'))")
    assert "Not bought folly" in " ".join(page.inner_text("main").split())


def test_a_tap_or_a_key_gives_a_blocks_figures_and_back_leaves_the_views_true(show, demo, tmp_path):
    Problem.read(demo, periods=3).solve(time_limit=1).write(tmp_path)
    page = show(tmp_path / "report.html")
    page.tap("#slice")
    assert page.is_visible("#tip") and page.inner_text("#tip").startswith("Block")
    page.tap("h1")
    assert not page.is_visible("#tip")
    page.press("#slice", "Enter")
    first = page.inner_text("#tip")
    page.press("#slice", "ArrowRight")
    assert first.startswith("Block") and page.is_visible("#tip") and page.inner_text("#tip") != first

    page.fill("#stage", "0")
    page.select_option("#body", "mined")
    (tmp_path / "other.html").write_text("<p>Another page")
    show(tmp_path / "other.html").go_back()
    shown = picture(page, "#solid"), page.inner_text("#stage-label")
    page.dispatch_event("#stage", "input")
    assert (picture(page, "#solid"), page.inner_text("#stage-label")) == shown


def test_figures_say_what_they_are_of(show, command, table, scenario, tmp_path):
    problem = Problem.from_table(table, scenario | {"currency": "USD"})
    problem.write(tmp_path / "mine.obm")
    problem.solve().write(tmp_path / "plan")
    command("evaluate", "mine.obm", "plan", "--out", ".")
    head = show(tmp_path / "report.html").inner_text("header")
    assert "The schedule plan under uncertain prices" in head and "A confidence is the chance" in head
    command("compare", "mine.obm", "plan", "plan", "--out", ".")
    row = show(tmp_path / "report.html").inner_text("tr:has(td:text-is('worst npv at 0.9'))")
    assert "at the worst prices" in row and "(USD)" in row
    problem.check().write(tmp_path)
    chart = "Chart.getChart(document.querySelector('figure canvas')).data.datasets.map(set => set.yAxisID)"
    assert show(tmp_path / "report.html").evaluate(chart) == ["y", "right"]


def test_risk_profiles_and_planning_again_have_their_charts(show, table, scenario, tmp_path):
    table |= {"a1": [2.2, 0.5], "a2": [1.8, 1.5], "a3": [2, 1], "a4": [2, 1]}
    scenario["metals"]["au"]["realisations"] = {"prefix": "a", "count": 4}
    problem = Problem.from_table(table, scenario)
    plan = problem.under(simulations=2).solve()
    for result, titles in [
        (plan, ["NPV less penalties on 2 simulations that were kept back"]),
        (problem.evaluate(plan), ["Tonnes to mill", "Head grade of au at mill (g/t)", "Cash flow"]),
        (problem.adapt(paths=4), ["Mine life against the mean price of au", "Cut-off at mill against the price of au"]),
    ]:
        result.write(tmp_path)
        page = show(tmp_path / "report.html")
        assert set(titles) <= set(charts(page))
    text = page.inner_text("body").lower()
    assert text.count(" bound") == text.count("statistical bound") > 0
