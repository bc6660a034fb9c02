"""pandas and lasio read what the gateway exports, and get the values of the WITSML file."""

import io
import os
from pathlib import Path

import lasio
import pandas as pd
import pytest
import requests
from lxml import etree

from conftest import ROOT, WITSML

SAMPLES = os.environ.get("WELLGATE_TEST_SAMPLES")
FIELD_LOG = pytest.param(
    Path(SAMPLES or "") / "wellstorm/Chalk-GR.witsml",
    marks=pytest.mark.skipif(not SAMPLES, reason="WELLGATE_TEST_SAMPLES is not set"),
)


@pytest.mark.parametrize("file", [ROOT / "fixtures/log.xml", FIELD_LOG], ids=["fixture", "field log"])
def test_every_format_has_the_values_of_the_file(gateway, file):
    log = etree.parse(file).getroot().find(f"{{{WITSML}}}log")
    well = f"{gateway}/repository/well/{log.get('uidWell')}"
    requests.put(well, json={"name": "W"}).raise_for_status()
    requests.put(f"{well}/wellbore/{log.get('uidWellbore')}", json={"name": "B"}).raise_for_status()
    data = requests.post(f"{gateway}/repository", files={"document": file.read_bytes()}).headers["Location"] + "/data"

    names, units = ([item.text for item in log.iter(f"{{{WITSML}}}{name}")] for name in ["mnemonic", "unit"])
    rows = [[float(cell or "nan") for cell in row.text.split(",")] for row in log.iter(f"{{{WITSML}}}data")]
    expected = pd.DataFrame(rows, columns=names).replace(-999.25, float("nan"))

    table = requests.get(data).json()
    las = lasio.read(io.StringIO(requests.get(f"{data}?format=las").text))
    for frame in [
        pd.read_csv(f"{data}?format=csv"),
        pd.DataFrame(table["rows"], columns=[curve["mnemonic"] for curve in table["curves"]]),
        las.df().reset_index(),
    ]:
        pd.testing.assert_frame_equal(frame, expected, check_exact=True, check_dtype=False)
    assert [curve.unit for curve in las.curves] == units
    assert [las.well[name].value for name in ["STRT", "STOP"]] == [rows[0][0], rows[-1][0]]
    assert las.well.STEP.value == rows[1][0] - rows[0][0]


def test_a_time_log_goes_out_and_back_through_pandas(gateway):
    data = f"{gateway}/repository/well/A-3/wellbore/main/log/surface/data?end=2024-05-14T06:00:20Z"
    frame = pd.read_csv(f"{data}&format=csv", parse_dates=["TIME"])
    las = lasio.read(io.StringIO(requests.get(f"{data}&format=las").text))
    assert list(pd.to_datetime(las.index, unit="s", utc=True)) == list(frame.TIME)

    requests.put(data, data=frame.assign(RPM=7).to_csv(index=False)).raise_for_status()
    assert list(pd.read_csv(f"{data}&format=csv").RPM) == [7, 7, 7]
