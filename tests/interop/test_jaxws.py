"""Java clients that wsimport generates from the served WSDLs."""

import subprocess

import pytest

from conftest import ROOT

CLASS_PATH = "/usr/share/java/jaxws-rt.jar"


@pytest.mark.parametrize(
    ("wsdl", "name", "expected"),
    [
        ("transfer?wsdl", "Client", ["Norway", "Denmark", "Ghana", "gone"]),
        ("wsdl/transfer-2004.wsdl", "Client2004", ["Norway", "Denmark", "gone"]),
    ],
)
def test_a_generated_client(gateway, tmp_path, wsdl, name, expected):
    def run(*command):
        return subprocess.run(command, cwd=tmp_path, check=True, stdout=subprocess.PIPE, text=True).stdout

    run("wsimport", "-extension", "-Xnocompile", "-p", "generated", f"{gateway}/{wsdl}")
    run("javac", "-cp", CLASS_PATH, "-d", ".", *tmp_path.rglob("*.java"))
    client = ROOT / f"tests/interop/jaxws/{name}.java"
    run("javac", "-Xlint:all,-path", "-Werror", "-cp", f"{CLASS_PATH}:.", "-d", ".", client)
    printed = run("java", "-cp", f"{CLASS_PATH}:.", name, ROOT / "fixtures/well.xml")
    assert printed.split() == expected * 2
