"""Runs the manual's examples, page by page, in a folder that holds a copy of `instances`.

A block marked `sh` or `python` is run, and one marked `toml NAME` is saved under that name. Indented commands install
or download, or stand for the reader's own files, and are not run.
"""

import os
import re
import shutil
import subprocess
import sys

import nbformat
import pytest
from conftest import ROOT
from nbclient import NotebookClient

BLOCK = re.compile(r"^```(sh|python|toml \S+)\n(.*?)^```", re.M | re.S)
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text_of(page):
    return page.read_text(encoding="utf-8")


@pytest.mark.parametrize("page", [page for page in PAGES if BLOCK.search(text_of(page))], ids=lambda page: page.name)
def test_examples_run(page, binary, tmp_path):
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
