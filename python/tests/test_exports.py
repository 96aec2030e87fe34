"""Frames and Parquet files as pandas, Polars and Dask leave them."""

import openpyxl
import pandas as pd
import polars as pl
import pytest
import tomli_w

from orebound import FileError, Problem


def test_coordinates_may_be_in_the_index_and_other_columns_nested(table, scenario):
    indexed = pd.DataFrame(table).set_index(["x", "z"])
    solution = Problem.from_table(indexed, scenario).solve()
    assert solution.npv == pytest.approx(18) and solution.by_block.index.equals(indexed.index)
    nested = pl.DataFrame(table).with_columns(both=pl.struct("x", "z"), listed=pl.concat_list("x", "z"))
    assert Problem.from_table(nested, scenario).solve().npv == pytest.approx(18)


def test_a_scenario_in_newer_toml_gives_its_keys(table, scenario):
    del scenario["mining"]
    text = "mining = {\n  cost = 0,\n  max_tonnes = inf,\n}\n" + tomli_w.dumps(scenario)
    assert Problem.from_table(table, text).scenario == scenario | {"mining": {"cost": 0, "max_tonnes": float("inf")}}


def test_a_folder_of_parts_with_ids_in_the_metadata(table, scenario, tmp_path):
    folder = tmp_path / "blocks.parquet"
    folder.mkdir()
    frame = pd.DataFrame(table).drop(columns="id").set_axis(pd.RangeIndex(7, -1, -4, name="id"))
    frame.iloc[:1].to_parquet(folder / "part.2.parquet")
    frame.iloc[1:].to_parquet(folder / "part.10.parquet")
    scenario["blocks"]["file"] = folder.name
    (tmp_path / "mine.toml").write_text(tomli_w.dumps(scenario))
    schedule = Problem.read(tmp_path / "mine.toml").solve().schedule
    assert dict(zip(schedule["block"], schedule["period"], strict=True)) == {7: 0, 3: 1}
    (folder / "rock=a").mkdir()
    with pytest.raises(FileError, match="partitioned"):
        Problem.read(tmp_path / "mine.toml")


def test_a_schedule_may_group_its_thousands(table, scenario, tmp_path):
    table["x"] = [1005, 1006]
    (tmp_path / "plan.csv").write_text('block,x,z,period,destination,fraction\n7,"1,005",0,0,mill,1\n')
    assert Problem.from_table(table, scenario).verify(tmp_path / "plan.csv").npv == pytest.approx(16)


def test_the_workbook_has_every_table_and_text_stays_text(table, scenario, tmp_path):
    scenario["destinations"]["=1+1"] = scenario["destinations"].pop("mill")
    solution = Problem.from_table(table, scenario).solve()
    solution.write(tmp_path, xlsx=True)
    sheets = pd.read_excel(tmp_path / "tables.xlsx", sheet_name=None)
    assert sheets.keys() == solution.tables.keys()
    for name in ["schedule", "periods", "cashflow"]:
        pd.testing.assert_frame_equal(sheets[name], solution.tables[name], check_dtype=False)
    cells = [cell for sheet in openpyxl.load_workbook(tmp_path / "tables.xlsx") for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if str(cell.value).startswith("=")} == {"s"}
