"""Times whole processes, and the peer whose ultimate pit is the unit M."""

import importlib.util
import json
import os
import subprocess
import sys
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from mines import BLOCK_SIZES, MODELS, ROOT, Model

PEERS = [sys.executable, str(ROOT / "bench" / "peers.py")]


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float
    result: dict[str, Any]


def is_installed(package: str) -> bool:
    return importlib.util.find_spec(package) is not None


@dataclass
class Bench:
    binary: Path
    folder: Path
    repeats: int
    only: list[str]
    units: dict[str, "subprocess.Popen[str]"] = field(default_factory=dict)

    def models(self) -> list[Model]:
        """The chosen models whose files are there."""
        chosen = [model for model in MODELS.values() if any(word in model.name for word in self.only or [""])]
        for model in chosen:
            if not model.is_in(self.folder):
                print(f"Skipped {model.name}: its files are not in {self.folder}.", file=sys.stderr)
        return [model for model in chosen if model.is_in(self.folder)]

    def run(self, *arguments: object) -> Run:
        start = time.perf_counter()
        command = [str(word) for word in (self.binary, *arguments, "--json", "--quiet")]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
            assert process.stdout is not None
            output = process.stdout.read()
            usage = os.wait4(process.pid, 0)[2]
        if not output:
            sys.exit(f"No result from {' '.join(command)}")
        bytes_per_unit = 1 if sys.platform == "darwin" else 1024
        return Run(time.perf_counter() - start, usage.ru_maxrss * bytes_per_unit / 1e6, json.loads(output))

    def blocks(self, mine: str) -> Path:
        plain = self.folder / f"{mine}.blocks"
        return plain if plain.exists() else self.folder / f"{mine}.blocks.gz"

    def unit(self, mine: str) -> float | None:
        """Times one more of the peer's pits on `mine`, if it can."""
        if mine not in BLOCK_SIZES or not is_installed("pymineflow") or not self.blocks(mine).exists():
            return None
        if mine not in self.units:
            values = self.folder / f"{mine}.upit"
            command = [*PEERS, "pymineflow", str(self.blocks(mine)), "--size", *map(str, BLOCK_SIZES[mine])]
            command += ["--values", str(values)] if values.exists() else []
            self.units[mine] = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        peer = self.units[mine]
        assert peer.stdin is not None and peer.stdout is not None
        print(file=peer.stdin, flush=True)
        return float(peer.stdout.readline())

    def interleave(self, mine: str, *jobs: list[Any]) -> tuple[float | None, list[Run]]:
        """The median of the unit M, and each job's median run, from rounds that take them in turn."""
        rounds = [(self.unit(mine), [self.run(*job) for job in jobs]) for _ in range(self.repeats)]
        units = sorted(unit for unit, _ in rounds if unit is not None)
        by_job = [sorted((runs[at] for _, runs in rounds), key=lambda run: run.seconds) for at in range(len(jobs))]
        return (units[len(units) // 2] if units else None), [runs[len(runs) // 2] for runs in by_job]


def table(header: list[str], rows: list[list[str]]) -> str:
    """Markdown, with all columns but the first aligned right."""
    lines = [header, ["---"] + ["--:"] * (len(header) - 1), *rows]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def ratio(seconds: float, unit: float | None) -> str:
    return "" if unit is None else f"{seconds / unit:.2f}"
