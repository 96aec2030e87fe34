"""How fast the bound is."""

import json
import re
import statistics
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import plots
from measure import PEERS, Bench, Run, is_installed, ratio, table
from mines import ROOT, blocks

SHAPES = ["porphyry", "deep", "flat", "pods", "even"]
# No constant of the engine was chosen on the mines of this seed.
UNSEEN_SEED = 5
CRITICAL_PATH = ROOT / "target" / "release" / "examples" / "critical_path"


def figures(run: Run) -> list[str]:
    return [f"{run.seconds:.2f}", f"{run.megabytes:.0f}", str(run.result["rounds"])]


def pits(bench: Bench) -> str:
    """One ultimate pit, without reading"""
    rows = []
    for model in bench.models("marvin.cpit", "mclaughlin_limit.cpit", "mclaughlin.toml"):
        arguments = [word.replace(".cpit", ".upit") for word in model.arguments(bench.folder)]
        unit, [run] = bench.interleave(model.mine, ["pit", *arguments])
        seconds = run.trace("seconds")[0][1]
        rows.append([model.mine, f"{seconds:.3f}", "" if unit is None else f"{unit:.3f}", ratio(seconds, unit)])
    return table(["Mine", "Orebound, s", "pymineflow, s", "M"], rows)


def bounds(bench: Bench) -> str:
    """The bound, as a whole process from the text files"""
    rows, runs = [], {}
    for model in bench.models():
        unit, [run] = bench.interleave(model.mine, ["bound", *model.arguments(bench.folder)])
        rows.append([model.name, ratio(run.seconds, unit), *figures(run), f"{run.result['bound']:,.0f}"])
        runs[model.name] = run
    return table(["Model", "M", "Seconds", "MB", "Rounds", "Bound"], rows) + plots.convergence(bench.out, runs)


def threads(bench: Bench) -> str:
    """`bound` on one thread, on two, and on as many as it has tasks"""
    subprocess.run(["cargo", "build", "--release", "--quiet", "--example", CRITICAL_PATH.name], cwd=ROOT, check=True)
    files = {model.name: bench.folder / model.name for model in bench.models("mclaughlin_limit.pcpsp")}
    files["Generated: 1,000,000 blocks"] = bench.generate("porphyry", 10**6, seed=UNSEEN_SEED)
    rows = []
    for title, file in files.items():
        one, two = bench.interleave("", *(["bound", file, "--threads", count] for count in (1, 2)))[1]
        timed = [json.loads(subprocess.check_output([CRITICAL_PATH, file])) for _ in range(bench.repeats)]
        shortest = statistics.median(times["critical_path"] / times["seconds"] for times in timed)
        rows.append([title, f"{one.seconds:.2f}", ratio(two.seconds, one.seconds), f"{shortest:.2f}"])
    return table(["Model", "One thread, s", "Share on two", "Critical path"], rows)


def scaling(bench: Bench) -> str:
    """Periods and blocks"""
    rows = []

    def compare(title: str, base: list[object], other: list[object]) -> None:
        first, second = bench.interleave("", base, other)[1]
        times = second.seconds / first.seconds
        rows.append([title, f"{first.seconds:.2f}", f"{second.seconds:.2f}", f"{times:.2f}"])
        rows[-1].append(f"{second.megabytes / first.megabytes:.2f}")

    for model in bench.models("marvin.pcpsp", "mclaughlin_limit.pcpsp"):
        scenario, halved = ROOT / "instances" / f"{model.mine}.toml", bench.scratch / "halved.toml"
        text = re.sub(r"max_tonnes = (\S+)", lambda key: f"max_tonnes = {float(key[1]) / 2}", scenario.read_text())
        halved.write_text(re.sub(r"periods = (\d+)", lambda key: f"periods = {int(key[1]) * 2}", text))
        flags = ["--blocks", blocks(bench.folder, model.mine)]
        title = f"{scenario.name}: then twice the periods at half the capacity"
        compare(title, ["bound", scenario, *flags], ["bound", halved, *flags])
    small, large = (bench.generate("porphyry", size) for size in (100_000, 1_000_000))
    inside = " and then ".join(f"{bench.run('pit', mine).result['blocks']:,}" for mine in (small, large))
    compare(f"Generated, with {inside} blocks in the pit", ["bound", small], ["bound", large])
    return table(["`bound`", "First, s", "Second, s", "Times the time", "Times the memory"], rows)


