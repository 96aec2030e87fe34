"""The report, in headless Chromium."""

import os
import shutil

import pandas as pd
import pytest
from conftest import ROOT
from playwright.sync_api import sync_playwright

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
    faults, page = [], browser.new_page(offline=True)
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
    assert "maximum mill tonnes" in page.inner_text("table")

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
        (problem.under(scenarios=9).solve(), [f"Price of {NASTY}", "NPV less penalties on 1000 sampled paths"]),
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
    strip = " ".join(page.locator("table").first.inner_text().split())
    assert strip == "limit, by year 2031 2032 maximum mined tonnes ● ●"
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
