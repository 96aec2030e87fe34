"""How long tables take to read, by format."""

import subprocess
import sys
from typing import Any

from measure import Bench, is_installed, ratio, table
from mines import ROOT

SCENARIO = """
blocks = {{ file = "{file}", centroids = ["x", "y", "z"], density = "density", {keys} }}
slopes = {{ angle = 45, benches = 8 }}
metals.cu = {{ grade = "cu", unit = "%", price = 9000 }}
mining.cost = 2.5
destinations = {{ waste = {{}}, mill = {{ cost = 10, recovery.cu = 0.85 }} }}
"""
KEYS = {"plain": "size = [5, 5, 5]", "sub-blocked": 'size = [10, 10, 10], size_columns = ["dx", "dy", "dz"]'}
FORMULAS = """
[columns]
depth = "800 - z"
oxide = "clamp(1 - depth / 100, 0, 1)"
capped = "min(cu, 0.8)"
curve = [[0, 0.5], [0.3, 0.8], [1, 0.9]]
fresh_recovery = "interpolate(capped, curve)"
recovery = "oxide * 0.4 + (1 - oxide) * fresh_recovery"
hardness = "1 + 0.1 * sqrt(density) * ln(1 + depth)"
milling = "if(oxide > 0.5, 7, 6 * hardness)"
distance = "sqrt(x ^ 2 + y ^ 2)"
digging = "2 + depth / 500 + distance / 5000"
cu = "if(depth > 700, 0.8 * cu, cu)"
"""


def reading(bench: Bench) -> str:
    """Reading ten million rows and building their model, as `verify` of an empty schedule does"""
    if not is_installed("pyarrow"):
        print("Skipped reading: pyarrow is not installed.", file=sys.stderr)
        return ""
    subprocess.run([sys.executable, ROOT / "bench" / "rows.py", bench.scratch], check=True)
    empty = bench.scratch / "empty.sol"
    empty.touch()
    files = {f"{name}.{ending}": keys for ending in ["csv", "parquet"] for name, keys in KEYS.items()}
    jobs: list[list[Any]] = []
    for file, keys in files.items():
        scenario = bench.scratch / f"{file}.toml"
        scenario.write_text(SCENARIO.format(file=file, keys=keys), encoding="utf-8")
        jobs.append(["verify", scenario, empty])
    text = SCENARIO.format(file="plain.csv", keys=KEYS["plain"]).replace("2.5", '"digging"')
    scenario = bench.scratch / "formulas.toml"
    scenario.write_text(
        text.replace("= 10,", '= "milling",').replace("0.85", '"recovery"') + FORMULAS, encoding="utf-8"
    )
    jobs.append(["verify", scenario, empty])
    _, runs = bench.interleave("", *jobs)
    times = [[f"{run.seconds:.1f}", ratio(run.seconds, runs[0].seconds)] for run in runs]
    return table(
        ["Table", "Seconds", "Times the first"],
        [[file, *row] for file, row in zip([*files, "plain.csv, with ten formulas"], times, strict=True)],
    )
