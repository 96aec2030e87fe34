"""Studies on executors whose workers have none of the input files."""

import os
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from dask.distributed import Client, LocalCluster, wait
from pandas.testing import assert_frame_equal

from orebound import Problem

SWEEP = ("mining.min_tonnes", [0, 1e6, 2e6, 2.5e6, 3e6, 3.6e6])


@pytest.fixture
def problem(demo, tmp_path):
    folder = tmp_path / "inputs"
    shutil.copytree(demo.parent, folder)
    problem = Problem.read(folder / demo.name).under(box=0.5)
    shutil.rmtree(folder)
    return problem


@pytest.fixture
def client(tmp_path):
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": str(tmp_path)}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster, Client(cluster) as client:
        yield client


def test_any_executor_gives_the_local_table(table, scenario):
    problem = Problem.from_table(table, scenario)
    with ThreadPoolExecutor(2) as pool:
        study = problem.study("box", [0.5, 1], executor=pool, start=problem.solve())
    assert_frame_equal(study.table, problem.study("box", [0.5, 1]).table, check_exact=True)
    assert study.table["objective over nominal"].tolist() == [0.75, 0.5]


def test_a_dask_cluster_gives_the_local_table_also_when_a_worker_is_lost(problem, client):
    local = problem.study(*SWEEP, bound_only=True).table
    assert set(local["status"]) == {"solved", "infeasible"}
    remote = problem.study(*SWEEP, bound_only=True, executor=client.get_executor(pure=False))
    assert_frame_equal(remote.table, local, check_exact=True)

    # The first task's worker dies as that task begins, so its runs must be done again elsewhere.
    pids = client.run(os.getpid)
    (victim, pid), executor, is_first = next(iter(pids.items())), client.get_executor(pure=False), threading.Lock()

    def doomed(function, *arguments):
        if os.getpid() == pid:
            os._exit(1)
        return function(*arguments)

    class Unlucky:
        def submit(self, *task):
            if is_first.acquire(blocking=False):
                there = client.get_executor(pure=False, workers=[victim], allow_other_workers=True)
                return there.submit(doomed, *task)
            return executor.submit(*task)

    assert_frame_equal(problem.study(*SWEEP, bound_only=True, executor=Unlucky()).table, local, check_exact=True)
    wait(client.submit(int))
    assert pid not in client.run(os.getpid).values()


def test_paths_give_the_same_figures_on_any_executor_and_resume(table, scenario, client, tmp_path):
    scenario["metals"]["au"]["process"]["volatility"] = 6
    problem = Problem.from_table(table, scenario)
    local = problem.adapt(paths=12)
    assert local.kept == pytest.approx(18) and local.gain > 0
    remote = problem.adapt(paths=8, executor=client, out=tmp_path / "out")
    assert_frame_equal(remote.paths, local.paths[:8], check_exact=True)
    with ThreadPoolExecutor(2) as pool:
        resumed = problem.adapt(paths=12, executor=pool, out=tmp_path / "out")
    assert resumed.resumed == 8
    assert_frame_equal(resumed.table, local.table, check_exact=True)
