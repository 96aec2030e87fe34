"""The habits of those who work in pandas."""

import pickle
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
from pytest import approx

import orebound
from orebound import Problem


@pytest.mark.parametrize("keys", [{}, {"id": "id"}, {"reblock": [30, 30, 15]}])
def test_by_block_joins_onto_a_frame_that_was_filtered_and_shuffled(keys, demo):
    frame = pd.read_csv(demo.with_suffix(".csv")).query("x > 60").sample(frac=1, random_state=0)
    frame["id"] = frame.index
    scenario = Problem.read(demo).scenario
    scenario["blocks"] |= keys
    problem = pickle.loads(pickle.dumps(Problem.from_table(frame, scenario))).with_key("mining.cost", 2.5)
    solution = pickle.loads(pickle.dumps(problem.solve(time_limit=1, split=False)))
    assert solution.by_block.index.equals(frame.index)
    planned = frame.join(solution.by_block).assign(tonnes=frame["density"] * 15**3)
    milled = planned[planned["destination"] == "mill"]
    metal = (milled["tonnes"] * milled["cu"]).groupby(milled["period"]).sum()
    periods = solution.periods.set_index("period").loc[metal.index]
    assert len(metal) > 1
    assert metal.to_numpy() == approx((periods["mill tonnes"] * periods["mill cu head grade (%)"]).to_numpy())
    assert problem.pit(3).by_block["shell"].max() == 3


def test_whole_coordinates_stay_whole_and_totals_and_prices_are_frames(table, scenario):
    scenario["schedule"]["periods"] = 3
    table["au"] = [2.0, 1.5]
    scenario["mining"]["max_tonnes"] = [0.5, 5]
    problem = Problem.from_table(table, scenario)
    solution = problem.solve()
    assert solution.schedule[["x", "z"]].dtypes.tolist() == [np.int64, np.int64]
    assert solution.totals[["mine life", "ore tonnes", "au head grade (g/t)"]].tolist() == [2, 2, 1.75]
    for result in [solution, problem.bound()]:
        assert result.shadow_prices.loc["maximum mined tonnes"].to_dict() == approx({0: 8, 1: 0, 2: 0}, abs=1e-4)


def test_with_key_takes_whatever_a_scenario_holds(table, scenario):
    problem = Problem.from_table(table, scenario)
    assert problem.scenario == scenario
    for key, value, npv in [
        ("metals.au.price", np.array([12, 20]), 16 + 12 / 2),
        ("destinations.mill.cost", pd.Series({"a": 8, "b": 10}), 17),
        ("destinations.mill", {"recovery": {"au": 1}}, 30),
        ("limits.permit", {"where": {"rock": "a"}, "max": [0, np.inf]}, 12),
        ("schedule.routing", "best_value", 18),
        ("slopes.through_air", np.False_, 18),
        ("schedule.periods", np.int32(1), 16),
        ("mining.max_tonnes", None, 20),
        ("name", 'a "new"\nname', 18),
    ]:
        changed = problem.with_key(key, value)
        assert changed.solve().npv == Problem.from_table(table, changed.scenario).solve().npv == approx(npv), key
    for key, value, words in [("metals.au.grade", "other", "not read"), ("blocks.missing", [1], "have been")]:
        with pytest.raises(orebound.ModelError, match=words):
            problem.with_key(key, value)


@pytest.mark.parametrize(
    ("grades", "mark"),
    [
        (np.ma.array([2.0, 1.0], mask=[False, True]), ""),
        (np.ma.array(["2", "1"], mask=[False, True]), ""),
        (pd.array([2, None], dtype="Int64"), ""),
        (np.array([2, -99.9], dtype=np.float32), -99.9),
        (np.array([2, 999.9], dtype=np.float32), 999.9),
        ([2, 999.9], np.float32(999.9)),
    ],
)
def test_masks_and_single_precision_marks_are_missing(grades, mark, table, scenario):
    scenario["blocks"] |= {"missing": [mark], "indices": pd.Index(["x", "z"])}
    with pytest.warns(UserWarning, match="missing values of au that count as grade 0: 1"):
        problem = Problem.from_table(table | {"au": grades}, scenario)
    assert problem.solve(seed=np.int64(1), threads=np.int8(1)).npv == 16


