"""`--vtk`, as pyvista reads it."""

import itertools

import numpy as np
import pandas as pd
import pytest
import pyvista

from orebound import Problem, SettingError

SIZE = np.array([10, 20, 5])


@pytest.mark.parametrize("kind, counts", [("centroids", "up"), ("indices", "up"), ("indices", "down")])
def test_cells_lie_at_their_blocks_on_a_grid_with_three_different_sides(kind, counts, command, tmp_path):
    cells = np.array(list(itertools.product(range(5), range(3), range(2))))[np.random.default_rng(1).permutation(30)]
    places = cells * SIZE + [1005, -290, 42.5] if kind == "centroids" else cells + [1, 4, 2]
    table = pd.DataFrame(places, columns=["east", "north", "level"]).assign(
        cu=3 + cells @ [0.01, 0.1, 1 if counts == "up" else -1]
    )
    table.to_csv(tmp_path / "b.csv", index=False)
    (tmp_path / "m.toml").write_text(f"""
        blocks.file = 'b.csv'
        blocks.{kind} = ['east', 'north', 'level']
        blocks.size = [10, 20, 5]
        blocks.tonnes = 1
        blocks.z_counts = '{counts}'
        slopes = {{ angle = 45, benches = 1 }}
        metals.'<cu>' = {{ grade = 'cu', unit = '%', price = 1000 }}
        mining = {{ cost = 1, max_tonnes = 10 }}
        destinations = {{ waste = {{}}, mill.recovery.'<cu>' = 1 }}
        schedule = {{ periods = 3, discount_rate = 0.1 }}
    """)
    command("solve", "m.toml", "--out", ".", "--vtk")
    grid, schedule = pyvista.read(tmp_path / "blocks.vtu"), pd.read_csv(tmp_path / "schedule.csv")
    rows = grid["block"].astype(int)
    centres = places[rows] * (SIZE if kind == "indices" else 1) * [1, 1, -1 if counts == "down" else 1]
    assert grid.n_cells == 30 and np.allclose(grid.cell_centers().points, centres)
    assert np.allclose(np.diff(np.reshape(grid.get_cell(7).bounds, (3, 2))).ravel(), SIZE)
    assert np.allclose(grid.compute_cell_sizes()["Volume"], 1000)
    assert np.allclose(grid["<cu> (%)"], table["cu"][rows]) and set(grid["destination"]) == {1}
    assert grid["period"].tolist() == schedule.set_index("block")["period"][rows].tolist()
    # Whatever lies above a block in the picture is mined no later.
    periods = dict(zip(map(tuple, centres), grid["period"], strict=True))
    lags = [period - periods[x, y, z + 5] for (x, y, z), period in periods.items() if (x, y, z + 5) in periods]
    assert len(lags) == 15 and min(lags) >= 0 and max(lags) > 0


def test_a_model_without_coordinates_is_refused(table, scenario, tmp_path):
    Problem.from_table(table, scenario).write(tmp_path / "mine.pcpsp")
    with pytest.raises(SettingError, match="coordinates"):
        Problem.read(tmp_path / "mine.pcpsp").solve().write(tmp_path / "out", vtk=True)
    assert not (tmp_path / "out").exists()
