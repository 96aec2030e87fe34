"""Every name and parameter of release 0.1.0 is still there, as `released.txt` lists them."""

import functools
import inspect
from pathlib import Path

import pandas as pd
import pytest
from conftest import ROOT

import orebound

RELEASED = (Path(__file__).parent / "released.txt").read_text().splitlines()
PLANS = ROOT / "crates" / "orebound" / "tests" / "released" / "files" / "plans"


def parameters(function):
    """The parameters as they are written, with their defaults: those with a position, and those without."""
    positional, keywords = [], []
    for parameter in inspect.signature(function).parameters.values():
        group = keywords if parameter.kind == parameter.KEYWORD_ONLY else positional
        group.append(str(parameter.replace(annotation=parameter.empty)).replace(" ", ""))
    return positional, keywords


@pytest.mark.parametrize("line", RELEASED)
def test_a_released_name_is_still_there(line):
    name, _, signature = line.partition(": ")
    assert name.split(".")[0] in [*orebound.__all__, "__version__"]
    found = functools.reduce(getattr, name.split("."), orebound)
    if signature.startswith("is "):
        assert set(signature.split()[1:]) <= {base.__name__ for base in found.__mro__}
    elif signature:
        old_positional, old_keywords = (part.split() for part in f" {signature} ".split(" * "))
        positional, keywords = parameters(found)
        assert positional[: len(old_positional)] == old_positional
        assert set(old_keywords) <= set(keywords)
        added = set(positional + keywords) - set(old_positional + old_keywords)
        assert all("=" in parameter for parameter in added)


def test_attributes_that_only_instances_have(demo):
    problem = orebound.Problem.read(demo)
    assert problem.name and problem.blocks > 0 and problem.periods > 0
    assert problem.pit().problem is problem
    error = orebound.FileError("a.csv", 2, "why")
    assert (error.path, error.line, error.cause) == ("a.csv", 2, "why")


@pytest.mark.parametrize(
    ("name", "table", "npv"),
    [
        ("designed", "phases", 416_708.333),
        ("piles", "stockpiles", 444_739.366),
        ("expansions", "expansions", 444_626.389),
    ],
)
def test_a_stored_frame_carries_its_tables_under_the_same_keys(name, table, npv):
    frame = pd.read_csv(PLANS / name / "schedule.csv")
    frame.attrs[f"orebound_{table}"] = (PLANS / name / f"{table}.csv").read_text()
    verification = orebound.Problem.read(PLANS / f"{name}.toml").verify(frame)
    assert verification.feasible and verification.npv == pytest.approx(npv)
