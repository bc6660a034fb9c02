"""Files that other programs write go in, and files that go out are read by other programs."""

import codecs
import datetime as dt
import os
import zipfile
from pathlib import Path

import duckdb
import lascheck
import lasio
import numpy as np
import openpyxl
import pandas as pd
import pytest
import requests
import xlwt

SAMPLES = os.environ.get("WELLGATE_TEST_SAMPLES")
PUBLIC_LAS = sorted(Path(SAMPLES, "las").glob("*.las")) if SAMPLES else []
SHEET = [
    ["Night shift", None, None],
    ["TIME", "SPP (kPa)", "NOTE"],
    [dt.datetime(2026, 12, 21, 10, 0, 5), 0.1, "grå"],
    [dt.datetime(2026, 12, 22), 1200, None],
]


@pytest.fixture
def logs(gateway):
    well = f"{gateway}/repository/well/w"
    requests.put(well, json={"name": "Havørn", "field": "Ørn", "country": "Norway"}).raise_for_status()
    requests.put(f"{well}/wellbore/b", json={"name": "B"}).raise_for_status()
    return f"{well}/wellbore/b/log"


def create(logs, file, **parameters):
    answer = requests.post(logs, data=file.encode() if isinstance(file, str) else file, params=parameters)
    assert answer.status_code == 201, answer.text
    return answer.headers["Location"] + "/data"


def save_workbook(path):
    if path.suffix == ".xls":
        book = xlwt.Workbook()
        book.add_sheet("About").write(0, 0, "Read the next sheet")
        sheet, as_time = book.add_sheet("Run 7"), xlwt.easyxf(num_format_str="D.M.YY h:mm")
        for row, cells in enumerate(SHEET):
            for column, cell in enumerate(cells):
                sheet.write(row, column, cell, as_time if isinstance(cell, dt.datetime) else xlwt.Style.default_style)
        book.save(path)
        return
    with pd.ExcelWriter(str(path)) as book:
        for name, rows in [("About", [["Read the next sheet"]]), ("Run 7", SHEET)]:
            pd.DataFrame(rows).to_excel(book, sheet_name=name, header=False, index=False)


@pytest.mark.parametrize("ending", ["xlsx", "xls", "ods"])
def test_a_workbook_gives_its_dates_and_numbers(logs, tmp_path, ending):
    save_workbook(path := tmp_path / f"book.{ending}")
    assert requests.post(f"{logs}?dryRun=true", data=path.read_bytes()).json()["format"] == ending
    for parameters in [{}, {"sheet": "run 7"}, {"sheet": 2}]:
        data = create(logs, path.read_bytes(), **parameters)
        assert requests.get(data, params={"format": "csv", "headings": "units"}).text == (
            "TIME,SPP (kPa),NOTE\n2026-12-21T10:00:05,0.1,grå\n2026-12-22T00:00:00,1200,\n"
        )
    assert "About, Run 7" in requests.post(logs, data=path.read_bytes(), params={"sheet": "x"}).text
    assert requests.post(logs, data=path.read_bytes()[:-700]).status_code == 400


def test_a_workbook_counts_at_its_unpacked_size(start, tmp_path):
    save_workbook(path := tmp_path / "book.xlsx")
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet3.xml", " " * 3_000_000)
    far = openpyxl.Workbook()
    for row in range(1, 200):
        far.active.cell(row, 16_000, 1)
    far.save(tmp_path / "far.xlsx")
    data = start("demo", "--max-body", "1MiB") + "/repository/well/A-1/wellbore/main/log/lwd/data"
    for file in [path, tmp_path / "far.xlsx"]:
        assert requests.post(data, data=file.read_bytes()).status_code == 413


@pytest.mark.parametrize(
    "file", [file for file in PUBLIC_LAS if "not_a_las" not in file.name], ids=lambda file: file.name
)
def test_a_public_las_file_has_the_values_that_lasio_reads(logs, file):
    encoding = "utf-16" if file.read_bytes().startswith(codecs.BOM_UTF16_LE) else None
    table, las = requests.get(create(logs, file.read_bytes())).json(), lasio.read(file, encoding=encoding)
    assert len(table["curves"]) == len(las.curves)
    for nth, curve in enumerate(las.curves):
        expected = [None if pd.isna(value) else value for value in curve.data]
        if curve.mnemonic == "TIME" and "DATE" in las.curves:
            expected = [pd.Timestamp(" ".join(pair)).isoformat() for pair in zip(las["DATE"], expected, strict=True)]
        assert [row[nth] for row in table["rows"]] == expected, curve.mnemonic


