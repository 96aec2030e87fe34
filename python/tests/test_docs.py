"""Runs the manual's examples, page by page, in a folder that holds a copy of `instances`.

A block marked `sh` or `python` is run, and one marked `toml NAME` is saved under that name. Indented commands install
or download, or stand for the reader's own files, and are not run. A page that states what its example gives has
a function in `CHECKS`, which reads the figures from the page and compares them with the results.
"""

import json
import os
import re
import shutil
import subprocess
import sys

import nbformat
import pandas as pd
import pytest
from conftest import ROOT
from nbclient import NotebookClient

BLOCK = re.compile(r"^```(sh|python|toml \S+)\n(.*?)^```", re.M | re.S)
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text_of(page):
    return page.read_text(encoding="utf-8")


EXAMPLES = [page for page in PAGES if BLOCK.search(text_of(page))]


def stated(page, sentence):
    """The figures that `page` has in the places of each `#` in `sentence`."""
    pattern = r"(\d+(?:,\d{3})*)".join(map(re.escape, sentence.split("#")))
    found = re.search(pattern, " ".join(text_of(page).split()))
    assert found, f"{page.name} does not say: {sentence}"
    return pytest.approx([float(figure.replace(",", "")) for figure in found.groups()])


def summary(folder):
    return json.loads(text_of(folder / "summary.json"))


def check_stockpiles(page, folder, command):
    later = pd.read_csv(folder / "out/periods.csv").iloc[1]
    assert [later["revenue"], later["costs"]] == stated(page, "earns (# - #) / 2")
    assert [summary(folder / "out")["npv"]] == stated(page, "So the NPV is #")
    (folder / "bare.toml").write_text(text_of(folder / "mine.toml").split("[stockpiles")[0], encoding="utf-8")
    assert [command("solve", "bare.toml")["npv"]] == stated(page, "the rich block, and the NPV is #")


def check_expansions(page, folder, command):
    bought = pd.read_csv(folder / "out/expansions.csv")
    assert list(bought["period"]) == [0]
    assert set(pd.read_csv(folder / "out/schedule.csv")["period"]) == {0}
    scenario = text_of(folder / "mine.toml").split("[expansions")[0]
    (folder / "bare.toml").write_text(scenario, encoding="utf-8")
    npv = summary(folder / "out")["npv"]
    capital = bought["cost"].sum()
    assert [npv + capital - command("solve", "bare.toml")["npv"]] == stated(page, "the upper ore, which earns #")
    fixed_cost = float(re.search(r"fixed_cost = (\d+)", scenario)[1])
    assert [npv + capital + fixed_cost, capital, fixed_cost, npv] == stated(page, "NPV is # - # - # = #")


def check_own_limits(page, folder, command):
    result = summary(folder / "out")
    assert [result["npv"], result["objective"]] == stated(page, "the `npv` is # and the `objective` #")
    assert [pd.read_csv(folder / "out/periods.csv")["smelter"].sum()] == stated(page, "The rich block yields # t")


def check_tutorial(page, folder, command):
    start = re.search(r"^start = (\S+)", text_of(folder / "mine.toml"), re.M)[1]
    assert [float(start)] == stated(page, "The history ends at #")
    nominal, robust = pd.read_csv(folder / "out/both/comparison.csv").to_dict("records")
    assert robust["npv"] < nominal["npv"] and robust["objective"] > nominal["objective"]
    assert robust["ore tonnes"] < nominal["ore tonnes"]
    study = summary(folder / "out/study")
    assert 0 < study["npv"] < study["npv_before_tax"] and study["irr"] > 0.1


def check_npv(page, folder, command):
    assert [round(summary(folder / "out")["npv"])] == stated(page, "the NPV is #")


def check_money(page, folder, command):
    check_npv(page, folder, command)
    lines = pd.read_csv(folder / "out/cashflow.csv", index_col="account")
    assert [-lines["period 1"]["tax"]] == stated(page, "carried forward | 0 | #")
    assert list(lines.loc["taxable profit", ["period 0", "period 1"]].abs()) == stated(page, "profit | -# | #")


def check_sensitivity(page, folder, command):
    check_npv(page, folder, command)
    lower = pd.read_csv(folder / "out/sensitivity/sensitivity.csv").iloc[1]
    assert [lower["npv held"], lower["npv replanned"]] == stated(page, "as it is earns #. Made again it earns #")


def check_simulations(page, folder, command):
    result = summary(folder / "out")
    assert [result["objective"], result["gain"]] == stated(page, "the mean NPV is #, and the gain is #")


CHECKS = {
    **dict.fromkeys(["calendar.md", "dumps.md", "formulas.md", "ground.md", "haulage.md", "ore.md"], check_npv),
    "money.md": check_money,
    "pits.md": check_npv,
    "simulations.md": check_simulations,
    "sensitivity.md": check_sensitivity,
    "expansions.md": check_expansions,
    "own-limits.md": check_own_limits,
    "stockpiles.md": check_stockpiles,
    "tutorial.md": check_tutorial,
}


def test_pages_that_state_an_amount_after_an_example_are_checked():
    amount_after_example = re.compile(r"^```(?:sh|python)\n[^`]*```\n\n(?:.+\n)*?.*\d,\d{3}\b", re.M)
    assert {page.name for page in EXAMPLES if amount_after_example.search(text_of(page))} == set(CHECKS)


@pytest.mark.parametrize("page", EXAMPLES, ids=lambda page: page.name)
def test_examples_give_what_their_page_states(page, binary, command, tmp_path, monkeypatch):
    if page.name not in CHECKS:
        monkeypatch.setenv("OREBOUND_TEST_EFFORT", "0.2")
    shutil.copytree(ROOT / "instances", tmp_path / "instances")
    options = {"cwd": tmp_path, "env": os.environ | {"PATH": f"{binary.parent}{os.pathsep}{os.environ['PATH']}"}}
    script = ""
    for kind, text in BLOCK.findall(text_of(page)):
        if kind == "sh":
            subprocess.run(["bash", "-ec", text], check=True, **options)
        elif kind == "python":
            script += text
        else:
            (tmp_path / kind.split()[1]).write_text(text, encoding="utf-8")
    (tmp_path / "example.py").write_text(script, encoding="utf-8")
    subprocess.run([sys.executable, "example.py"], check=True, **options)
    if page.name in CHECKS:
        CHECKS[page.name](page, tmp_path, command)


@pytest.mark.parametrize("page", [*PAGES, ROOT / "bench" / "README.md"], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text_of(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", text_of(target), re.M)
            assert anchor in [re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_every_flag_is_in_the_reference_and_completes(binary):
    script = subprocess.run([binary, "completions", "bash"], capture_output=True, text=True, check=True).stdout
    flags = set(re.findall(r"--[a-z][a-z-]+", script)) - {"--help", "--version", "--realizations"}
    assert {"--info-gap", "--vtk"} < flags
    assert [flag for flag in flags if f"`{flag}" not in text_of(ROOT / "docs" / "command.md")] == []


def test_the_notebook_runs(tmp_path):
    notebook = nbformat.read(ROOT / "docs" / "study.ipynb", as_version=4)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    assert "Plans compared" in notebook.cells[-1].outputs[0].data["text/html"]


def test_the_rust_page_shows_the_example_that_is_run():
    example = text_of(ROOT / "crates" / "orebound" / "examples" / "typed.rs").split("\n\n", 1)[1]
    assert f"```rust\n{example}```" in text_of(ROOT / "docs" / "rust.md")
