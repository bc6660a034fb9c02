"""A Java client that wsimport generates from the served WSDL."""

import subprocess

from conftest import ROOT

CLASS_PATH = "/usr/share/java/jaxws-rt.jar"


def test_a_generated_client(gateway, tmp_path):
    def run(*command):
        return subprocess.run(command, cwd=tmp_path, check=True, stdout=subprocess.PIPE, text=True).stdout

    run("wsimport", "-extension", "-Xnocompile", "-p", "generated", f"{gateway}/transfer?wsdl")
    run("javac", "-cp", CLASS_PATH, "-d", ".", *tmp_path.rglob("*.java"))
    client = ROOT / "tests/interop/jaxws/Client.java"
    run("javac", "-Xlint:all,-path", "-Werror", "-cp", f"{CLASS_PATH}:.", "-d", ".", client)
    printed = run("java", "-cp", f"{CLASS_PATH}:.", "Client", ROOT / "fixtures/well.xml")
    assert printed.split() == ["Norway", "Denmark", "Ghana", "gone"] * 2