def generated(bench: Bench) -> str:
    """Generated mines with three destinations and 15 periods, one run each"""
    rows = []
    size = 200_000
    for shape in SHAPES:
        mine = bench.generate(shape, size, seed=UNSEEN_SEED)
        run, inside = bench.run("bound", mine), bench.run("pit", mine).result["blocks"]
        gap = 1 - run.result["relaxation"] / run.result["bound"]
        rows.append([shape, f"{size:,}", f"{inside:,}", *figures(run), f"{gap:.0e}"])
    return table(["Shape", "Blocks, about", "In the pit", "Seconds", "MB", "Rounds", "Bound over relaxation"], rows)


def robust(bench: Bench) -> str:
    """Robust bounds, as multiples of the nominal bound's time"""
    rows = []
    for model in bench.models("marvin.pcpsp", "mclaughlin_limit.pcpsp"):
        periods = 20 if model.mine == "marvin" else 30
        job = ["bound", ROOT / "instances" / f"{model.mine}.toml", "--blocks", blocks(bench.folder, model.mine)]
        levels: list[list[object]] = [[], *(["--robust", confidence] for confidence in (0.01, 0.5, 0.9))]
        nominal, *others = bench.interleave("", *([*job, "--periods", periods, *flags] for flags in levels))[1]
        times = [ratio(run.seconds, nominal.seconds) for run in others]
        rows.append([model.mine, str(periods), f"{nominal.seconds:.2f}", *times])
    return table(["Mine", "Periods", "Nominal, s", "At 0.01", "At 0.5", "At 0.9"], rows)


def peers(bench: Bench) -> str:
    """What a user might pick instead: the bound as a whole process, one run each"""
    rows = []
    for model in bench.models("newman1.cpit", "kd.cpit", "marvin.cpit", "mclaughlin_limit.cpit", "zuck_large.cpit"):
        unit, [ours] = bench.interleave(model.mine, ["bound", *model.arguments(bench.folder)])
        job = (model.arguments(bench.folder), bench.peer_limit, ours.result["bound"], unit)
        with ThreadPoolExecutor() as pool:
            theirs = [pool.submit(run_peer, peer, *job) for peer in ("highspy", "oreblocks")]
        rows.append([model.name, duration(ours.seconds, unit), *(peer.result() for peer in theirs)])
    return table(["Model", "Orebound", "HiGHS on the direct LP", "oreblocks"], rows)


def duration(seconds: float, unit: float | None) -> str:
    return f"{seconds:.2f} s" if unit is None else f"{seconds:.2f} s, {seconds / unit:,.1f} M"


def run_peer(peer: str, arguments: list[str], limit: float, bound: float, unit: float | None) -> str:
    if not is_installed(peer):
        print(f"Skipped {peer}: it is not installed.", file=sys.stderr)
        return "not installed"
    start = time.perf_counter()
    try:
        finished = subprocess.run([*PEERS, peer, *arguments], capture_output=True, text=True, timeout=limit, check=True)
    except subprocess.TimeoutExpired:
        return f"over {duration(limit, unit)}"
    except subprocess.CalledProcessError as error:
        cause = error.stderr.strip().splitlines()[-1] if error.stderr.strip() else f"exit code {error.returncode}"
        return f"failed after {time.perf_counter() - start:.0f} s: {cause}"
    distance = json.loads(finished.stdout) / bound - 1
    miss = f", bound off by {distance:+.0e}" if abs(distance) > 2e-6 else ""
    return duration(time.perf_counter() - start, unit) + miss
