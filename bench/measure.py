"""Times whole processes, and the peer whose ultimate pit is the unit M."""

import importlib.util
import json
import os
import re
import subprocess
import sys
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from mines import BLOCK_SIZES, MODELS, ROOT, Model, blocks

PEERS = [sys.executable, str(ROOT / "bench" / "peers.py")]


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float
    result: dict[str, Any]
    log: list[str]

    def trace(self, key: str) -> list[tuple[float, float]]:
        """Each logged value of `key`, with its time."""
        return [point for line in self.log if (point := logged(line, key))]


def logged(line: str, key: str) -> tuple[float, float] | None:
    found = re.match(rf"\s*([\d.]+)s.* {re.escape(key)}=(\S+)", line)
    return (float(found[1]), float(found[2])) if found else None


def is_installed(package: str) -> bool:
    return importlib.util.find_spec(package) is not None


@dataclass
class Bench:
    binary: Path
    folder: Path
    scratch: Path
    out: Path
    repeats: int
    only: list[str]
    peer_limit: float
    seeds: int = 1
    checker: Path | None = None
    units: dict[str, "subprocess.Popen[str]"] = field(default_factory=dict)
    nominals: dict[str, Run] = field(default_factory=dict)

    def models(self, *names: str) -> list[Model]:
        """Those of the named models, or of all, that were chosen and whose files are there."""
        chosen = [MODELS[name] for name in names or MODELS if any(word in name for word in self.only or [""])]
        for model in chosen:
            if not model.is_in(self.folder):
                print(f"Skipped {model.name}: its files are not in {self.folder}.", file=sys.stderr)
        return [model for model in chosen if model.is_in(self.folder)]

    def run(self, *arguments: object) -> Run:
        """Runs the command."""
        start = time.perf_counter()
        command = [str(word) for word in (self.binary, *arguments, "--json", "--verbose")]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
            assert process.stdout is not None and process.stderr is not None
            log = list(process.stderr)
            output = process.stdout.read()
            usage = os.wait4(process.pid, 0)[2]
        if not output:
            sys.exit(f"No result from {' '.join(command)}: {''.join(log[-3:])}")
        bytes_per_unit = 1 if sys.platform == "darwin" else 1024
        return Run(time.perf_counter() - start, usage.ru_maxrss * bytes_per_unit / 1e6, json.loads(output), log)

    def nominal(self, mine: str) -> Run:
        """The default `solve` of the scenario of `mine`, against which several parts are measured. It is run once."""
        if mine not in self.nominals:
            self.nominals[mine] = self.run(
                "solve", ROOT / "instances" / f"{mine}.toml", "--blocks", blocks(self.folder, mine)
            )
        return self.nominals[mine]

    def generate(self, shape: str, size: int, seed: int = 1) -> Path:
        folder = self.scratch / f"{shape}-{size}-{seed}"
        if not folder.exists():
            self.run("generate", "--out", folder, "--shape", shape, "--size", size, "--seed", seed)
        return folder / "scenario.toml"

    def unit(self, mine: str) -> float | None:
        """Times one more of the peer's pits on `mine`, if it can."""
        table = blocks(self.folder, mine)
        if mine not in BLOCK_SIZES or not is_installed("pymineflow") or not table.exists():
            return None
        if mine not in self.units:
            values = self.folder / f"{mine}.upit"
            command = [*PEERS, "pymineflow", str(table), "--size", *map(str, BLOCK_SIZES[mine])]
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
