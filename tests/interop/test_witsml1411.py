"""Today's WITSML clients, through /witsml/1411, in front of 1.3.1 stores."""

import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
import requests
from jeng import generate, model, parse
from jeng.jeng import WitsmlClient
from komle import utils
from komle.bindings.v1411.read import witsml
from komle.soap_client import StoreClient
from lxml import etree

from conftest import ROOT

SAMPLES = os.environ.get("WELLGATE_TEST_SAMPLES")
SHARED = Path(SAMPLES).parent if SAMPLES else None
ACCOUNT = ("driller", "secret")
needs_shared = pytest.mark.skipif(not SHARED, reason="needs the simulated stores and the XSDs beside the samples")


@pytest.fixture(
    params=["embedded", *(pytest.param(name, marks=needs_shared) for name in ["plain", "fussy", "chunked"])]
)
def site(request, start):
    """The address of the door, and the names of a new log in a wellbore behind it."""
    if request.param == "embedded":
        store = start("store")
    else:
        command = [sys.executable, "-B", SHARED / "legacy-store/serve.py", request.param]
        start.processes.append(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
        store = start.processes[-1].stdout.readline().strip()
    gateway = start("serve", "--upstream", store)
    for name in ["well", "wellbore"]:
        document = (ROOT / f"fixtures/{name}.xml").read_bytes()
        created = requests.post(f"{gateway}/repository?format=json", document, auth=ACCOUNT).json()
    names = created["uidWell"], created["nameWell"], created["uid"], created["name"], "L", "Gamma"
    return f"{gateway}/witsml/1411", model.LogBasicInfoModel(*names)


CURVES = [
    model.LogCurveInfoModel("MD", "MD", "m", "Depth", "double", "measured depth", is_index_curve=True),
    model.LogCurveInfoModel("GR", "GR", "gAPI", "Gamma ray", "double"),
    model.LogCurveInfoModel("ROP", "ROP", "m/h", "Rate of penetration", "double"),
]


def frame(numbers):
    return pd.DataFrame({"MD": [n + 0.5 for n in numbers], "GR": [n % 90 for n in numbers], "ROP": list(numbers)})


def write_with_jeng(url, log):
    client = WitsmlClient()
    assert client.connect(url, *ACCOUNT)
    for send, numbers in [(client.add_to_store, range(900)), (client.update_in_store, range(800, 1800))]:
        reply = send("log", generate.generate_log_query(log, CURVES, frame(numbers)))
        assert reply.Result == 1, reply.SuppMsgOut
    return client


def test_jeng_writes_reads_and_deletes_a_log(site):
    url, log = site
    client = write_with_jeng(url, log)
    whole = client.get_from_store("log", generate.generate_log_query(log), "all")
    assert parse.parse_log_into_dataframe(whole.XMLout).astype(float).equals(frame(range(1800)).astype(float))
    assert [curve.unit for curve in parse.parse_log_into_curve_info(whole.XMLout)] == ["m", "gAPI", "m/h"]

    part = model.LogIndexModel("10", "12", model.LogIndexTypeEnum.NON_TIME)
    reply = client.get_from_store("log", generate.generate_log_query(log, CURVES[:2], log_index=part), "data-only")
    assert parse.parse_log_into_dataframe(reply.XMLout).values.tolist() == [["10.5", "10"], ["11.5", "11"]]

    root = etree.fromstring(whole.XMLout)
    root[0][:] = []
    assert client.delete_from_store("log", etree.tostring(root).decode()).Result == 1
    assert len(etree.fromstring(client.get_from_store("log", generate.generate_log_query(log), "all").XMLout)) == 0


def test_komle_binds_the_replies_to_the_schema(site):
    url, log = site
    write_with_jeng(url, log)
    client = StoreClient(url, *ACCOUNT)
    assert [well.name for well in client.get_wells(witsml.obj_well(), "all").well] == [log.well_name]
    bores = client.get_wellbores(witsml.obj_wellbore(uidWell=log.well_uid))
    assert [bore.uid for bore in bores.wellbore] == [log.wellbore_uid]
    query = witsml.obj_log(uidWell=log.well_uid, uidWellbore=log.wellbore_uid, uid="L")
    assert utils.logdata_dict(client.get_logs(query, "all").log[0])["ROP"] == list(range(1800))


@needs_shared
def test_the_replies_about_the_sample_field_are_valid(gateway):
    def require_valid(document, xsd):
        etree.XMLSchema(file=SHARED / "schemas/1.4.1.1" / xsd).assertValid(etree.fromstring(document))

    def get(kind, uids, returned):
        query = f"<{kind}s xmlns='http://www.witsml.org/schemas/1series' version='1.4.1.1'><{kind} {uids}/></{kind}s>"
        return client.get_from_store(kind, query, returned).XMLout

    client = WitsmlClient()
    assert client.connect(f"{gateway}/witsml/1411", *ACCOUNT)
    capabilities = client.service().WMLS_GetCap("dataVersion=1.4.1.1").CapabilitiesOut
    require_valid(capabilities, "api/obj_capServer.xsd")
    kinds = {item.text for item in etree.fromstring(capabilities).iter("{*}dataObject")}
    assert len(kinds) == 19
    checked = 0
    for kind in kinds:
        for found in etree.fromstring(get(kind, "", "id-only")):
            uids = " ".join(f'{name}="{uid}"' for name, uid in found.items())
            require_valid(get(kind, uids, "all"), f"data/xsd_schemas/obj_{kind}.xsd")
            checked += 1
    assert checked > 50
