"""Runs the benchmark on a folder of MineLib files, prints its tables and puts them in results.md."""

import argparse
import hashlib
import json
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import bounds
import phases
import plans
import reading
import schedules
import uncertainty
from measure import Bench, is_installed
from mines import ROOT

PARTS = {
    part.__name__: part
    for part in [bounds.pits, bounds.bounds, bounds.threads, bounds.scaling, bounds.generated, bounds.robust]
    + [bounds.peers, schedules.default, schedules.proofs, schedules.large, schedules.shapes, phases.phases]
    + [plans.stockpiles, plans.everything, plans.haulage, uncertainty.models, uncertainty.paths]
    + [uncertainty.simulations, uncertainty.adapt, reading.reading]
}
FINISHED = ROOT / "out" / "finished"


def save(path: Path, title: str, text: str) -> None:
    """Replaces one section, and keeps the sections in the order of the parts."""
    old = path.read_text(encoding="utf-8") if path.exists() else ""
    sections = dict(re.findall(r"^## ([^\n]*)\n\n(.*?)\n?(?=^## |\Z)", old, re.M | re.S)) | {title: text}
    titles = [str(part.__doc__) for part in PARTS.values()]
    body = "".join(f"\n## {title}\n\n{sections[title].rstrip()}\n" for title in titles if title in sections)
    path.write_text("# Results\n\n[README.md](README.md) gives the method and the hardware.\n" + body, encoding="utf-8")


def fingerprint_of(binary: Path, terms: str) -> str:
    """The binary is read in pieces, for this process's peak of memory counts towards that of every run."""
    digest = hashlib.sha256()
    with binary.open("rb") as file:
        while piece := file.read(1 << 16):
            digest.update(piece)
    digest.update(terms.encode())
    return digest.hexdigest()


def finished(bench: Bench, name: str, fingerprint: str, again: bool) -> str:
    """The text of one part. It is run unless an earlier run with this `fingerprint` has finished it."""
    path = FINISHED / f"{name}.json"
    if not again and path.exists() and (saved := json.loads(path.read_bytes()))["fingerprint"] == fingerprint:
        return str(saved["text"])
    start = time.perf_counter()
    text = PARTS[name](bench)
    print(f"{name} took {time.perf_counter() - start:.0f} s.", file=sys.stderr)
    FINISHED.mkdir(parents=True, exist_ok=True)
    draft = path.with_suffix(".draft")
    draft.write_text(json.dumps({"fingerprint": fingerprint, "text": text}), encoding="utf-8")
    draft.replace(path)
    return text


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="the MineLib files")
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS), help="[default: all]")
    parser.add_argument("--only", nargs="+", default=[], metavar="WORD", help="models whose name holds one of these")
    parser.add_argument("--repeats", type=int, default=3, help="runs behind each median time [default: 3]")
    parser.add_argument("--seeds", type=int, default=3, help="seeds of each default solve [default: 3]")
    parser.add_argument("--peer-limit", type=float, default=15, metavar="SECONDS", help="[default: 15]")
    parser.add_argument("--checker", type=Path, help="a program that must accept each MODEL PREC SCHEDULE")
    parser.add_argument("--out", type=Path, default=ROOT / "out" / "bench", help="[default: out/bench]")
    parser.add_argument("--binary", type=Path, help="a build to measure [default: build this checkout]")
    parser.add_argument("--again", action="store_true", help="also run the parts that this build has finished")
    given = parser.parse_args()
    if given.binary is None:
        subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)
    if not is_installed("pymineflow"):
        print("Skipped the unit M: pymineflow is not installed.", file=sys.stderr)
    given.out.mkdir(parents=True, exist_ok=True)
    binary = given.binary or ROOT / "target" / "release" / "orebound"
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(binary, given.folder, Path(scratch), given.out, given.repeats, given.only, given.peer_limit)
        bench.seeds = given.seeds
        bench.checker = given.checker
        terms = [given.folder, given.only, given.repeats, given.seeds, given.peer_limit, given.checker]
        fingerprint = fingerprint_of(binary, repr(terms))
        for name in given.parts:
            title, text = str(PARTS[name].__doc__), finished(bench, name, fingerprint, given.again)
            if text:
                print(f"## {title}\n\n{text}", flush=True)
                save(given.out / "results.md", title, text)


if __name__ == "__main__":
    main()
