"""The command under test, and a small mine whose answers are known."""

import json
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(scope="session")
def binary():
    """The command that `OREBOUND` names, or else this checkout's."""
    if "OREBOUND" not in os.environ:
        subprocess.run(["cargo", "build", "--quiet"], cwd=ROOT, check=True)
    return Path(os.environ.get("OREBOUND", ROOT / "target" / "debug" / "orebound")).resolve()


@pytest.fixture
def command(binary, tmp_path):
    def run(*arguments):
        done = subprocess.run([binary, *map(str, arguments), "--json"], cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode < 2, done.stderr
        return json.loads(done.stdout)

    return run


@pytest.fixture
def demo():
    return ROOT / "instances" / "demo.toml"


@pytest.fixture
def table():
    """Two free blocks of one tonne, worth 16 and 4 at the mill."""
    return {"id": [7, 3], "x": [0, 1], "z": [0, 0], "au": [2.0, 1.0], "spread": [0.01, 0.04], "rock": ["a", "b"]}


@pytest.fixture
def scenario():
    """One block a period, and the second period counts half. So the best NPV is 18."""
    process = {"reversion": 0, "volatility": 1}
    return {
        "blocks": {"id": "id", "indices": ["x", "z"], "size": [1, 1, 1], "tonnes": 1, "rock": "rock"},
        "slopes": {"angle": 45, "benches": 1},
        "metals": {"au": {"grade": "au", "unit": "g/t", "price": 12, "variance": "spread", "process": process}},
        "mining": {"cost": 0, "max_tonnes": 1},
        "destinations": {"waste": {}, "mill": {"cost": {"a": 8, "b": 8}, "recovery": {"au": 1}}},
        "schedule": {"periods": 2, "discount_rate": 1},
        "box": {"value": 0.5},
        "chance": {"risk_aversion": 1},
    }
