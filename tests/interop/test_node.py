"""The npm package soap, which writes what it puts back in the namespace of WS-Transfer."""

import subprocess

import pytest
import requests

from conftest import ROOT

FOLDER = ROOT / "tests/interop/node"


@pytest.fixture(scope="module", autouse=True)
def packages():
    subprocess.run(["npm", "ci", "--silent", "--no-audit", "--no-fund"], cwd=FOLDER, check=True)


@pytest.mark.parametrize("wsdl", ["transfer?wsdl", "wsdl/transfer-2011.wsdl", "wsdl/transfer-2004.wsdl"])
def test_it_puts_back_what_it_got(gateway, wsdl):
    def well():
        return requests.get(f"{gateway}/repository/well/A-1?format=json").json() | {"commonData": None}

    before = well()
    command = ["node", "client.js", f"{gateway}/{wsdl}", f"{gateway}/transfer/well/A-1", "Ny"]
    subprocess.run(command, cwd=FOLDER, check=True)
    assert well() == before | {"field": "Ny"}
