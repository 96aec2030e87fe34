"""Schedules as frames: the tables that go beside them, and what is said when one is lost."""

import pickle
import tempfile
import warnings
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import polars as pl
import pytest
from conftest import ROOT

import orebound

pytestmark = pytest.mark.filterwarnings("error")

DESIGNED = ROOT / "crates" / "orebound" / "tests" / "released" / "files" / "plans" / "designed"
EDITS = {
    "merge": lambda frame: frame.merge(pd.DataFrame({"block": [3, 7], "note": ["lean", "rich"]})),
    "concat": lambda frame: pd.concat([frame[:1], pd.DataFrame(frame[1:].to_dict("list"))]),
    "polars": lambda frame: pl.DataFrame(frame.to_dict("list")),
}


@pytest.fixture
def solution(table, scenario):
    """A truck is bought at once for 0.5, one block is milled for 16, and the other is reclaimed for 4 / 2."""
    scenario["mining"] |= {"max_tonnes": [1, 0], "cost": [0, 10]}
    scenario["destinations"]["mill"]["max_tonnes"] = 1
    scenario["stockpiles"] = {"heap": {"feeds": "mill"}}
    scenario["expansions"] = {"truck": {"cost": 0.5, "adds": {"mining": 1}}}
    return orebound.Problem.from_table(table, scenario).solve()


def warned(call):
    """The result of a call and its warnings, which must point at this file and name no other."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = call()
    messages = [str(warning.message) for warning in caught]
    assert all(warning.filename == __file__ for warning in caught)
    assert not any(".csv" in message or tempfile.gettempdir() in message for message in messages), messages
    return result, messages


@pytest.mark.parametrize("edit", EDITS)
def test_lost_tables_are_warned_of_and_can_be_passed_beside_the_frame(solution, edit):
    problem, frame = solution.problem, EDITS[edit](solution.schedule)
    bought = orebound.Schedule(frame, expansions=solution.expansions)
    verification, (message,) = warned(lambda: problem.verify(bought))
    assert verification.npv == pytest.approx(15.5)
    assert "nothing is reclaimed" in message and "orebound.Schedule(frame, stockpiles=solution.stockpiles)" in message

    verification, (_, message) = warned(lambda: problem.verify(frame))
    assert not verification.feasible
    assert "nothing is bought" in message and "expansions=solution.expansions" in message

    whole = problem.verify(orebound.Schedule(frame, stockpiles=solution.stockpiles, expansions=solution.expansions))
    assert whole.feasible and whole.npv == pytest.approx(17.5)


def test_every_call_that_takes_a_schedule_takes_its_tables(solution):
    problem, frame = solution.problem, EDITS["merge"](solution.schedule)
    reclaims = pl.DataFrame({"period": [1], "stockpile": ["heap"], "reclaimed tonnes": [0.5]})
    half = pickle.loads(pickle.dumps(orebound.Schedule(frame, stockpiles=reclaims, expansions=solution.expansions)))
    assert problem.evaluate(half, paths=10).npv == pytest.approx(16.5)
    assert list(problem.compare(solution, half, paths=10).table["npv"]) == pytest.approx([17.5, 16.5])
    assert problem.solve(start=half, keep=1).npv == pytest.approx(17.5)
    with ThreadPoolExecutor(1) as executor:
        study = problem.study("expansions.truck.cost", [0.5, 100], start=half, keep=1, executor=executor)
    assert list(study.table["npv"]) == pytest.approx([17.5, -82])


def test_a_table_that_is_given_replaces_the_one_that_is_carried(solution):
    nothing = orebound.Schedule(solution.schedule, stockpiles=solution.stockpiles[:0])
    assert solution.problem.verify(nothing).npv == pytest.approx(15.5)
    unbought = orebound.Schedule(solution.schedule, expansions=solution.expansions[:0])
    assert not solution.problem.verify(unbought).feasible


def test_designed_phases_can_be_passed_beside_the_frame():
    problem = orebound.Problem.read(DESIGNED.with_suffix(".toml"))
    frame = pd.read_csv(DESIGNED / "schedule.csv")
    whole = orebound.Schedule(frame, phases=pd.read_csv(DESIGNED / "phases.csv"))
    assert problem.verify(whole).feasible
    verification, (message,) = warned(lambda: problem.verify(frame))
    assert "phases=solution.phases" in message and "phases=solution.phases" in verification.violations[0]
    _, messages = warned(lambda: problem.compare(whole, frame, paths=10))
    assert len(messages) == 2 and all("phases=solution.phases" in message for message in messages)


def test_other_warnings_name_the_row_and_no_file(table, scenario):
    scenario["schedule"]["routing"] = "best_value"
    problem = orebound.Problem.from_table(table, scenario)
    frame = pd.DataFrame({"block": [7, 3], "period": [0, 1], "destination": ["mill", "waste"], "fraction": 1})
    assert warned(lambda: problem.verify(frame))[1] == ["row 1 of the schedule: this block must go to mill"]
    assert warned(lambda: problem.verify(frame[:0]))[1] == ["the schedule is empty, so it mines nothing"]


def test_a_fault_names_the_table_that_has_it(solution):
    reclaims = solution.stockpiles.assign(stockpile=["heap", "hill"])
    with pytest.raises(orebound.ModelError, match="^row 1 of the schedule's stockpiles: unknown stockpile 'hill'"):
        solution.problem.verify(orebound.Schedule(solution.schedule, stockpiles=reclaims))
    with pytest.raises(orebound.ArgumentError, match="a frame as its stockpiles, and not a str"):
        orebound.Schedule(solution.schedule, stockpiles="stockpiles.csv")