def test_every_error_for_bad_input_is_orebounds(table, scenario, tmp_path):
    problem = Problem.from_table(table, scenario)
    solution = problem.solve()
    calls = {
        Problem.read: [tmp_path / "a.toml"],
        Problem.from_table: [table, scenario],
        problem.with_key: ["mining.cost", 1],
        problem.pit: [1],
        problem.verify: [solution],
        problem.evaluate: [solution],
        problem.compare: [solution, solution],
        problem.study: ["box", [1]],
        problem.write: ["a.obm"],
        solution.write: [tmp_path],
        orebound.fit: ["a.csv"],
        orebound.init: [table],
        orebound.generate: [tmp_path],
        orebound.max_closure: [[1], [[]]],
    }
    for bad in [object(), -1.5, [[1, "a"], None], {"a": {1j}}, np.eye(2)]:
        for call, arguments in calls.items():
            for at in range(len(arguments)):
                with pytest.raises(orebound.Error):
                    call(*arguments[:at], bad, *arguments[at + 1 :])
        for name in ["tolerance", "time_limit", "threads", "seed", "split", "start", "progress", "checkpoint", "gap"]:
            with pytest.raises(orebound.Error):
                problem.solve(**{name: bad})
        for name in ["robust", "chance", "scenarios"]:
            with pytest.raises(orebound.Error):
                problem.under(**{name: bad})


def test_a_warning_reaches_the_line_and_the_thread_that_caused_it(table, scenario, monkeypatch):
    problem = Problem.from_table(table, scenario)
    for options in [{}, {"threads": 2}, {"executor": ThreadPoolExecutor(2)}]:
        with pytest.warns(UserWarning, match="nothing is worth mining") as caught:
            problem.study("metals.au.price", [1, 20], **options)
        assert [warning.filename for warning in caught] == [__file__]

    seen = []
    monkeypatch.setattr(warnings, "warn", lambda *_, **__: seen.append(sys._getframe()))

    def has_warned(price):
        for _ in range(30):
            problem.with_key("metals.au.price", price).pit()
        frames = set()
        for frame in list(seen):
            while frame:
                frames.add(frame)
                frame = frame.f_back
        return sys._getframe() in frames

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(has_warned, [1, 20])) == [True, False]


def test_fit_takes_a_frame_or_a_series(demo):
    path = demo.with_name("prices.csv")
    frame = pd.read_csv(path, parse_dates=[0], skiprows=1)
    series = frame.set_index(frame.columns[0]).iloc[:, 0]
    for history in [frame, series, series.to_period("M"), series[::-1].to_frame(), pl.read_csv(path, skip_rows=1)]:
        assert orebound.fit(history) == orebound.fit(path)
    assert orebound.fit(series.to_numpy(), spacing_months=1) == orebound.fit(path)
    with pytest.warns(UserWarning, match="^the history: steps left out"):
        orebound.fit(series.mask(series.index == series.index[5]))
    with pytest.raises(orebound.ModelError, match="^the history: .*spacing_months"):
        orebound.fit(series.reset_index(drop=True))


def test_python_does_what_init_check_and_generate_do(command, tmp_path):
    path = orebound.generate(tmp_path / "a", size=(12, 12, 6), seed=2)
    command("generate", "--out", "b", "--size", 12, 12, 6, "--seed", 2)
    assert path.with_name("blocks.csv").read_bytes() == (tmp_path / "b/blocks.csv").read_bytes()
    assert orebound.init(path.with_name("blocks.csv"), tmp_path / "ours.toml") == (tmp_path / "ours.toml").read_text()
    frame = pd.read_csv(path.with_name("blocks.csv"))
    overview = Problem.from_table(frame, orebound.init(frame)).check()
    theirs = command("check", "ours.toml")
    assert (overview.tonnes, overview.grade_tonnage["tonnes"].tolist()) == (
        theirs["tonnes"],
        [row["tonnes"] for row in theirs["grade_tonnage"]],
    )


def test_the_module_brings_the_command(demo):
    for command in [[sys.executable, "-m", "orebound"], [Path(sys.executable).with_name("orebound")]]:
        assert "Pit value" in subprocess.run([*command, "pit", demo], capture_output=True, text=True).stdout
        assert subprocess.run([*command, "pit", "none.toml"], capture_output=True).returncode == 2


def test_a_grid_keeps_its_results_on_any_executor(table, scenario, tmp_path):
    problem, sweep = Problem.from_table(table, scenario), (["metals.au.price", "box"], [[6, 12], [0, 1]])
    with ThreadPoolExecutor(2) as pool:
        study = problem.study(*sweep, executor=pool, schedules=True, out=tmp_path)
    pd.testing.assert_frame_equal(study.table, problem.study(*sweep, schedules=True).table, check_exact=True)
    assert [result.problem.verify(result).objective for result in study.results] == [4, 2, 18, 9]
    assert study.results[0].by_block["period"].notna().tolist() == [True, False]
    assert problem.verify(tmp_path / study.table["folder"][2]).npv == 18


def test_a_shadow_price_that_is_not_known_is_nan_and_not_zero(table, scenario):
    scenario["mining"]["max_tonnes"] = [0, 5]
    prices = Problem.from_table(table, scenario).bound().shadow_prices.loc["maximum mined tonnes"]
    assert np.isnan(prices[0]) and prices[1] == 0
