"""Nothing is lost to Ctrl-C, a broken pool or a fork. Each case runs in a process of its own."""

import json
import os
import signal
import subprocess
import sys
import time

import pytest

# No point but those that cannot be met ends by itself, and those end at once.
PRELUDE = """
import concurrent.futures as futures, json, multiprocessing, os, signal, sys, orebound
signal.signal(signal.SIGINT, signal.default_int_handler)
problem = orebound.Problem.read(sys.argv[1])
sweep = ("mining.min_tonnes", [9e6, 8e6, 0, 1e5, 2e5])
fork = multiprocessing.get_context("fork")
"""


@pytest.fixture
def start(demo, tmp_path):
    started = []

    def start(*arguments):
        """Runs Python with these arguments, or with one piece of code after the prelude."""
        arguments = arguments if len(arguments) > 1 else ["-c", PRELUDE + arguments[0], demo]
        options = {"cwd": tmp_path, "stdout": subprocess.PIPE, "text": True, "start_new_session": True}
        started.append(subprocess.Popen([sys.executable, *arguments], **options))
        return started[-1]

    yield start
    for process in started:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)


def answer(process):
    return json.loads(process.communicate(timeout=120)[0])


def wait_for_two_points(process, tmp_path):
    while len(list(tmp_path.glob("out/points/*.json"))) < 2:
        assert process.poll() is None
        time.sleep(0.05)


def test_ctrl_c_carries_the_best_schedule(start):
    process = start("""
try:
    problem.solve(time_limit=3600, progress=lambda state: state.objective and os.killpg(0, signal.SIGINT))
except KeyboardInterrupt as stop:
    check = problem.verify(stop.result)
    print(json.dumps([stop.result.status, check.feasible, 0 < check.npv <= stop.result.bound]))
""")
    assert answer(process) == ["cancelled", True, True]


@pytest.mark.parametrize("executor", ["None", "futures.ThreadPoolExecutor(2)", "futures.ProcessPoolExecutor(2, fork)"])
def test_a_study_keeps_its_points_stops_its_tasks_and_resumes(executor, start, tmp_path):
    process = start(f"""
try:
    problem.study(*sweep, time_limit=3600, out="out", executor={executor})
except KeyboardInterrupt as stop:
    again = problem.study("mining.min_tonnes", [9e6, 8e6], time_limit=3600, out="out")
    print(json.dumps([stop.result.status, stop.result.table["status"].tolist(), again.resumed]))
""")
    wait_for_two_points(process, tmp_path)
    # The workers get no signal. Python cannot end before their tasks have.
    process.send_signal(signal.SIGINT)
    assert answer(process) == ["cancelled", ["infeasible"] * 2 + ["cancelled"] * 3, 2]


def test_a_study_keeps_its_points_when_its_pool_breaks(start, tmp_path):
    process = start("""
pool = futures.ProcessPoolExecutor(1, fork)
print(pool.submit(os.getpid).result(), flush=True)
try:
    problem.study(*sweep, time_limit=3600, out="out", executor=pool)
except futures.BrokenExecutor as error:
    print(json.dumps(error.result.table["status"].tolist()))
""")
    worker = int(process.stdout.readline())
    wait_for_two_points(process, tmp_path)
    os.kill(worker, signal.SIGKILL)
    assert answer(process) == ["infeasible"] * 2 + ["cancelled"] * 3
    assert (tmp_path / "out/study.csv").read_text().count("infeasible") == 2


def test_the_modules_command_ends_a_study_at_ctrl_c_with_its_points(start, demo, tmp_path):
    flags = ["--sweep", "mining.min_tonnes=9e6,8e6,0", "--time-limit", "3600", "--out", "out", "--json"]
    process = start("-m", "orebound", "study", demo, *flags)
    wait_for_two_points(process, tmp_path)
    process.send_signal(signal.SIGINT)
    assert [point["status"] for point in answer(process)["points"]] == ["infeasible"] * 2 + ["cancelled"]


def test_a_worker_that_is_forked_after_a_run_works(start):
    process = start("""
def work(price):
    changed = problem.with_key("mining.cost", price)
    plan = changed.bound()
    plan.to_html(), changed.compare(plan, plan, paths=9), changed.study("box", [1], bound_only=True)
    return plan.bound

local = [work(2), work(3)]
with futures.ProcessPoolExecutor(2, fork) as pool:
    study = problem.study("mining.cost", [2, 3], bound_only=True, executor=pool)
    print(json.dumps([local, list(pool.map(work, [2, 3])), study.table["bound"].tolist()]))
""")
    local, forked, studied = answer(process)
    assert local == forked == studied
