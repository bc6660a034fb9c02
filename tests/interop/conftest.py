"""Processes and certificates for the tests, all on loopback."""

import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BINARY = os.environ["WELLGATE_TEST_BINARY"]
WITSML = "http://www.witsml.org/schemas/131"


@pytest.fixture
def start():
    """Starts wellgate on a free port, and gives its address."""
    processes = []

    def start(*arguments, env=None):
        command = [BINARY, *map(str, arguments), "--listen", "127.0.0.1:0", "--log", "warn"]
        processes.append(subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=os.environ | (env or {})))
        return processes[-1].stdout.readline().split()[-1]

    yield start
    for process in processes:
        process.kill()
        process.communicate()


@pytest.fixture
def gateway(start):
    return start("demo")


@pytest.fixture
def certificates(tmp_path):
    """A folder with an authority (ca), and two certificates that it has signed (tls and client)."""
    folder = tmp_path / "secrets"
    folder.mkdir()
    leaf = "-CA ca.crt -CAkey ca.key -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE"
    for name, extra in [("ca", ""), ("tls", leaf), ("client", leaf)]:
        request = f"openssl req -x509 -newkey rsa:2048 -nodes -subj /CN={name} -keyout {name}.key -out {name}.crt"
        subprocess.run(f"{request} {extra}".split(), cwd=folder, check=True, capture_output=True)
    return folder
