"""The script that checks certificates accepts the engine's, and refuses them once they are changed."""

import copy
import json
import random

import pytest
from checking import checker
from conftest import ROOT

import orebound

RELEASED = ROOT / "crates" / "orebound" / "tests" / "released" / "files" / "proof"


def write_section(folder, seed, least=0.0, width=7, depth=3):
    """A small section with a dump and a mill, whose ore lies deep. The mill has a minimum if `least` is positive."""
    draw, blocks, periods = random.Random(seed), range(width * depth), range(3)
    tonnes = [round(draw.uniform(0.8, 1.2), 3) for _ in blocks]
    text = ["TYPE: PCPSP", f"NBLOCKS: {len(blocks)}", "NPERIODS: 3", "NDESTINATIONS: 2", "DISCOUNT_RATE: 0.2"]
    text += ["NRESOURCE_SIDE_CONSTRAINTS: 2", "OBJECTIVE_FUNCTION:"]
    text += [f"{b} -1 {draw.uniform(-3, 2) + 4 * (b // width):.3f}" for b in blocks]
    text += ["RESOURCE_CONSTRAINT_LIMITS:", *(f"0 {t} L 5.5" for t in periods)]
    text += [f"1 {t} I {least} 2.5" for t in periods]
    text += ["RESOURCE_CONSTRAINT_COEFFICIENTS:"]
    text += [f"{b} {place} {tonnes[b]}" for b in blocks for place in ("0 0", "1 0", "1 1")]
    (folder / "mine.pcpsp").write_text("\n".join([*text, "EOF\n"]))
    above = [[a for a in blocks if a // width == b // width - 1 and abs(a % width - b % width) <= 1] for b in blocks]
    (folder / "mine.prec").write_text("".join(f"{b} {len(above[b])} {' '.join(map(str, above[b]))}\n" for b in blocks))
    return checker.Model(folder / "mine.pcpsp", folder / "mine.prec")


def certified(command, folder, *flags):
    result = command("solve", "mine.pcpsp", "--certificate", "proof.json", *flags)
    return result, json.loads((folder / "proof.json").read_text())


@pytest.mark.parametrize("flags", [[], ["--no-split"]])
@pytest.mark.parametrize("least", [0.0, 1.5])
def test_a_certificate_proves_the_bound(command, tmp_path, flags, least):
    model = write_section(tmp_path, 1, least)
    result, certificate = certified(command, tmp_path, *flags)
    bound, leaves, covers_splits = checker.check(model, certificate)
    assert covers_splits == (not flags)
    assert leaves > 1 and bound == pytest.approx(result["bound"]) == result["npv"] < result["root_bound"] - 0.01


def test_it_proves_that_whole_blocks_cannot_meet_the_limits(command, tmp_path):
    model = write_section(tmp_path, 1, least=2.499, width=3)
    result, certificate = certified(command, tmp_path, "--no-split")
    assert result["status"] == "no_schedule" and result["no_whole_schedule"] and result["bound"] == result["root_bound"]
    assert checker.check(model, certificate)[0] is None


def test_a_changed_certificate_is_refused(command, tmp_path):
    model = write_section(tmp_path, 2)
    _, honest = certified(command, tmp_path)
    nodes = honest["nodes"]
    leaf = next(at for at, node in enumerate(nodes) if node.get("bound") == honest["bound"])
    row = max(range(len(honest["rows"])), key=nodes[leaf]["duals"].__getitem__)
    assert nodes[0]["fixings"] and "branch" in nodes[0]
    changes = [
        lambda proof: proof.update(bound=proof["bound"] - 0.01),
        lambda proof: proof["nodes"][leaf].update(bound=proof["bound"] - 0.01),
        lambda proof: proof["nodes"][leaf].update(bound=None),
        lambda proof: proof["nodes"][leaf]["duals"].__setitem__(row, 2 * nodes[leaf]["duals"][row] + 1),
        lambda proof: proof["nodes"][leaf]["duals"].__setitem__(row, -1.0),
        lambda proof: proof["nodes"][0]["branch"].update(block=0, period=2),
        lambda proof: proof["nodes"][0].update(no=nodes[0]["yes"]),
        lambda proof: proof["nodes"][0]["fixings"].append([0, 0]),
    ]
    for change in changes:
        forged = copy.deepcopy(honest)
        change(forged)
        with pytest.raises(checker.Refused):
            checker.check(model, forged)


def test_a_scenario_is_checked_against_its_conversion(table, scenario, tmp_path):
    scenario["mining"]["max_tonnes"] = 1.5
    del scenario["metals"]["au"]["process"]
    problem = orebound.Problem.from_table(table, scenario)
    solution = problem.solve(gap=1e-6, certificate=True)
    assert solution.status == "solved" and solution.nodes > 0 and solution.root_bound == pytest.approx(19)
    solution.write_certificate(tmp_path / "proof.json")
    problem.write(tmp_path / "mine.pcpsp")
    model = checker.Model(tmp_path / "mine.pcpsp", tmp_path / "mine.prec")
    assert checker.check(model, json.loads((tmp_path / "proof.json").read_text()))[0] == pytest.approx(18)
    with pytest.raises(orebound.SettingError, match="kept no proof"):
        problem.solve().write_certificate(tmp_path / "none.json")
    with pytest.raises(orebound.SettingError, match="nominal"):
        problem.under(box=0.5).solve(certificate=True)


def test_a_released_certificate_is_still_accepted():
    model = checker.Model(RELEASED / "mine.pcpsp", RELEASED / "mine.prec")
    proof = checker.check(model, checker.read_json(RELEASED / "certificate.json"))
    assert proof.bound == pytest.approx(7.27) and not proof.covers_splits
