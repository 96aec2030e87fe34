"""Phases from Python."""

import pickle

import pandas as pd
import pytest
from conftest import ROOT

import orebound


def test_designed_phases_go_with_results_and_their_frames():
    problem = orebound.Problem.read(ROOT / "instances" / "demo_phases.toml")
    design = problem.phases(time_limit=0.5)
    assert design.summary["narrow_blocks"] == 0
    assert list(design.phases.columns) == ["block", "x", "y", "z", "phase"]

    solution = pickle.loads(pickle.dumps(problem.solve(time_limit=3)))
    assert solution.npv <= solution.bound <= solution.free_bound
    totals = solution.tables["phase_totals"]
    assert totals["ore tonnes"].sum() + totals["waste tonnes"].sum() == pytest.approx(
        solution.periods["mined tonnes"].sum()
    )
    for schedule in (solution, solution.schedule, solution.schedule.sort_values("period")):
        assert problem.verify(schedule).feasible
    bare = pd.DataFrame(solution.schedule.to_dict("list"))
    with pytest.warns(UserWarning, match="comes without its phases"):
        assert "none come with the schedule" in problem.verify(bare).violations[0]


def test_a_result_without_phases_says_so():
    problem = orebound.Problem.read(ROOT / "instances" / "demo.toml")
    with pytest.raises(orebound.ModelError, match=r"no \[phases\]"):
        problem.phases()
    with pytest.raises(orebound.ModelError, match=r"no \[phases\]"):
        _ = problem.bound().phases
