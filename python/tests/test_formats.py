"""Parquet files and workbooks as other programs write them, and surfaces as another program reads them."""

import decimal
import random
import resource
import subprocess
import zipfile

import ezdxf
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import tomli_w
from pytest import approx

import orebound
from orebound import Problem

GIGABYTE = 2**30


@pytest.fixture
def frame(demo):
    return pd.read_csv(demo.with_suffix(".csv"))


def capped(binary, *arguments):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (GIGABYTE, GIGABYTE))

    return subprocess.run([binary, *arguments], preexec_fn=cap, capture_output=True, text=True, timeout=60)


@pytest.mark.parametrize("compression", ["none", "snappy", "gzip", "brotli", "lz4", "zstd"])
@pytest.mark.parametrize("version", ["1.0", "2.0"])
def test_parquet_gives_the_csv_files_pit(compression, version, frame, demo, tmp_path):
    frame.to_parquet(tmp_path / "a.parquet", compression=compression, data_page_version=version, row_group_size=999)
    assert Problem.read(demo, blocks=tmp_path / "a.parquet").pit().value == Problem.read(demo).pit().value


def test_parquet_types_nulls_and_faults(scenario, tmp_path, command):
    columns = {
        "id": pa.array([2**31 + 7, 3], pa.uint32()),
        "x": pa.array([decimal.Decimal("-1.00"), decimal.Decimal("0.00")]),
        "z": pa.array([0, 0], pa.int8()),
        "au": pa.array([2.1, -99.9], pa.float32()),
        "spread": [0.01, None],
        "rock": pa.array(["a", "b"]).dictionary_encode(),
        "holes": [[1], [2, 3]],
    }
    pq.write_table(pa.table(columns), tmp_path / "a.parquet")
    for missing in [[-99.9, ""], [-99.9]]:
        scenario["blocks"] |= {"file": "a.parquet", "missing": missing}
        (tmp_path / f"{len(missing)}.toml").write_text(tomli_w.dumps(scenario))
    assert command("solve", "2.toml", "--out", "out", "--table")["npv"] == approx(17.2)
    assert (tmp_path / "out/table.csv").read_text().splitlines()[1] == "2147483655,-1,0,2.1,0.01,a,0,mill,"
    with pytest.raises(orebound.FileError, match="row 1, counted from 0: spread is empty"):
        Problem.read(tmp_path / "1.toml")


def test_a_workbook_gives_the_csv_files_pit_from_the_sheet_with_the_table(frame, demo, tmp_path, command):
    frame = frame[frame["z"] > frame["z"].median()]
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        pd.DataFrame({"note": ["made in 2024"]}).to_excel(book, sheet_name="About")
        frame.to_excel(book, sheet_name="Blocks", startrow=3, startcol=2, index=False)
    with pytest.warns(UserWarning, match="'Blocks' is read"):
        problem = Problem.read(demo, blocks=tmp_path / "a.xlsx")
    assert problem.pit().value == Problem.from_table(frame, demo.read_text()).pit().value
    command("init", "a.xlsx")
    assert command("check", "scenario.toml")["rows"] == len(frame)


def test_damaged_files_are_refused_without_a_panic(frame, demo, tmp_path, binary):
    frame[:40].to_parquet(tmp_path / "a.parquet", compression=None)
    frame[:40].to_excel(tmp_path / "a.xlsx")
    chance = random.Random(0)
    for path in [tmp_path / "a.parquet", tmp_path / "a.xlsx"]:
        sound = path.read_bytes()
        path.write_bytes(sound[:-30])
        assert "damaged" in capped(binary, "pit", demo, "--blocks", path).stderr
        for _ in range(60):
            damaged = bytearray(sound)
            for at in chance.sample(range(4, len(sound)), 4):
                damaged[at] = chance.randrange(256)
            path.write_bytes(damaged)
            done = capped(binary, "pit", demo, "--blocks", path)
            assert done.returncode in (0, 2) and "panicked" not in done.stderr, done.stderr


@pytest.mark.parametrize(
    ("part", "start", "repeated"),
    [
        ("xl/worksheets/sheet1.xml", b"<worksheet><sheetData>", b"<row></row>"),
        ("xl/worksheets/sheet1.xml", b"<worksheet><sheetData><row><c><v>", b"1111"),
        ("xl/sharedStrings.xml", b"<sst>", b"<si><t>a</t></si>"),
        ("xl/sharedStrings.xml", b'<sst uniqueCount="99999999999">', b""),
    ],
)
def test_a_workbook_that_expands_without_end_is_refused(part, start, repeated, demo, tmp_path, binary):
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED) as book:
        book.writestr("xl/workbook.xml", "<workbook/>")
        book.writestr(part, start + repeated * 7_000_000)
    done = capped(binary, "pit", demo, "--blocks", tmp_path / "a.xlsx")
    assert done.returncode == 2 and ("past its limit" in done.stderr or "claims more" in done.stderr), done.stderr


def test_a_parquet_file_that_expands_without_end_is_refused(frame, demo, tmp_path, binary):
    pq.write_table(pa.Table.from_pandas(frame[:1].assign(rock="a" * 140_000_000)), tmp_path / "a", compression="zstd")
    table = pa.table({name: np.zeros(1_000_000, dtype=np.int32) for name in frame})
    with pq.ParquetWriter(tmp_path / "b", table.schema) as writer:
        for _ in range(20):
            writer.write_table(table)
    for name, cause in [("a", "expands past the limit"), ("b", "not enough memory")]:
        done = capped(binary, "pit", demo, "--blocks", tmp_path / name)
        assert done.returncode == 2 and cause in done.stderr, done.stderr


def test_surfaces_lie_on_the_ground_that_is_left_in_the_mines_coordinates(frame, demo, tmp_path):
    turn = np.radians(25)
    east, north = frame.x * np.cos(turn) + frame.y * np.sin(turn), frame.y * np.cos(turn) - frame.x * np.sin(turn)
    frame = frame.assign(x=east + 450_000, y=north + 7_300_000)
    text = demo.read_text().replace("[blocks]", "[blocks]\nrotation = 25") + "\n[phases]\ncount = 1\nwidth = 30\n"
    problem = Problem.from_table(frame, text)
    problem.solve(time_limit=2).write(tmp_path, dxf=True, table=True)
    drawing, rows = ezdxf.readfile(tmp_path / "surfaces.dxf"), pd.read_csv(tmp_path / "table.csv")
    assert not drawing.audit().has_errors and rows["period"].notna().any()
    layers = drawing.modelspace().groupby("layer")
    assert set(layers) == {f"PERIOD_{period:02}" for period in range(problem.periods)} | {
        "PHASE_01",
        "PHASE_01_OUTLINE",
    }
    places = [rows.x.round(4), rows.y.round(4)]
    for period in range(problem.periods):
        tops = (rows.z.where(~(rows["period"] <= period)) + 7.5).groupby(places).max()
        expected = tops.fillna((rows.z - 7.5).groupby(places).min())
        corners = {tuple(face.dxf.get(f"vtx{at}")) for face in layers[f"PERIOD_{period:02}"] for at in range(3)}
        assert np.allclose(sorted(corners), expected.reset_index().to_numpy(), rtol=0, atol=1e-3)
