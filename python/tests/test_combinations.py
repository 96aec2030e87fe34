"""Runs every cell of the manual's table of what combines with what."""

import re
import subprocess

import pytest
from conftest import ROOT

SCENARIO = """
blocks = { file = "blocks.csv", indices = ["x", "z"], size = [10, 10, 10], tonnes = 1 }
slopes = { angle = 45, benches = 1 }
metals.au.grade = "au"
metals.au.unit = "g/t"
metals.au.price = 10
metals.au.realisations = ["a1", "a2", "a3"]
chance.form = "linear"
metals.au.process = { reversion = 0.2, volatility = 1 }
mining.max_tonnes = 3
destinations.waste.location = [0, 0, 20]
destinations.mill.location = [500, 0, 20]
destinations.mill.cost = 4
destinations.mill.recovery.au = 0.9
destinations.mill.max_tonnes = 1.5
schedule.periods = 3
schedule.discount_rate = 0.2
box.value = 0.1
scenarios.penalties.mill.surplus = 50
"""
BLOCKS = """x,z,au,a1,a2,a3,phase
0,1,0.2,0.1,0.2,0.3,1
1,1,1.5,1.6,1.4,1.5,1
2,1,1,0.9,1.1,1,1
3,1,0.9,0.9,1,0.8,2
1,0,3,3.2,2.8,3,1
2,0,2,1.8,2,2.2,2
"""
OWN_BLOCKS = '{ file = "blocks.csv", indices = ["x", "z"], size = [12, 12, 12], tonnes = 0.5 }'
PITS = "pits.west.where.x = [0, 1]\npits.east.where.x = [2, 3]\npits.east.max_tonnes = 2"
HAULAGE = """
haulage.payload = 1
haulage.speed = { flat = 40, up = 10, down = 20 }
haulage.gradient = 0.1
haulage.exits = [[0, 0, 20]]
"""
LIFTS = "[{ tonnes = 0.4, z = 20 }, { tonnes = 2, z = 30 }]"
KEYS = {
    "Given phases": 'phases.column = "phase"',
    "Designed phases": "phases = { count = 2, width = 10 }",
    "Stockpiles": 'stockpiles.heap = { feeds = "mill", location = [450, 0, 20] }',
    "Expansions": "expansions.line = { cost = 1, adds.mill = 1 }",
    "Fixed costs": "schedule.fixed_cost = 1",
    "Hard limits on what is mined": 'limits.hours = { per_tonne = "au", max = 4 }',
    "Limits on a metal or a feed": 'limits.smelter = { metal = "au", max = 3 }',
    "Soft limits": "limits.dust = { max = 2, penalty = 0.5 }",
    "Costs by period": "mining.cost = [1, 1.5]",
    "Periods that are not years": 'schedule.months = [12, 6, 18]\nschedule.discounting = "middle"',
    "Payable metal and royalties": "metals.au.payable = 0.95\nmetals.au.royalty = 0.02",
    "Capital and closure": "finance.capital = 3\nfinance.sustaining = 0.5\nfinance.closure = 1",
    "Tax": "finance.tax_rate = 0.3\nfinance.depreciation_years = 2",
    "Dilution": "mining.dilution = 0.1\nmining.ore_loss = 0.05",
    "Classes": "destinations.mill.only.x = [0, 1, 2]",
    "Exclusions": "exclusions.permit = { where.x = 3, until = 1 }",
    "Formulas": 'columns.au = "min(au, 2.5)"',
    "Pits": PITS,
    "Block models of their own": f"{PITS}\npits.north.blocks = {OWN_BLOCKS}",
    "A cost to start a pit": f"{PITS}\npits.east.start_cost = 1",
    "The cost of haulage": f"{HAULAGE}\nhaulage.cost_per_hour = 2",
    "A limit on truck hours": f"{HAULAGE}\nhaulage.max_hours = 0.1",
    "Dumps that fill or open": "destinations.far = { location = [9, 0, 20], opens = 1, capacity = 1 }",
    "Lifts": f"destinations.near = {{ location = [0, 0, 20], opens = 1, lifts = {LIFTS} }}",
}
FLAGS = {
    "--robust": ["--robust", "0.5"],
    "--box": ["--box", "1"],
    "--info-gap": ["--info-gap", "0.2"],
    "--chance": ["--chance", "0.8"],
    "--scenarios": ["--scenarios", "3"],
    "--simulations": ["--simulations", "1"],
    "adapt": ["--paths", "4"],
    "--keep": ["--start", "first", "--keep", "1"],
    "--certificate": ["--certificate", "proof.json"],
}
LINES = re.findall(r"^\|(.*)\|$", (ROOT / "docs" / "combinations.md").read_text(encoding="utf-8"), re.M)
HEAD, _, *ROWS = ([re.sub(r"\(.*\)|[][`]", "", cell).strip() for cell in line.split("|")] for line in LINES)


def solver(binary, folder, features):
    (folder / "blocks.csv").write_text(BLOCKS)
    lines = "\n".join([SCENARIO, *(KEYS[name] for name in features)]).splitlines()
    keys = "\n".join(dict.fromkeys(lines))
    (folder / "mine.toml").write_text(keys if "mining.cost" in keys else f"{keys}\nmining.cost = 1")

    def solve(*flags):
        command = "adapt" if "--paths" in flags else "solve"
        return subprocess.run([binary, command, "mine.toml", *flags], cwd=folder, capture_output=True, text=True)

    # A start with room to spare in its limits, so that every model can keep it.
    assert solve("--chance", "0.8", "--out", "first").returncode == 0
    return solve


def test_the_table_names_all_that_is_tested():
    assert HEAD[1:] == list(FLAGS) and [row[0] for row in ROWS] == [*KEYS, "--keep", "--certificate"]


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row[0])
def test_each_cell_is_true(binary, tmp_path, row):
    name, *cells = row
    solve = solver(binary, tmp_path, [name] if name in KEYS else [])
    for column, cell in zip(HEAD[1:], cells, strict=True):
        if cell:
            run = solve(*FLAGS.get(name, []), *FLAGS[column])
            assert run.returncode == {"yes": 0, "no": 2}[cell], (column, run.stderr)
            assert cell == "yes" or column[2:].replace("-", "_") in run.stderr.replace("-", "_"), run.stderr


@pytest.mark.parametrize(
    "left_out", [["Given phases"], ["Designed phases"], ["Designed phases", "Tax", "Lifts"]], ids=str
)
def test_all_features_work_at_once(binary, tmp_path, left_out):
    solve = solver(binary, tmp_path, [name for name in KEYS if name not in left_out])
    refused = {"--scenarios", "--simulations"} if "Lifts" not in left_out else set()
    refused |= set() if "Tax" in left_out else {"--scenarios", "--robust", "--info-gap"}
    for column in FLAGS.keys() - refused:
        run = solve(*FLAGS[column])
        assert run.returncode == 0, (column, run.stderr)
