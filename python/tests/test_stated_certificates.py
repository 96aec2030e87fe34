"""Certificates of format 2, which state their own problem: phases, switches, unmixed piles, soft limits and prices."""

import json
import random
import subprocess
import sys
from functools import reduce
from operator import getitem

import pytest
from checking import checker
from conftest import ROOT
from test_mutated_certificates import ODD_VALUES, mutants, places, with_vast_bounds

SCENARIO = """
blocks = { file = "blocks.csv", indices = ["x", "z"], size = [10, 10, 10], tonnes = "t" }
slopes = { angle = 45, benches = 1 }
metals.au = { grade = "au", unit = "g/t", price = PRICE }
mining = { cost = 1, max_tonnes = 3.5 }
destinations.waste = {}
destinations.mill = { cost = 4, recovery.au = 0.9, max_tonnes = 1.2 }
schedule.periods = 3
schedule.discount_rate = 0.2
"""
FEATURES = {
    "phases": 'phases = { column = "phase", advance = 90, max_benches = 1.5 }',
    "designed phases": "phases = { count = 2, width = 10 }",
    "piles": 'stockpiles.heap = { feeds = "mill", cost = 0.2, max_tonnes = 2, opening = { tonnes = 1, grade.au = 1 } }',
    "switches": """schedule.fixed_cost = [1, 2, 9]
expansions.line = { cost = 2, delay = 1, adds.mill = 0.8 }
expansions.fleet = { cost = 0.5, adds.mining = 1.5, requires = "line" }""",
    "a soft limit": 'limits.smelter = { metal = "au", max = 2, penalty = 3 }',
    "prices by period": "",
}
EVERYTHING = [name for name in FEATURES if name != "designed phases"]


def certified(command, folder, features, *flags, width=5):
    draw = random.Random(3)
    cells = [(x, z) for z in (1, 0) for x in range(1 - z, width - 1 + z)]
    rows = [
        f"{x},{z},{draw.uniform(0.8, 1.2):.2f},{draw.uniform(0, 1) + 2 - 2 * z:.2f},{1 + (x + 1 - z > 2)}\n"
        for x, z in cells
    ]
    (folder / "blocks.csv").write_text("x,z,t,au,phase\n" + "".join(rows))
    price = "[10, 12, 9]" if "prices by period" in features else "10"
    (folder / "mine.toml").write_text("\n".join([SCENARIO.replace("PRICE", price), *map(FEATURES.get, features)]))
    result = command("solve", "mine.toml", "--certificate", "proof.json", *flags)
    return result, json.loads((folder / "proof.json").read_text())


@pytest.mark.parametrize("features", [*([name] for name in FEATURES), EVERYTHING], ids=", ".join)
def test_it_proves_the_bound(command, tmp_path, features):
    result, certificate = certified(command, tmp_path, features)
    proof = checker.check(None, checker.read_json(tmp_path / "proof.json"))
    assert certificate["format"] == 2 and proof.covers_splits and proof.leaves > 1
    assert proof.bound == pytest.approx(result["bound"], rel=1e-5) and result["bound"] < result["root_bound"] - 0.01


def test_it_branches_on_switches_and_destinations(command, tmp_path):
    result, certificate = certified(command, tmp_path, EVERYTHING, "--no-split")
    asked = {key for node in certificate["nodes"] for key in node.get("branch", {})}
    assert asked == {"block", "period", "switch", "destination"} and any(n["fixings"] for n in certificate["nodes"])
    proof = checker.check(None, certificate)
    assert not proof.covers_splits and proof.bound == pytest.approx(result["bound"], rel=1e-5)


def test_the_script_takes_no_model_and_says_what_it_trusts(command, tmp_path):
    certified(command, tmp_path, ["switches"])

    def run(*files):
        script = ROOT / "scripts" / "check_certificate.py"
        return subprocess.run([sys.executable, script, *files], cwd=tmp_path, capture_output=True, text=True)

    accepted = run("proof.json")
    assert accepted.returncode == 0 and "is worth more than" in accepted.stdout and "on trust" in accepted.stdout
    released = ROOT / "crates" / "orebound" / "tests" / "released" / "files" / "proof"
    assert "give no MODEL" in run(released / "mine.pcpsp", "proof.json").stderr
    assert "against a MODEL" in run(released / "certificate.json").stderr


def test_no_changed_proof_passes_under_a_schedule(command, tmp_path):
    result, honest = certified(command, tmp_path, EVERYTHING, "--gap", "0.05", width=3)
    problem = honest.pop("problem")
    draw = random.Random(0)
    changed = list(mutants(with_vast_bounds(honest), draw))
    accepted = 0
    for mutant, has_wrong_type in draw.sample(changed, 600):
        try:
            proof = checker.check(None, mutant | {"problem": problem})
        except checker.Refused:
            continue
        accepted += 1
        assert not has_wrong_type and proof.bound >= result["objective"] - 1e-6, mutant
    assert accepted > 10


def test_a_soft_limit_proves_no_more_than_its_penalty(command, tmp_path):
    _, certificate = certified(command, tmp_path, ["a soft limit"])
    row = next(at for at, row in enumerate(certificate["problem"]["rows"]) if row["penalty"])
    next(node for node in with_vast_bounds(certificate)["nodes"] if "duals" in node)["duals"][row] = 3.01
    with pytest.raises(checker.Refused, match="soft limit"):
        checker.check(None, certificate)


def test_a_field_of_the_problem_with_a_wrong_type_is_refused(command, tmp_path):
    _, honest = certified(command, tmp_path, EVERYTHING, "--gap", "0.05", width=3)
    draw, text = random.Random(0), json.dumps(honest)
    for *path, key in places(honest["problem"]):
        mutant = json.loads(text)
        field = reduce(getitem, path, mutant["problem"])
        # Some numbers may be null, and a null may be a number.
        kinds = (int, float, type(None)) if isinstance(field[key], int | float | None) else (type(field[key]),)
        field[key] = draw.choice([value for value in ODD_VALUES if type(value) not in kinds])
        with pytest.raises(checker.Refused):
            checker.check(None, mutant)
