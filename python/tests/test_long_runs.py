"""Checkpoints, and the exceptions for faults that are not the input's."""

import pickle

import pytest

import orebound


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


def test_a_stalled_run_says_so(tmp_path):
    values, amounts = [3e12, 2, 3, 1], [3e12, 1, 1, 1]
    lines = ["TYPE: CPIT", "NBLOCKS: 4", "NPERIODS: 1", "NRESOURCE_SIDE_CONSTRAINTS: 1", "DISCOUNT_RATE: 0"]
    lines += ["OBJECTIVE_FUNCTION:", *(f"{block} {value}" for block, value in enumerate(values))]
    lines += ["RESOURCE_CONSTRAINT_LIMITS:", "0 0 L 2.5", "RESOURCE_CONSTRAINT_COEFFICIENTS:"]
    lines += [*(f"{block} 0 {amount}" for block, amount in enumerate(amounts)), "EOF"]
    (tmp_path / "a.cpit").write_text("\n".join(lines))
    (tmp_path / "a.prec").write_text("0 0\n1 0\n2 0\n3 0\n")
    with pytest.warns(UserWarning, match="rounding errors"):
        solution = orebound.Problem.read(tmp_path / "a.cpit").solve()
    assert (solution.status, solution.npv) == ("stalled", 5)