def test_lasio_reads_names_units_and_zeros_from_a_file_and_from_the_text(logs, tmp_path):
    curves = [("MD", "m", None), ("GR.1", "°C", "0"), ("GR_1", "gAPI", None), ("TOOLDEPTH", ".1in", None)]
    log = {
        "nameWell": "Havørn",
        "name": "Run 7",
        "indexType": "measured depth",
        "indexCurve": {"value": "MD", "columnIndex": 1},
        "logCurveInfo": [
            {"mnemonic": name, "unit": unit, "nullValue": null, "columnIndex": nth + 1}
            for nth, (name, unit, null) in enumerate(curves)
        ],
        "logData": {"data": ["0.25,0,0,-999.25", "0.75,5,6,7"]},
    }
    requests.put(f"{logs}/l", json=log).raise_for_status()
    answer = requests.get(f"{logs}/l/data?format=las")
    assert "Hav%C3%B8rn_Run_7.las" in answer.headers["Content-Disposition"]
    (saved := tmp_path / "log.las").write_bytes(answer.content)
    for las in [lasio.read(saved), lasio.read(answer.text)]:
        np.testing.assert_array_equal(las.data, [[0.25, np.nan, 0, -999.25], [0.75, 5, 6, 7]])
        assert [curve.unit for curve in las.curves] == [unit for _, unit, _ in curves]
        assert las.keys() == ["MD", "GR_1_2", "GR_1", "TOOLDEPTH"]
        assert [las.well[name].value for name in ["WELL", "FLD", "CTRY"]] == ["Havørn", "Ørn", "Norway"]


def strict_las(logs, saved, depths):
    data = create(logs, "MD (ft),TEMP (°C)\n" + "".join(f"{depth},7\n" for depth in depths))
    saved.write_bytes(requests.get(f"{data}?format=las&strict=true").content)
    assert saved.read_bytes().isascii()
    assert list(lasio.read(saved).index) == depths
    return lascheck.read(str(saved))


def test_strict_las_passes_lascheck(logs, tmp_path):
    las = strict_las(logs, tmp_path / "log.las", [1, 1.5, 2])
    assert (las.well.STEP.value, las.check_conformity(), las.get_non_conformities()) == (0.5, True, [])


@pytest.mark.parametrize("depths", [[0.25, 0.75, 1.25], [1, 2, 4]], ids=str)
def test_strict_las_has_no_step_unless_its_ends_are_multiples_of_one(logs, tmp_path, depths):
    las = strict_las(logs, tmp_path / "log.las", depths)
    assert las.well.STEP.value == 0
    # lascheck divides by the step even if it is the standard's 0, so its other rules are run with one that is not.
    las.well.STEP.value = 0.25
    assert (las.check_conformity(), las.get_non_conformities()) == (True, [])


def test_parquet_is_typed_for_pandas_and_duckdb(logs, tmp_path):
    curves = {"TIME": "date time", "SPP": "double", "COUNT": "long", "NOTE": "string", "T2": "double"}
    log = {
        "name": "L",
        "indexType": "date time",
        "indexCurve": {"value": "TIME", "columnIndex": 1},
        "logCurveInfo": [
            {"mnemonic": name, "typeLogData": kind, "columnIndex": nth + 1}
            for nth, (name, kind) in enumerate(curves.items())
        ],
        "logData": {"data": [f"2026-12-21T11:00:00.5+01:00,0.1,{2**53 + 1},grå,1 2.5", "2026-12-21T10:00:01Z,7,,,"]},
    }
    log["logCurveInfo"][1] |= {"unit": "kPa", "curveDescription": "Standpipe"}
    log["logCurveInfo"][4]["axisDefinition"] = [{"order": 1, "count": 2}]
    requests.put(f"{logs}/l", json=log).raise_for_status()
    (saved := tmp_path / "log.parquet").write_bytes(requests.get(f"{logs}/l/data?format=parquet").content)

    first = dt.datetime(2026, 12, 21, 10, 0, 0, 500_000, dt.UTC)
    assert duckdb.read_parquet(str(saved)).fetchall() == [
        (first, 0.1, 2**53 + 1, "grå", [1, 2.5]),
        (first.replace(second=1, microsecond=0), 7, None, None, None),
    ]
    frame = pd.read_parquet(saved)
    assert frame.TIME[0] == first
    assert [frame.attrs["curves"][1][name] for name in ["unit", "description"]] == ["kPa", "Standpipe"]


def test_parquet_has_every_row_over_several_row_groups(logs, tmp_path):
    frame = pd.DataFrame(np.random.default_rng(7).random((40_000, 10)), columns=[f"C{n} (m)" for n in range(10)])
    frame["C0 (m)"] = np.arange(len(frame)) / 4
    data = create(logs, frame.to_csv(index=False))
    (saved := tmp_path / "log.parquet").write_bytes(requests.get(f"{data}?format=parquet").content)
    np.testing.assert_array_equal(pd.read_parquet(saved).to_numpy(), frame.to_numpy())
    assert duckdb.sql(f"select num_row_groups from parquet_file_metadata('{saved}')").fetchall()[0][0] > 1
