"""Every name and parameter of release 0.1.0 is still there, as `released.txt` lists them."""

import functools
import inspect
from pathlib import Path

import pytest

import orebound

RELEASED = (Path(__file__).parent / "released.txt").read_text().splitlines()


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
        old_positional, old_keywords = (part.split() for part in signature.split("*"))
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
