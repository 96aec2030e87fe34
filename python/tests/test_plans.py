"""Stockpiles, expansions and kept periods from Python."""

import pickle

import pytest

import orebound


def test_reclaims_and_purchases_travel_with_results_and_frames(table, scenario):
    # Mining late costs too much, so the truck is bought at once and the leaner block waits on the pile.
    scenario["mining"] |= {"max_tonnes": [1, 0], "cost": [0, 10]}
    scenario["destinations"]["mill"]["max_tonnes"] = 1
    scenario["stockpiles"] = {"heap": {"feeds": "mill"}}
    scenario["expansions"] = {"truck": {"cost": 0.5, "adds": {"mining": 1}}}
    problem = orebound.Problem.from_table(table, scenario)
    solution = pickle.loads(pickle.dumps(problem.solve()))
    assert solution.npv == pytest.approx(17.5)
    assert list(solution.expansions["expansion"]) == ["truck"]
    assert list(solution.stockpiles.columns[:3]) == ["period", "stockpile", "added tonnes"]
    for schedule in (solution, solution.schedule):
        assert problem.verify(schedule).npv == pytest.approx(17.5)
    assert problem.solve(start=solution.schedule, keep=1).summary["kept_periods"] == 1
    study = problem.study("expansions.truck.cost", [0.5, 100])
    assert list(study.table["npv"]) == pytest.approx([17.5, 16])


def test_a_result_without_piles_says_so(table, scenario):
    with pytest.raises(orebound.ModelError, match=r"no \[stockpiles.NAME\]"):
        _ = orebound.Problem.from_table(table, scenario).solve().stockpiles
