"""The Python module."""

import os
import pickle
import signal
import threading
import time

import numpy as np
import pandas as pd
import polars as pl
import pytest
from pytest import approx

import orebound
from orebound import Problem


def test_max_closure():
    assert orebound.max_closure(np.array([-4, -1, 3, 2]), [[], [], [0, 1], np.array([1])]).tolist() == [1, 3]
    for weights, lists in [([1], [[0]]), ([1], [[5]]), ([1], [[-1]]), ([1, 2], [[]]), ([np.nan], [[]])]:
        with pytest.raises(orebound.ModelError):
            orebound.max_closure(weights, lists)


@pytest.mark.parametrize("kind", [dict, pd.DataFrame, pl.DataFrame])
def test_a_table_and_a_dict_give_frames_and_arrays(kind, table, scenario):
    scenario["mining"] |= {"max_tonnes": np.ones(2), "min_tonnes": None}
    scenario["schedule"]["periods"] = np.int64(2)
    problem = Problem.from_table(kind(table), scenario)
    solution = problem.solve()
    assert (solution.status, solution.npv, solution.bound) == ("solved", 18, approx(18))
    assert solution.schedule[["block", "period", "destination"]].values.tolist() == [[3, 1, "mill"], [7, 0, "mill"]]
    assert solution.periods["cash flow"].tolist() == [16, 4]
    assert (problem.pit(2).value, problem.pit().blocks.tolist()) == (20, [3, 7])
    assert problem.bound().duals.shape == (2, 2)
    assert problem.evaluate(solution, paths=4000).npvs.std() == approx(0.5, rel=0.05)

    both_first = pl.DataFrame(solution.schedule.assign(period=0).to_dict("list"))
    assert problem.verify(solution).feasible and problem.verify(solution.schedule).npv == 18
    assert "mined tonnes in period 0" in problem.verify(both_first).violations[0]
    assert problem.with_key("metals.au.price", 20).solve(start=solution).npv == 38


@pytest.mark.parametrize(
    "grades, decimal, npv",
    [(["2,5", "1"], None, 24), (["1.200", "1"], "comma", 14394), (["1,200", "1"], "point", 14394)],
)
def test_numbers_as_text_are_read_as_in_a_file(grades, decimal, npv, table, scenario):
    scenario["blocks"]["decimal"] = decimal
    assert Problem.from_table(table | {"au": grades}, scenario).solve().npv == approx(npv)


def test_files_give_what_the_command_gives(demo, command, tmp_path):
    problem = Problem.read(demo, periods=3).under(box=0.5)
    relaxation = problem.bound()
    assert relaxation.bound == command("bound", demo, "--periods", 3, "--box", 0.5, "--out", "theirs")["bound"]
    relaxation.write(tmp_path / "ours", vtk=True)
    assert (tmp_path / "ours/schedule.csv").read_bytes() == (tmp_path / "theirs/schedule.csv").read_bytes()
    table = pd.read_csv(demo.with_suffix(".csv"))
    assert Problem.from_table(table, demo.read_text()).pit().value == command("pit", demo)["value"]


def test_every_model_of_uncertainty_and_its_result_pickle(table, scenario):
    nominal = Problem.from_table(table, scenario)
    for model, key, figure in [
        ({"robust": 0.5}, "objective", 18 - 0.5 * (2 * np.log(2)) ** 0.5),
        ({"box": 0.5}, "objective", 13.5),
        ({"info_gap": 0.5}, "horizon", 0.3),
        ({"chance": 0.9}, "standard_deviation", 2.4),
        ({"scenarios": 5}, "npv", 18),
    ]:
        solution = pickle.loads(pickle.dumps(nominal.under(**model))).solve()
        copy = pickle.loads(pickle.dumps(solution))
        assert copy.summary[key] == approx(figure)
        assert copy.summary == solution.summary and copy.to_html() == solution.to_html()
        assert all(frame.equals(copy.tables[name]) for name, frame in solution.tables.items())
    for result in [nominal.pit(), nominal.bound(), nominal.evaluate(solution), nominal.study("box", [1])]:
        assert pickle.loads(pickle.dumps(result)).summary == result.summary


def test_faults_are_typed_and_say_where(table, scenario, tmp_path):
    (tmp_path / "bad.toml").write_text("name = 'x'\nblocs = 1\n")
    with pytest.raises(orebound.FileError, match="line 2: .*did you mean 'blocks'") as caught:
        Problem.read(tmp_path / "bad.toml")
    assert pickle.loads(pickle.dumps(caught.value)).line == 2
    for change, words in [
        ({"au": [2, None]}, "row 1 .* au is"),
        ({"au": [2, np.inf]}, "row 1 .* au is"),
        ({"au": ["2", "1,200"]}, "row 1 .* blocks.decimal"),
        ({"au": [-2, 1]}, "row 0 .* negative"),
        ({"id": [1, 1]}, "repeated from row 0"),
        ({"x": [0]}, "'x' has 1 rows"),
    ]:
        with pytest.raises(orebound.ModelError, match=words):
            Problem.from_table(table | change, scenario)
    problem = Problem.from_table(table, scenario)
    for call in [
        lambda: problem.under(chance=90),
        lambda: problem.under(box=1, robust=0.5),
        lambda: problem.solve(time_limit=-1),
        lambda: problem.solve(seed=-1),
        lambda: problem.bound(tolerance=0),
    ]:
        with pytest.raises(orebound.SettingError):
            call()
    infeasible = problem.with_key("mining.max_tonnes", 5).with_key("mining.min_tonnes", 2).solve()
    assert (infeasible.status, infeasible.npv) == ("infeasible", None)

    scenario["blocks"]["missing"] = [""]
    with pytest.warns(UserWarning, match="missing values of au"):
        assert Problem.from_table(pd.DataFrame(table | {"au": [2, None]}), scenario).solve().npv == 16


def test_fit_gives_a_scenarios_process(demo, command):
    prices = demo.with_name("prices.csv")
    process, expected = orebound.fit(prices, log=True), command("fit", prices, "--process", "log")
    assert process == {key: expected[key] for key in ["kind", "start", "mean", "reversion", "volatility"]}


def test_progress_comes_on_the_calling_thread_and_may_stop_the_run(demo):
    seen = []

    def watch(progress):
        seen.append((threading.current_thread(), progress.stage))
        if progress.objective:
            raise StopIteration

    with pytest.raises(StopIteration):
        Problem.read(demo).solve(time_limit=3600, progress=watch)
    assert set(seen) == {(threading.current_thread(), "bound"), (threading.current_thread(), "search")}


def test_another_thread_can_run_and_ctrl_c_ends_an_hours_search(demo):
    started = threading.Event()

    def interrupt():
        started.wait()
        # Each of these needs the GIL.
        for _ in range(50):
            time.sleep(0.001)
        os.kill(os.getpid(), signal.SIGINT)

    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        Problem.read(demo).solve(time_limit=3600, progress=lambda _: started.set())
    signal.signal(signal.SIGINT, handler)
