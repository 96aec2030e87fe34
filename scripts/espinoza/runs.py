"""Runs the command and reads what it writes."""

import csv
import json
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .paper import CONFIDENCES, Mine

ROOT = Path(__file__).resolve().parents[2]
# Prices move so little in this process that a few paths settle the figures.
ADAPTED_PATHS = 12


@dataclass(frozen=True)
class Result:
    folder: Path
    summary: dict[str, Any]

    def rows(self, name: str) -> list[dict[str, str]]:
        with (self.folder / name).open(newline="", encoding="utf-8") as lines:
            return list(csv.DictReader(lines))

    def column(self, name: str, file: str = "periods.csv") -> list[float]:
        """An empty cell is NaN."""
        return [float(row[name] or "nan") for row in self.rows(file)]


Results = dict[tuple[Mine, float | None], Result]
"""By mine and confidence, which is None for the nominal model."""


@dataclass(frozen=True)
class Runner:
    binary: Path
    minelib: Path
    out: Path

    def blocks(self, mine: Mine) -> Path:
        plain = self.minelib / f"{mine.name}.blocks"
        return plain if plain.exists() else plain.with_suffix(".blocks.gz")

    def optimise(self, command: str, mine: Mine, confidence: float | None) -> Result:
        flags = [] if confidence is None else ["--robust", confidence]
        # Tonnes and grades settle later than the value does.
        flags += ["--tolerance", 1e-7] if command == "bound" else []
        return self.run(command, mine, self.out / f"{mine.name}-{command}-{confidence or 'nominal'}", flags)

    def evaluate(self, mine: Mine, plan: Result) -> Result:
        flags = [plan.folder / "schedule.sol", "--confidence", ",".join(map(str, CONFIDENCES))]
        return self.run("evaluate", mine, plan.folder / "evaluation", flags)

    def adapt(self, mine: Mine, plan: Result) -> Result:
        flags = [plan.folder, "--paths", ADAPTED_PATHS, "--reviews", 4, "--every", 3]
        return self.run("adapt", mine, plan.folder / "adaptation", flags)

    def run(self, command: str, mine: Mine, folder: Path, flags: list[Any]) -> Result:
        model = [ROOT / "instances" / f"{mine.name}.toml", "--blocks", self.blocks(mine), "--periods", mine.periods]
        words = [str(word) for word in (self.binary, command, *model, *flags, "--out", folder, "--json", "--quiet")]
        finished = subprocess.run(words, stdout=subprocess.PIPE, text=True, check=False)
        if finished.returncode != 0:
            sys.exit(f"This failed: {' '.join(words)}")
        return Result(folder, json.loads(finished.stdout))
