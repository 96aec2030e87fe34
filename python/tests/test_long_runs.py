"""Checkpoints, and the exceptions for faults that are not the input's."""

import pickle

import orebound
import pytest


def test_a_checkpoint_is_a_start(table, scenario, tmp_path):
    problem, path = orebound.Problem.from_table(table, scenario), tmp_path / "best.sol"
    problem.solve(checkpoint=path)
    assert problem.verify(path).npv == pytest.approx(18)
    assert problem.solve(start=path, checkpoint=path, time_limit=0).npv == pytest.approx(18)
    assert [entry.name for entry in tmp_path.iterdir()] == ["best.sol"]


def test_an_interrupted_run_leaves_its_best_schedule(demo, tmp_path):
    problem, path, seen = orebound.Problem.read(demo), tmp_path / "best.sol", []

    def interrupt(progress):
        if progress.objective:
            seen.append(progress.objective)
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        problem.solve(checkpoint=path, progress=interrupt)
    check = problem.verify(path)
    assert check.feasible
    assert check.npv >= seen[0]


@pytest.mark.parametrize("seconds", [0, -1, float("nan")])
def test_the_interval_is_above_zero(table, scenario, tmp_path, seconds):
    with pytest.raises(orebound.SettingError, match="between checkpoints"):
        orebound.Problem.from_table(table, scenario).solve(checkpoint=tmp_path / "a.sol", checkpoint_interval=seconds)


@pytest.mark.parametrize(
    ("kind", "base"), [(orebound.InternalError, RuntimeError), (orebound.OutOfMemoryError, MemoryError)]
)
def test_exceptions_are_caught_either_way_and_cross_between_processes(kind, base):
    error = pickle.loads(pickle.dumps(kind("cause")))
    assert isinstance(error, orebound.Error)
    assert isinstance(error, base)
    assert str(error) == "cause"
